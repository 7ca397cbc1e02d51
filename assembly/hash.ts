// The hash of hash tables and Bloom filters. Each kernel mixes a column into `hashes`, or starts them when it `isFirst`.
// The high bits are the well-mixed ones. Nothing that is stored depends on it.
import { In, Out } from './arrays';
import { entryOf, isSet } from './bytes';
import { highOf, isNarrow, lowOf } from './exact';

const NULL_WORD: u32 = 0x6b43a9b5;
const ODD: u64 = 0x9e3779b97f4a7c15;

/** For a given `hash`, different words give different results. */
@inline
export function mix(hash: u32, word: u32): u32 {
  const scaled = (hash ^ word) * 0x9e3779b1;
  return (scaled ^ (scaled >> 15)) * 0x85ebca6b;
}

@inline
function fold(bits: u64): u32 {
  return <u32>(((bits ^ (bits >> 32)) * ODD) >> 32);
}

@inline
function mixRow(hashes: usize, row: usize, isFirst: bool, nulls: usize, word: u32): void {
  if (nulls) word = select<u32>(NULL_WORD, word, load<u8>(nulls + row));
  store<u32>(hashes + 4 * row, mix(isFirst ? 0 : load<u32>(hashes + 4 * row), word));
}

export function hashIntegers(values: In, nulls: In, count: usize, isFirst: bool, hashes: Out): void {
  const kept = i32x4.splat(isFirst ? 0 : -1);
  const first = i32x4.splat(0x9e3779b1);
  const second = i32x4.splat(0x85ebca6b);
  let row: usize = 0;
  for (const end: usize = nulls ? 0 : count & ~3; row < end; row += 4) {
    const scaled = i32x4.mul(v128.xor(v128.and(v128.load(hashes + 4 * row), kept), v128.load(values + 4 * row)), first);
    v128.store(hashes + 4 * row, i32x4.mul(v128.xor(scaled, i32x4.shr_u(scaled, 15)), second));
  }
  for (; row < count; row++) mixRow(hashes, row, isFirst, nulls, load<u32>(values + 4 * row));
}

/** -0 equals 0, and every NaN equals every other. */
export function hashDoubles(values: In, nulls: In, count: usize, isFirst: bool, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const bits = load<u64>(values + 8 * row);
    const magnitude = bits << 1;
    const word = select<u32>(0, fold(bits), magnitude - 1 >= 0xffe0000000000000);
    mixRow(hashes, row, isFirst, nulls, word);
  }
}

/** A value hashes as its double does, where one holds it. */
export function hashWords(words: In, width: u32, nulls: In, count: usize, isFirst: bool, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const low = lowOf(words, width, row);
    const high = highOf(words, width, row);
    mixRow(hashes, row, isFirst, nulls, fold(select<u64>(reinterpret<u64>(<f64>low), low + high * ODD, isNarrow(low, high))));
  }
}

@inline
export function wordOfBytes(at: usize, length: usize): u32 {
  let a: u64 = length * ODD;
  if (length < 8) return fold(a ^ (load<u64>(at) & ((<u64>1 << (8 * <u64>length)) - 1)));
  const end = at + length;
  // Two lanes, whose multiplications overlap. The last words may overlap the ones before.
  let b: u64 = load<u64>(end - 8) * ODD;
  for (; at + 16 < end; at += 16) {
    a = rotl<u64>((a ^ load<u64>(at)) * ODD, 29);
    b = rotl<u64>((b ^ load<u64>(at, 8)) * ODD, 29);
  }
  return fold(rotl<u64>((a ^ load<u64>(min(at, end - 8))) * ODD, 32) + b);
}

export function hashStrings(data: In, starts: In, ends: In, codes: In, nulls: In, count: usize, isFirst: bool, hashes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    let word = NULL_WORD;
    if (!isSet(nulls, row)) {
      const entry = entryOf(codes, row);
      const start = load<u32>(starts + entry);
      word = wordOfBytes(data + start, load<u32>(ends + entry) - start);
    }
    mixRow(hashes, row, isFirst, 0, word);
  }
}

/** Replaces each hash by its top `bits`, after mixing in `salt`. */
export function hashesToParts(hashes: Out, count: usize, salt: u32, bits: u32): void {
  for (let row: usize = 0; row < count; row++) store<u32>(hashes + 4 * row, mix(load<u32>(hashes + 4 * row), salt) >> (32 - bits));
}
