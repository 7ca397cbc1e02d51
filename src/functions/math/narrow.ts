/** Exact arithmetic on doubles, and the generated code that tries it before falling back on BigInt. */
import { joinCode, js, type Code } from '../../common/code.js';
import { isFloating, storageOf, type DataType } from '../../columnar/types.js';
import { MAX_SAFE } from '../../columnar/value.js';
import type { EmitScope, Operand } from '../definition.js';
import { DOUBLE_POWERS, NARROW_DIGITS } from './decimal.js';
import { bitsOf } from './integral.js';

/** Whether every value of the type is a `number`. */
export function isAlwaysNarrow(type: DataType): boolean {
  return type.kind === 'decimal' ? type.precision <= NARROW_DIGITS : storageOf(type) !== 'exact';
}

/** The greatest magnitude that a narrow path may give for a numeric type. */
export function largestNarrow(type: DataType): number {
  if (isFloating(type) || !isAlwaysNarrow(type)) return MAX_SAFE;
  return type.kind === 'decimal' ? DOUBLE_POWERS[type.precision] - 1 : 2 ** (bitsOf(type) - 1) - 1;
}

/**
 * `attempt` when the operands are numbers and its magnitude is at most `limit`, and `fallback(...operands)` otherwise.
 * An attempt gives up by being NaN. As long as the fallback has never run, V8 keeps the result an unboxed double.
 */
export function emitNarrow(
  operands: readonly Operand[],
  attempt: Code,
  fallback: unknown,
  scope: EmitScope,
  limit = MAX_SAFE,
): Code {
  const values = joinCode(
    operands.map((operand) => operand.value()),
    js`, `,
  );
  const guards = operands
    .filter(({ type }) => !isAlwaysNarrow(type))
    .map((operand) => js`typeof ${operand.value()} === 'number'`);
  const result = scope.local(js`0`);
  const fits = joinCode([...guards, js`Math.abs(${result} = ${attempt}) <= ${limit}`], js` && `);
  return js`(${fits} ? ${result} : ${scope.constant(fallback)}(${values}))`;
}

/** Ten to a power that a double holds exactly, and otherwise NaN. */
export function emitPowerOfTen(exponent: number): Code {
  return exponent < DOUBLE_POWERS.length ? js`1e${exponent}` : js`NaN`;
}

/** A narrow value with `digits` zeros added, or NaN when that is not safe. */
export function emitShifted(operand: Operand, digits: number, scope: EmitScope): Code {
  if (digits === 0) return operand.value();
  const product = js`${operand.value()} * ${emitPowerOfTen(digits)}`;
  if (operand.type.kind === 'decimal' && operand.type.precision + digits <= NARROW_DIGITS) return js`(${product})`;
  const shifted = scope.local(js`0`);
  return js`(Math.abs(${shifted} = ${product}) <= ${MAX_SAFE} ? ${shifted} : NaN)`;
}

/** `a * b / divisor` rounded half up, or NaN when doubles can't give it exactly. */
export function emitRoundedRatio(a: Code, b: Code, divisor: Code, scope: EmitScope): Code {
  return js`${scope.constant(roundedRatio)}(${a}, ${b}, ${divisor})`;
}

// Below this a quotient computed in doubles is within a quarter of the true one.
const LARGEST_ESTIMATE = 2 ** 50;

/** `a * b / divisor` rounded half up, for whole numbers that are exact as doubles. NaN for a zero divisor or too large a result. */
export function roundedRatio(a: number, b: number, divisor: number): number {
  const product = Math.abs(a * b);
  const d = Math.abs(divisor);
  if (d === 0) return NaN;
  let quotient = Math.floor(product / d);
  if (product > MAX_SAFE) quotient = ratioOfWideProduct(Math.abs(a), Math.abs(b), d);
  else if (2 * (product - quotient * d) >= d) quotient++;
  return a * b * divisor < 0 ? 0 - quotient : quotient;
}

/** Estimates the quotient, and corrects it by its exact remainder. */
function ratioOfWideProduct(a: number, b: number, divisor: number): number {
  const estimate = Math.round((a * b) / divisor);
  if (estimate > LARGEST_ESTIMATE || divisor > MAX_SAFE) return NaN;
  const remainder = a * b - estimate * divisor + (productError(a, b) - productError(estimate, divisor));
  return 2 * remainder >= divisor ? estimate + 1 : 2 * remainder < -divisor ? estimate - 1 : estimate;
}

const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `a * b`, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
