// Flags are bytes of 0 or 1: booleans, and the marks of NULL rows.
import { In, Out } from './arrays';

const OR = 0;
const AND = 1;
const AND_NOT = 2;

/** `a | b`, `a & b` or `a & !b`. */
export function combineFlags(operator: u32, a: In, b: In, count: usize, out: Out): void {
  if (operator == OR) for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.or(v128.load(a + i), v128.load(b + i)));
  if (operator == AND) for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.and(v128.load(a + i), v128.load(b + i)));
  if (operator == AND_NOT)
    for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.andnot(v128.load(a + i), v128.load(b + i)));
}

export function invertFlags(flags: In, count: usize, out: Out): void {
  const ones = i8x16.splat(1);
  for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.xor(v128.load(flags + i), ones));
}

/** A bit for each of the 16 flags at `at`. */
@inline
export function bitsAt(at: usize): u32 {
  return i8x16.bitmask(i16x8.shl(v128.load(at), 7));
}

export function countFlags(flags: In, count: usize): u32 {
  let set: u32 = 0;
  let i: usize = 0;
  for (; i + 16 <= count; i += 16) set += popcnt(bitsAt(flags + i));
  for (; i < count; i++) set += load<u8>(flags + i);
  return set;
}

// For each byte, the positions of its set bits.
const POSITIONS = memory.data(256 * 8, 16);
for (let byte: usize = 0; byte < 256; byte++) {
  for (let bit: usize = 0, found: usize = 0; bit < 8; bit++) if ((byte >> bit) & 1) store<u8>(8 * byte + found++, bit, POSITIONS);
}

/** A swizzle that brings the bytes numbered by a byte's set bits, each plus `first`, to the front. */
@inline
export function pickerOf(byte: u32, first: i8): v128 {
  return i8x16.add(v128.load64_zero(8 * byte, POSITIONS), i8x16.splat(first));
}

@inline
function writePositions(byte: u32, first: v128, out: usize): usize {
  const positions = v128.load8x8_u(8 * byte, POSITIONS);
  v128.store(out, i32x4.add(first, i32x4.extend_low_i16x8_u(positions)));
  v128.store(out, i32x4.add(first, i32x4.extend_high_i16x8_u(positions)), 16);
  return out + 4 * popcnt(byte);
}

/** Writes the rows whose flag is `wanted`, and returns how many. `rows` has room for `count`. */
export function flaggedRows(flags: In, count: usize, wanted: u32, rows: Out): u32 {
  const flip: u32 = wanted ? 0 : 0xffff;
  let out = rows;
  let i: usize = 0;
  for (; i + 16 <= count; i += 16) {
    const bits = bitsAt(flags + i) ^ flip;
    if (bits == 0) continue;
    out = writePositions(bits & 0xff, i32x4.splat(<i32>i), out);
    out = writePositions(bits >> 8, i32x4.splat(<i32>i + 8), out);
  }
  for (; i < count; i++) {
    store<u32>(out, i);
    out += 4 * <usize>(load<u8>(flags + i) == wanted);
  }
  return (out - rows) >> 2;
}

/** Sets the flag of each of `rows`. */
export function flagRows(rows: In, count: usize, flags: Out): void {
  for (let i: usize = 0; i < count; i++) store<u8>(flags + load<u32>(rows + 4 * i), 1);
}

/** Drops from `rows` those whose flag is set, and returns how many are left. */
export function dropFlaggedRows(flags: In, rows: Out, count: usize): u32 {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = load<u32>(rows + 4 * i);
    store<u32>(rows + 4 * kept, row);
    kept += load<u8>(flags + row) ^ 1;
  }
  return kept;
}

/** Flags the integers that are not negative. */
export function flagNonNegative(values: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<u8>(out + i, ~load<u32>(values + 4 * i) >> 31);
}

/** Sets the integer of each flagged row to `value`. */
export function replaceFlagged(values: In, flags: In, count: usize, value: i32, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<i32>(out + 4 * i, select<i32>(value, load<i32>(values + 4 * i), load<u8>(flags + i)));
}

/** Takes values of 1, 4 or 8 bytes from `first` in the flagged rows, and from `second` in the others. */
export function blendRows(flags: In, first: In, second: In, bytes: usize, count: usize, out: Out): void {
  const step = 16 / bytes;
  for (let row: usize = 0, at: usize = 0; row < count; row += step, at += 16) {
    let mask = i8x16.neg(v128.load(flags + row));
    if (bytes > 1) mask = i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(mask));
    if (bytes > 4) mask = i64x2.extend_low_i32x4_s(mask);
    v128.store(out + at, v128.bitselect(v128.load(first + at), v128.load(second + at), mask));
  }
}

/** Arrow's bitmaps: a bit that is set for each flag that is `wanted`. It writes whole pairs of bytes. */
export function packFlags(flags: In, count: usize, wanted: u32, bits: Out): void {
  for (let i: usize = 0; i < count; i += 16) {
    const valid: u32 = count - i < 16 ? (1 << <u32>(count - i)) - 1 : 0xffff;
    store<u16>(bits + (i >> 3), (bitsAt(flags + i) ^ (wanted ? 0 : 0xffff)) & valid);
  }
}

/** A flag that is set for each bit, from `first` on, that is `wanted`. */
export function unpackFlags(bits: In, first: usize, count: usize, wanted: u32, flags: Out): void {
  for (let i: usize = 0; i < count; i += 8) {
    const byte = (<u32>load<u16>(bits + ((first + i) >> 3)) >> <u32>(first & 7)) ^ (wanted ? 0 : 0xff);
    const spread = (<u64>(byte & 0xff) * 0x0101010101010101) & 0x8040201008040201;
    store<u64>(flags + i, ((spread + 0x7f7f7f7f7f7f7f7f) >> 7) & 0x0101010101010101);
  }
}
