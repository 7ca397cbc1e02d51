import { expect, test } from 'vitest';
import { search } from './search.js';

const QUERIES = 40;

test('random queries give one answer with and without the optimizer, with any settings, and on DuckDB', async () => {
  const { findings, agreed, withRows, onDuckDb } = await search(0, QUERIES);
  expect(findings).toEqual([]);
  // A generator whose queries were refused, or gave nothing, would prove nothing.
  expect(Math.min(agreed, onDuckDb)).toBeGreaterThan(0.8 * QUERIES);
  expect(withRows).toBeGreaterThan(0.5 * QUERIES);
});
