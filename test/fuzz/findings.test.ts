/** What the search has found, each as a small query with its right answer. */
import { describe, expect, test } from 'vitest';
import { sortedLines, useSession } from '../support/sql.js';

const spark = useSession();

const ROWS = 'SELECT x FROM VALUES (1), (2), (NULL) AS t(x)';
const ONE = '(SELECT y FROM VALUES (1) AS u(y))';
const ONE_AND_NULL = '(SELECT y FROM VALUES (1), (NULL) AS u(y))';

describe.each([true, false])('with partita.optimizer.enabled=%s', (enabled) => {
  test.each([
    [`${ROWS} WHERE NOT (x NOT IN ${ONE_AND_NULL})`, ['1']],
    [`${ROWS} WHERE NOT (x IN ${ONE} OR x <=> 5)`, ['2']],
    [`${ROWS} WHERE NOT (x IN ${ONE_AND_NULL} AND x < 5)`, []],
    // The aggregate has one row even where its input has none. DuckDB loses that row, so the search may report this shape.
    [
      `${ROWS} LEFT JOIN LATERAL (SELECT explode(array(m, 0)) FROM (SELECT min(y) AS m FROM ${ONE} WHERE x IS NULL)) ON true`,
      ['1', '1', '2', '2', 'NULL', 'NULL'],
    ],
  ])('%s', async (sql, expected) => {
    const session = spark().newSession();
    session.conf.set('partita.optimizer.enabled', enabled);
    expect(await sortedLines(session, sql)).toEqual(expected);
  });
});

test('an aggregate over a shared plan gathers its rows when adapting gave that plan more partitions', async () => {
  const session = spark().newSession();
  session.conf.set('spark.sql.shuffle.partitions', 5);
  session.conf.set('spark.sql.adaptive.coalescePartitions.enabled', false);
  // rand() makes the CTE shared. Its join is planned in one partition, and is dropped once a side proves empty.
  const sql = `WITH c AS (
      SELECT a.id, rand() FROM range(0, 100, 1, 1) a JOIN (SELECT id FROM range(0, 9, 1, 1) WHERE id % 3 = 7) b ON a.id = b.id GROUP BY a.id
    ) SELECT count(id) FROM c UNION ALL SELECT count(id) + 1 FROM c`;
  expect(await sortedLines(session, sql)).toEqual(['0', '1']);
});
