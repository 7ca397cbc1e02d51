import { describe, expect, test } from 'vitest';
import { col, functions as F, Window, type DataFrame, type SparkSession } from '../../src/index.js';
import { useSession } from '../support/sql.js';
import { configured, planOf, shufflesIn, sortedRows } from './support.js';

const spark = useSession({ 'spark.sql.autoBroadcastJoinThreshold': -1, 'spark.sql.shuffle.partitions': 6 });

/** Keys 0 to 9, each with `rows / 10` ids. */
const keyed = (rows: number, session: SparkSession = spark()): DataFrame =>
  session.range(0, rows, 1, 3).selectExpr('id % 10 AS k', 'id');
const eachKey = (suffix: string): string[] => Array.from({ length: 10 }, (_, k) => `${k},${suffix}`);

describe('an Exchange is added only where rows are not yet together', () => {
  const counts = (rows: number): DataFrame =>
    keyed(rows)
      .groupBy('k')
      .agg(F.count('id').alias(`n${rows}`));
  test.each<[string, number, () => DataFrame]>([
    ['a group', 1, () => counts(20)],
    ['a group after a repartition on its key', 1, () => keyed(20).repartition(4, 'k').groupBy('k').count()],
    ['a group on more keys', 1, () => keyed(20).repartition(4, 'k').groupBy('k', 'id').count()],
    ['a group on fewer keys', 2, () => keyed(20).repartition(4, 'k', 'id').groupBy('k').count()],
    ['a group on a renamed key', 1, () => keyed(20).repartition(4, 'k').toDF('a', 'b').groupBy('a').count()],
    ['a group after coalesce(1)', 0, () => keyed(20).coalesce(1).groupBy('k').count()],
    [
      'a group over rows that happen to be one partition',
      1,
      () => configured(spark(), { 'spark.default.parallelism': 1 }).sql('VALUES (1), (2)').groupBy('col1').count(),
    ],
    ['a window over a group', 1, () => counts(20).withColumn('r', F.rank().over(Window.partitionBy('k').orderBy('n20')))],
    ['a join of groups', 2, () => counts(20).join(counts(30), 'k')],
    [
      'a group over a join',
      2,
      () =>
        keyed(20)
          .join(keyed(30).toDF('k', 'j'), 'k')
          .groupBy('k')
          .agg(F.max(F.expr('id * j'))),
    ],
    ['a group over a full join', 3, () => counts(20).join(counts(30), 'k', 'full').groupBy('k').count()],
    ['a group over a union hashed alike', 2, () => counts(20).union(counts(30)).groupBy('k').count()],
    ['a group over a union hashed apart', 3, () => counts(20).union(keyed(30).repartition(6, 'id')).groupBy('k').count()],
  ])('%s has %i', async (_, expected, query) => {
    expect(await shufflesIn(query())).toBe(expected);
  });

  test('a union that is hashed alike keeps each group whole, also when its partitions merge', async () => {
    expect(await sortedRows(counts(20).union(counts(30)).groupBy('k').sum('n20'))).toEqual(eachKey('5'));
  });

  test('a join follows the side that is already hashed', async () => {
    const joined = keyed(20).repartition(4, 'k').groupBy('k').count().join(keyed(10).select('k'), 'k');
    expect((await planOf(joined)).match(/hashpartitioning\(k#\d+L, \d+/g)!.map((text) => text.at(-1))).toEqual(['4', '4']);
    expect(await sortedRows(joined)).toEqual(eachKey('2'));
  });
});

describe('adaptive execution', () => {
  test('merges small partitions, but keeps a count that the user gave', async () => {
    const grouped = keyed(100).groupBy('k').count();
    await grouped.collect();
    expect(await planOf(grouped)).toContain('AQEShuffleRead coalesced');
    expect(await keyed(100).repartition('k').getNumPartitions()).toBe(1);
    expect(await keyed(100).repartition(9, 'k').groupBy('k').count().getNumPartitions()).toBe(9);
    const fixed = configured(spark(), { 'spark.sql.adaptive.coalescePartitions.enabled': false });
    expect(await keyed(100, fixed).repartition('k').getNumPartitions()).toBe(6);
  });

  const SKEW = {
    'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '16k',
    'spark.sql.adaptive.advisoryPartitionSizeInBytes': '16k',
  };
  /** Of 20,000 rows from one map task, 18,020 have key 0, and the keys 10, 20 ... 990 have 20 each. */
  const skewed = (session: SparkSession): DataFrame =>
    session.range(0, 20_000, 1, 1).selectExpr('IF(id % 10 = 0, id % 1000, 0) AS k', 'id');
  const evens = (session: SparkSession): DataFrame => session.range(0, 1000, 20, 2).toDF('k');

  test.each([
    ['inner', 'shuffle_hash', 19_000, true],
    ['inner', 'merge', 19_000, true],
    ['left', 'shuffle_hash', 20_000, true],
    ['semi', 'merge', 19_000, true],
    ['anti', 'shuffle_hash', 1000, true],
    ['right', 'merge', 19_000, false],
    ['full', 'merge', 20_000, false],
  ] as const)('splits a skewed partition only where the %s join (%s) allows', async (how, hint, rows, isSplit) => {
    const session = configured(spark(), SKEW);
    const joined = skewed(session).join(evens(session).hint(hint), 'k', how);
    const ids = (await joined.collect()).map((row) => row.id);
    expect([ids.length, new Set(ids).size]).toEqual([rows, rows]);
    expect(/skew=true[^]*skewed/.test(await planOf(joined))).toBe(isSplit);
  });

  test('cuts one map output into even pieces, and none when a group above needs the keys together', async () => {
    const session = configured(spark(), SKEW);
    const joined = skewed(session).join(evens(session), 'k');
    const partitions = (await joined.select(F.spark_partition_id().alias('p')).collect()).map((row) => row.p);
    const sizes = [...new Set(partitions)].map((p) => partitions.filter((each) => each === p).length);
    expect(Math.max(...sizes)).toBeLessThan(19_000 / 4);
    expect(
      await sortedRows(
        joined
          .groupBy('k')
          .agg(F.max(col('id').plus(col('k'))))
          .filter('k = 0'),
      ),
    ).toEqual(['0,19999']);
  });

  test('turns a shuffled join into a broadcast when a side proves small', async () => {
    const session = configured(spark(), { 'spark.sql.autoBroadcastJoinThreshold': 2000 });
    const few = session.range(0, 50_000, 1, 2).toDF('j').filter('hash(j) % 1 + j < 5');
    const joined = keyed(50_000, session).join(few, F.expr('id + 1 = j * 2'));
    expect(await planOf(joined)).toContain('ShuffledHashJoin');
    expect(await sortedRows(joined)).toEqual(['1,1,1', '3,3,2', '5,5,3', '7,7,4']);
    expect(await planOf(joined)).toContain('BroadcastHashJoin');
    expect(await shufflesIn(joined)).toBe(1);
  });

  test('turns a broadcast into a shuffled join when its side proves large', async () => {
    const session = configured(spark(), { 'spark.sql.autoBroadcastJoinThreshold': 2000 });
    const many = session.range(0, 2, 1, 2).selectExpr('explode(sequence(id * 5000, id * 5000 + 4999)) AS id');
    const joined = keyed(20_000, session).join(many, 'id').selectExpr('count(*)');
    expect(await planOf(joined)).toContain('BroadcastHashJoin');
    expect(await sortedRows(joined)).toEqual(['10000']);
    expect(await planOf(joined)).toContain('ShuffledHashJoin');
  });

  test('drops a join with an empty side, unless the other side is kept', async () => {
    const none = keyed(20).filter('hash(id) % 1 = 1').toDF('k', 'j');
    const inner = keyed(30).join(none, 'k');
    expect(await inner.collect()).toEqual([]);
    expect(await planOf(inner)).not.toContain('Join');
    expect(await keyed(30).join(none, 'k', 'left').count()).toBe(30);
  });
});

describe('identical work runs once', () => {
  test.each(['shuffle_hash', 'broadcast'])('the exchanges of a %s self-join', async (hint) => {
    const side = (name: string): DataFrame => keyed(20).as(name).hint(hint);
    const joined = side('a')
      .join(side('b'), F.expr('a.k = b.k AND a.id < b.id'))
      .join(side('c'), F.expr('a.k = c.k AND a.id < c.id'));
    expect(await sortedRows(joined.selectExpr('a.k', 'b.id + c.id - 2 * a.id'))).toEqual(eachKey('20'));
    await joined.collect({ rowMode: 'array' });
    expect(await planOf(joined)).toContain('ReusedExchange');
    expect((await planOf(joined)).match(/Range \(/g)).toHaveLength(hint === 'broadcast' ? 2 : 1);
  });

  test('but not exchanges that differ', async () => {
    const joined = keyed(20).join(spark().range(0, 20, 1, 3).selectExpr('id % 5 AS k', 'id AS j'), 'k');
    expect(await joined.collect()).toHaveLength(40);
    expect(await planOf(joined)).not.toContain('ReusedExchange');
  });

  test('a subquery that is used twice', async () => {
    const query = spark().sql(`
      WITH t AS (SELECT id % 10 AS k, count(*) AS n FROM range(60000) GROUP BY 1) SELECT * FROM t JOIN t u USING (k)`);
    expect((await planOf(query)).match(/Range \(/g)).toHaveLength(1);
    expect(await sortedRows(query)).toEqual(eachKey('6000,6000'));
  });
});

describe('partition counts', () => {
  test.each([2001, 100_000])('%i partitions', async (count) => {
    const spread = spark().range(0, 500, 1, 2).repartition(count, 'id');
    expect(await spread.getNumPartitions()).toBe(count);
    expect(await spread.filter(`spark_partition_id() = pmod(hash(id), ${count})`).count()).toBe(500);
  });

  test('spark.default.parallelism sizes ranges and local rows', async () => {
    const session = configured(spark(), { 'spark.default.parallelism': 7 });
    expect([await spark().range(99).getNumPartitions(), await session.range(99).getNumPartitions()]).toEqual([2, 7]);
    expect(await session.sql('VALUES (1), (2), (3)').getNumPartitions()).toBe(3);
  });
});
