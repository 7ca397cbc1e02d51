import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import * as partita from '../../src/index.js';
import { col, functions as F, IntegerType, lit, sum, when, Window, type Column } from '../../src/index.js';
import { conditionOf, rows, testSession, values } from './support.js';

const spark = testSession();
const one = spark.createDataFrame(
  [[7, null, 'Spark', [3, 1, 2], { k: 1 }, { a: 1, b: 2 }, '2026-01-31', 'k']],
  'n int, none int, s string, list array<int>, dict map<string, int>, pair struct<a: int, b: int>, day date, k string',
);
const [n, none, s] = [col('n'), col('none'), col('s')];

function check(cases: [Column, unknown][]): void {
  const titled = cases.map(([column, expected]) => [String(column).replace(/#\d+/g, ''), column, expected] as const);
  test.each(titled)('%s', async (_, column, expected) => {
    expect(await values(one.select(column))).toEqual([expected]);
  });
}

describe('methods', () =>
  check([
    [n.eq(7), true],
    [n.neq(7), false],
    [n.lt(7), false],
    [n.lte(7), true],
    [n.gt(6), true],
    [n.gte(8), false],
    [n.equalTo(none), null],
    [n.notEqual(1), true],
    [n.leq(6), false],
    [n.geq(7), true],
    [none.eqNullSafe(null), true],
    [n.between(7, 8), true],
    [n.plus(1), 8],
    [n.minus(n), 0],
    [n.times(2), 14],
    [n.div(2), 3.5],
    [n.mod(4), 3],
    [n.negate(), -7],
    [n.multiply(3), 21],
    [n.divide(7), 1],
    [n.bitwiseAND(12), 4],
    [n.bitwiseOR(12), 15],
    [n.bitwiseXOR(12), 11],
    [n.gt(1).and(none.gt(1)), null],
    [n.gt(1).or(none.gt(1)), true],
    [n.gt(1).not(), false],
    [none.isNull(), true],
    [none.isNotNull(), false],
    [lit(NaN).isNaN(), true],
    [n.isin(1, 7), true],
    [n.isin([1, null]), null],
    [n.isin(new Set([2])), false],
    [n.isin([]), false],
    [s.isin('s'), false],
    [s.like('S_a%'), true],
    [s.ilike('sp%'), true],
    [s.rlike('^p'), false],
    [s.contains('par'), true],
    [s.substr(2, 3), 'par'],
    [s.startsWith('Sp'), true],
    [s.startswith('s'), false],
    [s.endsWith('k'), true],
    [s.endswith(col('k')), true],
    [col('list').getItem(0), 3],
    [col('dict').getItem('k'), 1],
    [col('pair').getField('b'), 2],
    [col('pair.a'), 1],
    [col('pair').withField('c', n), { a: 1, b: 2, c: 7 }],
    [col('pair').dropFields('a'), { b: 2 }],
    [n.cast('string'), '7'],
    [lit('1').astype(new IntegerType()), 1],
    [s.try_cast('int'), null],
    [when(n.lt(0), 'a').when(n.gt(0), 'b').otherwise('c'), 'b'],
    [when(n.lt(0), 'a'), null],
    [n.transform((x) => x.plus(x)), 14],
  ]));

describe('functions', () =>
  check([
    [F.column('n'), 7],
    [F.expr('n + 1'), 8],
    [F.not(n.gt(1)), false],
    [F.negate('n'), -7],
    [F.bitwise_not('n'), -8],
    [F.call_function('ABS', -1), 1],
    [F.coalesce('none', 'n'), 7],
    [F.substring('s', 2, undefined), 'park'],
    [F.upper('s'), 'SPARK'],
    [F.count(), 1],
    [F.count('none'), 0],
    [F.countDistinct('n', 's'), 1],
    [F.sum_distinct('n'), 7],
    [F.listagg_distinct('s', ','), 'Spark'],
    [F.string_agg_distinct('k'), 'k'],
    [F.date_format('day', 'MMM'), 'Jan'],
    [F.trunc('day', 'year'), '2026-01-01'],
    [F.date_add('day', 'n'), '2026-02-07'],
    [F.timestamp_diff('day', 'day', F.timestamp_add('week', 'n', 'day')), 49],
    [F.concat_ws('k', 's', 'k'), 'Sparkkk'],
    [F.split('s', 'a'), ['Sp', 'rk']],
    [F.regexp_replace('s', 's|k', 'n'), 'Sparn'],
    [F.trim('s', 'k'), 'Spar'],
    [F.ltrim(lit(' a ')), 'a '],
    [F.rtrim('s', lit('rk')), 'Spa'],
    [F.array(['n', 'none']), [7, null]],
    [F.create_map('s', 'n'), { Spark: 7 }],
    [F.named_struct('s', 'n'), { s: 7 }],
    [F.struct('n', s.as('t')), { n: 7, t: 'Spark' }],
    [F.element_at('dict', 'k'), 1],
    [F.from_json(lit("{'a': 01}"), partita.StructType.fromDDL('a int'), { allowNumericLeadingZeros: true }), { a: 1 }],
    [F.transform('list', (x, i) => x.times(i).plus(n)), [7, 8, 11]],
    [F.aggregate('list', 0, (total, x) => total.plus(F.size(F.filter('list', (y) => y.lt(x))))), 3],
  ]));

test('each named export is a member of functions', () => {
  const names = Object.keys(partita).filter((name) => /^[a-z]/.test(name) && name !== 'functions' && name !== 'moduleExport');
  expect(names.filter((name) => !(name in F))).toEqual([]);
  expect('get_array_item' in F).toBe(false);
});

test('rand gives a DataFrame the same values at every action', async () => {
  const frame = spark.range(3).select(F.rand(), F.expr('uuid()'));
  expect(await rows(frame)).toEqual(await rows(frame));
});

test('aliases', async () => {
  expect(await one.select(n.alias('a').as('b'), n.name('c'), F.posexplode('list').alias('i', 'x')).columns()).toEqual([
    'b',
    'c',
    'i',
    'x',
  ]);
});

test('sort directions', async () => {
  const frame = spark.createDataFrame([2, null, 1], 'int');
  const expected = {
    asc: [null, 1, 2],
    asc_nulls_first: [null, 1, 2],
    asc_nulls_last: [1, 2, null],
    desc: [2, 1, null],
    desc_nulls_first: [null, 2, 1],
    desc_nulls_last: [2, 1, null],
  };
  for (const name of Object.keys(expected) as (keyof typeof expected)[]) {
    expect(await values(frame.sort(F[name]('value')))).toEqual(expected[name]);
  }
  expect(await conditionOf(() => frame.select(col('value').desc()))).toBe('INVALID_PARAMETER_VALUE');
});

test('misuse says what to do', async () => {
  expect(() => (n as unknown as number) > 1).toThrow(/gt\(1\)/);
  expect(() => (n as unknown as number) + 1).toThrow(/plus/);
  expect(inspect([n, new IntegerType()])).toBe("[ Column<'n'>, DataType<int> ]");
  expect(`${n.plus(1).desc()}`).toBe("Column<'(n + 1) DESC NULLS LAST'>");
  expect(await conditionOf(() => n.otherwise(1))).toBe('INVALID_PARAMETER_VALUE');
});

test('a long chain of conditions', async () => {
  const condition = Array.from({ length: 2000 }, (_, i) => col('id').neq(i)).reduce((all, next) => all.and(next));
  expect(await values(spark.range(2001).filter(condition))).toEqual([2000]);
});

test('windows', async () => {
  const frame = spark.createDataFrame(
    [
      ['a', 1],
      ['a', 2],
      ['a', 4],
      ['b', 8],
    ],
    'k string, v int',
  );
  const byKey = Window.partitionBy('k').orderBy('v');
  const windows = [
    undefined,
    byKey,
    byKey.rowsBetween(-1, Window.currentRow),
    byKey.rangeBetween(-1, 1),
    Window.rowsBetween(1, Window.unboundedFollowing).orderBy('v'),
    Window.rangeBetween(Window.unboundedPreceding, 0).orderBy(col('v').desc()).partitionBy('k'),
  ];
  expect(await rows(frame.select(windows.map((window) => sum('v').over(window))).sort('v'))).toEqual([
    [15, 1, 1, 3, 14, 7],
    [15, 3, 3, 3, 12, 6],
    [15, 7, 6, 4, 8, 4],
    [15, 8, 8, 8, null, 8],
  ]);
  expect(await values(frame.select(F.lag('k', 1, 'none').over(Window.orderBy('v'))).sort('v'))).toEqual(['none', 'a', 'a', 'a']);
});
