// A stable sort, one key at a time. `rows` is the order so far, and `isFirst` flags each place where the keys so far change.
// A kernel sorts every stretch between two flags by its own key, and flags the changes that it finds.
//
// A key is cut into 64-bit words that order as it does. Rows that tie on one word go on to the next.
import { In, Out, ownSpace } from './arrays';
import { entryOf, firstDifference, isSet, orderOf } from './bytes';

export const INTEGERS = 0;
export const DOUBLES = 1;
export const LONGS = 2;
export const WIDE = 3;
const FLAGS = 4;
export const STRINGS = 5;

const MAX_INSERTION_SORT_ROWS: u32 = 24;
const MAX_DIGIT_BITS = 11;
const SIGN: u64 = 0x8000000000000000;
const STRING_WORD_BYTES = 7;
/** In `isFirst` while a kernel runs: the stretch ties so far, and has more words. */
const UNFINISHED = 2;

// The arrays of the sort in hand. `words[i]` belongs to `rows[i]`.
let order: usize = 0;
let words: usize = 0;
let spareOrder: usize = 0;
let spareWords: usize = 0;

function insertionSort(start: usize, end: usize): void {
  const keys = words;
  const rows = order;
  for (let i = start + 1; i < end; i++) {
    const word = load<u64>(keys + 8 * i);
    if (load<u64>(keys + 8 * i - 8) <= word) continue;
    const row = load<u32>(rows + 4 * i);
    let to = i;
    do {
      store<u64>(keys + 8 * to, load<u64>(keys + 8 * to - 8));
      store<u32>(rows + 4 * to, load<u32>(rows + 4 * to - 4));
      to--;
    } while (to > start && load<u64>(keys + 8 * to - 8) > word);
    store<u64>(keys + 8 * to, word);
    store<u32>(rows + 4 * to, row);
  }
}

/** Deals the rows out by the top bits of their range, and then sorts each pile. */
function sortWords(start: usize, end: usize): void {
  if (end - start <= MAX_INSERTION_SORT_ROWS) return insertionSort(start, end);
  const keys = words;
  let least = load<u64>(keys + 8 * start);
  let most = least;
  let descents: u32 = 0;
  for (let i = start + 1; i < end; i++) {
    const word = load<u64>(keys + 8 * i);
    descents |= <u32>(word < most);
    least = min(least, word);
    most = max(most, word);
  }
  if (!descents) return;
  const bits = 64 - <u32>clz(most - least);
  const digitBits = min(bits, min<u32>(MAX_DIGIT_BITS, 32 - clz<u32>(end - start)));
  const shift = <u64>(bits - digitBits);
  const largest = distribute(start, end, least, shift, digitBits);
  if (shift == 0) return;
  if (largest <= MAX_INSERTION_SORT_ROWS) return insertionSort(start, end);
  for (let first = start; first < end; ) {
    const digit = (load<u64>(keys + 8 * first) - least) >> shift;
    let next = first + 1;
    while (next < end && (load<u64>(keys + 8 * next) - least) >> shift == digit) next++;
    if (next - first > 1) sortWords(first, next);
    first = next;
  }
}

/** Returns the size of the largest pile. */
function distribute(start: usize, end: usize, least: u64, shift: u64, digitBits: u32): u32 {
  const counts = ownSpace;
  const keys = words;
  const rows = order;
  const toKeys = spareWords;
  const toRows = spareOrder;
  const countsEnd = counts + (4 << digitBits);
  for (let at = counts; at < countsEnd; at += 16) v128.store(at, i32x4.splat(0));
  for (let i = start; i < end; i++) {
    const at = counts + 4 * <usize>((load<u64>(keys + 8 * i) - least) >> shift);
    store<u32>(at, load<u32>(at) + 1);
  }
  let largest: u32 = 0;
  for (let at = counts, next: u32 = 0; at < countsEnd; at += 4) {
    const count = load<u32>(at);
    store<u32>(at, next);
    next += count;
    largest = max(largest, count);
  }
  for (let i = start; i < end; i++) {
    const word = load<u64>(keys + 8 * i);
    const at = counts + 4 * <usize>((word - least) >> shift);
    const to = load<u32>(at);
    store<u32>(at, to + 1);
    store<u64>(toKeys + 8 * to, word);
    store<u32>(toRows + 4 * to, load<u32>(rows + 4 * i));
  }
  for (let i = start; i < end; i++) {
    store<u64>(keys + 8 * i, load<u64>(toKeys + 8 * (i - start)));
    store<u32>(rows + 4 * i, load<u32>(toRows + 4 * (i - start)));
  }
  return largest;
}

/** For the bits of a double. -0 equals 0, and NaN is above everything. */
@inline
export function orderedWordOf(bits: u64): u64 {
  const magnitude = bits & ~SIGN;
  return magnitude > 0x7ff0000000000000 ? <u64>-1 : select<u64>(SIGN - magnitude, SIGN + magnitude, <i64>bits < 0);
}

@inline
export function wordOfNumber(form: u32, values: usize, row: usize, depth: usize): u64 {
  if (form == INTEGERS) return <i64>load<i32>(values + 4 * row) ^ SIGN;
  if (form == LONGS) return load<u64>(values + 8 * row) ^ SIGN;
  if (form == WIDE) return depth == 0 ? load<u64>(values + 16 * row, 8) ^ SIGN : load<u64>(values + 16 * row);
  if (form == FLAGS) return load<u8>(values + row);
  return orderedWordOf(load<u64>(values + 8 * row));
}

/** Moves NULLs to one end of a stretch, flags where they meet the values, and returns that place. */
function separateNulls(start: usize, end: usize, nulls: usize, nullsFirst: bool, isFirst: usize): usize {
  let front = start;
  let back: usize = 0;
  for (let i = start; i < end; i++) {
    const row = load<u32>(order + 4 * i);
    if (load<u8>(nulls + row) == <u8>nullsFirst) store<u32>(order + 4 * front++, row);
    else store<u32>(spareOrder + 4 * back++, row);
  }
  for (let i: usize = 0; i < back; i++) store<u32>(order + 4 * (front + i), load<u32>(spareOrder + 4 * i));
  if (front < end) store<u8>(isFirst + front, 1);
  return front;
}

@inline
function endOfStretch(isFirst: usize, start: usize, limit: usize): usize {
  let end = start + 1;
  while (end < limit && !load<u8>(isFirst + end)) end++;
  return end;
}

function sortNumbers(form: u32, values: usize, flip: u64, start: usize, end: usize, depth: usize, isFirst: usize): void {
  const keys = words;
  const rows = order;
  for (let i = start; i < end; i++) store<u64>(keys + 8 * i, wordOfNumber(form, values, load<u32>(rows + 4 * i), depth) ^ flip);
  sortWords(start, end);
  for (let i = start + 1; i < end; i++) store<u8>(isFirst + i, load<u64>(keys + 8 * i) != load<u64>(keys + 8 * i - 8));
  if (form != WIDE || depth == 1) return;
  for (let first = start; first < end; ) {
    const next = endOfStretch(isFirst, first, end);
    if (next - first > 1) sortNumbers(form, values, flip, first, next, 1, isFirst);
    first = next;
  }
}

/** How many bytes from `offset` on all the strings of a stretch share. */
function sharedBytes(data: usize, starts: usize, ends: usize, codes: usize, start: usize, end: usize, offset: usize): usize {
  const firstEntry = entryOf(codes, load<u32>(order + 4 * start));
  const first = load<u32>(starts + firstEntry) + offset;
  let shared = load<u32>(ends + firstEntry) - first;
  for (let i = start + 1; i < end && shared > 0; i++) {
    const entry = entryOf(codes, load<u32>(order + 4 * i));
    const at = load<u32>(starts + entry) + offset;
    shared = min(shared, load<u32>(ends + entry) - at);
    shared = min(shared, firstDifference(data + first, data + at, shared));
  }
  return shared;
}

/**
 * A word is seven bytes, then how many of them there are, or 8 when more follow. Strings may be of any length, so there is no
 * recursion: a stretch that is UNFINISHED keeps the offset that it has reached in its first word.
 */
function sortStrings(data: usize, starts: usize, ends: usize, codes: usize, flip: u64, start: usize, limit: usize, isFirst: usize): void {
  const keys = words;
  store<u8>(isFirst + start, UNFINISHED);
  store<u64>(keys + 8 * start, 0);
  while (start < limit) {
    if (load<u8>(isFirst + start) != UNFINISHED) {
      start++;
      continue;
    }
    const end = endOfStretch(isFirst, start, limit);
    let offset = <usize>load<u64>(keys + 8 * start);
    offset += sharedBytes(data, starts, ends, codes, start, end, offset);
    for (let i = start; i < end; i++) {
      const entry = entryOf(codes, load<u32>(order + 4 * i));
      const at = load<u32>(starts + entry) + offset;
      const left = load<u32>(ends + entry) - at;
      const kept = ~(<u64>-1 >> (8 * <u64>min<u32>(left, STRING_WORD_BYTES)));
      store<u64>(keys + 8 * i, ((bswap<u64>(load<u64>(data + at)) & kept) | min<u32>(left, 8)) ^ flip);
    }
    sortWords(start, end);
    for (let first = start; first < end; ) {
      const word = load<u64>(keys + 8 * first);
      let next = first + 1;
      while (next < end && load<u64>(keys + 8 * next) == word) next++;
      store<u8>(isFirst + first, next - first > 1 && ((word ^ flip) & 8) != 0 ? UNFINISHED : 1);
      store<u64>(keys + 8 * first, offset + STRING_WORD_BYTES);
      first = next;
    }
  }
}

/** `values` is the numbers or the strings' data. The three work arrays are as long as `rows`. */
export function sortByKey(
  form: u32, values: In, starts: In, ends: In, codes: In, nulls: In, descending: bool, nullsFirst: bool,
  rows: Out, isFirst: Out, count: usize, workWords: In, moreWords: In, workRows: In,
): void {
  order = rows;
  words = workWords;
  spareWords = moreWords;
  spareOrder = workRows;
  const flip: u64 = descending ? <u64>-1 : 0;
  for (let next: usize = 0; next < count; ) {
    let start = next;
    let end = (next = endOfStretch(isFirst, start, count));
    if (nulls && end - start > 1) {
      if (nullsFirst) start = separateNulls(start, end, nulls, true, isFirst);
      else end = separateNulls(start, end, nulls, false, isFirst);
    }
    if (end - start < 2) continue;
    if (form == STRINGS) sortStrings(values, starts, ends, codes, flip, start, end, isFirst);
    else sortNumbers(form, values, flip, start, end, 0, isFirst);
  }
}

@inline
function extremeNumber(form: u32, values: usize, nulls: usize, flip: u64, start: i32, end: i32): i32 {
  let best: i32 = -1;
  let bestWord: u64 = 0;
  for (let row = end - 1; row >= start; row--) {
    if (isSet(nulls, row)) continue;
    const word = wordOfNumber(form, values, row, 0) ^ flip;
    let isBetter = word >= bestWord;
    if (form == WIDE && word == bestWord && best >= 0)
      isBetter = (wordOfNumber(WIDE, values, row, 1) ^ flip) >= (wordOfNumber(WIDE, values, best, 1) ^ flip);
    best = select<i32>(row, best, isBetter);
    bestWord = max(word, bestWord);
  }
  return best;
}

function extremeString(data: usize, starts: usize, ends: usize, codes: usize, nulls: usize, sign: i32, start: i32, end: i32): i32 {
  let best: i32 = -1;
  let bestAt: usize = 0;
  let bestLength: usize = 0;
  for (let row = start; row < end; row++) {
    if (isSet(nulls, row)) continue;
    const entry = entryOf(codes, row);
    const at = load<u32>(starts + entry);
    const length = load<u32>(ends + entry) - at;
    if (best >= 0 && sign * orderOf(data + at, length, data + bestAt, bestLength) <= 0) continue;
    best = row;
    bestAt = at;
    bestLength = length;
  }
  return best;
}

/** For each stretch of rows, the first of its least or greatest that are not NULL, or -1. The key is as for `sortByKey`. */
export function extremeRows(
  form: u32, values: In, starts: In, ends: In, codes: In, nulls: In, isLeast: bool, firsts: In, limits: In, count: usize, out: Out,
): void {
  const flip: u64 = isLeast ? <u64>-1 : 0;
  for (let i: usize = 0; i < 4 * count; i += 4) {
    const start = load<i32>(firsts + i);
    const end = load<i32>(limits + i);
    if (form == STRINGS) store<i32>(out + i, extremeString(values, starts, ends, codes, nulls, isLeast ? -1 : 1, start, end));
    else if (form == INTEGERS) store<i32>(out + i, extremeNumber(INTEGERS, values, nulls, flip, start, end));
    else store<i32>(out + i, extremeNumber(form, values, nulls, flip, start, end));
  }
}

/**
 * Sets each of `orders` that is 0 to the order of a row of `a` against one of `b`: negative, zero or positive. The sides are keys of
 * one form, as for `sortByKey`, with NULL first. With `aLists` and `bLists` as offsets, they are the members of lists, and those are compared.
 */
export function refineOrders(
  form: u32,
  a: In, aStarts: In, aEnds: In, aCodes: In, aNulls: In, aLists: In, aStep: usize,
  b: In, bStarts: In, bEnds: In, bCodes: In, bNulls: In, bLists: In, bStep: usize,
  count: usize, orders: Out,
): void {
  for (let row: usize = 0; row < count; row++) {
    if (load<i32>(orders + 4 * row) != 0) continue;
    let i = row * aStep;
    let j = row * bStep;
    let aSize: i32 = 1;
    let bSize: i32 = 1;
    if (aLists) {
      aSize = load<i32>(aLists + 4 * i, 4) - load<i32>(aLists + 4 * i);
      bSize = load<i32>(bLists + 4 * j, 4) - load<i32>(bLists + 4 * j);
      i = load<u32>(aLists + 4 * i);
      j = load<u32>(bLists + 4 * j);
    }
    let order: i32 = 0;
    for (const end = i + min(aSize, bSize); i < end && order == 0; i++, j++) {
      if (isSet(aNulls, i) || isSet(bNulls, j)) {
        order = <i32>isSet(bNulls, j) - <i32>isSet(aNulls, i);
      } else if (form == STRINGS) {
        const x = entryOf(aCodes, i);
        const y = entryOf(bCodes, j);
        const xStart = load<u32>(aStarts + x);
        const yStart = load<u32>(bStarts + y);
        order = orderOf(a + xStart, load<u32>(aEnds + x) - xStart, b + yStart, load<u32>(bEnds + y) - yStart);
      } else {
        order = orderOfWords(wordOfNumber(form, a, i, 0), wordOfNumber(form, b, j, 0));
        if (form == WIDE && order == 0) order = orderOfWords(wordOfNumber(WIDE, a, i, 1), wordOfNumber(WIDE, b, j, 1));
      }
    }
    store<i32>(orders + 4 * row, select<i32>(order, aSize - bSize, order));
  }
}

@inline
function orderOfWords(a: u64, b: u64): i32 {
  return <i32>(a > b) - <i32>(a < b);
}
