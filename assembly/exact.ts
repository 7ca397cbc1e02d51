// The forms of exact numbers: doubles up to 2^53, and integers of two or four 32-bit words. A `width` counts words.
import { In, Out } from './arrays';
import { isSet } from './bytes';

export const MAX_SAFE: i64 = 9007199254740991;
/** 1.5 * 2^52. Within 2^51 of zero, adding an integer to its bits adds it to its value. */
export const MAGIC: f64 = 6755399441055744.0;

@inline
export function isNarrow(low: i64, high: i64): bool {
  return <bool>(<i32>(high == low >> 63) & <i32>(<u64>(low + MAX_SAFE) <= <u64>(2 * MAX_SAFE)));
}

@inline
export function lowOf(words: usize, width: u32, row: usize): i64 {
  return load<i64>(words + 4 * width * row);
}

@inline
export function highOf(words: usize, width: u32, row: usize): i64 {
  return width == 4 ? load<i64>(words + 16 * row, 8) : load<i64>(words + 8 * row) >> 63;
}

@inline
export function storeWords(words: usize, width: u32, row: usize, low: i64, high: i64): void {
  store<i64>(words + 4 * width * row, low);
  if (width == 4) store<i64>(words + 16 * row, high, 8);
}

/** A whole double up to 2^53 as an integer. The usual conversion has to test for NaN and overflow. */
@inline
export function integerOf(value: f64): i64 {
  return abs(value) < 2251799813685248.0 ? reinterpret<i64>(value + MAGIC) - reinterpret<i64>(MAGIC) : <i64>value;
}

export function doublesToWords(values: In, count: usize, width: u32, out: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const value = integerOf(load<f64>(values + 8 * i));
    storeWords(out, width, i, value, value >> 63);
  }
}

/** Shortening keeps the low 64 bits. */
export function resizeWords(words: In, width: u32, count: usize, outWidth: u32, out: Out): void {
  for (let i: usize = 0; i < count; i++) storeWords(out, outWidth, i, lowOf(words, width, i), highOf(words, width, i));
}

/** Returns whether every value that is not NULL is within 2^53. If not, `out` holds nothing useful. */
export function wordsToDoubles(words: In, width: u32, nulls: In, count: usize, out: Out): bool {
  let i: usize = 0;
  if (width == 2) {
    const magic = f64x2.splat(MAGIC);
    const exponent = f64x2.splat(4503599627370496.0);
    // A stretch at a time, so that full-range ids are found out early.
    for (; i + 64 <= count; i += 64) {
      let strays = i64x2.splat(0);
      for (let at = 8 * i, end = at + 512; at < end; at += 32) {
        const a = i64x2.add(v128.load(words + at), magic);
        const b = i64x2.add(v128.load(words + at, 16), magic);
        strays = v128.or(strays, v128.or(v128.xor(a, exponent), v128.xor(b, exponent)));
        v128.store(out + at, f64x2.sub(a, magic));
        v128.store(out + at, f64x2.sub(b, magic), 16);
      }
      if (v128.any_true(i64x2.shr_u(strays, 52))) break;
    }
  }
  for (; i < count; i++) {
    const low = lowOf(words, width, i);
    if (isNarrow(low, highOf(words, width, i))) store<f64>(out + 8 * i, <f64>low);
    else if (isSet(nulls, i)) store<f64>(out + 8 * i, 0);
    else return false;
  }
  return true;
}

export function integersToDoubles(values: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.convert_low_i32x4_s(v128.load64_zero(values + 4 * i)));
}

/** For whole numbers that fit. */
export function doublesToIntegers(values: In, count: usize, out: Out): void {
  const magic = f64x2.splat(MAGIC);
  for (let i: usize = 0; i < count; i += 4) {
    const a = f64x2.add(v128.load(values + 8 * i), magic);
    const b = f64x2.add(v128.load(values + 8 * i, 16), magic);
    v128.store(out + 4 * i, v128.shuffle<i32>(a, b, 0, 2, 4, 6));
  }
}

export function flagsToIntegers(flags: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<u32>(out + 4 * i, load<u8>(flags + i));
}

/** Writes the least and the greatest of whole numbers, each of 1, 4 or 8 `bytes`, to `out`. With no value they are infinite. */
export function findRange(values: In, bytes: u32, nulls: In, count: usize, out: Out): void {
  let least: f64 = Infinity;
  let most: f64 = -Infinity;
  let i: usize = 0;
  if (!nulls && count >= 4 && bytes == 4) {
    let lows = v128.load(values);
    let highs = lows;
    for (; i + 4 <= count; i += 4) {
      lows = i32x4.min_s(lows, v128.load(values + 4 * i));
      highs = i32x4.max_s(highs, v128.load(values + 4 * i));
    }
    least = min(min(i32x4.extract_lane(lows, 0), i32x4.extract_lane(lows, 1)), min(i32x4.extract_lane(lows, 2), i32x4.extract_lane(lows, 3)));
    most = max(max(i32x4.extract_lane(highs, 0), i32x4.extract_lane(highs, 1)), max(i32x4.extract_lane(highs, 2), i32x4.extract_lane(highs, 3)));
  } else if (!nulls && bytes == 8) {
    let lows = f64x2.splat(least);
    let highs = f64x2.splat(most);
    for (; i + 4 <= count; i += 4) {
      const a = v128.load(values + 8 * i);
      const b = v128.load(values + 8 * i, 16);
      lows = f64x2.pmin(lows, f64x2.pmin(a, b));
      highs = f64x2.pmax(highs, f64x2.pmax(a, b));
    }
    least = min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1));
    most = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  }
  for (; i < count; i++) {
    if (isSet(nulls, i)) continue;
    const value = numberAt(values, bytes, i);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  store<f64>(out, least);
  store<f64>(out, most, 8);
}

/** A value of a FixedVector whose array has items of 1, 4 or 8 `bytes`. */
@inline
export function numberAt(values: usize, bytes: u32, row: usize): f64 {
  return bytes == 8 ? load<f64>(values + 8 * row) : bytes == 4 ? <f64>load<i32>(values + 4 * row) : <f64>load<u8>(values + row);
}

/** The double nearest to a 128-bit integer. */
@inline
export function nearestDouble(low: i64, high: i64): f64 {
  if (high == low >> 63) return <f64>low;
  const isNegative = high < 0;
  const bottom = <u64>(isNegative ? -low : low);
  const top = <u64>(isNegative ? ~high + <i64>(low == 0) : high);
  let magnitude = <f64>bottom;
  if (top != 0) {
    // The top 64 bits, with the lowest set if any below them is, round as the whole would.
    const spare = clz(top);
    const kept = (top << spare) | (spare ? bottom >> (64 - spare) : 0) | <u64>(bottom << spare != 0);
    magnitude = <f64>kept * reinterpret<f64>((1023 + 64 - spare) << 52);
  }
  return isNegative ? -magnitude : magnitude;
}

export function wordsToNearestDoubles(words: In, width: u32, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + 8 * i, nearestDouble(lowOf(words, width, i), highOf(words, width, i)));
}

/** How far a value of a FixedVector is above `base`. For any that is below, or beyond 2^51, the result is beyond 2^51 too. */
@inline
export function offsetAt(values: usize, bytes: u32, row: usize, base: f64, wholeBase: i64): u64 {
  if (bytes == 8) return reinterpret<u64>(load<f64>(values + 8 * row) - base + MAGIC) - reinterpret<u64>(MAGIC);
  return (bytes == 4 ? <i64>load<i32>(values + 4 * row) : <i64>load<u8>(values + row)) - wholeBase;
}

/** The low `bytes` of each 128-bit value, highest first. */
export function toBigEndian(words: In, count: usize, bytes: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) for (let byte = bytes; byte > 0; byte--) store<u8>(out++, load<u8>(words + 16 * i + byte - 1));
}

/** Each string is a two's complement integer of any length, highest byte first. Returns whether they all fit 128 bits. */
export function bigEndianToWords(data: In, starts: In, ends: In, count: usize, out: Out): bool {
  for (let row: usize = 0; row < count; row++) {
    const end = data + load<u32>(ends + 4 * row);
    let at = data + load<u32>(starts + 4 * row);
    // All but the first step take eight bytes.
    const first = ((end - at - 1) & 7) + 1;
    let low: i64 = at < end ? bswap<i64>(load<i64>(at)) >> <i64>(64 - 8 * first) : 0;
    let high = low >> 63;
    for (at += first; at < end; at += 8) {
      if (high != low >> 63) return false;
      high = low;
      low = bswap<i64>(load<i64>(at));
    }
    storeWords(out, 4, row, low, high);
  }
  return true;
}

/** For a positive divisor. */
export function floorDivideLongs(words: In, count: usize, divisor: i32, out: Out): void {
  for (let at: usize = 0; at < 8 * count; at += 8) {
    const value = load<i64>(words + at);
    const sign = value >> 63;
    store<i64>(out + at, ((value ^ sign) / divisor) ^ sign);
  }
}
