/** `flatMapGroups` gets each key once, with all its rows, however they were laid out before. */
import { expect, test } from 'vitest';
import type { DataFrame } from '../../src/index.js';
import { useSession } from '../support/sql.js';
import { configured, planOf, sortedRows, useFolder } from './support.js';

const spark = useSession({ 'spark.sql.warehouse.dir': useFolder() });

const EAGER_SPLITS = {
  'spark.sql.shuffle.partitions': 4,
  'spark.sql.autoBroadcastJoinThreshold': -1,
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': 64,
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': 1,
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': 1,
};

const groupSizes = (df: DataFrame, ...keys: string[]): Promise<string[]> =>
  sortedRows(df.groupBy(...keys).flatMapGroups((_, rows) => [[[...rows].length]], 'n int'));

test.each([1, 4])('over a table of %i buckets with several files in each', async (buckets) => {
  const name = `in_${buckets}`;
  await spark()
    .range(0, 90, 1, 3)
    .selectExpr('int(id < 30) AS k', 'id')
    .repartition(3)
    .write.bucketBy(buckets, 'k')
    .saveAsTable(name);
  const table = spark().table(name);
  expect(await groupSizes(table, 'k')).toEqual(['30', '60']);
  expect(await groupSizes(table)).toEqual(['90']);
  expect(
    await groupSizes(
      table.map((row) => row, 'k int, id bigint'),
      'k',
    ),
  ).toEqual(['30', '60']);
  expect(await groupSizes(table.union(table), 'k')).toEqual(['120', '60']);
});

test('over a skewed join and a rebalance, which are split when nothing needs their keys', async () => {
  const session = configured(spark(), EAGER_SPLITS);
  const skewed = session.range(0, 600, 1, 6).selectExpr('if(id < 599, 0, 1) AS k', 'id');
  const keys = session.range(0, 2, 1, 2).selectExpr('int(id) AS k');
  for (const df of [skewed.join(keys, 'k'), skewed.hint('rebalance', 'k')]) {
    await df.collect();
    expect(await planOf(df)).toContain('skewed');
    expect(await groupSizes(df, 'k')).toEqual(['1', '599']);
  }
});
