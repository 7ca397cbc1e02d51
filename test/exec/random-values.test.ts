/** A random value is drawn once for a row, however often the query then uses it. */
import { describe, expect, test } from 'vitest';
import { col, functions as F, udf, type Column, type DataFrame } from '../../src/index.js';
import { configured } from '../physical/support.js';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession({ 'spark.sql.shuffle.partitions': 3 });

// Unlike two copies of rand(), which have one seed, two calls of this never agree by luck.
const draw = udf(() => Math.random(), 'double').asNondeterministic();

/** Each selects `ok`. `$` is the random value, `rows` has 200 ids, and `drawn` has those with a draw as `r`. */
const QUERIES = [
  'SELECT a = b AS ok FROM (SELECT r AS a, r AS b FROM drawn)',
  'SELECT a = b AS ok FROM (SELECT r AS a, r AS b FROM drawn UNION ALL SELECT r, r FROM drawn)',
  'SELECT a = b AS ok FROM (SELECT $ AS a, a AS b FROM rows GROUP BY id)',
  'SELECT a = b AS ok FROM (SELECT r AS a, r AS b, rank() OVER (ORDER BY r) FROM drawn)',
  'SELECT a = b AS ok FROM (SELECT r AS a, (SELECT r) AS b FROM drawn)',
  'SELECT r = b AS ok FROM drawn, LATERAL (SELECT r AS b)',
  'SELECT r < 0.5 AS ok FROM (SELECT $ AS r FROM rows GROUP BY id HAVING r < 0.5)',
  'SELECT count(*) = 200 AS ok FROM drawn a JOIN drawn b ON a.r = b.r',
  'SELECT CASE int($ * 2) WHEN 0 THEN true WHEN 1 THEN true END AS ok FROM rows',
  'SELECT CASE int($ * 2) WHEN 0 THEN max(id) >= 0 WHEN 1 THEN (SELECT count(*) = 200 FROM rows) END AS ok FROM rows GROUP BY id',
  'SELECT CASE int($ * 2) WHEN 0 THEN rank() OVER (ORDER BY id) > 0 WHEN 1 THEN id IN (SELECT id FROM rows) END AS ok FROM rows',
  'SELECT decode(int($ * 2), 0, true, 1, true, false) AS ok FROM rows',
  "SELECT locate('a', 'a', if($ < 0.5, 1, NULL)) IN (0, 1) AS ok FROM rows",
  "SELECT id < 0 OR string(int($ * 2)) LIKE ANY ('0', '1') AS ok FROM rows",
  "SELECT NOT (string(int($ * 2)) NOT ILIKE ALL ('0', '1')) AS ok FROM rows",
  'SELECT NOT ($ BETWEEN 0.6 AND 0.4) AS ok FROM rows',
];

describe.each([true, false])('with partita.optimizer.enabled=%s', (enabled) => {
  test.each(QUERIES)('%s', async (query) => {
    const session = configured(spark(), { 'partita.optimizer.enabled': enabled });
    session.udf.register('draw', draw);
    for (const value of ['rand()', 'draw()']) {
      const tables = 'rows AS (SELECT id FROM range(0, 200, 1, 2)), drawn AS (SELECT id, $ AS r FROM rows)';
      const sql = `WITH ${tables} SELECT every(ok <=> true) FROM (${query})`;
      expect(await resultText(session, sql.replaceAll('$', value))).toBe('true');
    }
  });
});

test('a row that fails under a try_ function does not make its neighbours draw again', async () => {
  const ids = 'SELECT try_add(string(monotonically_increasing_id()), 0 DIV (id % 2)) AS n FROM range(0, 6, 1, 1)';
  expect(await resultText(spark(), `SELECT n FROM (${ids})`)).toBe('NULL\n1\nNULL\n3\nNULL\n5');
});

test('two branches that call a nondeterministic function do not share a shuffle', async () => {
  const branch = (): DataFrame => spark().range(0, 20, 1, 2).select(draw().alias('r')).repartition(2);
  const rows = await branch().union(branch()).collect();
  expect(new Set(rows.map(({ r }) => r)).size).toBe(40);
});

test('the methods of a DataFrame keep a column and its copy equal', async () => {
  const rows = spark().range(0, 50, 1, 2);
  const drawn = rows.withColumn('r', draw());
  const pairs = F.expr("array(named_struct('a', 1, 'b', 1), named_struct('a', 2, 'b', 2))");
  const picked: Column = F.get(pairs, draw().multiply(2).cast('int'));
  const frames = [
    drawn.select('r', 'r'),
    drawn.withColumn('copy', col('r')).dropDuplicates(['id']).select('r', 'copy'),
    drawn.groupBy('r').flatMapGroups((key, group) => [...group].map(({ r }) => [key, r]), 'a double, b double'),
    rows.select(picked.withField('c', F.lit(0)).alias('s')).select('s.a', 's.b'),
    rows
      .unpivot(['id', draw().alias('r')], [F.lit(1).alias('x'), F.lit(2).alias('y')], 'name', 'value')
      .groupBy('id')
      .agg(F.min('r'), F.max('r'))
      .drop('id'),
  ];
  for (const frame of frames)
    expect((await frame.collect({ rowMode: 'array' })).map(([a, b]) => a === b)).toEqual(Array(50).fill(true));
});
