// Sorting and selecting doubles where they lie, with -0 before 0 and NaN last. Range `i` is from `starts[i]` up to `ends[i]`.
import { In, Out } from './arrays';

const MAX_INSERTION_SORT_BYTES: usize = 8 * 12;
/** More positions than this cost less by a sort. */
const MAX_SELECTIONS: usize = 8;

let seed: u64 = 0;
/** Where the values that `partition` has settled end. */
let settledEnd: usize = 0;

/** Turns doubles into integers of the same order, or back. */
function flip(low: usize, high: usize, areDoubles: bool): void {
  for (let at = low; at < high; at += 8) {
    const bits = areDoubles && isNaN(load<f64>(at)) ? 0x7ff8000000000000 : load<i64>(at);
    store<i64>(at, bits ^ ((bits >> 63) >>> 1));
  }
}

function insertionSort(low: usize, high: usize): void {
  for (let at = low + 8; at < high; at += 8) {
    const value = load<i64>(at);
    let to = at;
    for (; to > low && load<i64>(to - 8) > value; to -= 8) store<i64>(to, load<i64>(to - 8));
    store<i64>(to, value);
  }
}

/** A random pivot keeps any order of the input from making the work slow. */
@inline
function anyOf(low: usize, high: usize): i64 {
  seed = seed * 6364136223846793005 + 1442695040888963407;
  return load<i64>(low + 8 * <usize>(((seed >> 32) * <u64>((high - low) >> 3)) >> 32));
}

/** Moves the values below `bound` to the front, with no branch to mispredict, and returns where they end. */
function moveLower(low: usize, high: usize, bound: i64): usize {
  let to = low;
  for (let at = low; at < high; at += 8) {
    const value = load<i64>(at);
    store<i64>(at, load<i64>(to));
    store<i64>(to, value);
    to += 8 * <usize>(value < bound);
  }
  return to;
}

/** Splits into lower values, up to the result; values in their final place, up to `settledEnd`; and higher ones. */
function partition(low: usize, high: usize): usize {
  const a = anyOf(low, high);
  const b = anyOf(low, high);
  const pivot = max(min(a, b), min(max(a, b), anyOf(low, high)));
  const split = moveLower(low, high, pivot);
  settledEnd = split == low ? moveLower(low, high, pivot + 1) : split;
  return split;
}

function sortIntegers(low: usize, high: usize): void {
  while (high - low > MAX_INSERTION_SORT_BYTES) {
    const split = partition(low, high);
    const rest = settledEnd;
    sortIntegers(low, split);
    low = rest;
  }
  insertionSort(low, high);
}

/** Puts the value that belongs at `target` there, with none greater before it and none less after. */
function selectInteger(low: usize, high: usize, target: usize): void {
  while (high - low > MAX_INSERTION_SORT_BYTES) {
    const split = partition(low, high);
    if (target < split) high = split;
    else if (target >= settledEnd) low = settledEnd;
    else return;
  }
  insertionSort(low, high);
}

export function sortRanges(values: Out, starts: In, ends: In, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const low = values + 8 * load<u32>(starts + 4 * i);
    const high = values + 8 * load<u32>(ends + 4 * i);
    flip(low, high, true);
    sortIntegers(low, high);
    flip(low, high, false);
  }
}

/** `wanted` has `each` sorted positions for each range, as doubles, and gets the values there. It reorders the ranges. */
export function selectInRanges(values: Out, starts: In, ends: In, count: usize, each: usize, wanted: Out): void {
  for (let i: usize = 0; i < count; i++, wanted += 8 * each) {
    const low = values + 8 * load<u32>(starts + 4 * i);
    const high = values + 8 * load<u32>(ends + 4 * i);
    if (low == high) continue;
    flip(low, high, true);
    const sorts = each > MAX_SELECTIONS || high - low <= MAX_INSERTION_SORT_BYTES;
    if (sorts) sortIntegers(low, high);
    for (let at = wanted, last = high; at < wanted + 8 * each; at += 8) {
      const target = low + 8 * <usize>load<f64>(at);
      if (!sorts && target != last) selectInteger(target > last ? last + 8 : low, target > last ? high : last, target);
      store<i64>(at, load<i64>((last = target)));
    }
    flip(wanted, wanted + 8 * each, false);
    flip(low, high, false);
  }
}
