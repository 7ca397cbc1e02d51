/** The arithmetic itself: each operation's decimal type, its exact result, and its narrow path. */
import { decimal, type DecimalType } from '../../columnar/types.js';
import { addExact, multiplyExact, subtractExact, toExact, type Exact } from '../../columnar/value.js';
import { divideRounding, rescale } from '../math/decimal.js';
import { Operator } from '../math/narrow.js';
import { arithmeticTypes, divisionTypes, integralDivisionTypes } from './operand-types.js';
import type { Operation, Scales } from './operation.js';

/** Applies `combine` to the operands at the larger of their scales. */
function aligned(combine: (a: Exact, b: Exact) => Exact, a: Exact, b: Exact, { left, right }: Scales): Exact {
  const scale = Math.max(left, right);
  return combine(rescale(a, left, scale), rescale(b, right, scale));
}

function narrowAligned(operator: number): Operation['narrow'] {
  return (a, b, { left, right, result }, math) => {
    const scale = Math.max(left, right);
    const [x, y] = [math.rescale(a, scale - left), math.rescale(b, scale - right)];
    const dropsDigits = result < scale && operator !== Operator.truncatedQuotient;
    return dropsDigits ? math.rescale(math.step(operator, x, y), result - scale, true) : math.last(operator, x, y);
  };
}

function additive(
  symbol: string,
  operator: number,
  combine: (a: Exact, b: Exact) => Exact,
  floating: Operation['floating'],
): Operation {
  return {
    symbol,
    coerce: arithmeticTypes,
    decimalType(left, right) {
      const scale = Math.max(left.scale, right.scale);
      return decimal(Math.max(wholeDigits(left), wholeDigits(right)) + scale + 1, scale);
    },
    exact: (a, b, scales) => rescale(aligned(combine, a, b, scales), Math.max(scales.left, scales.right), scales.result),
    narrow: narrowAligned(operator),
    floating,
    onDoubles: operator,
  };
}

function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

export const ADD = additive('+', Operator.add, addExact, (a, b) => a + b);
export const SUBTRACT = additive('-', Operator.subtract, subtractExact, (a, b) => a - b);

export const MULTIPLY: Operation = {
  symbol: '*',
  coerce: arithmeticTypes,
  decimalType: (left, right) => decimal(left.precision + right.precision + 1, left.scale + right.scale),
  exact: (a, b, { left, right, result }) => rescale(multiplyExact(a, b), left + right, result),
  narrow: (a, b, { left, right, result }, math) =>
    left + right === result
      ? math.last(Operator.multiply, a, b)
      : math.rescale(math.step(Operator.multiply, a, b), result - left - right, true),
  floating: (a, b) => a * b,
  onDoubles: Operator.multiply,
};

export const DIVIDE: Operation = {
  symbol: '/',
  byZero: 'DIVIDE_BY_ZERO',
  coerce: divisionTypes,
  decimalType(left, right) {
    const scale = Math.max(6, left.scale + right.precision + 1);
    return decimal(wholeDigits(left) + right.scale + scale, scale);
  },
  exact: (a, b, { left, right, result }) => divideRounding(rescale(a, left, result + right), b),
  narrow: (a, b, { left, right, result }, math) => math.last(Operator.roundedQuotient, math.rescale(a, result + right - left), b),
  floating: (a, b) => a / b,
  onDoubles: Operator.divide,
};

export const INTEGRAL_DIVIDE: Operation = {
  symbol: 'div',
  byZero: 'DIVIDE_BY_ZERO',
  coerce: integralDivisionTypes,
  exact: (a, b, scales) => aligned((x, y) => divideRounding(x, y, 'down'), a, b, scales),
  narrow: narrowAligned(Operator.truncatedQuotient),
};

function remainderExact(a: Exact, b: Exact): Exact {
  return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : toExact(BigInt(a) % BigInt(b));
}

export const REMAINDER: Operation = {
  symbol: '%',
  byZero: 'REMAINDER_BY_ZERO',
  overflows: 'never',
  coerce: arithmeticTypes,
  decimalType(left, right) {
    const scale = Math.max(left.scale, right.scale);
    return decimal(Math.min(wholeDigits(left), wholeDigits(right)) + scale, scale);
  },
  exact: (a, b, scales) => aligned(remainderExact, a, b, scales),
  narrow: narrowAligned(Operator.remainder),
  floating: (a, b) => a % b,
};

function positiveRemainderExact(a: Exact, b: Exact): Exact {
  const remainder = remainderExact(a, b);
  return remainder < 0 && b > 0 ? addExact(remainder, b) : remainder;
}

export const POSITIVE_REMAINDER: Operation = {
  ...REMAINDER,
  symbol: 'pmod',
  overflows: 'asDecimal',
  exact: (a, b, scales) => aligned(positiveRemainderExact, a, b, scales),
  narrow: narrowAligned(Operator.positiveRemainder),
  floating: (a, b) => (a % b < 0 ? ((a % b) + b) % b : a % b),
};
