import { copyFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { functions as F } from '../../src/index.js';
import { useSession } from '../support/sql.js';
import { configured, planOf, shufflesIn, sortedRows, useFolder } from './support.js';

const folder = useFolder();
const spark = useSession({ 'spark.sql.warehouse.dir': folder, 'spark.sql.autoBroadcastJoinThreshold': -1 });

describe('a bucketed table', () => {
  // Each of the keys 0 to 19 has five orders, and one customer. One more order has no key.
  beforeAll(async () => {
    const orders = spark().range(0, 101, 1, 3).selectExpr('IF(id = 100, NULL, id % 20) AS k', 'id');
    await orders.write.bucketBy(4, 'k').sortBy('k').saveAsTable('orders');
    await orders.write.bucketBy(1, 'k').saveAsTable('one_bucket');
    await spark().range(20).selectExpr('id AS k', "'c' || id AS name").write.bucketBy(4, 'k').saveAsTable('customers');
    await spark().range(20).selectExpr('int(id) AS k').write.bucketBy(4, 'k').saveAsTable('int_keys');
    await spark().range(20).toDF('k').write.bucketBy(3, 'k').saveAsTable('three');
  });

  test.each([
    ['orders JOIN customers USING (k)', 0],
    ['orders JOIN three USING (k)', 1],
    ['orders JOIN int_keys USING (k)', 1],
    ['orders JOIN (SELECT id AS k FROM range(20)) USING (k)', 1],
  ])('%s needs %i shuffles', async (from, shuffles) => {
    const joined = spark().sql(`SELECT * FROM ${from}`);
    expect(await shufflesIn(joined)).toBe(shuffles);
    expect(await joined.collect()).toHaveLength(100);
  });

  test.each(['orders', 'one_bucket'])('%s is grouped in place', async (table) => {
    const grouped = spark().table(table).groupBy('k').count();
    expect(await shufflesIn(grouped)).toBe(0);
    expect(await planOf(grouped)).toMatch(
      /FileScan parquet spark_catalog\.default\.\w+\[k#\d+L\] Batched: true, Bucketed: true, /,
    );
    expect((await grouped.collect()).map((row) => row.count).sort()).toEqual([1, ...Array(20).fill(5)]);
    expect(await spark().table(table).selectExpr('max(k) AS top').collect()).toEqual([{ top: 19 }]);
  });

  test('is split as any files are when nothing needs its buckets', async () => {
    expect(await planOf(spark().table('orders'))).toContain('Bucketed: false (disabled by query planner)');
    expect(await planOf(spark().table('orders').select('id'))).toContain('Bucketed: false (bucket column(s) not read)');
    expect(await spark().table('orders').getNumPartitions()).toBe(2);
    const always = configured(spark(), { 'spark.sql.sources.bucketing.autoBucketedScan.enabled': false });
    expect(await always.table('orders').filter('spark_partition_id() = pmod(hash(k), 4)').count()).toBe(101);
    const never = configured(spark(), { 'spark.sql.sources.bucketing.enabled': false });
    expect(await shufflesIn(never.table('orders').groupBy('k').count())).toBe(1);
  });

  // By Spark's hash, the bigints 2 and 4 are in bucket 0 of 4, 1 is in bucket 1, 3 in bucket 3, and NULL in bucket 2.
  test.each([
    ['k = 3', 1, 5],
    ['k IN (2, 4)', 1, 10],
    ['k = 1 OR k = 2', 2, 10],
    ['k IS NULL', 1, 1],
    ['k = 3 AND id > 50', 1, 2],
    ['k = 3 OR id = 1', 4, 6],
    ['k > 17', 4, 10],
  ])('%s reads %i buckets', async (condition, buckets, rows) => {
    const filtered = spark().table('orders').filter(condition);
    expect(await planOf(filtered.groupBy('k').count())).toContain(`SelectedBucketsCount: ${buckets} out of 4`);
    expect(await filtered.count()).toBe(rows);
  });

  test('keeps its buckets in a cache', async () => {
    const cached = spark().table('customers').cache();
    expect(await shufflesIn(cached.join(spark().table('orders'), 'k'))).toBe(0);
    expect(await cached.join(spark().table('orders'), 'k').count()).toBe(100);
    cached.unpersist();
  });

  test('refuses a file that names no bucket', async () => {
    const files = join(folder, 'three');
    copyFileSync(
      join(
        files,
        readdirSync(files).find((name) => name.endsWith('.parquet'))!,
      ),
      join(files, 'stray.parquet'),
    );
    await expect(spark().table('three').groupBy('k').count().collect()).rejects.toMatchObject({
      condition: 'INVALID_BUCKET_FILE',
    });
  });
});

test("folders that a filter or a join's keys rule out are never opened", async () => {
  const path = join(folder, 'by_day');
  await spark().range(12).selectExpr('id', 'int(id % 4) AS day').write.partitionBy('day').parquet(path);
  const sales = spark().read.parquet(path);
  expect(await sales.count()).toBe(12);
  for (const day of [0, 2]) rmSync(join(path, `day=${day}`), { recursive: true });
  expect(await sortedRows(sales.filter('day % 2 = 1 AND id < 4'))).toEqual(['1,1', '3,3']);

  const days = spark().sql("SELECT * FROM VALUES (0, 'a'), (1, 'b'), (2, 'a'), (3, 'b') AS t(day, shift)").filter("shift = 'b'");
  const joined = sales.join(F.broadcast(days), 'day').select('id');
  expect(await planOf(joined)).toMatch(/PartitionFilters: \[.*dynamicpruningexpression\(day#\d+ IN day#\d+\)\]/);
  expect(await sortedRows(joined)).toEqual(['1', '11', '3', '5', '7', '9']);
  await expect(sales.collect()).rejects.toThrow();
});
