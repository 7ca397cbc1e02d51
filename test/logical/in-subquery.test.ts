import { expect, test } from 'vitest';
import { sortedLines, useSession } from '../support/sql.js';

const spark = useSession();

const TABLES = 'WITH a(x) AS (VALUES 1, 2, NULL), b(y) AS (VALUES 1, NULL), c(z) AS (VALUES 1, 5)';

// Spark 4.1 gives these answers. As values, IN and NOT IN are false where the standard makes them NULL.
test.each([
  [
    'SELECT x, x IN (SELECT y FROM b), x NOT IN (SELECT y FROM b) FROM a',
    ['1, true, false', '2, false, false', 'NULL, false, false'],
  ],
  ['SELECT x, x NOT IN (SELECT z FROM c) FROM a', ['1, false', '2, true', 'NULL, false']],
  ['SELECT NULL IN (SELECT z FROM c)', ['NULL']],
  ['SELECT x FROM a WHERE NOT (x IN (SELECT y FROM b) OR x = 7)', []],
  ['SELECT x FROM a WHERE (x, x) NOT IN (SELECT y, 2 FROM b)', ['1']],
])('%s', async (sql, expected) => {
  expect(await sortedLines(spark(), `${TABLES} ${sql}`)).toEqual(expected);
});
