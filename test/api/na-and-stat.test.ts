import { describe, expect, test } from 'vitest';
import { col } from '../../src/index.js';
import { conditionOf, expectRowsInAnyOrder, rows, testSession, values } from './support.js';

const spark = testSession();

describe('missing values', () => {
  const gaps = spark.createDataFrame(
    [
      [1, 1.5, 'a'],
      [2, NaN, 'b'],
      [3, null, null],
      [null, null, null],
    ],
    'n int, x double, s string',
  );

  test('drop', async () => {
    const { na } = gaps;
    const kept = [
      na.drop(),
      na.drop('all'),
      na.drop(2),
      na.drop(['s']),
      gaps.dropna({ how: 'all', subset: ['x', 'S'] }),
      na.drop(4),
    ];
    expect(await Promise.all(kept.map(values))).toEqual([[1], [1, 2, 3], [1, 2], [1, 2], [1, 2], []]);
    expect(
      await spark
        .createDataFrame([{ s: { a: 1 } }, { s: { a: null } }])
        .na.drop(['s.a'])
        .count(),
    ).toBe(1);
    const joined = gaps.alias('a').crossJoin(gaps.alias('b')).na.drop(['a.x', 'b.s']);
    await expectRowsInAnyOrder(joined.select('a.n', 'b.n'), [
      [1, 1],
      [1, 2],
    ]);
    expect([
      await na.drop([]).count(),
      await spark
        .createDataFrame([Array(600).fill(1)])
        .na.drop(2)
        .count(),
    ]).toEqual([4, 1]);
    expect(await conditionOf(() => na.drop(['nothing']).schema())).toBe('UNRESOLVED_COLUMN');
  });

  test('fill', async () => {
    expect(await rows(gaps.na.fill(0.5))).toEqual([
      [1, 1.5, 'a'],
      [2, 0.5, 'b'],
      [3, 0.5, null],
      [0, 0.5, null],
    ]);
    expect(await gaps.fillna(9, 'x').fillna('?').tail(1)).toEqual([{ n: null, x: 9, s: '?' }]);
    expect(await gaps.na.fill({ n: '7', s: 8 }).tail(1)).toEqual([{ n: 7, x: null, s: '8' }]);
    expect(await gaps.toDF('a', 'a', 's').na.fill(0).tail(1, { rowMode: 'array' })).toEqual([[0, 0, null]]);
  });

  test('replace', async () => {
    expect(await rows(gaps.na.replace([1, NaN], [10, 0]).limit(2))).toEqual([
      [10, 1.5, 'a'],
      [2, 0, 'b'],
    ]);
    expect(
      await rows(
        gaps
          .replace({ a: 'z', b: null })
          .replace(new Map([[1, 5]]), 'x')
          .limit(2),
      ),
    ).toEqual([
      [1, 1.5, 'z'],
      [2, NaN, null],
    ]);
    expect(await conditionOf(() => gaps.replace(1, 'a'))).toBe('INVALID_PARAMETER_VALUE');
  });
});

describe('statistics', () => {
  const points = spark.createDataFrame(
    [
      [1, 6, 'a', true],
      [2, 4, 'a', true],
      [3, 2, 'b', null],
    ],
    'x int, y int, s string, b boolean',
  );

  test('describe and summary', async () => {
    expect(await points.describe().columns()).toEqual(['summary', 'x', 'y', 's']);
    expect(await rows(points.describe('x', 's'))).toEqual([
      ['count', '3', '3'],
      ['mean', '2.0', null],
      ['stddev', '1.0', null],
      ['min', '1', 'a'],
      ['max', '3', 'b'],
    ]);
    expect(await values(points.summary())).toEqual(['count', 'mean', 'stddev', 'min', '25%', '50%', '75%', 'max']);
    expect(await rows(points.summary('50%', 'count_distinct'))).toEqual([
      ['50%', '2', '4', null],
      ['count_distinct', '3', '3', '2'],
    ]);
    expect(await conditionOf(() => points.summary('mode'))).toBe('UNRECOGNIZED_STATISTIC');
  });

  test('corr and cov', async () => {
    expect(await points.corr('x', 'y')).toBeCloseTo(-1, 12);
    expect(await points.cov('x', 'y')).toBeCloseTo(-2, 12);
    expect([await points.limit(0).stat.corr('x', 'y'), await points.limit(0).stat.cov('x', 'y')]).toEqual([NaN, 0]);
    expect(await conditionOf(() => points.cov('x', 's'))).toBe('DATATYPE_MISMATCH');
  });

  test('approxQuantile', async () => {
    expect(await points.approxQuantile(['x', 'y'], [0, 0.5, 1], 0)).toEqual([
      [1, 2, 3],
      [2, 4, 6],
    ]);
    expect(await spark.createDataFrame([1, NaN, null], 'double').stat.approxQuantile('value', [1], 0.1)).toEqual([1]);
    expect(await points.limit(0).approxQuantile('x', [0.5], 0)).toEqual([]);
  });

  test('crosstab and freqItems', async () => {
    expect(await points.crosstab('s', 'b').columns()).toEqual(['s_b', 'null', 'true']);
    await expectRowsInAnyOrder(points.stat.crosstab('s', 'b'), [
      ['a', 0, 2],
      ['b', 1, 0],
    ]);
    expect(await points.freqItems(['s', 'x'], 0.5).collect()).toEqual([{ s_freqItems: ['a'], x_freqItems: [] }]);
  });

  test('sampleBy', async () => {
    expect(await values(points.sampleBy('s', { a: 1 }))).toEqual([1, 2]);
    const halves = spark.range(4000).stat.sampleBy(
      col('id').mod(2),
      new Map([
        [0, 0.5],
        [1, 0],
      ]),
      1,
    );
    expect([await halves.filter('id % 2 = 1').count(), Math.round((await halves.count()) / 200)]).toEqual([0, 5]);
  });
});
