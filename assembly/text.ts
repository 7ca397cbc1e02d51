// What the kernels of string functions share. They take a column as `data`, `starts` and `ends`, with a string for each row.
import { firstDifference } from './bytes';

/** The address of a row's first byte. */
@inline
export function startAt(data: usize, starts: usize, row: i32): usize {
  return data + load<u32>(starts + 4 * row);
}

@inline
export function lengthAt(starts: usize, ends: usize, row: i32): i32 {
  return load<i32>(ends + 4 * row) - load<i32>(starts + 4 * row);
}

/** Each lane's own number. */
@inline
export function positions(): v128 {
  return i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/** Writes 32 digits. */
@inline
export function storeHex(to: usize, bytes: v128, isUpper: bool): void {
  const digits = isUpper
    ? i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70)
    : i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const high = i8x16.swizzle(digits, i8x16.shr_u(bytes, 4));
  const low = i8x16.swizzle(digits, v128.and(bytes, i8x16.splat(15)));
  v128.store(to, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(to, i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
}

@inline
export function intAt(values: usize, row: i32): i32 {
  return load<i32>(values + 4 * row);
}

@inline
export function setInt(values: usize, row: i32, value: i32): void {
  store<i32>(values + 4 * row, value);
}

/** The low `count` bits, up to 32. */
@inline
export function firstBits(count: i32): u32 {
  return <u32>((<u64>1 << <u64>min(count, 32)) - 1);
}

/** All ones in the lanes that hold one of `count` values from `first` on. */
@inline
export function inRange(bytes: v128, first: i32, count: i32): v128 {
  return i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(<i8>first)), i8x16.splat(<i8>count));
}

/** How many of the next `length` bytes come before one that is not ASCII. */
@inline
export function asciiPrefix(at: usize, length: i32): i32 {
  let done = 0;
  let wide: u32;
  while (true) {
    wide = i8x16.bitmask(v128.load(at + done)) | (i8x16.bitmask(v128.load(at + done, 16)) << 16);
    if ((wide != 0) | (done + 32 >= length)) break;
    done += 32;
  }
  return min(done + <i32>ctz(wide), length);
}

@inline
export function isAt(at: usize, part: usize, length: i32): bool {
  return firstDifference(at, part, length) >= <usize>length;
}

@inline
function fitsAt(at: usize, lastOffset: i32, first: v128, last: v128): u64 {
  return <u64>i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + lastOffset), last)));
}

/** Most strings take one round of this many places, so that the processor can predict the loop. */
export const ROUND = 48;

/** A bit for each place of a round, out of `places` left, where a part's first and last bytes both fit. */
@inline
export function candidatesAt(at: usize, places: i32, part: usize, length: i32): u64 {
  const first = v128.load8_splat(part), last = v128.load8_splat(part + length - 1);
  const marks = fitsAt(at, length - 1, first, last) | (fitsAt(at + 16, length - 1, first, last) << 16) | (fitsAt(at + 32, length - 1, first, last) << 32);
  return marks & ((<u64>1 << <u64>min(places, ROUND)) - 1);
}

/** Where a part that is not empty first starts in `text[from..end)`, or -1. */
@inline
export function findPart(text: usize, from: i32, end: i32, part: usize, length: i32): i32 {
  for (let at = from; at + length <= end; at += ROUND) {
    for (let marks = candidatesAt(text + at, end - at - length + 1, part, length); marks != 0; marks &= marks - 1) {
      const found = at + <i32>ctz(marks);
      if (length <= 2 || isAt(text + found, part, length)) return found;
    }
  }
  return -1;
}
