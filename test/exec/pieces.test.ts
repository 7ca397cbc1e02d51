import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const folder = mkdtempSync(join(tmpdir(), 'pieces-'));
afterAll(() => rmSync(folder, { recursive: true }));
const spark = useSession({ 'spark.sql.autoBroadcastJoinThreshold': -1 });

// About 12 MB, so that each task takes its merged partitions in several pieces.
const ROWS = 200_000;
const WIDE = `(SELECT id, id * 7919 % ${ROWS} AS k, int(id % 40) AS g, concat(repeat('x', 40), id % 5000) AS pad FROM range(${ROWS}))`;

test.each([
  `SELECT pad, k % 3, count(*), sum(id), min(k) FROM (SELECT /*+ REPARTITION(pad) */ * FROM ${WIDE}) GROUP BY 1, 2`,
  `SELECT a.id, b.pad FROM ${WIDE} a FULL JOIN ${WIDE} b ON a.k = b.id + 1000`,
  `SELECT /*+ MERGE(b) */ a.id, b.pad FROM ${WIDE} a LEFT JOIN ${WIDE} b ON a.k = b.id * 2`,
  `SELECT a.k, max(b.pad) FROM ${WIDE} a JOIN ${WIDE} b ON a.k = b.id GROUP BY a.k`,
  `SELECT pad, rank() OVER (PARTITION BY pad ORDER BY k), sum(k) OVER (PARTITION BY pad) FROM ${WIDE}`,
  `SELECT /*+ MERGE(b) */ a.*, b.id FROM (SELECT k, pad, count(*) OVER (PARTITION BY k) FROM ${WIDE}) a JOIN ${WIDE} b USING (k)`,
])('merged partitions give what separate ones do: %s', async (sql) => {
  const summary = `SELECT count(*), sum(hash(*)) FROM (${sql})`;
  const separate = spark().newSession();
  separate.conf.set('spark.sql.adaptive.enabled', false);
  separate.conf.set('spark.sql.shuffle.partitions', 3);
  expect(await resultText(spark(), summary)).toBe(await resultText(separate, summary));
});

test('sortWithinPartitions orders the whole of a merged partition', async () => {
  const rows = await spark()
    .sql(`SELECT * FROM ${WIDE}`)
    .repartition('id')
    .sortWithinPartitions('k')
    .selectExpr('spark_partition_id()', 'k', 'pad')
    .collect({ rowMode: 'array' });
  const descents = rows.filter(([partition, k], i) => i > 0 && rows[i - 1][0] === partition && rows[i - 1][1]! > k!);
  expect([rows.length, descents.length]).toEqual([ROWS, 0]);
});

test("a cached window's rows are in the order that a later merge join counts on", async () => {
  await spark().sql(`CACHE TABLE counted AS SELECT k, pad, count(*) OVER (PARTITION BY k) AS n FROM ${WIDE}`).collect();
  const rows = await spark().sql('SELECT spark_partition_id(), k FROM counted').collect({ rowMode: 'array' });
  expect(rows.filter(([partition, k], i) => i > 0 && rows[i - 1][0] === partition && rows[i - 1][1]! > k!)).toEqual([]);
});

test('a window that is written by its own partition key leaves one file in each folder', async () => {
  const ranked = spark().sql(`SELECT g, pad, rank() OVER (PARTITION BY g ORDER BY k) AS n FROM ${WIDE}`);
  await ranked.write.partitionBy('g').parquet(join(folder, 'out'));
  const files = readdirSync(join(folder, 'out'), { recursive: true }).filter((name) => String(name).endsWith('.parquet'));
  expect(files).toHaveLength(40);
});
