// Arithmetic on vectors of doubles. An operand's `step` is 1, or 0 when all of its rows are equal.
import { In, Out } from './arrays';

const ADD = 0;
const SUBTRACT = 1;
const MULTIPLY = 2;
const DIVIDE = 3;
// Only for whole numbers:
const TRUNCATED_QUOTIENT = 4;
const ROUNDED_QUOTIENT = 5;
const REMAINDER = 6;
const POSITIVE_REMAINDER = 7;

@inline
function apply(operator: u32, x: v128, y: v128): v128 {
  if (operator == ADD) return f64x2.add(x, y);
  if (operator == SUBTRACT) return f64x2.sub(x, y);
  if (operator == MULTIPLY) return f64x2.mul(x, y);
  if (operator == DIVIDE) return f64x2.div(x, y);
  // Between whole numbers up to 2^53 a quotient never rounds up to a whole number, so truncating it is exact.
  const ratio = f64x2.div(x, y);
  const quotient = f64x2.trunc(ratio);
  if (operator == TRUNCATED_QUOTIENT) return quotient;
  const remainder = f64x2.sub(x, f64x2.mul(quotient, y));
  if (operator == REMAINDER) return remainder;
  const zero = f64x2.splat(0);
  if (operator == POSITIVE_REMAINDER) return f64x2.add(remainder, v128.and(y, v128.and(f64x2.lt(remainder, zero), f64x2.gt(y, zero))));
  const away = v128.bitselect(ratio, f64x2.splat(1), i64x2.splat(i64.MIN_VALUE));
  return f64x2.add(quotient, v128.and(away, f64x2.ge(f64x2.abs(f64x2.add(remainder, remainder)), f64x2.abs(y))));
}

@inline
function onDoublesBy(operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, count: usize, out: usize): void {
  for (const end = out + 8 * count; out < end; out += 16, a += 16 * aStep, b += 16 * bStep)
    v128.store(out, apply(operator, v128.load(a), v128.load(b)));
}

export function operateOnDoubles(operator: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, out: Out): void {
  if (operator == ADD) onDoublesBy(ADD, a, aStep, b, bStep, count, out);
  else if (operator == SUBTRACT) onDoublesBy(SUBTRACT, a, aStep, b, bStep, count, out);
  else if (operator == MULTIPLY) onDoublesBy(MULTIPLY, a, aStep, b, bStep, count, out);
  else onDoublesBy(DIVIDE, a, aStep, b, bStep, count, out);
}

@inline
function onWholesBy(operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, count: usize, limit: f64, out: usize): bool {
  const limits = f64x2.splat(limit);
  const zero = f64x2.splat(0);
  let fits = f64x2.eq(zero, zero);
  let lastFits = fits;
  for (const end = out + 8 * count; out < end; out += 16, a += 16 * aStep, b += 16 * bStep) {
    const result = f64x2.add(apply(operator, v128.load(a), v128.load(b)), zero); // A whole number has no -0.
    v128.store(out, result);
    fits = v128.and(fits, lastFits);
    lastFits = f64x2.le(f64x2.abs(result), limits);
  }
  return (i64x2.bitmask(fits) & (i64x2.bitmask(lastFits) | ((count & 1) << 1))) == 3;
}

/** Returns whether every result is a number whose magnitude is at most `limit`, which is 2^53 - 1 or less. */
export function operateOnWholes(operator: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, limit: f64, out: Out): bool {
  if (operator == ADD) return onWholesBy(ADD, a, aStep, b, bStep, count, limit, out);
  if (operator == SUBTRACT) return onWholesBy(SUBTRACT, a, aStep, b, bStep, count, limit, out);
  if (operator == MULTIPLY) return onWholesBy(MULTIPLY, a, aStep, b, bStep, count, limit, out);
  if (operator == TRUNCATED_QUOTIENT) return onWholesBy(TRUNCATED_QUOTIENT, a, aStep, b, bStep, count, limit, out);
  if (operator == ROUNDED_QUOTIENT) return onWholesBy(ROUNDED_QUOTIENT, a, aStep, b, bStep, count, limit, out);
  if (operator == REMAINDER) return onWholesBy(REMAINDER, a, aStep, b, bStep, count, limit, out);
  return onWholesBy(POSITIVE_REMAINDER, a, aStep, b, bStep, count, limit, out);
}

/** Sets the result of each NULL row to 0, and returns whether the others are numbers within `limit`. */
export function settleNulls(values: Out, nulls: In, count: usize, limit: f64): bool {
  let fits: u32 = 1;
  for (let row: usize = 0; row < count; row++) {
    const bits = load<u64>(values + 8 * row) & (<u64>load<u8>(nulls + row) - 1);
    store<u64>(values + 8 * row, bits);
    fits &= <u32>(abs(reinterpret<f64>(bits)) <= limit);
  }
  return fits != 0;
}

export function roundToFloats(values: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.promote_low_f32x4(f32x4.demote_f64x2_zero(v128.load(values + 8 * i))));
}
