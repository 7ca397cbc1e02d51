// The index and the key filters of a join. src/columnar/tables/join-index.ts describes them. A row of -1 is none.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { MAGIC, offsetAt } from './exact';

/** Sets a bit for each key that is not NULL, by its distance from `least`. Keys have 1, 4 or 8 `bytes`. */
export function setKeyBits(values: In, bytes: u32, nulls: In, count: usize, least: f64, bits: Out): void {
  const wholeLeast = <i64>least;
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const offset = <u32>offsetAt(values, bytes, row, least, wholeLeast);
    const at = bits + 4 * (offset >> 5);
    store<u32>(at, load<u32>(at) | (1 << offset));
  }
}

/** Four keys' distances from the least, or `span` for those outside. */
@inline
function offsetsAt(bytes: u32, at: usize, least: f64, span: u32): v128 {
  if (bytes == 4) return i32x4.min_u(i32x4.sub(v128.load(at), i32x4.splat(<i32>least)), i32x4.splat(span));
  const low = clampedOffsets(v128.load(at), least, span);
  const high = clampedOffsets(v128.load(at, 16), least, span);
  return i32x4.min_u(v128.shuffle<i32>(low, high, 0, 2, 4, 6), i32x4.splat(span));
}

/** Each lane's low half is its offset, from -1 to `span`. */
@inline
function clampedOffsets(keys: v128, least: f64, span: u32): v128 {
  const offsets = f64x2.pmin(f64x2.splat(span), f64x2.pmax(f64x2.splat(-1), f64x2.sub(keys, f64x2.splat(least))));
  return f64x2.add(offsets, f64x2.splat(MAGIC));
}

@inline
function keepIfSet(bits: usize, offset: u32, row: usize, out: usize): usize {
  store<u32>(out, row);
  return out + 4 * ((load<u32>(bits + 4 * (offset >> 5)) >> offset) & 1);
}

/** The bit at `span` is clear, and stands for every key outside. */
@inline
function selectByBitmapOf(bytes: u32, values: usize, count: usize, least: f64, span: u32, bits: usize, rows: usize): u32 {
  let out = rows;
  let row: usize = 0;
  for (; bytes > 1 && row + 8 <= count; row += 8) {
    const low = offsetsAt(bytes, values + bytes * row, least, span);
    const high = offsetsAt(bytes, values + bytes * (row + 4), least, span);
    if (i32x4.all_true(i32x4.eq(i32x4.min_u(low, high), i32x4.splat(span)))) continue;
    out = keepIfSet(bits, i32x4.extract_lane(low, 0), row, out);
    out = keepIfSet(bits, i32x4.extract_lane(low, 1), row + 1, out);
    out = keepIfSet(bits, i32x4.extract_lane(low, 2), row + 2, out);
    out = keepIfSet(bits, i32x4.extract_lane(low, 3), row + 3, out);
    out = keepIfSet(bits, i32x4.extract_lane(high, 0), row + 4, out);
    out = keepIfSet(bits, i32x4.extract_lane(high, 1), row + 5, out);
    out = keepIfSet(bits, i32x4.extract_lane(high, 2), row + 6, out);
    out = keepIfSet(bits, i32x4.extract_lane(high, 3), row + 7, out);
  }
  for (; row < count; row++) out = keepIfSet(bits, <u32>min<u64>(offsetAt(values, bytes, row, least, <i64>least), span), row, out);
  return (out - rows) >> 2;
}

/** Writes the rows whose key's bit is set, and returns how many. */
export function selectByBitmap(values: In, bytes: u32, count: usize, least: f64, span: u32, bits: In, rows: Out): u32 {
  if (bytes == 8) return selectByBitmapOf(8, values, count, least, span, bits, rows);
  return bytes == 4 ? selectByBitmapOf(4, values, count, least, span, bits, rows) : selectByBitmapOf(1, values, count, least, span, bits, rows);
}

@inline
function bloomBits(hash: u32): u32 {
  return (1 << hash) | (1 << (hash >> 5));
}

export function setBloomBits(hashes: In, count: usize, shift: u32, bits: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const hash = load<u32>(hashes + 4 * row);
    store<u32>(bits + 4 * (hash >> shift), load<u32>(bits + 4 * (hash >> shift)) | bloomBits(hash));
  }
}

export function selectByBloom(hashes: In, count: usize, shift: u32, bits: In, rows: Out): u32 {
  let kept: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const hash = load<u32>(hashes + 4 * row);
    store<u32>(rows + 4 * kept, row);
    kept += <usize>((~load<u32>(bits + 4 * (hash >> shift)) & bloomBits(hash)) == 0);
  }
  return kept;
}

/** For each word of a bitmap, the number of bits that are set before it. */
export function rankWords(bits: In, words: usize, ranks: Out): void {
  for (let i: usize = 0, rank: u32 = 0; i < words; i++) {
    store<u32>(ranks + 4 * i, rank);
    rank += popcnt(load<u32>(bits + 4 * i));
  }
}

/** The slot of each of `rows`, whose keys are in the bitmap: its distance from `least`, or with `ranks` its rank. */
export function integerSlots(values: In, bytes: u32, rows: In, count: usize, least: f64, bits: In, ranks: In, slots: Out): void {
  const wholeLeast = <i64>least;
  for (let i: usize = 0; i < count; i++) {
    let slot = <u32>offsetAt(values, bytes, load<u32>(rows + 4 * i), least, wholeLeast);
    if (ranks) slot = load<u32>(ranks + 4 * (slot >> 5)) + popcnt(load<u32>(bits + 4 * (slot >> 5)) & ((1 << slot) - 1));
    store<u32>(slots + 4 * i, slot);
  }
}

export function hashedSlots(hashes: In, rows: In, count: usize, shift: u32, slots: Out): void {
  for (let i: usize = 0; i < count; i++) store<u32>(slots + 4 * i, load<u32>(hashes + 4 * load<u32>(rows + 4 * i)) >> shift);
}

/** Links from the last row back, so that each chain is in row order. Returns whether any slot has two rows. */
export function linkRows(rows: In, slots: In, count: usize, heads: Out, next: Out): bool {
  let ends: i32 = -1;
  for (let i = count; i > 0; ) {
    i--;
    const row = load<u32>(rows + 4 * i);
    const head = heads + 4 * load<u32>(slots + 4 * i);
    const following = load<i32>(head);
    store<i32>(next + 4 * row, following);
    store<u32>(head, row);
    ends &= following;
  }
  return ends != -1;
}

/** Drops the rows whose entry in `firsts` is -1 from both lists, and returns how many are left. */
export function dropEmptySlots(rows: Out, firsts: Out, count: usize): u32 {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const first = load<i32>(firsts + 4 * i);
    store<u32>(rows + 4 * kept, load<u32>(rows + 4 * i));
    store<i32>(firsts + 4 * kept, first);
    kept += 1 + (first >> 31);
  }
  return kept;
}

/**
 * Follows the chains of the probe rows in `active`, from the one at `position[0]`, until there are `capacity` pairs. `cursors` has
 * the build row that each has reached. With `buildHashes`, only pairs of equal hash count. Returns the number of pairs.
 */
export function followChains(
  active: In, cursors: Out, activeCount: usize, position: Out, next: In, buildHashes: In, probeHashes: In,
  probeRows: Out, buildRows: Out, capacity: usize,
): u32 {
  let count: usize = 0;
  let at = <usize>load<u32>(position);
  while (at < activeCount && count < capacity) {
    const row = load<u32>(active + 4 * at);
    let candidate = load<i32>(cursors + 4 * at);
    do {
      store<u32>(probeRows + 4 * count, row);
      store<i32>(buildRows + 4 * count, candidate);
      count += buildHashes ? <usize>(load<u32>(buildHashes + 4 * candidate) == load<u32>(probeHashes + 4 * row)) : 1;
      candidate = next ? load<i32>(next + 4 * candidate) : -1;
    } while (candidate >= 0 && count < capacity);
    if (candidate < 0) at++;
    else store<i32>(cursors + 4 * at, candidate);
  }
  store<u32>(position, at);
  return count;
}

/** Takes up to `steps` pairs from the chain of each active row. Returns the number of pairs. */
export function stepChains(active: In, cursors: Out, activeCount: usize, steps: usize, next: In, probeRows: Out, buildRows: Out): u32 {
  let count: usize = 0;
  for (let i: usize = 0; i < activeCount; i++) {
    let candidate = load<i32>(cursors + 4 * i);
    for (let step: usize = 0; step < steps && candidate >= 0; step++) {
      store<u32>(probeRows + 4 * count, load<u32>(active + 4 * i));
      store<i32>(buildRows + 4 * count++, candidate);
      candidate = next ? load<i32>(next + 4 * candidate) : -1;
    }
    store<i32>(cursors + 4 * i, candidate);
  }
  return count;
}

/** Keeps the active rows that have no match yet and more of their chain to try. Returns how many. */
export function keepUnmatched(active: Out, cursors: Out, activeCount: usize, matched: In): u32 {
  let left: usize = 0;
  for (let i: usize = 0; i < activeCount; i++) {
    const row = load<u32>(active + 4 * i);
    const cursor = load<i32>(cursors + 4 * i);
    store<u32>(active + 4 * left, row);
    store<i32>(cursors + 4 * left, cursor);
    left += <usize>(cursor >= 0) & (load<u8>(matched + row) ^ 1);
  }
  return left;
}
