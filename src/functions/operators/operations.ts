/** Each operation's decimal type, and how its result comes from unscaled operands. */
import { decimal, MAX_PRECISION, type DecimalType } from '../../columnar/types.js';
import type { Formula } from '../math/exact-vectors.js';
import { Operator } from '../math/narrow.js';
import { arithmeticTypes, divisionTypes, integralDivisionTypes } from './operand-types.js';
import type { Operation, Scales } from './operation.js';

/** Brings both operands to the larger of their scales. */
function aligned(operator: number, { left, right }: Scales): Formula {
  return { operator, leftDigits: Math.max(0, right - left), rightDigits: Math.max(0, left - right) };
}

function additive(symbol: string, operator: number): Operation {
  return {
    symbol,
    operator,
    coerce: arithmeticTypes,
    decimalType(left, right) {
      const scale = Math.max(left.scale, right.scale);
      return decimal(Math.max(wholeDigits(left), wholeDigits(right)) + scale + 1, scale);
    },
    formula: (scales) => ({ ...aligned(operator, scales), droppedDigits: Math.max(scales.left, scales.right) - scales.result }),
  };
}

function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

export const ADD = additive('+', Operator.add);
export const SUBTRACT = additive('-', Operator.subtract);

export const MULTIPLY: Operation = {
  symbol: '*',
  operator: Operator.multiply,
  coerce: arithmeticTypes,
  decimalType: (left, right) => decimal(left.precision + right.precision + 1, left.scale + right.scale),
  formula: ({ left, right, result }) => ({ operator: Operator.multiply, droppedDigits: left + right - result }),
};

export const DIVIDE: Operation = {
  symbol: '/',
  operator: Operator.divide,
  byZero: 'DIVIDE_BY_ZERO',
  coerce: divisionTypes,
  decimalType(left, right) {
    const scale = Math.max(6, left.scale + right.precision + 1);
    return decimal(wholeDigits(left) + right.scale + scale, scale);
  },
  // The fraction gives up a little over half of the digits that are too many.
  keptScale(type) {
    const scale = Math.min(type.scale, MAX_PRECISION);
    const excess = Math.min(wholeDigits(type), MAX_PRECISION) + scale - MAX_PRECISION;
    return excess > 0 ? scale - (excess >> 1) - 1 : scale;
  },
  formula: ({ left, right, result }) => ({ operator: Operator.roundedQuotient, leftDigits: result + right - left }),
};

export const INTEGRAL_DIVIDE: Operation = {
  symbol: 'div',
  operator: Operator.truncatedQuotient,
  byZero: 'DIVIDE_BY_ZERO',
  coerce: integralDivisionTypes,
  formula: (scales) => aligned(Operator.truncatedQuotient, scales),
};

export const REMAINDER: Operation = {
  symbol: '%',
  operator: Operator.remainder,
  byZero: 'REMAINDER_BY_ZERO',
  overflows: 'never',
  coerce: arithmeticTypes,
  decimalType(left, right) {
    const scale = Math.max(left.scale, right.scale);
    return decimal(Math.min(wholeDigits(left), wholeDigits(right)) + scale, scale);
  },
  formula: (scales) => aligned(Operator.remainder, scales),
};

export const POSITIVE_REMAINDER: Operation = {
  ...REMAINDER,
  symbol: 'pmod',
  operator: Operator.positiveRemainder,
  overflows: 'asDecimal',
  formula: (scales) => aligned(Operator.positiveRemainder, scales),
};
