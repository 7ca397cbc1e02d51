import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { DOUBLE, INT } from '../../src/columnar/types.js';
import type { Value } from '../../src/columnar/value.js';
import type { Reducer } from '../../src/functions/definition.js';
import { functionOfKind } from '../../src/functions/registry.js';

function reducerOf(name: string, constants: (Value | undefined)[], type = DOUBLE): Reducer {
  const { bind, returns } = functionOfKind('aggregate', name);
  const call = { name, argTypes: constants.map(() => type), argNullable: [], constants, settings: DEFAULT_SETTINGS };
  return bind!({ ...call, type: typeof returns === 'function' ? returns(call) : returns!, ignoreNulls: false }) as Reducer;
}

/** Reduces each part alone, and merges the states after they have been saved and loaded. */
function reduceParts(reducer: Reducer, parts: Value[][][]): Value {
  const { save = (state) => state, load = (saved) => saved } = reducer;
  const states = parts
    .map((rows) => rows.reduce((state, row) => reducer.update(state, ...row), reducer.initial()))
    .map((state) => load(structuredClone(save(state))));
  return reducer.finish(states.reduce((state, other) => reducer.merge(state, other), reducer.initial()));
}

test.each([
  ['var_samp', 1],
  ['skewness', 1],
  ['kurtosis', 1],
  ['median', 1],
  ['mode', 1],
  ['first', 1],
  ['last', 1],
  ['bit_xor', 1],
  ['collect_list', 1],
  ['collect_set', 1],
  ['approx_count_distinct', 1],
  ['max_by', 2],
  ['covar_pop', 2],
  ['regr_intercept', 2],
])('%s gives one answer however the rows are split', (name, arity) => {
  const reducer = reducerOf(name, Array(arity).fill(undefined));
  const rows = fc.array(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: arity, maxLength: arity }));
  fc.assert(
    fc.property(fc.array(rows, { maxLength: 4 }), (parts) => {
      const whole = reduceParts(reducer, [parts.flat()]);
      expect(reduceParts(reducer, parts)).toEqual(typeof whole === 'number' ? expect.closeTo(whole, 8) : whole);
    }),
    { numRuns: 50 },
  );
});

/** The numbers below `count`, shuffled and cut in three. */
function shuffledParts(count: number): number[][][] {
  const rows = Array.from({ length: count }, (_, i) => [(i * 7919) % count]);
  return [rows.slice(0, count / 2), rows.slice(count / 2, count - 10), rows.slice(count - 10)];
}

test('percentile_approx keeps its promised error over many rows', () => {
  const count = 120_000;
  const found = reduceParts(reducerOf('percentile_approx', [undefined, 0.3, 1000]), shuffledParts(count)) as number;
  expect(Math.abs(found - 0.3 * count)).toBeLessThanOrEqual(count / 1000);
});

test.each([100, 1000, 2000, 50_000])('approx_count_distinct is within three deviations of %i', (count) => {
  const found = reduceParts(reducerOf('approx_count_distinct', [undefined], INT), shuffledParts(count)) as number;
  expect(Math.abs(found / count - 1)).toBeLessThan(0.15);
});
