// Arithmetic on vectors of 64-bit integers. An operand's `step` is 1, or 0 when all of its rows are equal.
import { In, Out } from './arrays';
import { highOf, lowOf } from './exact';
import { ADD, MAGNITUDE, MULTIPLY, POSITIVE_REMAINDER, REMAINDER, SUBTRACT, TRUNCATED_QUOTIENT } from './operators';
import { highProduct } from './wide';

@inline
function wrapped(operator: u32, x: i64, y: i64): i64 {
  if (operator == ADD) return x + y;
  if (operator == SUBTRACT) return x - y;
  if (operator == MULTIPLY) return x * y;
  if (operator == MAGNITUDE) return (x ^ (x >> 63)) - (x >> 63);
  // Dividing by 0 traps, and so does dividing the least number by -1.
  if (<u64>(y + 1) <= 1) return operator == TRUNCATED_QUOTIENT ? -x : 0;
  if (operator == TRUNCATED_QUOTIENT) return x / y;
  const remainder = x % y;
  return operator == REMAINDER ? remainder : remainder + (y & ((remainder & ~y) >> 63));
}

@inline
function hasFailed(operator: u32, x: i64, y: i64, result: i64): bool {
  if (operator == ADD) return ((x ^ result) & (y ^ result)) < 0;
  if (operator == SUBTRACT) return ((x ^ y) & (x ^ result)) < 0;
  if (operator == MULTIPLY) return <i64>highProduct(x, y) - (y & (x >> 63)) - (x & (y >> 63)) != result >> 63;
  if (operator == MAGNITUDE) return result < 0;
  return y == 0 || (operator == TRUNCATED_QUOTIENT && y == -1 && x == i64.MIN_VALUE);
}

@inline
function onLongsBy(operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, count: usize, out: usize, failed: usize): void {
  for (const end = failed + count; failed < end; failed++, out += 8, a += 8 * aStep, b += 8 * bStep) {
    const x = load<i64>(a);
    const y = load<i64>(b);
    const result = wrapped(operator, x, y);
    store<i64>(out, result);
    store<u8>(failed, hasFailed(operator, x, y, result));
  }
}

/** Flags each overflow, whose result wraps, and each zero divisor. Of the quotients it has only the truncated one. */
export function operateOnLongs(operator: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, out: Out, failed: Out): void {
  if (operator == ADD) onLongsBy(ADD, a, aStep, b, bStep, count, out, failed);
  else if (operator == SUBTRACT) onLongsBy(SUBTRACT, a, aStep, b, bStep, count, out, failed);
  else if (operator == MULTIPLY) onLongsBy(MULTIPLY, a, aStep, b, bStep, count, out, failed);
  else if (operator == MAGNITUDE) onLongsBy(MAGNITUDE, a, aStep, b, bStep, count, out, failed);
  else if (operator == TRUNCATED_QUOTIENT) onLongsBy(TRUNCATED_QUOTIENT, a, aStep, b, bStep, count, out, failed);
  else if (operator == REMAINDER) onLongsBy(REMAINDER, a, aStep, b, bStep, count, out, failed);
  else onLongsBy(POSITIVE_REMAINDER, a, aStep, b, bStep, count, out, failed);
}

/** Keeps the low `bits` of each number, in one word or for 64 in two. Flags those that this changes, and leaves other flags set. */
export function wrapWords(words: In, width: u32, bits: u32, count: usize, out: Out, failed: Out): void {
  const spare = <i64>(64 - bits);
  for (let row: usize = 0; row < count; row++) {
    const low = lowOf(words, width, row);
    const kept = (low << spare) >> spare;
    const changed = (kept ^ low) | (highOf(words, width, row) ^ (low >> 63));
    if (bits == 64) store<i64>(out + 8 * row, kept);
    else store<i32>(out + 4 * row, <i32>kept);
    store<u8>(failed + row, load<u8>(failed + row) | <u8>(changed != 0));
  }
}
