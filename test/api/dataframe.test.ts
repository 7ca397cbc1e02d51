import { describe, expect, test } from 'vitest';
import { broadcast, col, count, desc, expr, functions, lit, max, spark_partition_id, sum } from '../../src/index.js';
import { conditionOf, expectRowsInAnyOrder, localTest, rows, testSession, values } from './support.js';

const spark = testSession();
const staff = spark.createDataFrame(
  [
    [1, 'Ann', 'ops', 10],
    [2, 'Bo', 'ops', 30],
    [3, 'Cy', 'dev', 20],
    [4, 'Di', null, null],
  ],
  'id int, name string, team string, pay int',
);
const teams = spark.createDataFrame(
  [
    ['ops', 1],
    ['dev', 2],
    ['law', 3],
  ],
  'team string, floor int',
);
const of = (...numbers: (number | null)[]) => spark.createDataFrame(numbers, 'int');

describe('columns', () => {
  test('are selected', async () => {
    expect(await staff.select('name', [col('pay').plus(1).as('more')]).first()).toEqual({ name: 'Ann', more: 11 });
    expect(await staff.selectExpr('pay * 2 AS twice', ['id']).first()).toEqual({ twice: 20, id: 1 });
    expect(await staff.select(staff.colRegex('`.*a.*`')).columns()).toEqual(['name', 'team', 'pay']);
    expect(await staff.alias('s').select('s.*').as('t').select('t.id').as<{ id: number }>().first()).toEqual({ id: 1 });
    expect(await conditionOf(() => staff.select(1 as never))).toBe('INVALID_PARAMETER_VALUE');
  });

  test('are added, renamed and dropped', async () => {
    expect(
      await staff
        .withColumn('PAY', lit(0))
        .withColumns({ a: col('id'), b: col('pay') })
        .first(),
    ).toEqual({ id: 1, name: 'Ann', team: 'ops', PAY: 0, a: 1, b: 0 });
    expect(await staff.withColumnRenamed('id', 'n').withColumnsRenamed({ pay: 'p', none: 'x' }).columns()).toEqual([
      'n',
      'name',
      'team',
      'p',
    ]);
    expect(await staff.drop('id', 'none', staff.col('pay')).toDF('a', 'b').toDF().columns()).toEqual(['a', 'b']);
    expect(await conditionOf(() => staff.withColumn('a', 'id' as never))).toBe('INVALID_PARAMETER_VALUE');
  });

  test('are fitted to a schema', async () => {
    expect(await staff.to('pay string, ID bigint, bonus double').first()).toEqual({ pay: '10', ID: 1, bonus: null });
    const nested = spark.createDataFrame([{ s: { a: 1, b: 2 } }, { s: null }]);
    expect(await values(nested.to('s struct<b: string, c: int>'))).toEqual([{ b: '2', c: null }, null]);
    const collections = spark.sql("SELECT array(named_struct('a', 1, 'b', 2)) AS l, map(1, named_struct('a', 1, 'b', 2)) AS m");
    expect(await collections.to('l array<struct<b: int>>, m map<string, struct<b: int>>').first()).toEqual({
      l: [{ b: 2 }],
      m: { 1: { b: 2 } },
    });
    expect(await conditionOf(() => staff.to('name int').schema())).toBe('INVALID_COLUMN_OR_FIELD_DATA_TYPE');
    expect(await conditionOf(() => staff.to('pay int not null').schema())).toBe('NULLABLE_COLUMN_OR_FIELD');
  });

  test('become JSON', async () => {
    expect(await teams.toJSON().first()).toEqual({ value: '{"team":"ops","floor":1}' });
  });
});

test('filter, limit, offset and transform', async () => {
  expect(await values(staff.filter('pay > 10').where(col('team').eq('ops')))).toEqual([2]);
  expect(await values(staff.select('name').filter(col('pay').eq(20)))).toEqual(['Cy']);
  expect(
    await values(
      staff
        .orderBy('id')
        .offset(1)
        .transform((frame, n) => frame.limit(n), 2),
    ),
  ).toEqual([2, 3]);
  expect(await conditionOf(() => staff.filter(false as never))).toBe('INVALID_PARAMETER_VALUE');
  expect(await conditionOf(() => staff.limit(-1))).toBe('INVALID_PARAMETER_VALUE');
});

test('duplicates', async () => {
  await expectRowsInAnyOrder(of(1, 1, null, null).distinct(), [[1], [null]]);
  expect(await of(1, 1).drop_duplicates().count()).toBe(1);
  await expectRowsInAnyOrder(staff.dropDuplicates(['team']).select('team'), [['ops'], ['dev'], [null]]);
});

test('sorting', async () => {
  expect(await values(staff.sort('pay'))).toEqual([4, 1, 3, 2]);
  expect(await values(staff.orderBy(desc('team'), col('pay').desc()))).toEqual([2, 1, 3, 4]);
  expect(await values(staff.select('id').sort(['team', 'id'], { ascending: [true, false] }))).toEqual([4, 3, 2, 1]);
  expect(await values(spark.range(0, 4, 1, 2).sortWithinPartitions('id', { ascending: false }))).toEqual([1, 0, 3, 2]);
});

describe('joins', () => {
  test.each([
    ['inner', 3],
    ['left_outer', 4],
    ['right', 4],
    ['outer', 5],
    ['leftsemi', 3],
    ['anti', 1],
  ] as const)('%s', async (how, rowCount) => {
    expect(await staff.join(teams, 'team', how).count()).toBe(rowCount);
    expect(await staff.join(broadcast(teams), staff.col('team').eq(teams.col('team')), how).count()).toBe(rowCount);
  });

  test('names appear once, and a DataFrame tells its own column from the other', async () => {
    expect(await staff.join(teams, ['team']).columns()).toEqual(['team', 'id', 'name', 'pay', 'floor']);
    const joined = staff.join(teams, [staff.col('team').eq(teams.col('team')), col('floor').gt(1)], 'right');
    await expectRowsInAnyOrder(joined.select(staff.col('team'), teams.col('team')), [
      ['dev', 'dev'],
      [null, 'ops'],
      [null, 'law'],
    ]);
    expect(await joined.drop(teams.col('team')).columns()).toEqual(['id', 'name', 'team', 'pay', 'floor']);
    expect(await conditionOf(() => joined.select('team').schema())).toBe('AMBIGUOUS_REFERENCE');
  });

  test('with itself', async () => {
    const [a, b] = [staff.alias('a'), staff.alias('b')];
    expect(await rows(a.join(b, expr('a.team = b.team AND a.id < b.id')).select(a.col('name'), b.col('name')))).toEqual([
      ['Ann', 'Bo'],
    ]);
    const rich = staff.filter('pay = 30');
    const poorer = staff.join(rich, staff.col('pay').lt(rich.col('pay')));
    await expectRowsInAnyOrder(poorer.select(rich.col('name')), [['Bo'], ['Bo']]);
    expect(await conditionOf(() => poorer.select(staff.col('id')).schema())).toBe('AMBIGUOUS_COLUMN_REFERENCE');
  });

  test('cross and lateral', async () => {
    expect([await staff.crossJoin(teams).count(), await staff.join(teams).count()]).toEqual([12, 12]);
    const lower = of(1, 2).filter(col('value').lt(col('floor').outer()));
    await expectRowsInAnyOrder(teams.lateralJoin(lower, undefined, 'left').drop('floor'), [
      ['ops', null],
      ['dev', 1],
      ['law', 1],
      ['law', 2],
    ]);
    expect(await conditionOf(() => staff.join(teams, 'team', 'sideways' as never))).toBe('UNSUPPORTED_JOIN_TYPE');
  });
});

test('subqueries', async () => {
  expect(await values(staff.filter(col('pay').eq(staff.agg(max('pay')).scalar())))).toEqual([2]);
  expect(
    await values(
      teams.alias('t').filter(
        staff
          .filter(col('team').eq(col('t.team').outer()))
          .exists()
          .not(),
      ),
    ),
  ).toEqual(['law']);
  await expectRowsInAnyOrder(staff.filter(col('id').isin(teams.select('floor'))).select('id'), [[1], [2], [3]]);
});

test('set operations', async () => {
  const [left, right] = [of(1, 1, 1, 2, null), of(1, 1, 3, null)];
  expect(await values(of(1).union(of(1)).unionAll(of(2)))).toEqual([1, 1, 2]);
  await expectRowsInAnyOrder(left.intersect(right), [[1], [null]]);
  await expectRowsInAnyOrder(left.intersectAll(right), [[1], [1], [null]]);
  await expectRowsInAnyOrder(left.exceptAll(right), [[1], [2]]);
  expect([await values(left.except(right)), await values(right.subtract(left))]).toEqual([[2], [3]]);
  const [ab, bc] = [spark.sql('SELECT 1 a, 2 b'), spark.sql('SELECT 3 b, 4 c')];
  expect(await rows(ab.unionByName(ab.select('b', 'a')))).toEqual([
    [1, 2],
    [1, 2],
  ]);
  expect(await rows(ab.unionByName(bc, { allowMissingColumns: true }))).toEqual([
    [1, 2, null],
    [null, 3, 4],
  ]);
  expect(await conditionOf(() => ab.unionByName(bc).schema())).toMatch(/^UNRESOLVED_COLUMN/);
});

describe('grouping', () => {
  const paid = staff.filter('team IS NOT NULL');

  test('with expressions, names and shorthands', async () => {
    await expectRowsInAnyOrder(staff.groupBy('team').agg(sum('pay'), [count('*')]), [
      ['ops', 40, 2],
      ['dev', 20, 1],
      [null, null, 1],
    ]);
    expect(await staff.agg({ pay: 'mean', '*': 'count' }).first()).toEqual({ 'avg(pay)': 20, 'count(1)': 4 });
    expect(await staff.groupby('team').count().sort(desc('count')).first()).toEqual({ team: 'ops', count: 2 });
    const all = staff.groupBy();
    const shorthands = [all.sum(), all.avg('pay'), all.mean('id'), all.min('pay'), all.max(['id', 'pay'])];
    expect(await Promise.all(shorthands.map((each) => each.first()))).toEqual([
      { 'sum(id)': 10, 'sum(pay)': 60 },
      { 'avg(pay)': 20 },
      { 'avg(id)': 2.5 },
      { 'min(pay)': 10 },
      { 'max(id)': 4, 'max(pay)': 30 },
    ]);
  });

  test('rollup, cube and grouping sets', async () => {
    await expectRowsInAnyOrder(paid.rollup('team').agg(sum('pay'), functions.grouping('team'), functions.grouping_id()), [
      ['ops', 40, 0, 0],
      ['dev', 20, 0, 0],
      [null, 60, 1, 1],
    ]);
    expect([await paid.rollup('team', 'id').count().count(), await paid.cube('team', 'id').count().count()]).toEqual([6, 9]);
    await expectRowsInAnyOrder(paid.groupingSets([['team'], ['pay']], 'pay', 'team').count(), [
      [null, 'ops', 2],
      [null, 'dev', 1],
      [10, null, 1],
      [20, null, 1],
      [30, null, 1],
    ]);
  });

  test('pivot', async () => {
    expect(await rows(paid.groupBy().pivot('team').sum('pay'))).toEqual([[20, 40]]);
    expect(await paid.groupBy().pivot('team').sum().columns()).toEqual([
      'dev_sum(id)',
      'dev_sum(pay)',
      'ops_sum(id)',
      'ops_sum(pay)',
    ]);
    expect(await paid.groupBy('name').pivot('team', ['ops', 'law']).count().sort('name').first()).toEqual({
      name: 'Ann',
      ops: 1,
      law: null,
    });
    expect(await conditionOf(() => spark.range(10_001).groupBy().pivot('id').count().schema())).toBe('EXCEED_LIMIT_LENGTH');
    expect(await conditionOf(() => paid.rollup('id').pivot('team'))).toBe('UNSUPPORTED_FEATURE');
  });
});

test('unpivot and transpose', async () => {
  const wide = spark.createDataFrame(
    [
      ['y', 1, null],
      ['x', 3, 4.5],
    ],
    'k string, a int, b double',
  );
  await expectRowsInAnyOrder(wide.unpivot('k', null, 'name', 'v'), [
    ['y', 'a', 1],
    ['y', 'b', null],
    ['x', 'a', 3],
    ['x', 'b', 4.5],
  ]);
  expect(await wide.melt(['k'], ['a'], 'name', 'v').sort('v').first()).toEqual({ k: 'y', name: 'a', v: 1 });
  expect(await wide.transpose().collect()).toEqual([
    { key: 'a', x: 3, y: 1 },
    { key: 'b', x: 4.5, y: null },
  ]);
});

localTest('numbers of partitions', async () => {
  const numbers = spark.range(0, 1000, 1, 4);
  const frames = [
    numbers.repartition(7),
    numbers.repartition(5, 'id'),
    numbers.coalesce(2),
    numbers.coalesce(9),
    numbers.hint('repartition', 3, 'id'),
  ];
  expect(await Promise.all(frames.map((frame) => frame.getNumPartitions()))).toEqual([7, 5, 2, 4, 3]);
});

test('partitioning', async () => {
  const numbers = spark.range(0, 1000, 1, 4);
  const inUse = (frame: typeof numbers) => frame.select(spark_partition_id()).distinct().count();
  expect(
    await Promise.all([numbers.repartition(7), numbers.coalesce(2), numbers.hint('repartition', 3, 'id')].map(inUse)),
  ).toEqual([7, 2, 3]);
  const placed = numbers.select(col('id').mod(10).as('k')).repartition('k').select('k', spark_partition_id());
  expect(await placed.distinct().count()).toBe(10);
  const ranges = numbers
    .repartitionByRange(3, desc('id'))
    .groupBy(spark_partition_id().as('p'))
    .agg(functions.min('id'), max('id'));
  const [first, second, third] = (await rows(ranges.sort('p'))) as number[][];
  expect([first[2], second[2], third[2], third[1]]).toEqual([999, first[1] - 1, second[1] - 1, 0]);
  expect(await conditionOf(() => numbers.repartition(0))).toBe('INVALID_PARAMETER_VALUE');
});

describe('sampling', () => {
  const numbers = spark.range(0, 10_000, 1, 2);

  test('takes about the fraction, and the same rows each time', async () => {
    const sample = numbers.sample(0.2);
    expect(await sample.count()).toSatisfy((n: number) => n > 1700 && n < 2300);
    expect(await values(sample)).toEqual(await values(sample));
    expect(await values(numbers.sample(0.01, 7))).toEqual(await values(numbers.sample({ fraction: 0.01, seed: 7 })));
    expect(await numbers.sample(true, 2, 7).count()).toBeGreaterThan(19_000);
    expect(await conditionOf(() => numbers.sample(2))).toBe('INVALID_PARAMETER_VALUE');
  });

  test('a split deals each row once', async () => {
    const [most, rest] = await Promise.all(numbers.repartition(3).randomSplit([3, 1]).map(values));
    expect([most.length + rest.length, new Set([...most, ...rest]).size]).toEqual([10_000, 10_000]);
    expect(rest.length).toSatisfy((n: number) => n > 2200 && n < 2800);
  });
});
