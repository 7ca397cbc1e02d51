/** The kernels against the formatters for one value, which stand on JavaScript's own digits. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAP } from '../../src/columnar/allocator.js';
import { vectorOf } from '../../src/columnar/builder.js';
import { valuesOf } from '../../src/columnar/read.js';
import { BIGINT, BOOLEAN, decimal, DOUBLE, FLOAT, INT, STRING, type DataType } from '../../src/columnar/types.js';
import { toExact, type Value } from '../../src/columnar/value.js';
import { formatDouble, formatFloat } from '../../src/functions/cast/float-text.js';
import { numbersToText } from '../../src/functions/cast/numbers-to-text.js';
import { formatBigDecimal } from '../../src/functions/cast/to-text.js';
import { formatDecimal } from '../../src/functions/math/decimal.js';

const textsOf = (type: DataType, values: readonly Value[], hasExponents = false) =>
  valuesOf(numbersToText(vectorOf(type, values), type, hasExponents, HEAP), STRING);

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

test('booleans and whole numbers', () => {
  expect(textsOf(BOOLEAN, [true, null, false])).toEqual(['true', null, 'false']);
  expect(textsOf(INT, [0, -2147483648, null, 100000000])).toEqual(['0', '-2147483648', null, '100000000']);
  expect(textsOf(BIGINT, [-(2n ** 63n), 7, 10n ** 16n])).toEqual(['-9223372036854775808', '7', '10000000000000000']);
});

test.each([0, 1, 7, 16, 17, 33, 38])('decimals of every length, at scale %i', (scale) => {
  const sizes = range(1, 38).flatMap((digits) => {
    const limit = 10n ** BigInt(digits);
    return [limit / 10n, limit - 1n, ...fc.sample(fc.bigInt(0n, limit - 1n), 10)];
  });
  const values = [0n, ...sizes, ...sizes.map((size) => -size)].map(toExact);
  expect(textsOf(decimal(38, scale), values)).toEqual(values.map((value) => formatDecimal(value, scale)));
  expect(textsOf(decimal(38, scale), values, true)).toEqual(values.map((value) => formatBigDecimal(value, scale)));
});

const EDGES = [
  ...[0, -0, NaN, Infinity, -Infinity, 9999999.5, 0.00099],
  ...range(1, 30).flatMap((units) => [units * Number.MIN_VALUE, units * 2 ** -149]),
  ...range(-1074, 1023).flatMap((exponent) => [1, 1 + 2 ** -52, 1 - 2 ** -53, 1 - 2 ** -24].map((near) => near * 2 ** exponent)),
  ...range(-323, 308).map((exponent) => Number(`1e${exponent}`)),
];
const fewDigits = fc
  .tuple(fc.integer(), fc.integer({ min: -20, max: 15 }))
  .map(([digits, power]) => Number(`${digits}e${power}`));

test('doubles', () => {
  const values = [...EDGES, ...fc.sample(fc.oneof(fc.double(), fewDigits, fc.float()), 10_000)];
  expect(textsOf(DOUBLE, values)).toEqual(values.map(formatDouble));
});

test('floats', () => {
  const values = [...EDGES, ...fc.sample(fc.oneof(fc.float(), fewDigits), 10_000)].map(Math.fround);
  expect(textsOf(FLOAT, values)).toEqual(values.map(formatFloat));
});
