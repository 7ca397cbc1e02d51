import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { evenPieces } from '../../src/partitioning/file-splits.js';
import { resultText, useSession } from '../support/sql.js';

const folder = mkdtempSync(join(tmpdir(), 'balance-'));
afterAll(() => rmSync(folder, { recursive: true }));
const spark = useSession({ 'spark.sql.files.maxPartitionBytes': 1000, 'spark.sql.files.openCostInBytes': 0 });

test('even pieces cover the splits once, in order', () => {
  expect(
    evenPieces(
      [
        { file: 'a', start: 10, length: 7 },
        { file: 'b', start: 0, length: 2 },
      ],
      2,
    ),
  ).toEqual([
    [{ file: 'a', start: 10, length: 5 }],
    [
      { file: 'a', start: 15, length: 2 },
      { file: 'b', start: 0, length: 2 },
    ],
  ]);
});

test('a scan under an Exchange keeps its order, and keeps its partitions when the query can see them', async () => {
  // 440 lines of 5 bytes: Spark's rule makes three partitions, and two threads would make four even ones.
  writeFileSync(join(folder, 'lines.txt'), Array.from({ length: 440 }, (_, i) => `${1000 + i}\n`).join(''));
  const lines = `text.\`${join(folder, 'lines.txt')}\``;
  expect(await resultText(spark(), `SELECT collect_list(int(value)) = sequence(1000, 1439) FROM ${lines}`)).toBe('true');
  expect(await resultText(spark(), `SELECT max(p) FROM (SELECT spark_partition_id() AS p FROM ${lines})`)).toBe('2');
});
