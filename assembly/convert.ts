// From Parquet's PLAIN values to the engine's arrays. Each `from...` kernel converts `count` values of `width` bytes into `out`.
// Those for integers past 32 bits write `outWidth` words for each.
import { doublesToWords, storeWords, wordsToDoubles } from './exact';

const MICROS_PER_DAY: i64 = 86_400_000_000;
const JULIAN_DAY_OF_EPOCH: i64 = 2_440_588;

export function fromSame(from: usize, count: u32, width: u32, out: usize, _outWidth: u32): void {
  memory.copy(out, from, count * width);
}

export function fromInt32(from: usize, count: u32, _width: u32, out: usize, _outWidth: u32): void {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.convert_low_i32x4_s(v128.load64_zero(from + 4 * i)));
}

export function fromUint32(from: usize, count: u32, _width: u32, out: usize, _outWidth: u32): void {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.convert_low_i32x4_u(v128.load64_zero(from + 4 * i)));
}

export function fromFloat(from: usize, count: u32, _width: u32, out: usize, _outWidth: u32): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + 8 * i, <f64>load<f32>(from + 4 * i));
}

export function fromInt64(from: usize, count: u32, _width: u32, out: usize, outWidth: u32): void {
  if (outWidth == 2) return memory.copy(out, from, 8 * count);
  for (let i: usize = 0; i < count; i++) storeWords(out, 4, i, load<i64>(from + 8 * i), load<i64>(from + 8 * i) >> 63);
}

export function fromUint64(from: usize, count: u32, _width: u32, out: usize, outWidth: u32): void {
  for (let i: usize = 0; i < count; i++) storeWords(out, outWidth, i, load<i64>(from + 8 * i), 0);
}

/** Nanoseconds to microseconds, rounding down. */
export function fromNanos(from: usize, count: u32, _width: u32, out: usize, _outWidth: u32): void {
  for (let i: usize = 0; i < count; i++) {
    const nanos = load<i64>(from + 8 * i);
    store<i64>(out + 8 * i, nanos / 1000 - <i64>(nanos % 1000 < 0));
  }
}

/** Nanoseconds of the day and a Julian day, to microseconds. */
export function fromInt96(from: usize, count: u32, _width: u32, out: usize, _outWidth: u32): void {
  for (let i: usize = 0; i < count; i++, from += 12)
    store<i64>(out + 8 * i, (<i64>load<i32>(from, 8) - JULIAN_DAY_OF_EPOCH) * MICROS_PER_DAY + load<i64>(from) / 1000);
}

/** Two's complement integers of 1 to 16 bytes. */
export function fromBigEndian(from: usize, count: u32, width: u32, out: usize, outWidth: u32): void {
  for (let i: usize = 0; i < count; i++, from += width) {
    const top = bswap<i64>(load<i64>(from)) >> <i64>(8 * ((16 - width) & 7));
    const low = width > 8 ? bswap<i64>(load<i64>(from + width - 8)) : top;
    storeWords(out, outWidth, i, low, width > 8 ? top : top >> 63);
  }
}

/** `wordsToDoubles`, for a workspace. */
export function narrowWords(words: usize, width: u32, count: u32, out: usize): bool {
  return wordsToDoubles(words, width, 0, count, out);
}

/** `doublesToWords`, for a workspace. */
export function widenDoubles(values: usize, count: u32, width: u32, out: usize): void {
  doublesToWords(values, count, width, out);
}

/** The lowest bit of each 32-bit integer, as a byte. */
export function lowBits(from: usize, count: u32, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<u8>(out + i, load<u32>(from + 4 * i) & 1);
}

/** Finds `count` length-prefixed byte arrays from `at` on. Returns the position after them, or -1 past `end`. */
export function locateByteArrays(page: usize, at: u32, end: u32, count: u32, starts: usize, ends: usize): i32 {
  for (let i: usize = 0; i < 4 * count; i += 4) {
    const length = load<u32>(page + at);
    at += 4;
    if (<u64>at + length > <u64>end) return -1;
    store<u32>(starts + i, at);
    at += length;
    store<u32>(ends + i, at);
  }
  return at;
}

/** Undoes BYTE_STREAM_SPLIT. */
export function joinByteStreams(from: usize, count: u32, width: u32, out: usize): void {
  for (let stream: usize = 0; stream < width; stream++, from += count) {
    for (let i: usize = 0; i < count; i++) store<u8>(out + i * width + stream, load<u8>(from + i));
  }
}
