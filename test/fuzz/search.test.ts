import { expect, test } from 'vitest';
import { search } from './search.js';

const QUERIES = 60;

test('random queries give one answer with and without the optimizer, with any settings, and on DuckDB or a model', async () => {
  const { findings, agreed, withRows, onDuckDb, onModel } = await search(0, QUERIES);
  expect(findings).toEqual([]);
  // A generator whose queries were refused, or gave nothing, would prove nothing.
  expect(Math.min(agreed, onDuckDb + onModel)).toBeGreaterThan(0.8 * QUERIES);
  expect(withRows).toBeGreaterThan(0.5 * QUERIES);
});
