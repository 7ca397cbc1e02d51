// From Parquet's PLAIN values to the engine's arrays. Each `from...` kernel converts `count` values into `out`.
// Those for exact types put a value past 2^53 in `wide`, with NaN in `out`, and return whether there was one.

const MAX_SAFE: i64 = 9007199254740991;
const MICROS_PER_DAY: i64 = 86_400_000_000;
const JULIAN_DAY_OF_EPOCH: i64 = 2_440_588;

@inline
function storeExact(out: usize, wide: usize, i: usize, low: i64, high: i64): bool {
  if (high == low >> 63 && <u64>(low + MAX_SAFE) <= <u64>(2 * MAX_SAFE)) {
    store<f64>(out + 8 * i, <f64>low);
    return false;
  }
  store<f64>(out + 8 * i, NaN);
  store<i64>(wide + 16 * i, low);
  store<i64>(wide + 16 * i, high, 8);
  return true;
}

export function fromSame(from: usize, count: u32, width: u32, out: usize, _wide: usize): bool {
  memory.copy(out, from, count * width);
  return false;
}

export function fromInt32(from: usize, count: u32, _width: u32, out: usize, _wide: usize): bool {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.convert_low_i32x4_s(v128.load64_zero(from + 4 * i)));
  return false;
}

export function fromUint32(from: usize, count: u32, _width: u32, out: usize, _wide: usize): bool {
  for (let i: usize = 0; i < count; i += 2) v128.store(out + 8 * i, f64x2.convert_low_i32x4_u(v128.load64_zero(from + 4 * i)));
  return false;
}

export function fromFloat(from: usize, count: u32, _width: u32, out: usize, _wide: usize): bool {
  for (let i: usize = 0; i < count; i++) store<f64>(out + 8 * i, <f64>load<f32>(from + 4 * i));
  return false;
}

export function fromInt64(from: usize, count: u32, _width: u32, out: usize, wide: usize): bool {
  // Within 2^51 of zero, adding an integer to the bits of 1.5 * 2^52 adds it to that double's value.
  const magic = f64x2.splat(6755399441055744.0);
  let strays = i64x2.splat(0);
  const exponent = f64x2.splat(4503599627370496.0);
  const vectorBytes = <usize>(count & ~3) * 8;
  for (let at: usize = 0; at < vectorBytes; at += 32) {
    const a = i64x2.add(v128.load(from + at), magic);
    const b = i64x2.add(v128.load(from + at, 16), magic);
    strays = v128.or(strays, v128.or(v128.xor(a, exponent), v128.xor(b, exponent)));
    v128.store(out + at, f64x2.sub(a, magic));
    v128.store(out + at, f64x2.sub(b, magic), 16);
  }
  let anyWide = false;
  for (let i: usize = v128.any_true(i64x2.shr_u(strays, 52)) ? 0 : count & ~3; i < count; i++) {
    const value = load<i64>(from + 8 * i);
    if (storeExact(out, wide, i, value, value >> 63)) anyWide = true;
  }
  return anyWide;
}

export function fromUint64(from: usize, count: u32, _width: u32, out: usize, wide: usize): bool {
  let anyWide = false;
  for (let i: usize = 0; i < count; i++) if (storeExact(out, wide, i, load<i64>(from + 8 * i), 0)) anyWide = true;
  return anyWide;
}

/** Nanoseconds to microseconds, rounding down. */
export function fromNanos(from: usize, count: u32, _width: u32, out: usize, wide: usize): bool {
  let anyWide = false;
  for (let i: usize = 0; i < count; i++) {
    const nanos = load<i64>(from + 8 * i);
    const micros = nanos / 1000 - <i64>(nanos % 1000 < 0);
    if (storeExact(out, wide, i, micros, micros >> 63)) anyWide = true;
  }
  return anyWide;
}

/** Nanoseconds of the day and a Julian day, to microseconds. */
export function fromInt96(from: usize, count: u32, _width: u32, out: usize, wide: usize): bool {
  let anyWide = false;
  for (let i: usize = 0; i < count; i++, from += 12) {
    const micros = (<i64>load<i32>(from, 8) - JULIAN_DAY_OF_EPOCH) * MICROS_PER_DAY + load<i64>(from) / 1000;
    if (storeExact(out, wide, i, micros, micros >> 63)) anyWide = true;
  }
  return anyWide;
}

/** Two's complement integers of 1 to 16 bytes. */
export function fromBigEndian(from: usize, count: u32, width: u32, out: usize, wide: usize): bool {
  let anyWide = false;
  for (let i: usize = 0; i < count; i++, from += width) {
    const top = bswap<i64>(load<i64>(from)) >> <i64>(8 * ((16 - width) & 7));
    const low = width > 8 ? bswap<i64>(load<i64>(from + width - 8)) : top;
    if (storeExact(out, wide, i, low, width > 8 ? top : top >> 63)) anyWide = true;
  }
  return anyWide;
}

@inline
function gatherAs<T>(from: usize, picks: usize, count: u32, out: usize): void {
  const end = picks + 4 * count;
  for (; picks + 16 <= end; picks += 16, out += 4 * sizeof<T>()) {
    store<T>(out, load<T>(from + load<u32>(picks) * sizeof<T>()));
    store<T>(out, load<T>(from + load<u32>(picks, 4) * sizeof<T>()), sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(picks, 8) * sizeof<T>()), 2 * sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(picks, 12) * sizeof<T>()), 3 * sizeof<T>());
  }
  for (; picks < end; picks += 4, out += sizeof<T>()) store<T>(out, load<T>(from + load<u32>(picks) * sizeof<T>()));
}

/** Copies the values numbered `picks[i] + bias`, each of `width` bytes, at most 16. */
export function gather(from: usize, width: u32, picks: usize, bias: u32, count: u32, out: usize): void {
  from += bias * width;
  if (width == 8) gatherAs<u64>(from, picks, count, out);
  else if (width == 4) gatherAs<u32>(from, picks, count, out);
  else if (width == 1) gatherAs<u8>(from, picks, count, out);
  else for (let i: usize = 0; i < count; i++) v128.store(out + i * width, v128.load(from + load<u32>(picks + 4 * i) * width));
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
