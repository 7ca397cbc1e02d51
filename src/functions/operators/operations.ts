/** The arithmetic itself: each operation's decimal type, its exact result, and its narrow path. */
import { js, type Code } from '../../common/code.js';
import { decimal, type DecimalType } from '../../columnar/types.js';
import { addExact, MAX_SAFE, multiplyExact, subtractExact, toExact, type Exact } from '../../columnar/value.js';
import type { EmitScope, Operand } from '../definition.js';
import { divideRounding, rescale } from '../math/decimal.js';
import { emitPowerOfTen, emitRoundedRatio, emitShifted } from '../math/narrow.js';
import { arithmeticTypes, divisionTypes, integralDivisionTypes } from './operand-types.js';
import type { Operation, Scales } from './operation.js';

/** Applies `combine` to the operands at the larger of their scales. */
function aligned(combine: (a: Exact, b: Exact) => Exact, a: Exact, b: Exact, { left, right }: Scales): Exact {
  const scale = Math.max(left, right);
  return combine(rescale(a, left, scale), rescale(b, right, scale));
}

function emitAligned(a: Operand, b: Operand, { left, right }: Scales, scope: EmitScope): [Code, Code] {
  const scale = Math.max(left, right);
  return [emitShifted(a, scale - left, scope), emitShifted(b, scale - right, scope)];
}

function additive(
  symbol: string,
  operator: Code,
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
    emitExact(a, b, scales, scope) {
      const [x, y] = emitAligned(a, b, scales, scope);
      const droppedDigits = Math.max(scales.left, scales.right) - scales.result;
      if (droppedDigits === 0) return js`${x} ${operator} ${y}`;
      const sum = scope.local(js`0`);
      const rounded = emitRoundedRatio(sum, js`1`, emitPowerOfTen(droppedDigits), scope);
      return js`(Math.abs(${sum} = ${x} ${operator} ${y}) <= ${MAX_SAFE} ? ${rounded} : NaN)`;
    },
    floating,
    emitFloating: (a, b) => js`${a} ${operator} ${b}`,
  };
}

function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

export const ADD = additive('+', js`+`, addExact, (a, b) => a + b);
export const SUBTRACT = additive('-', js`-`, subtractExact, (a, b) => a - b);

export const MULTIPLY: Operation = {
  symbol: '*',
  coerce: arithmeticTypes,
  decimalType: (left, right) => decimal(left.precision + right.precision + 1, left.scale + right.scale),
  exact: (a, b, { left, right, result }) => rescale(multiplyExact(a, b), left + right, result),
  emitExact(a, b, { left, right, result }, scope) {
    // Adding 0 turns the -0 of `0 * -1` into 0.
    if (left + right === result) return js`${a.value()} * ${b.value()} + 0`;
    return emitRoundedRatio(a.value(), b.value(), emitPowerOfTen(left + right - result), scope);
  },
  floating: (a, b) => a * b,
  emitFloating: (a, b) => js`${a} * ${b}`,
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
  emitExact: (a, b, { left, right, result }, scope) =>
    emitRoundedRatio(a.value(), emitPowerOfTen(result + right - left), b.value(), scope),
  floating: (a, b) => a / b,
  emitFloating: (a, b) => js`${a} / ${b}`,
};

export const INTEGRAL_DIVIDE: Operation = {
  symbol: 'div',
  byZero: 'DIVIDE_BY_ZERO',
  coerce: integralDivisionTypes,
  exact: (a, b, scales) => aligned((x, y) => divideRounding(x, y, 'down'), a, b, scales),
  emitExact(a, b, scales, scope) {
    const [x, y] = emitAligned(a, b, scales, scope);
    return js`Math.trunc(${x} / ${y}) + 0`;
  },
};

function remainderExact(a: Exact, b: Exact): Exact {
  return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : toExact(BigInt(a) % BigInt(b));
}

/** For safe integers. `%` on doubles is a call into the runtime, and several times slower. NaN when `b` is zero. */
function narrowRemainder(a: number, b: number): number {
  return a - Math.trunc(a / b) * b;
}

function narrowPositiveRemainder(a: number, b: number): number {
  const remainder = narrowRemainder(a, b);
  return remainder < 0 && b > 0 ? remainder + b : remainder;
}

function emitRemainder(narrow: (a: number, b: number) => number): Operation['emitExact'] {
  return (a, b, scales, scope) => {
    const [x, y] = emitAligned(a, b, scales, scope);
    return js`${scope.constant(narrow)}(${x}, ${y})`;
  };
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
  emitExact: emitRemainder(narrowRemainder),
  floating: (a, b) => a % b,
  emitFloating: (a, b) => js`${a} % ${b}`,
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
  emitExact: emitRemainder(narrowPositiveRemainder),
  floating: (a, b) => (a % b < 0 ? ((a % b) + b) % b : a % b),
  emitFloating: (a, b) => js`${a} % ${b} < 0 ? (${a} % ${b} + ${b}) % ${b} : ${a} % ${b}`,
};
