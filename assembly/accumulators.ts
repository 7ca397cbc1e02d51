// Counts, sums and extremes, with an array of states for each. Without `groups`, every row belongs to group 0.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { highOf, integerOf, lowOf, MAX_SAFE, storeWords } from './exact';

@inline
function groupOf(groups: usize, row: usize): usize {
  return groups ? load<u32>(groups + 4 * row) : 0;
}

/** Counts the rows whose flag is set, or all of them. */
export function countRows(flags: In, groups: In, count: usize, counts: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const at = counts + 8 * groupOf(groups, row);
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
function addWide(at: usize, low: i64, high: i64): void {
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

/**
 * Sums whole numbers, from the row `first` on. A sum that would pass 2^53 moves to `totals`, which has 128 bits for each group.
 * Returns the row that it got to, which is short of `count` only when it needs `totals` and has none.
 */
export function sumExact(values: In, nulls: In, groups: In, first: usize, count: usize, sums: Out, totals: Out): u32 {
  let row = first;
  if (!groups && !nulls && first == 0) {
    // While the magnitudes add up to no more than 2^53, every partial sum is exact in any order.
    let even = f64x2.splat(0);
    let odd = even;
    let magnitudes = even;
    for (; row + 4 <= count; row += 4) {
      const a = v128.load(values + 8 * row);
      const b = v128.load(values + 8 * row, 16);
      even = f64x2.add(even, a);
      odd = f64x2.add(odd, b);
      magnitudes = f64x2.add(magnitudes, f64x2.add(f64x2.abs(a), f64x2.abs(b)));
    }
    even = f64x2.add(even, odd);
    if (f64x2.extract_lane(magnitudes, 0) + f64x2.extract_lane(magnitudes, 1) + abs(load<f64>(sums)) > <f64>MAX_SAFE) row = 0;
    else if (row > 0) store<f64>(sums, load<f64>(sums) + f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1));
  }
  for (; row < count; row++) {
    const group = groupOf(groups, row);
    const value = addendAt(values, nulls, row);
    let sum = load<f64>(sums + 8 * group) + value;
    if (abs(sum) > <f64>MAX_SAFE) {
      if (!totals) return row;
      const whole = <i64>load<f64>(sums + 8 * group) + <i64>value;
      addWide(totals + 16 * group, whole, whole >> 63);
      sum = 0;
    }
    store<f64>(sums + 8 * group, sum);
  }
  return count;
}

export function sumWords(words: In, width: u32, nulls: In, groups: In, count: usize, sums: Out, totals: Out): void {
  for (let row: usize = 0; row < count; row++) {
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

/** NaN is the greatest. */
export function extremeDoubles(isMax: bool, values: In, nulls: In, groups: In, count: usize, best: Out, empty: Out): void {
  for (let row: usize = 0; row < count; row++) {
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

export function extremeWords(isMax: bool, words: In, width: u32, nulls: In, groups: In, count: usize, best: Out, empty: Out): void {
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
