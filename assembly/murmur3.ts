// Murmur3 x86 32 as Spark applies it. Each kernel hashes a column, seeded with each row's hash so far. A NULL changes nothing.
import { In, Out } from './arrays';
import { entryOf, isSet } from './bytes';
import { highOf, lowOf } from './exact';

@inline
function absorb(hash: u32, word: u32): u32 {
  return rotl<u32>(hash ^ (rotl<u32>(word * 0xcc9e2d51, 15) * 0x1b873593), 13) * 5 + 0xe6546b64;
}

@inline
function finalize(hash: u32, bytes: u32): u32 {
  hash ^= bytes;
  hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return hash ^ (hash >> 16);
}

export function murmurIntegers(values: In, nulls: In, count: usize, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    store<u32>(hashes + 4 * row, finalize(absorb(load<u32>(hashes + 4 * row), load<u32>(values + 4 * row)), 4));
  }
}

@inline
function murmurLong(hash: u32, value: u64): u32 {
  return finalize(absorb(absorb(hash, <u32>value), <u32>(value >> 32)), 8);
}

/** The low 64 bits of each value. */
export function murmurLongs(words: In, width: u32, nulls: In, count: usize, hashes: Out): void {
  for (let row: usize = 0; row < count; row++)
    if (!isSet(nulls, row)) store<u32>(hashes + 4 * row, murmurLong(load<u32>(hashes + 4 * row), lowOf(words, width, row)));
}

/** Every NaN hashes alike, and -0 as 0. */
@inline
export function hashedDoubleBits(value: f64): u64 {
  return value == 0 ? 0 : value != value ? 0x7ff8000000000000 : reinterpret<u64>(value);
}

@inline
export function hashedFloatBits(value: f64): u32 {
  return value == 0 ? 0 : value != value ? 0x7fc00000 : reinterpret<u32>(<f32>value);
}

export function murmurDoubles(values: In, areFloats: bool, nulls: In, count: usize, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const value = load<f64>(values + 8 * row);
    const hash = load<u32>(hashes + 4 * row);
    store<u32>(hashes + 4 * row, areFloats ? finalize(absorb(hash, hashedFloatBits(value)), 4) : murmurLong(hash, hashedDoubleBits(value)));
  }
}

/** Unlike the reference algorithm, Spark mixes each trailing byte as a whole signed word. */
@inline
function murmurBytes(hash: u32, at: usize, length: usize): u32 {
  const end = at + length;
  for (; at + 4 <= end; at += 4) hash = absorb(hash, load<u32>(at));
  for (; at < end; at++) hash = absorb(hash, <i32>load<i8>(at));
  return finalize(hash, length);
}

export function murmurStrings(data: In, starts: In, ends: In, codes: In, nulls: In, count: usize, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const entry = entryOf(codes, row);
    const start = load<u32>(starts + entry);
    store<u32>(hashes + 4 * row, murmurBytes(load<u32>(hashes + 4 * row), data + start, load<u32>(ends + entry) - start));
  }
}

/** Each 128-bit value as the fewest big-endian bytes that hold it and its sign, at the end of its own 16 in `out`. */
export function shortestBigEndian(words: In, count: usize, out: Out, starts: Out, ends: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const low = lowOf(words, 4, row);
    const high = highOf(words, 4, row);
    const sign = high >> 63;
    const signBits = high != sign ? clz(high ^ sign) : 64 + clz(low ^ sign);
    store<i64>(out + 16 * row, bswap<i64>(high));
    store<i64>(out + 16 * row, bswap<i64>(low), 8);
    store<u32>(starts + 4 * row, 16 * row + <u32>((signBits - 1) >> 3));
    store<u32>(ends + 4 * row, 16 * row + 16);
  }
}
