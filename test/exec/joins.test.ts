import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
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

describe('joins on inequalities', () => {
  type Span = [key: number, from: number | null, to: number | null];
  const holds = (x: number | null, y: number | null, gap = 0) => x !== null && y !== null && x + gap <= y;
  const RANGE_CONDITIONS: Record<string, (a: Span, b: Span) => boolean> = {
    'a.x >= b.x AND a.x < b.y': (a, b) => holds(b[1], a[1]) && holds(a[1], b[2], 1),
    'b.x BETWEEN a.x AND a.y': (a, b) => holds(a[1], b[1]) && holds(b[1], a[2]),
    'a.x < b.y AND b.x < a.y': (a, b) => holds(a[1], b[2], 1) && holds(b[1], a[2], 1),
    'a.k = b.k AND a.x BETWEEN b.x AND b.y': (a, b) => a[0] === b[0] && holds(b[1], a[1]) && holds(a[1], b[2]),
    'a.k = b.k AND a.k * 2 = b.k * 2 AND a.x > b.y': (a, b) => a[0] === b[0] && holds(b[2], a[1], 1),
    'a.y <= b.x AND a.k <> b.k': (a, b) => a[0] !== b[0] && holds(a[2], b[1]),
  };
  /** Each keeps the order of the numbers from 0 to 99. */
  const FORMS = [
    '$',
    'CAST($ AS bigint) * 90000000000000001',
    '$ * 1000000000000000000000.5',
    '$ / 7',
    "concat('same start ', $ + 100)",
    'array($ div 10, $ % 10)',
  ];
  const point = fc.option(fc.nat(99), { freq: 12 });
  const spans = fc.array(fc.tuple(fc.nat(1), point, point), { minLength: 60, maxLength: 110 });

  test.each(['INNER', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI'])('give the rows of a %s join', async (type) => {
    const hints = fc.constantFrom('BROADCAST(a)', 'BROADCAST(b)', 'SHUFFLE_HASH(b)', 'MERGE(a)');
    const conditions = fc.constantFrom(...Object.keys(RANGE_CONDITIONS));
    await fc.assert(
      fc.asyncProperty(
        spans,
        spans,
        fc.constantFrom(...FORMS),
        hints,
        conditions,
        fc.constantFrom(7, 8192),
        async (left, right, form, hint, condition, batchRows) => {
          spark().conf.set('partita.batchRows', batchRows);
          const inForm = (name: string) => `if(${name} IS NULL, NULL, ${form.replaceAll('$', name)})`;
          for (const [name, rows] of [
            ['a', left],
            ['b', right],
          ] as const)
            spark()
              .createDataFrame(rows, 'k int, p int, q int')
              .selectExpr('*', `${inForm('p')} AS x`, `${inForm('q')} AS y`)
              .createOrReplaceTempView(name);
          const columns = type === 'SEMI' || type === 'ANTI' ? 'k, p, q' : 'a.k, a.p, a.q, b.k, b.p, b.q';
          const expected = joined(type, left as never, right as never, RANGE_CONDITIONS[condition] as never).map((row) =>
            row.length === 5 ? (row[0] === null ? [null, ...row] : [...row, null]) : row,
          );
          expect(await sortedLines(spark(), `SELECT /*+ ${hint} */ ${columns} FROM a ${type} JOIN b ON ${condition}`)).toEqual(
            lines(expected),
          );
        },
      ),
      { numRuns: 30 },
    );
  });

  test('finish where there are 90 billion pairs', async () => {
    spark().conf.set('partita.batchRows', 32768);
    const band = 'SELECT count(*) FROM range(300000) a JOIN range(300000) b ON a.id BETWEEN b.id - 1 AND b.id + 1';
    expect(await sortedLines(spark(), band)).toEqual(['899998']);
  });

  test('raise an error in a bound only where the condition comes to it', async () => {
    const query = (guard: string) =>
      sortedLines(spark(), `SELECT count(b.id) FROM range(100) a LEFT JOIN range(100) b ON ${guard} AND b.id <= 10 div a.id`);
    expect(await query('a.id > b.id * 0')).toEqual([String(99 + 10 + 5 + 3 + 2 + 2 + 1 + 1 + 1 + 1 + 1)]);
    await expect(query('a.id >= b.id * 0')).rejects.toMatchObject({ condition: 'DIVIDE_BY_ZERO' });
  });
});
