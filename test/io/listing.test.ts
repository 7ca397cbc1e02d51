import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readTable, scratchFolder, type ReadOptions } from './support/files.js';

const scratch = scratchFolder();

/** Each file holds its own name. */
const folderOf = (...names: string[]) => scratch.folder(Object.fromEntries(names.map((name) => [name, name.split('/').at(-1)!])));
const lines = async (paths: string | string[], how?: ReadOptions) => (await readTable('text', paths, how)).lines;

test('folders, globs and lists leave out hidden files', async () => {
  const root = folderOf('a1.txt', 'a2.log', 'b[1].txt', '_SUCCESS', '.crc', '_temporary/x', 'sub/c.txt');
  expect(await lines(root)).toEqual(['a1.txt', 'a2.log', 'b[1].txt', 'c.txt']);
  expect(await lines(join(root, 'a?.*'))).toEqual(['a1.txt', 'a2.log']);
  expect(await lines(join(root, '{sub/*,a[!1]*}'))).toEqual(['c.txt', 'a2.log']);
  expect(await lines([join(root, 'b[1].txt'), pathToFileURL(join(root, 'a1.txt')).href])).toEqual(['b[1].txt', 'a1.txt']);
  expect(await lines(root, { options: { pathGlobFilter: '*.{log,gz}' } })).toEqual(['a2.log']);
  utimesSync(join(root, 'a1.txt'), 1000, 1000);
  expect(await lines(root, { options: { modifiedBefore: '2001-01-01T00:00:00' } })).toEqual(['a1.txt']);
});

test('a path that gives nothing says why', async () => {
  const root = folderOf('_SUCCESS');
  await expect(lines(join(root, 'gone'))).rejects.toThrow(/PATH_NOT_FOUND.*gone/);
  await expect(lines(join(root, '*.csv'))).rejects.toThrow(/PATH_NOT_FOUND/);
  await expect(lines(root)).rejects.toThrow(/UNABLE_TO_INFER_SCHEMA/);
  expect(await lines(root, { schema: 'value STRING' })).toEqual([]);
});

test.each([
  [['1', '-5', '__HIVE_DEFAULT_PARTITION__'], 'int'],
  [['1', '3000000000'], 'bigint'],
  [['1', '1.5'], 'double'],
  [['3000000000', '1.5'], 'string'],
  [['1', '12345678901234567890'], 'decimal(20,0)'],
  [['2024-02-29'], 'date'],
  [['2023-02-29'], 'string'],
  [['2024-02-29', '2024-02-29 01%3A02%3A03'], 'timestamp'],
  [['true'], 'string'],
  [['00501', '12345'], 'string'],
])('the folder values %j make a column of %s', async (values, type) => {
  expect((await readTable('text', folderOf(...values.map((value) => `p=${value}/f`)))).schema).toBe(`value:string,p:${type}`);
});

test('partition columns start below the path that is read, or below basePath', async () => {
  const root = folderOf('y=1/k=a%2Fb/f', 'y=2/k=caf%C3%A9/g');
  expect(await lines(root)).toEqual(['f|1|a/b', 'g|2|café']);
  expect(await lines(join(root, 'y=1'))).toEqual(['f|a/b']);
  expect(await lines(join(root, 'y=1'), { options: { basePath: root } })).toEqual(['f|1|a/b']);
  expect(await lines(root, { options: { recursiveFileLookup: 'true' } })).toEqual(['f', 'g']);
  expect(await lines(root, { schema: 'Y DOUBLE, line STRING' })).toEqual(['f|1.0|a/b', 'g|2.0|café']);
  await expect(lines(root, { schema: 'k INT, line STRING' })).rejects.toThrow(/INVALID_PARTITION_VALUE/);
});

test('folders that disagree are refused', async () => {
  await expect(lines(folderOf('a=1/f', 'b=1/f'))).rejects.toThrow(/CONFLICTING_PARTITION_COLUMN_NAMES/);
  await expect(lines(folderOf('a=1/f', 'stray'))).rejects.toThrow(/CONFLICTING_PARTITION_COLUMN_NAMES/);
  await expect(lines([folderOf('a=1/f'), folderOf('a=2/f')])).rejects.toThrow(/CONFLICTING_DIRECTORY_STRUCTURES/);
});
