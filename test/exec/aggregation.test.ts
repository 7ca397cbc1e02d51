import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAP } from '../../src/columnar/allocator.js';
import { batchOf } from '../../src/columnar/builder.js';
import { gatherBatch } from '../../src/columnar/gather.js';
import { rowsOf } from '../../src/columnar/read.js';
import { BIGINT, INT } from '../../src/columnar/types.js';
import { keyOf } from '../../src/columnar/value.js';
import { GroupTable } from '../../src/columnar/tables/group-table.js';
import { dataTypes, valuesOfType } from '../support/arbitraries.js';
import { resultText, textRows, useSession } from '../support/sql.js';

const spark = useSession();

const keyColumns = fc.array(
  fc.oneof(
    dataTypes.map((type) => ({ type, values: valuesOfType(type) })),
    fc.constant({ type: INT, values: fc.option(fc.integer({ min: -40, max: 40 })) }),
    fc.constant({
      type: BIGINT,
      values: fc.option(fc.oneof({ weight: 20, arbitrary: fc.nat(300) }, { weight: 1, arbitrary: fc.maxSafeInteger() })),
    }),
  ),
  { minLength: 1, maxLength: 3 },
);

/** Batches that repeat their rows through a gather, which also makes their strings dictionaries. */
const inputs = keyColumns.chain((columns) =>
  fc.record({
    types: fc.constant(columns.map(({ type }) => type)),
    batches: fc.array(
      fc.tuple(
        fc.array(fc.tuple(...columns.map(({ values }) => values)), { minLength: 1, maxLength: 8 }),
        fc.array(fc.nat(), { minLength: 1, maxLength: 64, size: 'max' }),
      ),
      { maxLength: 8 },
    ),
  }),
);

test('rows get the same group exactly when their keys are equal', () => {
  fc.assert(
    fc.property(inputs, ({ types, batches }) => {
      const table = new GroupTable(types, { batchRows: 64, maxGridBytes: 1 << 20, expectedRows: 0 }, HEAP);
      const seen = new Set();
      const groups = new Int32Array(64);
      for (const [rows, picks] of batches) {
        const batch = gatherBatch(
          batchOf(types, rows),
          Int32Array.from(picks, (pick) => pick % rows.length),
          picks.length,
          HEAP,
        );
        table.assign(batch, groups);
        const stored = rowsOf(table.keys(), types).map(keyOf);
        const keys = rowsOf(batch, types).map(keyOf);
        expect(keys.map((_, row) => stored[groups[row]])).toEqual(keys);
        for (const key of keys) seen.add(key);
      }
      expect(table.size).toBe(seen.size);
    }),
    { numRuns: 400 },
  );
});

test('keys whose hashes collide stay apart', async () => {
  // 32-bit hashes of 600,000 keys collide about 40 times.
  const sql =
    'SELECT count(*), max(n) FROM (SELECT count(*) AS n FROM range(0, 1200000, 1, 1) GROUP BY id % 600000 * 1000003, id % 600000 * 7.1D)';
  expect(await resultText(spark(), sql)).toBe('600000, 2');
});

test('sums stay exact past 2^53, and extremes see wide values', async () => {
  const sql =
    'SELECT sum(x), min(x), max(x) FROM (SELECT if(id = 7, 9007199254740993, 900719925474099 + id) AS x FROM range(100))';
  const sum = 9007199254740993n + 99n * 900719925474099n + 4950n - 7n;
  expect(await resultText(spark(), sql)).toBe(`${sum}, 900719925474099, 9007199254740993`);
});

test('-0 groups with 0, and NaN with NaN', async () => {
  const sql =
    "SELECT x, count(*) FROM VALUES (-0.0D), (0.0D), (double('NaN')), (double('NaN')), (NULL) AS t(x) GROUP BY x ORDER BY x";
  expect(await resultText(spark(), sql)).toBe('NULL, 1\n0.0, 2\nNaN, 2');
});

test('the extremes of strings follow code points, through longer, shorter, empty and NULL values', async () => {
  const rows = "(1, 'b'), (1, 'bbbbbb'), (1, 'c'), (1, ''), (2, NULL), (3, '\\uFFFD'), (3, '😀'), (3, NULL), (4, '')";
  expect(await resultText(spark(), `SELECT k, min(s), max(s) FROM VALUES ${rows} AS t(k, s) GROUP BY k ORDER BY k`)).toBe(
    '1, , c\n2, NULL, NULL\n3, \uFFFD, 😀\n4, , ',
  );
});

test('percentiles of many values are the same whether they are selected or sorted', async () => {
  const values = '(SELECT id * 7919 % 1001 div 2 AS x FROM range(1001))';
  const sql = `SELECT median(x), percentile(x, 0.1005), percentile(x, array(0, 0.2, 0.4, 0.6, 0.8, 1)) FROM ${values}`;
  expect(await resultText(spark(), sql)).toBe('250.0, 50.0, [0.0, 100.0, 200.0, 300.0, 400.0, 500.0]');
});

test('keys keep their groups as a table goes from a grid to hashing and back', async () => {
  // The first rows are few for so wide a range, and later ones fill it.
  const keys = '(SELECT if(id % 1000 = 7, NULL, id div 2 % 300000 * 7919 % 300000 * 9) AS k FROM range(0, 1800000, 1, 1))';
  const sql = `SELECT count(*), count(k), max(if(k IS NULL, 0, n)), sum(n) FROM (SELECT k, count(*) AS n FROM ${keys} GROUP BY k)`;
  expect(await resultText(spark(), sql)).toBe('300001, 300000, 6, 1800000');
});

test.each([1, 3, 100])('sums, counts and extremes of long batches, in %i groups', async (groups) => {
  const ids = Array.from({ length: 150_003 }, (_, id) => id).filter((id) => id % 7 > 0);
  for (const unit of [1n, 10n ** 9n, 10n ** 13n]) {
    const rows = `SELECT id % ${groups} AS k, if(id % 7 > 0, (90000 - id) * ${unit}, NULL) AS x FROM range(0, 150003, 1, 1)`;
    const sql = `SELECT sum(CAST(x AS DECIMAL(20, 0))), count(x), min(x), max(x), round(avg(x) * count(x) / ${unit}) FROM (${rows})`;
    const expected = Array.from({ length: groups }, (_, group) => {
      const values = ids.filter((id) => id % groups === group).map((id) => 90_000 - id);
      const sum = values.reduce((total, value) => total + value, 0);
      return [BigInt(sum) * unit, values.length, BigInt(values.at(-1)!) * unit, BigInt(values[0]) * unit, sum].map(Number);
    });
    const found = await textRows(spark(), groups > 1 ? `${sql} GROUP BY k ORDER BY k` : sql);
    expect(found.map((row) => row.map(Number))).toEqual(expected);
  }
});

test('sums of one value plus constants keep their NULLs and their overflow', async () => {
  const sums = (values: string) =>
    resultText(spark(), `SELECT sum(x + 1), sum(2 + x), sum(x - 3) FROM VALUES ${values} AS t(k, x) GROUP BY k ORDER BY k`);
  expect(await sums('(1, 10), (1, NULL), (1, -4), (2, NULL)')).toBe('8, 10, 0\nNULL, NULL, NULL');
  await expect(sums('(1, 2147483646), (1, -5)')).rejects.toMatchObject({ condition: 'ARITHMETIC_OVERFLOW' });
  await expect(sums('(1, -2147483646), (1, 5)')).rejects.toMatchObject({ condition: 'ARITHMETIC_OVERFLOW' });
});
