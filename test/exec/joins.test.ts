import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortedLines, useSession } from '../support/sql.js';

const spark = useSession();

type Key = number | bigint | string | null;
type Row = [key: Key, value: number];

// Each kind of key leads to another kind of index: direct, ranked, hashed, and hashed with wide values.
const KEYS: [type: string, values: Key[]][] = [
  ['int', [0, 1, 2, 3, -1]],
  ['bigint', [0, 31, 32, 70_000, 1_000_000]],
  ['bigint', [1, -(2 ** 40), 2 ** 40, 2 ** 32 + 1]],
  ['bigint', [1, 2n ** 62n, 2n ** 62n + 1n]],
  ['string', ['', 'a', 'ab', 'abcde', 'abcdf']],
];

const inputs = fc.constantFrom(...KEYS).chain(([type, keys]) => {
  const rows = fc.array(fc.tuple(fc.constantFrom(null, ...keys), fc.nat(5)), { maxLength: 25 });
  return fc.record({ type: fc.constant(type), left: rows, right: rows });
});

const CONDITIONS: Record<string, (a: Row, b: Row) => boolean> = {
  'a.k = b.k': (a, b) => a[0] !== null && a[0] === b[0],
  'a.k <=> b.k': (a, b) => a[0] === b[0],
  'a.k = b.k AND a.v = b.v': (a, b) => a[0] !== null && a[0] === b[0] && a[1] === b[1],
  'a.k = b.k AND a.v < b.v': (a, b) => a[0] !== null && a[0] === b[0] && a[1] < b[1],
  'a.v > b.v + 2': (a, b) => a[1] > b[1] + 2,
};

function joined(type: string, left: Row[], right: Row[], matches: (a: Row, b: Row) => boolean): (Key | number)[][] {
  const isMatched = (a: Row) => right.some((b) => matches(a, b));
  if (type === 'SEMI' || type === 'ANTI') return left.filter((a) => isMatched(a) === (type === 'SEMI'));
  return [
    ...left.flatMap((a) => right.filter((b) => matches(a, b)).map((b) => [...a, ...b])),
    ...(type === 'LEFT' || type === 'FULL' ? left.filter((a) => !isMatched(a)).map((a) => [...a, null, null]) : []),
    ...(type === 'RIGHT' || type === 'FULL'
      ? right.filter((b) => !left.some((a) => matches(a, b))).map((b) => [null, null, ...b])
      : []),
  ];
}

const lines = (rows: Key[][]) => rows.map((row) => row.map((value) => String(value ?? 'NULL')).join(', ')).sort();

function register({ type, left, right }: { type: string; left: Row[]; right: Row[] }, batchRows: number) {
  spark().conf.set('partita.batchRows', batchRows);
  spark().createDataFrame(left, `k ${type}, v int`).createOrReplaceTempView('a');
  spark().createDataFrame(right, `k ${type}, v int`).createOrReplaceTempView('b');
}

const batchSizes = fc.constantFrom(1, 3, 8192);

test.each(['INNER', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI'])('every strategy gives the rows of a %s join', async (type) => {
  const hints = fc.constantFrom('BROADCAST(a)', 'BROADCAST(b)', 'SHUFFLE_HASH(a)', 'SHUFFLE_HASH(b)', 'MERGE(a)');
  const conditions = fc.constantFrom(...Object.keys(CONDITIONS));
  await fc.assert(
    fc.asyncProperty(inputs, hints, conditions, batchSizes, async (tables, hint, condition, batchRows) => {
      register(tables, batchRows);
      expect(await sortedLines(spark(), `SELECT /*+ ${hint} */ * FROM a ${type} JOIN b ON ${condition}`)).toEqual(
        lines(joined(type, tables.left, tables.right, CONDITIONS[condition])),
      );
    }),
    { numRuns: 80 },
  );
});

test('NOT IN keeps a row only when it differs from every value for certain', async () => {
  await fc.assert(
    fc.asyncProperty(inputs, batchSizes, async (tables, batchRows) => {
      register(tables, batchRows);
      const expected = tables.left.filter(([key]) =>
        tables.right.every(([other, v]) => v < 4 || (key !== null && other !== null && key !== other)),
      );
      expect(await sortedLines(spark(), 'SELECT * FROM a WHERE k NOT IN (SELECT k FROM b WHERE v >= 4)')).toEqual(
        lines(expected),
      );
    }),
  );
});
