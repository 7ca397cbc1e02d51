import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { SparkSession, type Advice, type DataFrame } from '../../src/index.js';
import type { Config } from '../support/sql.js';

const folder = mkdtempSync(join(tmpdir(), 'partita-advice-'));
const start = (config: Config = {}): SparkSession =>
  SparkSession.builder()
    .master('local[2]')
    .config({ 'spark.sql.warehouse.dir': join(folder, 'tables'), ...config })
    .create();
const spark = start();
afterAll(async () => {
  await spark.stop();
  rmSync(folder, { recursive: true });
});

type Advised = { advise(): Promise<Advice[]> };

const kindsOf = async (df: Advised): Promise<string[]> => (await df.advise()).map(({ kind }) => kind);

async function only(df: Advised, kind: string): Promise<Advice> {
  expect(await kindsOf(df)).toEqual([kind]);
  return (await df.advise())[0];
}

function sessionWith(config: Config): SparkSession {
  const session = spark.newSession();
  for (const [key, value] of Object.entries(config)) session.conf.set(key, value);
  return session;
}

describe('a skewed key', () => {
  // Three rows in five have the hot key, and the others have 400 keys between them.
  const joined = (hot: string, hint: string, session = spark): DataFrame =>
    session.sql(`
    SELECT /*+ ${hint}(b) */ count(*) FROM (SELECT IF(id % 5 < 3, ${hot}, id % 1000) AS k FROM range(200000)) a
    LEFT JOIN range(1000) b ON k = b.id`);

  test('is named with its share, and a broadcast fixes it', async () => {
    const { problem, fix } = await only(joined('7', 'SHUFFLE_HASH'), 'skewed-key');
    expect(problem).toMatch(/k = 7 has about (59|60|61)% of the 200,000 rows/);
    expect(fix).toContain('broadcast(df)');
    expect(await kindsOf(joined('7', 'BROADCAST'))).toEqual([]);
  });

  test('may be NULL', async () => {
    expect((await only(joined('NULL', 'SHUFFLE_HASH'), 'skewed-key')).problem).toContain('k = NULL');
  });

  test('is no problem once adaptive execution splits it', async () => {
    const session = sessionWith({
      'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '100k',
      'spark.sql.adaptive.advisoryPartitionSizeInBytes': '200k',
    });
    expect(await kindsOf(joined('7', 'SHUFFLE_HASH', session))).toEqual([]);
  });

  test('is not one of a few keys that are as large as each other', async () => {
    expect(await kindsOf(spark.range(330_000).selectExpr('id % 3 AS k').repartition('k'))).toEqual([]);
  });
});

test('too few partitions', async () => {
  const total = (df: DataFrame<unknown>): DataFrame => df.selectExpr('sum(id)');
  const { problem, fix } = await only(total(spark.range(1_000_000).coalesce(1)), 'too-few-partitions');
  expect(problem).toContain('1,000,000 rows in 1 partition, which left 1 of 2 threads idle');
  expect(fix).toContain('coalesce()');
  expect(await kindsOf(total(spark.range(1_000_000)))).toEqual([]);
});

test('too many partitions', async () => {
  const counts = (session: SparkSession): DataFrame => session.sql('SELECT id % 2000, count(*) FROM range(4000) GROUP BY 1');
  const { problem, fix } = await only(counts(sessionWith({ 'spark.sql.adaptive.enabled': false })), 'too-many-partitions');
  expect(problem).toContain('200 tasks');
  expect(fix).toContain('spark.sql.shuffle.partitions to 4');
  expect(await kindsOf(counts(sessionWith({ 'spark.sql.adaptive.enabled': false, 'spark.sql.shuffle.partitions': 4 })))).toEqual(
    [],
  );
});

describe('a repartition', () => {
  const rows = (partitions: number): DataFrame => spark.range(0, 20_000, 1, partitions).selectExpr('id', 'id % 5000 AS k');

  test('into what the rows already were did nothing', async () => {
    expect((await only(rows(4).repartition(4), 'needless-repartition')).problem).toContain('already in 4 even partitions');
    expect(await kindsOf(rows(4))).toEqual([]);
    const grouped = rows(4).groupBy('id').count();
    expect((await only(grouped.repartition('id'), 'needless-repartition')).problem).toContain(
      'already partitioned by those columns',
    );
    expect(await kindsOf(grouped)).toEqual([]);
  });

  test('that the next shuffle undid did nothing', async () => {
    expect((await only(rows(4).repartition(6).groupBy('k').count(), 'needless-repartition')).problem).toContain(
      'shuffled them again',
    );
    expect(await kindsOf(rows(4).groupBy('k').count())).toEqual([]);
  });

  test('that spread the rows, evened them or spared a shuffle did something', async () => {
    expect(await kindsOf(rows(1).repartition(4).groupBy('k').count())).toEqual([]);
    expect(await kindsOf(rows(4).filter('id < 10000').repartition(4))).toEqual([]);
    expect(await kindsOf(rows(4).repartition('k').groupBy('k').count())).toEqual([]);
  });
});

test('many small files', async () => {
  const scattered = spark.range(0, 4000, 1, 8).selectExpr('id', 'id % 5 AS day');
  await scattered.write.partitionBy('day').csv(join(folder, 'scattered'));
  const { problem, fix } = await only(scattered, 'small-files');
  expect(problem).toContain('40 files');
  expect(fix).toContain("repartition('day')");
  const gathered = scattered.repartition('day');
  await gathered.write.partitionBy('day').csv(join(folder, 'gathered'));
  expect(await kindsOf(gathered)).toEqual([]);
});

test('a table write earns advice too', async () => {
  const df = spark.range(0, 400, 1, 40);
  await df.write.saveAsTable('crumbs');
  await only(df, 'small-files');
});

test('a shuffle that buckets would remove', async () => {
  const orders = spark.range(300_000).selectExpr('id AS customer', 'id * 3 AS amount');
  await orders.write.parquet(join(folder, 'orders'));
  const spent = (from: DataFrame): DataFrame => from.groupBy('customer').sum('amount');
  const files = spark.read.parquet(join(folder, 'orders'));
  expect(await kindsOf(spent(files))).toEqual([]);
  const { problem, fix } = await only(files.groupBy('customer').max('amount'), 'bucketing');
  expect(problem).toContain('orders was shuffled by customer');
  expect(fix).toContain("bucketBy(8, 'customer')");

  await orders.write.bucketBy(8, 'customer').saveAsTable('bucketed');
  for (let run = 0; run < 2; run++) expect(await kindsOf(spent(spark.table('bucketed')))).toEqual([]);
});

test('a shuffle that a cache would remove', async () => {
  const totals = spark.range(310_000).selectExpr('id * 7 AS k', 'id').groupBy('k').sum('id').toDF('k', 'total');
  expect(await kindsOf(totals.selectExpr('max(total)'))).toEqual([]);
  expect((await only(totals.selectExpr('min(total)'), 'caching')).fix).toContain('cache()');
  totals.cache();
  for (const each of ['max(total)', 'min(total)']) expect(await kindsOf(totals.selectExpr(each))).toEqual([]);
  totals.unpersist();
});

test('a spill', async () => {
  const sorted = (session: SparkSession): DataFrame =>
    session.range(200_000).selectExpr("repeat('x', 100) || hash(id) AS text").sortWithinPartitions('text');
  const small = start({ 'spark.driver.memory': '16m' });
  try {
    const df = sorted(small);
    expect((await only(df, 'spill')).problem).toMatch(/^Sort did not fit in memory, and [\d.]+ .iB went to disk/);
    expect(await df.explainString('analyze')).toMatch(/^Sort.*\n\| {2}rows: 200,000, time: .*, spill: /m);
  } finally {
    await small.stop();
  }
  expect(await kindsOf(sorted(spark))).toEqual([]);
});

describe('an RDD', () => {
  const pairs = () => spark.sparkContext.range(0, 40_000, 1, 2).map((n) => [n % 100, n]);

  test('that groups only to reduce', async () => {
    const sums = pairs()
      .groupByKey()
      .mapValues((values) => values.reduce((a, b) => a + b));
    expect((await only(sums, 'group-by-key')).fix).toContain('reduceByKey');
    await only(
      pairs()
        .groupByKey()
        .map(([key, values]) => [key, Math.max(...values) / values.length]),
      'group-by-key',
    );
    expect(await kindsOf(pairs().reduceByKey((a, b) => a + b))).toEqual([]);
  });

  test('that needs its whole groups is healthy', async () => {
    expect(
      await kindsOf(
        pairs()
          .groupByKey()
          .mapValues((values) => values.sort((a, b) => a - b)[values.length >> 1]),
      ),
    ).toEqual([]);
    expect(await kindsOf(pairs().groupByKey())).toEqual([]);
  });

  test('with a skewed key', async () => {
    const skewed = spark.sparkContext
      .range(0, 40_000, 1, 2)
      .map((n) => [n % 5 < 4 ? 'hot' : `${100 + (n % 899)}`, `${n}`.padEnd(40)]);
    expect((await only(skewed.groupByKey(8), 'skewed-key')).problem).toMatch(/The key 'hot' has about (7[5-9]|8[0-5])%/);
    expect(await kindsOf(skewed.reduceByKey((a) => a, 8))).toEqual([]);
  });

  test('whose closure ran on the calling thread', async () => {
    const warnings = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    let seen = 0;
    const { problem, fix } = await only(
      spark.sparkContext.range(0, 10).map((n) => n + seen++),
      'calling-thread',
    );
    warnings.mockRestore();
    expect(problem).toContain('seen');
    expect(fix).toContain('accumulator');
    const counter = spark.sparkContext.accumulator(0);
    expect(await kindsOf(spark.sparkContext.range(0, 10).map((n) => (counter.add(1), n)))).toEqual([]);
  });
});

test('a healthy job earns none', async () => {
  const df = spark.sql(`
    SELECT region, count(*) AS orders, sum(amount) AS total, rank() OVER (ORDER BY sum(amount) DESC) AS place
    FROM (SELECT id % 5000 AS customer, id % 90 AS amount FROM range(1200000))
    JOIN (SELECT id AS customer, id % 7 AS region FROM range(5000))
    USING (customer) GROUP BY region ORDER BY place`);
  expect(await df.collect()).toHaveLength(7);
  expect(await df.advise()).toEqual([]);
  expect(await df.explainString('analyze')).toContain('== Advice ==\nNone.');
});
