// Choosing rows by a key. A key is words of some `width`, or with a `width` of 0 strings that have no codes.
import { groupOf } from './accumulators';
import { In, Out } from './arrays';
import { isSet, orderOf } from './bytes';

/** Negative, zero or positive. */
@inline
function orderOfWords(width: u32, a: usize, i: usize, b: usize, j: usize): i32 {
  const x = load<i64>(a + 4 * width * (i + 1) - 8);
  const y = load<i64>(b + 4 * width * (j + 1) - 8);
  if (width == 2 || x != y) return <i32>(x > y) - <i32>(x < y);
  return <i32>(load<u64>(a + 16 * i) > load<u64>(b + 16 * j)) - <i32>(load<u64>(a + 16 * i) < load<u64>(b + 16 * j));
}

@inline
function orderOfKeys(width: u32, a: usize, aStarts: usize, aEnds: usize, i: usize, b: usize, bStarts: usize, bEnds: usize, j: usize): i32 {
  if (width) return orderOfWords(width, a, i, b, j);
  const aStart = load<u32>(aStarts + 4 * i);
  const bStart = load<u32>(bStarts + 4 * j);
  return orderOf(a + aStart, load<u32>(aEnds + 4 * i) - aStart, b + bStart, load<u32>(bEnds + 4 * j) - bStart);
}

/** 64-bit integers that order as the doubles do: -0 equals 0, and NaN is above everything. */
export function doublesToKeys(values: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const bits = load<i64>(values + 8 * i);
    const magnitude = bits & i64.MAX_VALUE;
    store<i64>(out + 8 * i, magnitude > 0x7ff0000000000000 ? i64.MAX_VALUE : select<i64>(-magnitude, magnitude, bits < 0));
  }
}

// `picks` has each group's row among the `heldCount` that are held, or -1. While a kernel runs, the batch's rows count on from
// those. It lists in `winners` the rows that must now be held too, in that order, and returns how many they are.

/** `winners` comes with the groups whose pick is a row of the batch. */
function settle(picks: usize, heldCount: i32, winners: usize, count: i32): u32 {
  for (let i = 0; i < count; i++) {
    const at = picks + 4 * load<u32>(winners + 4 * i);
    store<i32>(winners + 4 * i, load<i32>(at) - heldCount);
    store<i32>(at, heldCount + i);
  }
  return count;
}

export function pickByPosition(isLast: bool, skipped: In, groups: In, count: usize, heldCount: i32, picks: Out, winners: Out): u32 {
  let changed = 0;
  for (let row: usize = 0; row < count; row++) {
    const group = groupOf(groups, row);
    const pick = load<i32>(picks + 4 * group);
    if ((!isLast && pick >= 0) || isSet(skipped, row)) continue;
    if (pick < heldCount) store<u32>(winners + 4 * changed++, group);
    store<i32>(picks + 4 * group, heldCount + row);
  }
  return settle(picks, heldCount, winners, changed);
}

// A later row wins when its order against the earlier one, times `sign`, is at least `margin`.

export function pickByKey(
  width: u32, sign: i32, margin: i32, keys: In, starts: In, ends: In, held: In, heldStarts: In, heldEnds: In,
  skipped: In, groups: In, count: usize, heldCount: i32, picks: Out, winners: Out,
): u32 {
  let changed = 0;
  for (let row: usize = 0; row < count; row++) {
    if (isSet(skipped, row)) continue;
    const group = groupOf(groups, row);
    const pick = load<i32>(picks + 4 * group);
    if (pick >= heldCount) {
      if (sign * orderOfKeys(width, keys, starts, ends, row, keys, starts, ends, pick - heldCount) < margin) continue;
    } else {
      if (pick >= 0 && sign * orderOfKeys(width, keys, starts, ends, row, held, heldStarts, heldEnds, pick) < margin) continue;
      store<u32>(winners + 4 * changed++, group);
    }
    store<i32>(picks + 4 * group, heldCount + row);
  }
  return settle(picks, heldCount, winners, changed);
}

/**
 * Writes the winning row of each frame, or -1. `queue` holds the rows that no later row has beaten, so its first is the winner.
 * `cursor` holds where the queue starts and ends, and the next row to enter.
 */
export function pickInFrames(
  width: u32, sign: i32, margin: i32, keys: In, starts: In, ends: In, frameStarts: In, frameEnds: In, count: usize,
  cursor: Out, queue: Out, out: Out,
): void {
  let head = load<u32>(cursor);
  let tail = load<u32>(cursor, 4);
  let row = load<u32>(cursor, 8);
  for (let i: usize = 0; i < count; i++) {
    const start = load<u32>(frameStarts + 4 * i);
    while (head < tail && load<u32>(queue + 4 * head) < start) head++;
    for (row = max(row, start); row < load<u32>(frameEnds + 4 * i); row++) {
      while (tail > head && sign * orderOfKeys(width, keys, starts, ends, row, keys, starts, ends, load<u32>(queue + 4 * tail - 4)) >= margin) tail--;
      store<u32>(queue + 4 * tail++, row);
    }
    store<i32>(out + 4 * i, head < tail ? load<i32>(queue + 4 * head) : -1);
  }
  store<u32>(cursor, head);
  store<u32>(cursor, tail, 4);
  store<u32>(cursor, row, 8);
}

/**
 * Finds the edges of RANGE frames, from frame `done` on: the first row from `lows[i]` up to `highs[i]` whose key is past
 * `reaches[i]` by `margin`. `keys` are those of the rows from `first` up to `end`, and the search stands at `edge`. Returns
 * the frame that needs later keys, whose edge is then where the search stands, or `count`.
 */
export function findEdges(
  width: u32, sign: i32, margin: i32, nullsFirst: bool, keys: In, keyNulls: In, first: u32, end: u32,
  reaches: In, reachNulls: In, lows: In, highs: In, edge: u32, done: usize, count: usize, edges: Out,
): u32 {
  for (let i = done; i < count; i++) {
    const isReachNull = <i32>isSet(reachNulls, i);
    for (edge = max(edge, load<u32>(lows + 4 * i)); edge < load<u32>(highs + 4 * i); edge++) {
      if (edge >= end) {
        store<u32>(edges + 4 * i, edge);
        return i;
      }
      const isKeyNull = <i32>isSet(keyNulls, edge - first);
      let order = sign * orderOfWords(width, keys, edge - first, reaches, i);
      if (isKeyNull | isReachNull) order = nullsFirst ? isReachNull - isKeyNull : isKeyNull - isReachNull;
      if (order >= margin) break;
    }
    store<u32>(edges + 4 * i, edge);
  }
  return count;
}
