// Bit operations on integers of one or two 32-bit words. An operand's `step` is 1, or 0 when all of its rows are equal.
import { In, Out } from './arrays';
import { isSet } from './bytes';

const AND = 0;
const OR = 1;

/** Any other operator is the exclusive or. */
export function combineBits(operator: u32, a: In, aStep: usize, b: In, bStep: usize, bytes: usize, out: Out): void {
  for (const end = out + bytes; out < end; out += 16, a += 16 * aStep, b += 16 * bStep) {
    const x = v128.load(a);
    const y = v128.load(b);
    v128.store(out, operator == AND ? v128.and(x, y) : operator == OR ? v128.or(x, y) : v128.xor(x, y));
  }
}

const LEFT = 0;
const RIGHT = 1;

@inline
function shiftEach<T>(direction: u32, values: usize, distances: usize, step: usize, count: usize, out: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = load<T>(values + sizeof<T>() * row);
    const bits = <T>load<i32>(distances + 4 * step * row);
    store<T>(out + sizeof<T>() * row, direction == LEFT ? value << bits : direction == RIGHT ? value >> bits : value >>> bits);
  }
}

/** Any other direction is right, filling in with zeros. As in Java, a distance is taken modulo the number of bits. */
export function shiftBits(direction: u32, values: In, width: u32, distances: In, step: usize, count: usize, out: Out): void {
  if (width == 1) shiftEach<i32>(direction, values, distances, step, count, out);
  else shiftEach<i64>(direction, values, distances, step, count, out);
}

export function countBitsOfLongs(longs: In, count: usize, out: Out): void {
  for (let row: usize = 0; row < count; row++) store<i32>(out + 4 * row, <i32>popcnt(load<u64>(longs + 8 * row)));
}

/** As doubles. */
export function countBitsOfStrings(data: In, starts: In, ends: In, count: usize, out: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const end = data + load<u32>(ends + 4 * row);
    let at = data + load<u32>(starts + 4 * row);
    let bits: i64 = 0;
    for (; at + 8 <= end; at += 8) bits += popcnt(load<i64>(at));
    store<f64>(out + 8 * row, <f64>(bits + popcnt(load<i64>(at) & ~(<i64>-1 << <i64>(8 * (end - at))))));
  }
}

/** Returns the first row that is not NULL and whose position is not below `bits`, or else -1. */
export function pickBits(longs: In, positions: In, bits: u32, nulls: In, count: usize, out: Out): i32 {
  for (let row: usize = 0; row < count; row++) {
    const position = load<u32>(positions + 4 * row);
    if (position >= bits && !isSet(nulls, row)) return <i32>row;
    store<u32>(out + 4 * row, <u32>(load<u64>(longs + 8 * row) >> <u64>position) & 1);
  }
  return -1;
}

/** As doubles: the bits under `mask` of a positive number less one, and of any other number negated. */
export function bitmapPositions(longs: In, mask: u32, count: usize, out: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const value = load<i64>(longs + 8 * row);
    const flipped = <u32>(value - 1) ^ -<u32>(value <= 0);
    const position = flipped & mask;
    store<f64>(out + 8 * row, <f64>position);
  }
}
