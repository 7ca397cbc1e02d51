// Searches among sorted values, and the walk of a join's range index. src/columnar/tables/range-index.ts describes that.
import { In, Out } from './arrays';
import { entryOf, isSet, orderOf } from './bytes';
import { DOUBLES, INTEGERS, LONGS, STRINGS, WIDE, wordOfNumber } from './sort';

// The strings of the search in hand.
let rowStarts: usize = 0;
let rowEnds: usize = 0;
let rowCodes: usize = 0;
let boundStarts: usize = 0;
let boundEnds: usize = 0;
let boundCodes: usize = 0;

/** Whether the bound is below the row's value, or with `orEqual` not above it. `flip` reverses the order. */
@inline
function isBelow(form: u32, bounds: usize, bound: usize, values: usize, row: usize, flip: u64, orEqual: bool): bool {
  if (form == STRINGS) {
    const own = entryOf(rowCodes, row);
    const other = entryOf(boundCodes, bound);
    const at = load<u32>(rowStarts + own);
    const otherAt = load<u32>(boundStarts + other);
    const order = orderOf(bounds + otherAt, load<u32>(boundEnds + other) - otherAt, values + at, load<u32>(rowEnds + own) - at);
    return (flip ? -order : order) < <i32>orEqual;
  }
  const depth = <usize>(form == WIDE && wordOfNumber(WIDE, bounds, bound, 0) == wordOfNumber(WIDE, values, row, 0));
  const word = wordOfNumber(form, bounds, bound, depth) ^ flip;
  const own = wordOfNumber(form, values, row, depth) ^ flip;
  return orEqual ? word <= own : word < own;
}

/** The first bound from `low` that is not `isBelow`. No branch depends on the values, so the searches of several rows overlap. */
@inline
function search(form: u32, bounds: usize, low: usize, high: usize, values: usize, row: usize, flip: u64, orEqual: bool): usize {
  let left = high - low;
  for (; left > 1; left -= left >> 1) low += (left >> 1) & -(<usize>isBelow(form, bounds, low + (left >> 1) - 1, values, row, flip, orEqual));
  return low + <usize>(left == 1 && isBelow(form, bounds, low, values, row, flip, orEqual));
}

/** The first of the bounds whose flag is not `leading`. */
function endOfFlags(flags: usize, low: usize, high: usize, leading: bool): usize {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isSet(flags, middle) == leading) low = middle + 1;
    else high = middle;
  }
  return low;
}

@inline
function narrowEach(
  form: u32, values: usize, nulls: usize, bounds: usize, boundNulls: usize, flip: u64, nullsFirst: bool, lows: usize, highs: usize, count: usize,
): void {
  for (let row: usize = 0; row < count; row++) {
    let low = <usize>load<u32>(lows + 4 * row);
    let high = <usize>load<u32>(highs + 4 * row);
    if (low >= high) continue;
    const isNull = isSet(nulls, row);
    if (boundNulls || isNull) {
      const border = boundNulls ? endOfFlags(boundNulls, low, high, nullsFirst) : nullsFirst ? low : high;
      if (isNull == nullsFirst) high = border;
      else low = border;
    }
    if (!isNull) {
      low = search(form, bounds, low, high, values, row, flip, false);
      high = low < high && isBelow(form, bounds, low, values, row, flip, true) ? search(form, bounds, low + 1, high, values, row, flip, true) : low;
    }
    store<u32>(lows + 4 * row, low);
    store<u32>(highs + 4 * row, high);
  }
}

/** Narrows each row's stretch of the sorted bounds to those that equal its value. Both sides are as for `sortByKey`. */
export function narrowToEqual(
  form: u32, values: In, starts: In, ends: In, codes: In, nulls: In, bounds: In, otherStarts: In, otherEnds: In, otherCodes: In, boundNulls: In,
  descending: bool, nullsFirst: bool, lows: Out, highs: Out, count: usize,
): void {
  rowStarts = starts;
  rowEnds = ends;
  rowCodes = codes;
  boundStarts = otherStarts;
  boundEnds = otherEnds;
  boundCodes = otherCodes;
  const flip: u64 = descending ? <u64>-1 : 0;
  if (form == INTEGERS) narrowEach(INTEGERS, values, nulls, bounds, boundNulls, flip, nullsFirst, lows, highs, count);
  else if (form == LONGS) narrowEach(LONGS, values, nulls, bounds, boundNulls, flip, nullsFirst, lows, highs, count);
  else if (form == DOUBLES) narrowEach(DOUBLES, values, nulls, bounds, boundNulls, flip, nullsFirst, lows, highs, count);
  else narrowEach(form, values, nulls, bounds, boundNulls, flip, nullsFirst, lows, highs, count);
}

/** The length of the chain that a build row is in, on average. */
export function usualChainLength(heads: In, slots: usize, next: In): f64 {
  let rows: f64 = 0;
  let squares: f64 = 0;
  for (let slot: usize = 0; slot < slots; slot++) {
    let length: f64 = 0;
    for (let row = load<i32>(heads + 4 * slot); row >= 0; row = load<i32>(next + 4 * row)) length++;
    rows += length;
    squares += length * length;
  }
  return squares / rows;
}

/** Lists the chains end to end, less the rows in `skipped`. Each one's stretch is noted under its head row. Returns the length. */
export function listChains(heads: In, slots: usize, next: In, skipped: In, rows: Out, isFirst: Out, starts: Out, ends: Out): u32 {
  let count: usize = 0;
  for (let slot: usize = 0; slot < slots; slot++) {
    const head = load<i32>(heads + 4 * slot);
    if (head < 0) continue;
    const start = count;
    for (let row = head; row >= 0; row = load<i32>(next + 4 * row)) {
      if (isSet(skipped, row)) continue;
      store<u8>(isFirst + count, count == start);
      store<i32>(rows + 4 * count++, row);
    }
    store<u32>(starts + 4 * head, start);
    store<u32>(ends + 4 * head, count);
  }
  return count;
}

/** `reach` gets two maxima of `ranks` for each place: up to it, and over the block of a Fenwick tree that ends at it. */
export function findReach(ranks: In, count: usize, reach: Out): void {
  for (let at: usize = 0, most: i32 = -1; at < count; at++) {
    let block = load<i32>(ranks + 4 * at);
    store<i32>(reach + 8 * at, (most = max(most, block)));
    for (let step: usize = 1; at & step; step <<= 1) block = max(block, load<i32>(reach + 8 * (at - step), 4));
    store<i32>(reach + 8 * at, block, 4);
  }
}

/**
 * For the probe rows in `active` from the one at `position[0]`, walks back from their `cursors` and pairs them with the build rows
 * whose rank is at least their `leasts`. It takes up to `steps` pairs for a row, and `capacity` in all. Returns the number of pairs.
 */
export function followRanges(
  active: In, cursors: Out, activeCount: usize, position: Out, steps: usize, leasts: In, rows: In, ranks: In, reach: In,
  probeRows: Out, buildRows: Out, capacity: usize,
): u32 {
  let count: usize = 0;
  let i = <usize>load<u32>(position);
  for (; i < activeCount; i++) {
    const row = load<u32>(active + 4 * i);
    const least = load<i32>(leasts + 4 * row);
    const limit = min(capacity, count + steps);
    let at = load<i32>(cursors + 4 * i);
    while (at >= 0) {
      if (load<i32>(reach + 8 * at) < least) {
        at = -1;
      } else if (load<i32>(reach + 8 * at, 4) < least) {
        at = (at & (at + 1)) - 1;
      } else {
        if (count == limit) break;
        store<u32>(probeRows + 4 * count, row);
        store<u32>(buildRows + 4 * count, load<u32>(rows + 4 * at));
        count += <usize>(load<i32>(ranks + 4 * at--) >= least);
      }
    }
    store<i32>(cursors + 4 * i, at);
    if (at >= 0 && count == capacity) break;
  }
  store<u32>(position, i);
  return count;
}
