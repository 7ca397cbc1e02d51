import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PartitaError, type SparkSession } from '../../src/index.js';
import { queries, TABLE_NAMES } from '../logical/random-queries.js';
import { useSession } from '../support/sql.js';
import { configured, sortedRows, useFolder } from './support.js';

const ROWS = [
  '(0, 1), (1, 1), (1, 1), (1, 2), (2, NULL), (NULL, 3), (3, 0)',
  '(1, 0), (1, 2), (2, 2), (NULL, NULL), (4, 1)',
  '(0, 0), (1, 3), (2, 1), (2, 2), (3, 1), (3, 3)',
];

const spark = useSession({ 'spark.sql.warehouse.dir': useFolder() });

const layout = fc.record({
  source: fc.constantFrom('plain', 'by_a', 'by_b'),
  hint: fc.constantFrom(
    '',
    '',
    'REPARTITION(3, a)',
    'REPARTITION(a)',
    'REPARTITION(2, b)',
    'REPARTITION_BY_RANGE(2, a)',
    'COALESCE(1)',
  ),
  isCached: fc.boolean(),
});

const settings = fc.record({
  'spark.sql.shuffle.partitions': fc.constantFrom(1, 3, 40),
  'spark.sql.adaptive.enabled': fc.constantFrom(true, true, false),
  'spark.sql.autoBroadcastJoinThreshold': fc.constantFrom(-1, -1, 30, 1000),
  'spark.sql.join.preferSortMergeJoin': fc.boolean(),
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': fc.constantFrom(8, 1000),
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': fc.constant(1),
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': fc.constant(0),
  'spark.sql.optimizer.canChangeCachedPlanOutputPartitioning': fc.boolean(),
});

function withViews(session: SparkSession, textOf: (position: number) => string): SparkSession {
  for (const [i, name] of TABLE_NAMES.entries()) session.sql(textOf(i)).createOrReplaceTempView(name);
  return session;
}

// RUNS and SEED in the environment make for a longer search.
test('buckets, caches, repartitioning and adaptive settings change no answer', async () => {
  const values = (i: number): string => `SELECT * FROM VALUES ${ROWS[i]} AS t(a, b)`;
  for (const i of ROWS.keys()) {
    await spark().sql(values(i)).write.saveAsTable(`plain${i}`);
    await spark().sql(values(i)).write.bucketBy(3, 'a').saveAsTable(`by_a${i}`);
    await spark()
      .sql(values(i))
      .write.bucketBy(1 + i, 'b')
      .saveAsTable(`by_b${i}`);
  }
  const plain = withViews(
    configured(spark(), { 'spark.sql.exchange.reuse': false, 'spark.sql.unionOutputPartitioning': false }),
    values,
  );
  const law = fc.asyncProperty(
    queries,
    queries,
    fc.tuple(layout, layout, layout),
    settings,
    async (sql, other, layouts, config) => {
      const expected = await sortedRows(plain.sql(sql)).catch((error: unknown) => {
        // Spark allows an outer column in some places only.
        fc.pre(!(error instanceof PartitaError && error.condition.startsWith('UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY')));
        throw error;
      });
      spark().catalog.clearCache();
      const session = withViews(
        configured(spark(), config),
        (i) => `SELECT ${layouts[i].hint && `/*+ ${layouts[i].hint} */`} * FROM ${layouts[i].source}${i}`,
      );
      for (const [i, name] of TABLE_NAMES.entries()) if (layouts[i].isCached) session.table(name).cache();
      session.sql(other).cache();
      expect(await sortedRows(session.sql(sql))).toEqual(expected);
      expect(await sortedRows(session.sql(sql).cache())).toEqual(expected);
      expect(await session.sql(sql).isCached()).toBe(true);
    },
  );
  await fc.assert(law, { numRuns: Number(process.env.RUNS ?? 15), seed: Number(process.env.SEED ?? 1), endOnFailure: true });
});
