import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();

// A DISTINCT call makes the other calls total each distinct `k` first.
const withDistinct = (calls: string, rows: string): string => `SELECT count(DISTINCT k), ${calls} FROM VALUES ${rows} AS t(k, x)`;

test.each([
  ['sum(x), avg(x), count(x)', '(1, 1.00), (1, 1.00), (2, 3.00), (3, NULL)', '3, 5.00, 1.666667, 3'],
  ['sum(x), avg(x)', '(1, 1), (1, 2), (2, 6)', '2, 9, 3.0'],
  ['sum(x), avg(x)', '(1, 0.5D), (2, 1D)', '2, 1.5, 0.75'],
  ['sum(x), avg(x), count(x)', '(1, CAST(NULL AS INT))', '1, NULL, NULL, 0'],
  ['sum(x) FILTER (WHERE k > 1), min(x)', '(1, 1), (2, 2), (2, 3)', '2, 5, 1'],
  ['sum(x)', '(1, 5000000000000000000), (1, 5000000000000000000), (2, -5000000000000000000)', '2, 5000000000000000000'],
  ['try_sum(x)', '(1, 5000000000000000000), (2, 5000000000000000000)', '2, NULL'],
  ['avg(x)', "(1, INTERVAL '1' MONTH), (2, INTERVAL '3' MONTH)", "2, INTERVAL '0-2' YEAR TO MONTH"],
])('%s over %s merges from parts', async (calls, rows, expected) => {
  expect(await resultText(spark(), withDistinct(calls, rows))).toBe(expected);
});

test('a sum that overflows only when its parts are merged fails', async () => {
  const sql = withDistinct('sum(x)', '(1, 5000000000000000000), (2, 5000000000000000000)');
  await expect(resultText(spark(), sql)).rejects.toMatchObject({ condition: 'ARITHMETIC_OVERFLOW' });
});
