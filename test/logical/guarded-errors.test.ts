import { expect, test } from 'vitest';
import { sortedLines, useSession } from '../support/sql.js';

const spark = useSession();

const TABLES = `WITH n AS (SELECT * FROM VALUES (1, 0, 'x'), (2, 2, '2'), (3, 3, '3') AS n(k, d, s)),
  good AS (SELECT id AS k FROM range(2, 5000)), small AS (SELECT * FROM VALUES (1, 6), (2, 6), (3, 7) AS small(k, v))`;

// The row of n with k = 1 makes each of these fail if a rewrite lets it through.
test.each([
  ['a filter under a projection', "SELECT 6 div d FROM n WHERE upper(s) <> 'X'", ['2', '3']],
  ['an earlier conjunct', "SELECT k FROM (SELECT k, upper(s) AS u, 6 div d AS q FROM n) WHERE u <> 'X' AND q = 3", ['2']],
  ['an OR', 'SELECT k FROM (SELECT k, d, length(s) div d AS q FROM n) WHERE d = 0 OR q > 0', ['1']],
  ['an earlier join, for a condition', 'SELECT n.k FROM n JOIN good USING (k) JOIN small ON small.k = n.k AND v % d = 0', ['2']],
  ['an earlier join, for a key', 'SELECT n.k FROM n JOIN good USING (k) JOIN small ON CAST(s AS INT) = small.k', ['2', '3']],
  [
    'the other conjuncts of an OR over two tables',
    'SELECT n.k FROM n JOIN small USING (k) WHERE (d > v - 6 AND 6 div d = 3) OR (v = 7 AND d = 3)',
    ['2', '3'],
  ],
  ['the FILTER of a DISTINCT call', 'SELECT count(DISTINCT 6 div d) FILTER (WHERE d > 0), count(DISTINCT s) FROM n', ['2, 3']],
  ['a CASE', 'SELECT CASE WHEN k > 5 THEN 1 div 0 ELSE 1 END FROM n WHERE k = 1', ['1']],
])('what can fail stays behind %s', async (_guard, sql, expected) => {
  expect(await sortedLines(spark(), `${TABLES} ${sql}`)).toEqual(expected);
});

test('a constant that fails does so even when no row comes', async () => {
  await expect(sortedLines(spark(), 'SELECT 1 / 0 FROM range(5) WHERE id > 9')).rejects.toMatchObject({
    condition: 'DIVIDE_BY_ZERO',
  });
});

test('a scalar subquery fails only when an outer row has several rows', async () => {
  const lookUp = (key: number): string => `${TABLES} SELECT (SELECT k FROM small WHERE v = w) FROM VALUES (${key}) AS t(w)`;
  expect(await sortedLines(spark(), lookUp(7))).toEqual(['3']);
  await expect(sortedLines(spark(), lookUp(6))).rejects.toMatchObject({ condition: 'SCALAR_SUBQUERY_TOO_MANY_ROWS' });
});
