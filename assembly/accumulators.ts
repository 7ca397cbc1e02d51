// Counts, sums and extremes, with an array of states for each. Without `groups`, every row belongs to group 0.
import { In, Out, ownSpace } from './arrays';
import { bitsAt } from './flags';
import { isSet } from './bytes';
import { highOf, integerOf, lowOf, MAX_SAFE, storeWords } from './exact';

@inline
export function groupOf(groups: usize, row: usize): usize {
  return groups ? load<u32>(groups + 4 * row) : 0;
}

// An addition in memory waits for the one before it at that place. So with few groups, each group has LANES places in
// `ownSpace`, which the rows take in turn.

const LANES: usize = 8;
const MAX_LANED_GROUPS: usize = 64;

@inline
function isWorthLanes(groupCount: usize, count: usize): bool {
  return groupCount <= MAX_LANED_GROUPS && count >= 4 * LANES * groupCount;
}

@inline
function countInLane(lanes: usize, groups: usize, lane: usize): void {
  const at = lanes + 4 * lane + 4 * LANES * load<u32>(groups + 4 * lane);
  store<u32>(at, load<u32>(at) + 1);
}

/** Returns how many rows it has counted. */
function countInLanes(groups: usize, groupCount: usize, count: usize, counts: usize): usize {
  const lanes = ownSpace;
  memory.fill(lanes, 0, 4 * LANES * groupCount);
  for (let at = groups, end = groups + 4 * (count & -LANES); at < end; at += 4 * LANES) {
    countInLane(lanes, at, 0);
    countInLane(lanes, at, 1);
    countInLane(lanes, at, 2);
    countInLane(lanes, at, 3);
    countInLane(lanes, at, 4);
    countInLane(lanes, at, 5);
    countInLane(lanes, at, 6);
    countInLane(lanes, at, 7);
  }
  for (let i: usize = 0; i < LANES * groupCount; i++) {
    const at = counts + 8 * (i / LANES);
    store<u64>(at, load<u64>(at) + load<u32>(lanes + 4 * i));
  }
  return count & -LANES;
}

/** Counts the rows whose flag is set, or all of them. */
export function countRows(flags: In, groups: In, groupCount: usize, count: usize, counts: Out): void {
  let row: usize = !flags && isWorthLanes(groupCount, count) ? countInLanes(groups, groupCount, count, counts) : 0;
  for (; row < count; row++) {
    const at = counts + 8 * load<u32>(groups + 4 * row);
    store<u64>(at, load<u64>(at) + (flags ? load<u8>(flags + row) : 1));
  }
}

/** Adds counts that have come as doubles. */
export function addCounts(values: In, groups: In, count: usize, counts: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const at = counts + 8 * groupOf(groups, row);
    store<i64>(at, load<i64>(at) + integerOf(load<f64>(values + 8 * row)));
  }
}

/** As doubles, `counts` less `skipped`. */
export function finishCounts(counts: In, skipped: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + 8 * i, <f64>(load<i64>(counts + 8 * i) - (skipped ? load<i64>(skipped + 8 * i) : 0)));
}

// A sum is -0 until its first value. Adding -0 changes nothing, so that stands for a NULL too.

const NEGATIVE_ZERO: u64 = 0x8000000000000000;

@inline
function addendAt(values: usize, nulls: usize, row: usize): f64 {
  if (!nulls) return load<f64>(values + 8 * row) + 0;
  return reinterpret<f64>(select<u64>(NEGATIVE_ZERO, reinterpret<u64>(load<f64>(values + 8 * row) + 0), load<u8>(nulls + row)));
}

/** In the order of the rows, on which the rounding depends. */
export function sumDoubles(values: In, nulls: In, groups: In, count: usize, sums: Out): void {
  if (!groups) {
    let sum = load<f64>(sums);
    for (let row: usize = 0; row < count; row++) sum += addendAt(values, nulls, row);
    return store<f64>(sums, sum);
  }
  for (let row: usize = 0; row < count; row++) {
    const at = sums + 8 * load<u32>(groups + 4 * row);
    store<f64>(at, load<f64>(at) + addendAt(values, nulls, row));
  }
}

/** Adds to a 128-bit total, which sticks at 2^127 - 1 once it has overflowed, or been given that. */
@inline
export function addWide(at: usize, low: i64, high: i64): void {
  const heldLow = load<u64>(at);
  const heldHigh = load<i64>(at, 8);
  let sumLow = heldLow + <u64>low;
  let sumHigh = heldHigh + high + <i64>(sumLow < heldLow);
  if (<u32>(((heldHigh ^ sumHigh) & (high ^ sumHigh)) < 0) | <u32>(heldHigh == i64.MAX_VALUE) | <u32>(high == i64.MAX_VALUE)) {
    sumLow = <u64>-1;
    sumHigh = i64.MAX_VALUE;
  }
  storeWords(at, 4, 0, sumLow, sumHigh);
}

/** All ones for each of two rows that is NULL. */
@inline
function nullMaskAt(nulls: usize, row: usize): v128 {
  return i64x2.neg(i64x2.extend_low_i32x4_u(i32x4.extend_low_i16x8_u(v128.load8x8_u(nulls + row))));
}

/** Two values, with `neutral` for a NULL. */
@inline
function pairAt(values: usize, nulls: usize, row: usize, neutral: v128): v128 {
  const pair = v128.load(values + 8 * row);
  return nulls ? v128.bitselect(neutral, pair, nullMaskAt(nulls, row)) : pair;
}

/** The same for a sum of whole numbers. */
@inline
function addendsAt(values: usize, nulls: usize, row: usize, none: v128): v128 {
  const pair = f64x2.add(v128.load(values + 8 * row), f64x2.splat(0));
  return nulls ? v128.bitselect(none, pair, nullMaskAt(nulls, row)) : pair;
}

/** Adds two rows to their groups' lanes, and returns their magnitudes. */
@inline
function addToLanes(lanes: usize, values: usize, nulls: usize, groups: usize, row: usize, lane: usize, none: v128): v128 {
  const pair = addendsAt(values, nulls, row + lane, none);
  const both = load<u64>(groups + 4 * (row + lane)) * (8 * LANES);
  const first = lanes + 8 * lane + <u32>both;
  store<f64>(first, load<f64>(first) + f64x2.extract_lane(pair, 0));
  const second = lanes + 8 * lane + <u32>(both >> 32);
  store<f64>(second, load<f64>(second, 8) + f64x2.extract_lane(pair, 1), 8);
  return v128.andnot(pair, none);
}

/** `count` is a multiple of LANES. Returns the sum of the magnitudes. */
@inline
function fillLanes(values: usize, nulls: usize, groups: usize, count: usize): f64 {
  const lanes = ownSpace;
  const none = v128.load64_splat(lanes);
  let magnitudes = f64x2.splat(0);
  if (groups) {
    for (let row: usize = 0; row < count; row += LANES) {
      const a = f64x2.add(addToLanes(lanes, values, nulls, groups, row, 0, none), addToLanes(lanes, values, nulls, groups, row, 2, none));
      const b = f64x2.add(addToLanes(lanes, values, nulls, groups, row, 4, none), addToLanes(lanes, values, nulls, groups, row, 6, none));
      magnitudes = f64x2.add(magnitudes, f64x2.add(a, b));
    }
  } else {
    let sums = none;
    for (let row: usize = 0; row < count; row += 4) {
      const a = addendsAt(values, nulls, row, none);
      const b = addendsAt(values, nulls, row + 2, none);
      sums = f64x2.add(sums, f64x2.add(a, b));
      magnitudes = f64x2.add(magnitudes, f64x2.add(v128.andnot(a, none), v128.andnot(b, none)));
    }
    v128.store(lanes, sums);
  }
  return f64x2.extract_lane(magnitudes, 0) + f64x2.extract_lane(magnitudes, 1);
}

/** Returns whether the sum took the value. It does not when it would pass 2^53 and there are no `totals` to move it to. */
@inline
function addExact(value: f64, group: usize, sums: usize, totals: usize): bool {
  let sum = load<f64>(sums + 8 * group) + value;
  if (abs(sum) > <f64>MAX_SAFE) {
    if (!totals) return false;
    const whole = <i64>load<f64>(sums + 8 * group) + <i64>value;
    addWide(totals + 16 * group, whole, whole >> 63);
    sum = 0;
  }
  store<f64>(sums + 8 * group, sum);
  return true;
}

/** Returns how many rows it has added: none when that needs more than doubles. */
function sumInLanes(values: usize, nulls: usize, groups: usize, groupCount: usize, count: usize, sums: usize, totals: usize): usize {
  const rows = count & -LANES;
  for (let i: usize = 0; i < LANES * groupCount; i++) store<u64>(ownSpace + 8 * i, NEGATIVE_ZERO);
  // While the magnitudes add up to no more than 2^53, every partial sum is exact in any order.
  const magnitude = nulls ? fillLanes(values, nulls, groups, rows) : fillLanes(values, 0, groups, rows);
  for (let group: usize = 0; group < groupCount; group++) {
    if (magnitude + (totals ? 0 : abs(load<f64>(sums + 8 * group))) > <f64>MAX_SAFE) return 0;
  }
  for (let i: usize = 0; i < LANES * groupCount; i++) addExact(load<f64>(ownSpace + 8 * i), i / LANES, sums, totals);
  return rows;
}

/**
 * Sums whole numbers, from the row `first` on. A sum that would pass 2^53 moves to `totals`, which has 128 bits for each group.
 * Returns the row that it got to, which is short of `count` only when it needs `totals` and has none.
 */
export function sumExact(values: In, nulls: In, groups: In, groupCount: usize, first: usize, count: usize, sums: Out, totals: Out): u32 {
  let row = first;
  if (first == 0 && isWorthLanes(groupCount, count)) row = sumInLanes(values, nulls, groups, groupCount, count, sums, totals);
  // A condition may leave most rows NULL, so only the others are visited.
  for (; nulls && row + 32 <= count; row += 32) {
    for (let present = ~(bitsAt(nulls + row) | (bitsAt(nulls + row + 16) << 16)); present; present &= present - 1) {
      const at = row + ctz(present);
      if (!addExact(addendAt(values, 0, at), groupOf(groups, at), sums, totals)) return at;
    }
  }
  while (row < count && addExact(addendAt(values, nulls, row), groupOf(groups, row), sums, totals)) row++;
  return row;
}

/** Adds up the halves of 64-bit values apart, so that nothing carries. Returns how many rows it has added. */
function sumLongs(words: usize, nulls: usize, count: usize, total: usize): usize {
  const zero = i64x2.splat(0);
  let wrapped = zero;
  let highs = zero;
  let signs = zero;
  for (let row: usize = 0; row + 2 <= count; row += 2) {
    const pair = pairAt(words, nulls, row, zero);
    wrapped = i64x2.add(wrapped, pair);
    highs = i64x2.add(highs, i64x2.shr_u(pair, 32));
    signs = i64x2.add(signs, i64x2.shr_u(pair, 63));
  }
  const high = i64x2.extract_lane(highs, 0) + i64x2.extract_lane(highs, 1) - ((i64x2.extract_lane(signs, 0) + i64x2.extract_lane(signs, 1)) << 32);
  addWide(total, high << 32, high >> 32);
  addWide(total, i64x2.extract_lane(wrapped, 0) + i64x2.extract_lane(wrapped, 1) - (high << 32), 0);
  return count & -2;
}

export function sumWords(words: In, width: u32, nulls: In, groups: In, count: usize, sums: Out, totals: Out): void {
  let row: usize = 0;
  // Once the sum has had a value, it need not be marked again.
  if (!groups && width == 2 && load<u64>(sums) != NEGATIVE_ZERO) row = sumLongs(words, nulls, count, totals);
  for (; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const group = groupOf(groups, row);
    addWide(totals + 16 * group, lowOf(words, width, row), highOf(words, width, row));
    if (load<u64>(sums + 8 * group) == NEGATIVE_ZERO) store<f64>(sums + 8 * group, 0);
  }
}

/** Flags the sums that have had no value, and writes all to `out` with 0 for those. Returns whether there is one. */
export function finishSums(sums: In, count: usize, out: Out, nulls: Out): bool {
  let anyEmpty: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const bits = load<u64>(sums + 8 * i);
    const isEmpty = <u32>(bits == NEGATIVE_ZERO);
    store<u8>(nulls + i, isEmpty);
    store<u64>(out + 8 * i, select<u64>(0, bits, isEmpty));
    anyEmpty |= isEmpty;
  }
  return anyEmpty != 0;
}

/** Each group's total plus its sum. */
export function finishTotals(sums: In, totals: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const sum = integerOf(load<f64>(sums + 8 * i));
    v128.store(out + 16 * i, v128.load(totals + 16 * i));
    addWide(out + 16 * i, sum, sum >> 63);
  }
}

// For extremes, `empty` flags the groups that have had no value.

/** Improves on the value at `best`, and returns how many rows it has seen: none when NaN or the sign of a zero may matter. */
@inline
function extremeOfAll(isMax: bool, values: usize, nulls: usize, count: usize, best: usize): usize {
  const held = v128.load64_splat(best);
  let extremes = held;
  let sums = held;
  for (let row: usize = 0; row + 4 <= count; row += 4) {
    const a = pairAt(values, nulls, row, held);
    const b = pairAt(values, nulls, row + 2, held);
    extremes = isMax ? f64x2.pmax(extremes, f64x2.pmax(a, b)) : f64x2.pmin(extremes, f64x2.pmin(a, b));
    sums = f64x2.add(sums, f64x2.add(a, b));
  }
  if (isNaN(f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1))) return 0;
  const first = f64x2.extract_lane(extremes, 0);
  const second = f64x2.extract_lane(extremes, 1);
  const extreme = isMax ? max(first, second) : min(first, second);
  if (extreme == load<f64>(best)) return count & -4;
  if (extreme == 0) return 0;
  store<f64>(best, extreme);
  return count & -4;
}

/** NaN is the greatest. */
export function extremeDoubles(isMax: bool, values: In, nulls: In, groups: In, count: usize, best: Out, empty: Out): void {
  let row: usize = 0;
  if (!groups && !load<u8>(empty)) row = isMax ? extremeOfAll(true, values, nulls, count, best) : extremeOfAll(false, values, nulls, count, best);
  for (; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const group = groupOf(groups, row);
    const value = load<f64>(values + 8 * row);
    const held = load<f64>(best + 8 * group);
    const isBetter = isMax ? <u32>(value > held) | <u32>(value != value) : <u32>(value < held) | <u32>(held != held);
    if (!(isBetter | load<u8>(empty + group))) continue;
    store<f64>(best + 8 * group, value);
    store<u8>(empty + group, 0);
  }
}

function extremeOfLongs(isMax: bool, words: usize, nulls: usize, count: usize, best: usize): void {
  // Inverting the bits reverses the order.
  const flip: i64 = isMax ? 0 : -1;
  let most = load<i64>(best) ^ flip;
  for (let row: usize = 0; row < count; row++) {
    const value = load<i64>(words + 8 * row) ^ flip;
    if (value > most && !isSet(nulls, row)) most = value;
  }
  store<i64>(best, most ^ flip);
}

export function extremeWords(isMax: bool, words: In, width: u32, nulls: In, groups: In, count: usize, best: Out, empty: Out): void {
  if (!groups && width == 2 && !load<u8>(empty)) return extremeOfLongs(isMax, words, nulls, count, best);
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const group = groupOf(groups, row);
    const low = lowOf(words, width, row);
    const high = highOf(words, width, row);
    const heldHigh = highOf(best, width, group);
    const isAbove = <u32>(high > heldHigh) | (<u32>(high == heldHigh) & <u32>(<u64>low > <u64>lowOf(best, width, group)));
    if (!(<u32>(isAbove == <u32>isMax) | load<u8>(empty + group))) continue;
    storeWords(best, width, group, low, high);
    store<u8>(empty + group, 0);
  }
}
