// Aggregates whose state has a fixed size. A state starts with its count of rows as a double, and is all zeros over no rows.
// A fold is two steps, `add` and `merge`, from which come the loops for groups and for frames.
import { addWide, groupOf } from './accumulators';
import { In, Out } from './arrays';
import { isSet } from './bytes';

// As FOLDS in src/functions/aggregate-plan.ts, which says what each reads and holds.
const SUM: u32 = 0;
const WIDE_SUM: u32 = 1;
const PRODUCT: u32 = 2;
const AND: u32 = 3;
const OR: u32 = 4;
const XOR: u32 = 5;
const SPREAD: u32 = 6;
const SHAPE: u32 = 7;
const PAIRS: u32 = 8;
const BITMAP_SET: u32 = 9;
const BITMAP_OR: u32 = 10;
const BITMAP_AND: u32 = 11;

const BITMAP_BYTES: usize = 4096;

@inline
function bytesOf(fold: u32): usize {
  return fold >= BITMAP_SET ? 8 + BITMAP_BYTES : fold == PAIRS ? 48 : fold == SHAPE ? 40 : fold == SPREAD || fold == WIDE_SUM ? 24 : 16;
}

@inline
function get(state: usize, field: usize): f64 {
  return load<f64>(state + 8 * field);
}

@inline
function set(state: usize, field: usize, value: f64): void {
  store<f64>(state + 8 * field, value);
}

// Central moments are updated as Welford and Pébay describe, so that no large sums cancel.

@inline
function addToMoments(fold: u32, state: usize, count: f64, value: f64): void {
  const delta = value - get(state, 1);
  const step = delta / count;
  const m2 = get(state, 2) + delta * (delta - step);
  set(state, 1, get(state, 1) + step);
  set(state, 2, m2);
  if (fold == SHAPE) {
    const m3 = get(state, 3) - 3 * step * m2 + delta * (delta * delta - step * step);
    set(state, 3, m3);
    set(state, 4, get(state, 4) - 4 * step * m3 - 6 * step * step * m2 + delta * (delta * delta * delta - step * step * step));
  }
}

@inline
function mergeMoments(fold: u32, a: usize, b: usize, countA: f64, countB: f64): void {
  const delta = get(b, 1) - get(a, 1);
  const step = delta / (countA + countB);
  const between = delta * step * countA * countB;
  if (fold == SHAPE) {
    set(
      a,
      4,
      get(a, 4) + get(b, 4) + between * step * step * (countA * countA - countA * countB + countB * countB) +
        6 * step * step * (countA * countA * get(b, 2) + countB * countB * get(a, 2)) + 4 * step * (countA * get(b, 3) - countB * get(a, 3)),
    );
    set(a, 3, get(a, 3) + get(b, 3) + between * step * (countA - countB) + 3 * step * (countA * get(b, 2) - countB * get(a, 2)));
  }
  set(a, 2, get(a, 2) + get(b, 2) + between);
  set(a, 1, get(a, 1) + step * countB);
}

@inline
function addPair(state: usize, count: f64, y: f64, x: f64): void {
  const dx = x - get(state, 1);
  const dy = y - get(state, 2);
  const meanX = get(state, 1) + dx / count;
  const meanY = get(state, 2) + dy / count;
  set(state, 1, meanX);
  set(state, 2, meanY);
  set(state, 3, get(state, 3) + dx * (x - meanX));
  set(state, 4, get(state, 4) + dy * (y - meanY));
  set(state, 5, get(state, 5) + dx * (y - meanY));
}

@inline
function mergePairs(a: usize, b: usize, countA: f64, countB: f64): void {
  const count = countA + countB;
  const dx = get(b, 1) - get(a, 1);
  const dy = get(b, 2) - get(a, 2);
  const weight = (countA * countB) / count;
  set(a, 1, get(a, 1) + (dx / count) * countB);
  set(a, 2, get(a, 2) + (dy / count) * countB);
  set(a, 3, get(a, 3) + get(b, 3) + dx * dx * weight);
  set(a, 4, get(a, 4) + get(b, 4) + dy * dy * weight);
  set(a, 5, get(a, 5) + get(b, 5) + dx * dy * weight);
}

/** The bytes that `other` lacks count as zeros. */
function combineBitmaps(isAnd: bool, bitmap: usize, other: usize, length: usize): void {
  let i: usize = 0;
  for (; i + 16 <= length; i += 16) {
    const held = v128.load(bitmap + i);
    v128.store(bitmap + i, isAnd ? v128.and(held, v128.load(other + i)) : v128.or(held, v128.load(other + i)));
  }
  for (; i < length; i++) store<u8>(bitmap + i, isAnd ? load<u8>(bitmap + i) & load<u8>(other + i) : load<u8>(bitmap + i) | load<u8>(other + i));
  if (isAnd) memory.fill(bitmap + length, 0, BITMAP_BYTES - length);
}

/** For the folds that hold one value, of the kind that they read. */
@inline
function combine(fold: u32, held: usize, value: usize, isFirst: bool): void {
  if (fold == SUM) store<f64>(held, load<f64>(held) + load<f64>(value));
  else if (fold == WIDE_SUM) addWide(held, load<i64>(value), load<i64>(value, 8));
  else if (fold == PRODUCT) store<f64>(held, isFirst ? load<f64>(value) : load<f64>(held) * load<f64>(value));
  else if (fold == AND) store<u64>(held, select<u64>(<u64>-1, load<u64>(held), isFirst) & load<u64>(value));
  else if (fold == OR) store<u64>(held, load<u64>(held) | load<u64>(value));
  else store<u64>(held, load<u64>(held) ^ load<u64>(value));
}

/** `a`, `b` and `c` are the arrays that the fold reads. */
@inline
function add(fold: u32, state: usize, a: usize, b: usize, c: usize, row: usize): void {
  const count = get(state, 0) + 1;
  set(state, 0, count);
  if (fold <= XOR) {
    combine(fold, state + 8, a + (bytesOf(fold) - 8) * row, count == 1);
  } else if (fold <= SHAPE) {
    addToMoments(fold, state, count, get(a, row));
  } else if (fold == PAIRS) {
    addPair(state, count, get(a, row), get(b, row));
  } else if (fold == BITMAP_SET) {
    const position = load<u32>(a + 4 * row);
    store<u8>(state + (position >> 3), load<u8>(state + (position >> 3), 8) | (1 << <u8>(position & 7)), 8);
  } else {
    const start = load<u32>(b + 4 * row);
    combineBitmaps(fold == BITMAP_AND && count > 1, state + 8, a + start, min<usize>(BITMAP_BYTES, load<u32>(c + 4 * row) - start));
  }
}

/** `from` may be 0, for the state of no rows. */
@inline
function assign(fold: u32, to: usize, from: usize): void {
  store<u64>(to, from ? load<u64>(from) : 0);
  if (fold < BITMAP_SET) for (let i: usize = 8; i < bytesOf(fold); i += 8) store<u64>(to + i, from ? load<u64>(from + i) : 0);
  else if (from) for (let i: usize = 8; i < bytesOf(fold); i += 16) v128.store(to + i, v128.load(from + i));
  else memory.fill(to + 8, 0, BITMAP_BYTES);
}

@inline
function merge(fold: u32, state: usize, later: usize): void {
  const count = get(state, 0);
  const laterCount = get(later, 0);
  if (count == 0) {
    assign(fold, state, later);
  } else if (laterCount != 0) {
    set(state, 0, count + laterCount);
    if (fold <= XOR) combine(fold, state + 8, later + 8, false);
    else if (fold <= SHAPE) mergeMoments(fold, state, later, count, laterCount);
    else if (fold == PAIRS) mergePairs(state, later, count, laterCount);
    else combineBitmaps(fold == BITMAP_AND, state + 8, later + 8, BITMAP_BYTES);
  }
}

export function foldGroups(fold: u32, a: In, b: In, c: In, skipped: In, groups: In, count: usize, states: Out): void {
  const bytes = bytesOf(fold);
  for (let row: usize = 0; row < count; row++) if (!isSet(skipped, row)) add(fold, states + bytes * groupOf(groups, row), a, b, c, row);
}

/** Row `i`'s state is in `data` at `starts[i]`. */
export function mergeFolds(fold: u32, data: In, starts: In, skipped: In, groups: In, count: usize, states: Out): void {
  const bytes = bytesOf(fold);
  for (let row: usize = 0; row < count; row++) {
    if (!isSet(skipped, row)) merge(fold, states + bytes * groupOf(groups, row), data + load<u32>(starts + 4 * row));
  }
}

@inline
function slide(
  fold: u32, a: usize, b: usize, c: usize, starts: usize, ends: usize, count: usize, shortRows: usize,
  cursor: usize, running: usize, suffixes: usize, out: usize,
): void {
  const bytes = bytesOf(fold);
  let folded = load<u32>(cursor);
  let middle = load<u32>(cursor, 4);
  let reached = load<u32>(cursor, 8);
  for (let i: usize = 0; i < count; i++, out += bytes) {
    const start = load<u32>(starts + 4 * i);
    const end = load<u32>(ends + 4 * i);
    if (end - start < shortRows) {
      assign(fold, out, 0);
      for (let row = start; row < end; row++) add(fold, out, a, b, c, row);
      continue;
    }
    if (start > middle) {
      folded = middle = reached = suffixes && start < reached ? end : start;
      assign(fold, running, 0);
    }
    while (reached < end) add(fold, running, a, b, c, reached++);
    for (; folded > start; folded--) {
      const suffix = suffixes + bytes * (middle - folded);
      assign(fold, suffix, folded < middle ? suffix - bytes : 0);
      add(fold, suffix, a, b, c, folded - 1);
    }
    assign(fold, out, start < middle ? suffixes + bytes * (middle - start - 1) : running);
    if (start < middle) merge(fold, out, running);
  }
  store<u32>(cursor, folded);
  store<u32>(cursor, middle, 4);
  store<u32>(cursor, reached, 8);
}

/**
 * Writes the state of each frame, in constant time and without subtracting, which would lose precision. A frame is the tail of a
 * stretch that ends at `middle`, whose `suffixes` are folded once, and then `running`, which folds the rows from there to `reached`.
 * One of fewer than `shortRows` is folded on its own. `cursor` holds the first row that has a suffix, `middle` and `reached`.
 * Frames that start with their partition need no `suffixes`.
 */
export function foldFrames(
  fold: u32, a: In, b: In, c: In, starts: In, ends: In, count: usize, shortRows: usize,
  cursor: Out, running: Out, suffixes: Out, out: Out,
): void {
  // The commonest folds get loops of their own.
  if (fold == SUM) slide(SUM, a, b, c, starts, ends, count, shortRows, cursor, running, suffixes, out);
  else if (fold == SPREAD) slide(SPREAD, a, b, c, starts, ends, count, shortRows, cursor, running, suffixes, out);
  else slide(fold, a, b, c, starts, ends, count, shortRows, cursor, running, suffixes, out);
}

/** For the folds that hold one value. Flags the states that have had no row, and returns whether there is one. */
export function foldedValues(fold: u32, states: In, count: usize, out: Out, empty: Out): bool {
  const bytes = bytesOf(fold);
  let anyEmpty: u32 = 0;
  for (let i: usize = 0; i < count; i++, states += bytes) {
    if (fold == WIDE_SUM) v128.store(out + 16 * i, v128.load(states, 8));
    else store<u64>(out + 8 * i, load<u64>(states, 8));
    const isEmpty = <u32>(load<u64>(states) == 0);
    store<u8>(empty + i, isEmpty);
    anyEmpty |= isEmpty;
  }
  return anyEmpty != 0;
}
