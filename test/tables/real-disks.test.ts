/** Stands in for disks that a test can't mount, by changing what the file-system calls do under one folder. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, dirname, join, sep } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { rows, scratchFolder, testSession } from '../api/support.js';

const scratch = fs.realpathSync(scratchFolder());
const warehouse = join(scratch, 'warehouse');
const spark = testSession(false, { 'spark.sql.warehouse.dir': warehouse });
const sorted = (table: string): Promise<unknown[][]> => rows(spark.sql(`TABLE ${table} ORDER BY ALL`));
const create = (name: string): PromiseLike<unknown> =>
  spark.sql(`CREATE TABLE ${name} PARTITIONED BY (city) AS SELECT * FROM VALUES (1, 'Paris'), (2, 'Rome') AS t(n, city)`);
const OLD = [
  [1, 'Paris'],
  [2, 'Rome'],
];
const real = { ...fs };

function intercept(name: keyof typeof fs, call: (...args: string[]) => unknown): void {
  vi.spyOn(fs, name as 'renameSync').mockImplementation(call as never);
  syncBuiltinESMExports();
}

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

function refuseRenames(code: string, isRefused: (from: string, to: string) => boolean): void {
  intercept('renameSync', (from, to) => {
    if (isRefused(from, to)) throw Object.assign(new Error(code), { code, syscall: 'rename' });
    real.renameSync(from, to);
  });
}

describe('on a disk that ignores case', () => {
  function ignoreCase(): void {
    const stored = (path: string): string => {
      if (!path.startsWith(warehouse + sep)) return path;
      const folder = stored(dirname(path));
      const names = real.existsSync(folder) && real.statSync(folder).isDirectory() ? real.readdirSync(folder) : [];
      return join(folder, names.find((name) => name.toLowerCase() === basename(path).toLowerCase()) ?? basename(path));
    };
    for (const name of ['mkdirSync', 'lstatSync', 'statSync', 'existsSync', 'readdirSync'] as const)
      intercept(name, (path, options) => (real[name] as (...args: string[]) => unknown)(stored(path), options));
    intercept('renameSync', (from, to) => real.renameSync(stored(from), stored(to)));
  }

  test('partitions that would share a folder fail, and the old rows stay', async () => {
    await create('cities');
    ignoreCase();
    for (const sql of [
      "INSERT OVERWRITE cities VALUES (3, 'Oslo'), (4, 'OSLO')",
      "INSERT INTO cities VALUES (3, 'Oslo'), (4, 'paris')",
      "INSERT OVERWRITE cities PARTITION (city = 'PARIS') VALUES (3)",
    ])
      await expect(rows(spark.sql(sql)), sql).rejects.toThrow(/ignores case, so the partitions city=\w+ and city=\w+/);
    await spark.sql("TRUNCATE TABLE cities PARTITION (city = 'paris')");
    expect(await sorted('cities')).toEqual(OLD);
    await spark.sql("INSERT OVERWRITE cities VALUES (3, 'PARIS')");
    expect(await sorted('cities')).toEqual([[3, 'PARIS']]);
  });
});

describe.each<[string, (folder: string) => void]>([
  [
    'mount',
    (folder) =>
      refuseRenames('EXDEV', (from, to) => from.startsWith(folder + sep) !== to.startsWith(folder + sep) || from === folder),
  ],
  [
    'layer',
    (folder) => refuseRenames('EXDEV', (from) => [folder, join(folder, 'city=Paris'), join(folder, 'city=Rome')].includes(from)),
  ],
])('a folder that renames cannot leave or move: a %s', (kind, restrict) => {
  test('is appended to, overwritten and dropped', async () => {
    await create(kind);
    restrict(join(warehouse, kind));
    await spark.sql(`INSERT INTO ${kind} VALUES (3, 'Rome')`);
    await spark.sql(`INSERT OVERWRITE ${kind} SELECT n + 1, city FROM ${kind} WHERE n > 1`);
    expect(await sorted(kind)).toEqual([
      [3, 'Rome'],
      [4, 'Rome'],
    ]);
    expect(real.readdirSync(join(warehouse, kind)).sort()).toEqual(['_SUCCESS', 'city=Rome']);
    await spark.sql(`DROP TABLE ${kind}`);
    expect(real.existsSync(join(warehouse, kind))).toBe(false);
  });

  test('is renamed', async () => {
    await create(`${kind}_from`);
    restrict(join(warehouse, `${kind}_from`));
    await spark.sql(`ALTER TABLE ${kind}_from RENAME TO ${kind}_to`);
    expect([await sorted(`${kind}_to`), real.existsSync(join(warehouse, `${kind}_from`))]).toEqual([OLD, false]);
  });
});

test.skipIf(process.platform !== 'linux')('a write keeps the folders, and new files get their setgid group', async () => {
  await create('shared');
  const folders = [join(warehouse, 'shared'), join(warehouse, 'shared/city=Rome')];
  const isRoot = process.getuid!() === 0;
  const gid = isRoot ? 4321 : process.getgroups!().at(-1)!;
  for (const folder of folders) {
    fs.chownSync(folder, isRoot ? 1234 : -1, gid);
    fs.chmodSync(folder, 0o2770);
  }
  const identities = (): unknown[] =>
    folders.map((folder) => fs.statSync(folder)).map(({ ino, uid, gid, mode }) => [ino, uid, gid, mode]);
  const before = identities();
  await spark.sql("INSERT OVERWRITE shared VALUES (3, 'Rome'), (4, 'Oslo')");
  expect(identities()).toEqual(before);
  const groups = fs.readdirSync(folders[0], { recursive: true }).map((name) => fs.statSync(join(folders[0], String(name))).gid);
  expect(new Set(groups)).toEqual(new Set([gid]));
});

test('an overwrite syncs the new files before the old ones move, and their folders before the old ones go', async () => {
  await create('synced');
  const folder = join(warehouse, 'synced');
  const events: string[] = [];
  const sync = (file: string): number => events.push(`sync ${fs.fstatSync(Number(file)).ino}`);
  intercept('fsyncSync', sync);
  intercept('fsync', (file, done) => sync(file) && (done as unknown as () => void)());
  intercept('renameSync', (from, to) => {
    if (from.startsWith(join(folder, 'city='))) events.push('move out');
    real.renameSync(from, to);
  });
  intercept('rmSync', (path, options) => events.push('delete') && real.rmSync(path, options as never));
  await spark.sql("INSERT OVERWRITE synced VALUES (3, 'Rome'), (4, 'Oslo')");
  const syncOf = (path: string): string => `sync ${fs.statSync(path).ino}`;
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => String(name).endsWith('.parquet'));
  expect(files).toHaveLength(2);
  for (const name of files) expect(events.slice(0, events.indexOf('move out'))).toContain(syncOf(join(folder, String(name))));
  const afterMoves = events.slice(events.lastIndexOf('move out'), events.indexOf('delete'));
  expect(afterMoves).toContain(syncOf(folder));
  expect(events.slice(0, events.indexOf('delete'))).toContain(syncOf(join(folder, 'city=Rome')));
});

test("a table's folder that is a link is renamed and dropped as a link", async () => {
  await create('linked');
  const elsewhere = join(scratch, 'elsewhere');
  fs.renameSync(join(warehouse, 'linked'), elsewhere);
  fs.symlinkSync(elsewhere, join(warehouse, 'linked'));
  await spark.sql('ALTER TABLE linked RENAME TO relinked');
  await spark.sql("INSERT INTO relinked VALUES (3, 'Oslo')");
  await spark.sql('DROP TABLE relinked');
  expect([
    fs.readdirSync(warehouse).filter((name) => name.includes('linked')),
    await spark.read.parquet(elsewhere).count(),
  ]).toEqual([[], 3]);
});
