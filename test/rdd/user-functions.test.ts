import { expect, test } from 'vitest';
import { col, functions, sum, udf } from '../../src/index.js';
import { conditionOf, expectRowsInAnyOrder, rows, testSession, values } from '../api/support.js';

const spark = testSession();
const sc = spark.sparkContext;
const people = spark.createDataFrame(
  [
    ['ann', 30, 'x'],
    ['bob', null, 'y'],
    ['cy', 20, 'x'],
  ],
  'name string, age int, team string',
);

test('a UDF takes and gives the values of collect(), NULLs included', async () => {
  const label = udf((name, age) => `${name}:${age}`);
  expect(await values(people.select(label('name', col('age'))))).toEqual(['ann:30', 'bob:null', 'cy:20']);
  const type = 'struct<d: date, t: timestamp, p: decimal(5,2), l: array<bigint>, m: map<string,int>>';
  spark.udf.register('same', (x) => x, type);
  const made =
    "named_struct('d', DATE'2024-02-29', 't', TIMESTAMP'2024-01-01 00:00:00.000123', 'p', 123.45, 'l', array(9007199254740993), 'm', map('a', 1))";
  expect(await values(spark.sql(`SELECT cast(same(x) AS string) = cast(x AS string) FROM (SELECT ${made} AS x)`))).toEqual([
    true,
  ]);
  expect(await conditionOf(() => people.select(functions.udf(() => 1.5, 'int')()).collect())).toBe('INVALID_EXTERNAL_TYPE');
  expect(await people.select(label.withName('tag')('name')).columns()).toEqual(['tag(name)']);
});

test('SQL calls a registered function anywhere', async () => {
  spark.udf.register(
    'Half',
    udf((x) => Math.floor(x / 2), 'bigint'),
  );
  expect(
    await rows(spark.sql('SELECT half(id), sum(half(id * 4)) FROM range(4) GROUP BY half(id) ORDER BY half(id) DESC')),
  ).toEqual([
    [1, 10],
    [0, 2],
  ]);
  expect(await values(spark.sql('SELECT transform(array(2, 4), x -> half(x))'))).toEqual([[1, 2]]);
  expect(await conditionOf(() => spark.newSession().sql('SELECT half(1)').collect())).toBe('UNRESOLVED_ROUTINE');
  const random = udf(() => Math.random(), 'double').asNondeterministic();
  expect(await values(spark.range(1).select(random().eq(random())))).toEqual([false]);
});

test.each([
  ['SELECT counted(1) FROM range(10)', 10],
  ['SELECT x, x + 1 FROM (SELECT counted(id) AS x FROM range(10)) WHERE x > 2', 10],
  ['SELECT * FROM range(10) WHERE counted(id) BETWEEN 2 AND 5', 10],
  ['SELECT * FROM range(10) WHERE id > 6 AND counted(id) > 0', 3],
  ['SELECT CASE WHEN id > 7 THEN counted(id) END FROM range(10)', 2],
  ['SELECT * FROM range(10) ORDER BY counted(id)', 10],
  ['SELECT /*+ MERGE(a) */ * FROM range(10) a JOIN range(5) b ON counted(a.id) = b.id', 10],
  ['SELECT * FROM range(10) a, range(5) b WHERE counted(a.id) = b.id', 10],
  ['WITH t AS (SELECT counted(id) AS x FROM range(10)) SELECT * FROM t UNION ALL SELECT * FROM t', 10],
])('%s makes %i calls', async (sql, expected) => {
  const calls = sc.accumulator(0);
  spark.udf.register('counted', (x) => (calls.add(1), x), 'bigint');
  await rows(spark.sql(sql));
  expect(calls.value).toBe(expected);
});

test('an exception is never taken for bad data', async () => {
  spark.udf.register(
    'broken',
    () => {
      throw new Error('out of order');
    },
    'int',
  );
  await expect(spark.sql('SELECT try_add(broken(), 1)').collect()).rejects.toThrow(
    /FAILED_EXECUTE_UDF.*broken threw Error: out of order/,
  );
});

test('the plan says when a function runs on the calling thread', async () => {
  let calls = 0;
  const frame = spark
    .range(100_000)
    .repartition(3)
    .select(udf((x) => x + 0 * calls++, 'bigint')('id').alias('x'))
    .agg(sum('x'));
  expect([await values(frame), calls]).toEqual([[4_999_950_000], 100_000]);
  expect(await frame.explainString()).toContain('runs on the calling thread: it assigns to `calls`');
});

test('map, mapPartitions and foreach', async () => {
  expect(
    await people
      .map((row) => ({ n: row.name.length }), 'n int')
      .filter('n > 2')
      .collect(),
  ).toEqual([{ n: 3 }, { n: 3 }]);
  expect(await people.map((row) => row.age).collect()).toEqual([{ value: 30 }, { value: null }, { value: 20 }]);
  const sizes = spark
    .range(0, 5000, 1, 2)
    .mapPartitions(async function* (all) {
      yield* all;
    }, 'id bigint')
    .coalesce(1)
    .mapPartitions((all) => [[[...all].length]], 'size int');
  expect(await values(sizes)).toEqual([5000]);
  expect(await sizes.explainString()).toContain('MapPartitions');
  const total = sc.accumulator(0);
  await people.foreach((row) => total.add(row.age ?? 0));
  await people.foreachPartition((all) => total.add([...all].length));
  expect(total.value).toBe(53);
});

test('mapInArrow', async () => {
  const firsts = spark.range(0, 10, 1, 2).mapInArrow(function* (batches) {
    for (const batch of batches) yield batch.slice(0, 2);
  }, 'n bigint');
  expect(await values(firsts)).toEqual([0, 1, 5, 6]);
  expect(await conditionOf(() => people.mapInArrow((batches) => batches, 'n bigint').collect())).toBe('INVALID_EXTERNAL_TYPE');
});

test('flatMapGroups', async () => {
  const names = people.groupBy('team').flatMapGroups(
    (team, all) => [
      [
        team,
        [...all]
          .map((row) => row.name)
          .sort()
          .join(),
      ],
    ],
    't string, n string',
  );
  await expectRowsInAnyOrder(names, [
    ['x', 'ann,cy'],
    ['y', 'bob'],
  ]);
  const keys = spark
    .range(5000)
    .groupBy(col('id').mod(2), col('id').gt(9000))
    .flatMapGroups(async (key) => [key], 'a int, b boolean');
  await expectRowsInAnyOrder(keys, [
    [0, false],
    [1, false],
  ]);
});

test('between RDDs and DataFrames', async () => {
  const ages = people
    .repartition(3, 'team')
    .rdd.map((row) => [row.team, row.age ?? 0.5])
    .reduceByKey((a, b) => a + b);
  await expectRowsInAnyOrder(ages.toDF('team', 'age').join(people, 'team').select('name').limit(5), [['ann'], ['bob'], ['cy']]);
  expect(await spark.createDataFrame(ages, ['team', 'age']).dtypes()).toEqual([
    ['team', 'string'],
    ['age', 'double'],
  ]);
  expect(
    await ages
      .toDF('team string, age double')
      .cache()
      .rdd.map((row) => row.age)
      .sum(),
  ).toBe(50.5);
  expect(
    await sc
      .parallelize([{ a: 1 }, { b: 'x' }], 2)
      .toDF()
      .collect(),
  ).toEqual([
    { a: 1, b: null },
    { a: null, b: 'x' },
  ]);
  expect(await people.repartition(3).rdd.getNumPartitions()).toBe(3);
});
