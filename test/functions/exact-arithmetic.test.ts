import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { BIGINT, decimal, DOUBLE, INT, SMALLINT, STRING, TINYINT, type DataType } from '../../src/columnar/types.js';
import { toExact, type Exact, type Value } from '../../src/columnar/value.js';
import { castCanFail } from '../../src/functions/cast/can-cast.js';
import { castFunction } from '../../src/functions/cast/cast.js';
import { scalarFunction } from '../../src/functions/registry.js';
import { boundCall, evaluationsOf, implementationsOf, LEGACY_SETTINGS, outcomeOf } from '../support/calls.js';

const BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

const scaleOf = (type: DataType) => (type.kind === 'decimal' ? type.scale : 0);
const ten = (exponent: number) => 10n ** BigInt(exponent);
const magnitude = (value: bigint) => (value < 0n ? -value : value);

function fits(value: bigint, type: DataType): boolean {
  return type.kind === 'decimal' ? magnitude(value) < ten(type.precision) : BigInt.asIntN(BITS[type.kind], value) === value;
}

function halfUp(dividend: bigint, divisor: bigint): bigint {
  const rounded = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? rounded : -rounded;
}

const decimals = fc
  .integer({ min: 1, max: 38 })
  .chain((precision) => fc.nat(precision).map((scale) => decimal(precision, scale)));
const decimalTypes = fc.oneof(
  decimals,
  fc.constantFrom(...[0, 6, 18, 38].map((scale) => decimal(38, scale)), decimal(15, 2), decimal(7, 2)),
);
const integralTypes = fc.constantFrom(TINYINT, SMALLINT, INT, BIGINT);

/** Every size is as likely as any other, and the edges of the powers of two and ten more so. */
const wholeNumbers = fc
  .tuple(
    fc.oneof(
      fc.nat(127).chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits))),
      fc.tuple(fc.constantFrom(0n, 7n, 15n, 31n, 52n, 53n, 63n), fc.bigInt(-2n, 2n)).map(([bits, step]) => 2n ** bits + step),
      fc.tuple(fc.nat(38), fc.constantFrom(1n, 5n), fc.bigInt(-1n, 1n)).map(([digits, lead, step]) => lead * ten(digits) + step),
    ),
    fc.constantFrom(1n, -1n),
  )
  .map(([value, sign]) => value * sign);

const valuesOf = (type: DataType) => wholeNumbers.filter((value) => fits(value, type));

/** The true result as a fraction of two operands that are both over `unit`. */
const OPERATIONS: Record<string, (a: bigint, b: bigint, unit: bigint) => [bigint, bigint]> = {
  '+': (a, b, unit) => [a + b, unit],
  '-': (a, b, unit) => [a - b, unit],
  '*': (a, b, unit) => [a * b, unit * unit],
  '/': (a, b) => [a, b],
  div: (a, b) => [a / b, 1n],
  '%': (a, b, unit) => [a % b, unit],
  pmod: (a, b, unit) => [a % b < 0n ? ((a % b) + b) % b : a % b, unit],
};

function expectedResult(name: string, a: bigint, b: bigint, [left, right]: DataType[], type: DataType, ansi: boolean): Value {
  if (b === 0n && !'+-*'.includes(name))
    return ansi ? (name === '/' || name === 'div' ? 'DIVIDE_BY_ZERO' : 'REMAINDER_BY_ZERO') : null;
  const [dividend, divisor] = OPERATIONS[name](a * ten(38 - scaleOf(left)), b * ten(38 - scaleOf(right)), ten(38));
  const result = halfUp(dividend * ten(scaleOf(type)), divisor);
  if (fits(result, type)) return toExact(result);
  if (type.kind === 'decimal' || magnitude(result) >= ten(38)) return ansi ? 'NUMERIC_VALUE_OUT_OF_RANGE' : null;
  if (!ansi || left.kind === 'decimal') return toExact(BigInt.asIntN(BITS[type.kind], result));
  return BITS[type.kind] < 32 ? 'BINARY_ARITHMETIC_OVERFLOW' : 'ARITHMETIC_OVERFLOW';
}

test.each(Object.keys(OPERATIONS))('%s agrees with BigInt arithmetic on every path', (name) => {
  const sameIntegral = (name === 'div' ? fc.constant(BIGINT) : integralTypes).map((type) => [type, type]);
  const pairs = fc.tuple<DataType[]>(decimalTypes, decimalTypes);
  const cases = (name === '/' ? pairs : fc.oneof(pairs, sameIntegral)).chain((types) =>
    fc.tuple(fc.constant(types), fc.array(fc.tuple(valuesOf(types[0]), valuesOf(types[1])), { minLength: 12, maxLength: 12 })),
  );
  fc.assert(
    fc.property(cases, fc.boolean(), ([types, rows], ansi) => {
      const call = boundCall(name, types, ansi ? DEFAULT_SETTINGS : LEGACY_SETTINGS);
      const { infallible } = scalarFunction(name);
      for (const run of implementationsOf(call)) {
        for (const [a, b] of rows) {
          const expected = expectedResult(name, a, b, types, call.type, ansi);
          expect(outcomeOf(() => run(toExact(a), toExact(b)))).toBe(expected);
          if (typeof expected === 'string' && typeof infallible === 'function') expect(infallible(call)).toBe(false);
        }
      }
    }),
    { numRuns: 200 },
  );
});

test('casts between exact types agree with BigInt arithmetic on every path', () => {
  const types = fc.oneof(decimalTypes, integralTypes);
  const sources = types.chain((type) => fc.tuple(fc.constant(type), fc.array(valuesOf(type), { minLength: 10, maxLength: 10 })));
  fc.assert(
    fc.property(sources, types, fc.constantFrom('ansi', 'legacy', 'try'), ([from, values], to, mode) => {
      const evaluations = evaluationsOf(
        ([child]) => ({ kind: 'Cast', child, mode, type: to, nullable: true }),
        [from],
        DEFAULT_SETTINGS,
      );
      const general = castFunction(from, to, mode, DEFAULT_SETTINGS);
      for (const value of values) {
        const result = to.kind === 'decimal' ? halfUp(value * ten(to.scale), ten(scaleOf(from))) : value / ten(scaleOf(from));
        let expected: Exact | string | null = toExact(result);
        if (!fits(result, to)) {
          if (mode === 'ansi') expected = to.kind === 'decimal' ? 'NUMERIC_VALUE_OUT_OF_RANGE' : 'CAST_OVERFLOW';
          else expected = mode === 'try' || to.kind === 'decimal' ? null : toExact(BigInt.asIntN(BITS[to.kind], result));
        }
        for (const run of [general, ...evaluations]) expect(outcomeOf(() => run(toExact(value)))).toBe(expected);
        if (typeof expected === 'string') expect(castCanFail(from, to, mode)).toBe(true);
      }
    }),
    { numRuns: 400 },
  );
});

test('a double becomes the decimal that its text would, even beside a tie', () => {
  const nearTies = fc
    .tuple(fc.integer(), fc.integer({ min: 0, max: 6 }))
    .map(([whole, scale]) => Number(`${whole}5e-${scale + 1}`));
  fc.assert(
    fc.property(fc.oneof(nearTies, fc.double({ min: -1e15, max: 1e15, noNaN: true })), fc.nat(6), (value, scale) => {
      const cast = (from: DataType, input: Value) => castFunction(from, decimal(18, scale), 'try', DEFAULT_SETTINGS)(input);
      expect(cast(DOUBLE, value)).toBe(cast(STRING, String(value)));
    }),
    { numRuns: 1000 },
  );
});

test('bit operations on bigints agree with BigInt', () => {
  const run = (name: string, a: bigint, b: bigint) =>
    implementationsOf(boundCall(name, [BIGINT, '&|^'.includes(name) ? BIGINT : INT]))[0](toExact(a), toExact(b));
  fc.assert(
    fc.property(valuesOf(BIGINT), valuesOf(BIGINT), fc.bigInt(0n, 63n), (a, b, bits) => {
      const actual = [
        ...['&', '|', '^'].map((name) => run(name, a, b)),
        ...['<<', '>>', '>>>'].map((name) => run(name, a, bits)),
      ];
      const expected = [a & b, a | b, a ^ b, a << bits, a >> bits, BigInt.asUintN(64, a) >> bits];
      expect(actual).toEqual(expected.map((value) => toExact(BigInt.asIntN(64, value))));
    }),
    { numRuns: 500 },
  );
});
