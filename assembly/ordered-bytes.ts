// Writes values as the ordered bytes that src/columnar/ordered-bytes.ts describes. Each kernel puts a vector's rows end to end in
// `out`, with their bounds in `offsets`, and may write 16 bytes too many.
import { In, Out } from './arrays';
import { copyLoosely, isSet } from './bytes';
import { highOf, lowOf } from './exact';
import { orderedWordOf } from './sort';

const END = 0;
const NULL = 1;
const PRESENT = 2;
const ZERO: u32 = 0x80;
const ESCAPE = 1;

/** WebAssembly has no instruction that swaps the bytes of a scalar. */
@inline
function storeBigEndian(at: usize, word: u64): void {
  const words = i64x2.splat(word);
  v128.store64_lane(at, i8x16.shuffle(words, words, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8), 0);
}

/** `width` counts 32-bit words. A row takes at most one byte more than its words. */
export function orderIntegers(words: In, width: u32, nulls: In, count: usize, out: Out, offsets: Out): void {
  if (width == 1) orderIntegersOf(words, 1, nulls, count, out, offsets);
  else if (width == 2) orderIntegersOf(words, 2, nulls, count, out, offsets);
  else orderIntegersOf(words, 4, nulls, count, out, offsets);
}

@inline
function orderIntegersOf(words: usize, width: u32, nulls: usize, count: usize, out: usize, offsets: usize): void {
  let at = out;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const low = width == 1 ? <i64>load<i32>(words + 4 * row) : lowOf(words, width, row);
    const high = width == 4 ? highOf(words, 4, row) : low >> 63;
    const sign = high >> 63;
    const isWide = width == 4 && high != sign;
    const top = isWide ? high : low;
    let bytes = <u32>(71 - clz(top ^ sign)) >> 3;
    storeBigEndian(at + 1, top << (64 - 8 * <i64>bytes));
    if (isWide) {
      storeBigEndian(at + 1 + bytes, low);
      bytes += 8;
    }
    const isNull = isSet(nulls, row);
    store<u8>(at, select<u32>(NULL, (ZERO + bytes) ^ <u32>sign, isNull));
    at += select<u32>(1, 1 + bytes, isNull);
    store<u32>(offsets + 4 * row, at - out, 4);
  }
}

/** A row takes at most 9 bytes. -0 equals 0, and NaN is above everything. */
export function orderDoubles(values: In, nulls: In, count: usize, out: Out, offsets: Out): void {
  let at = out;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const isNull = isSet(nulls, row);
    store<u8>(at, select<u32>(NULL, PRESENT, isNull));
    storeBigEndian(at + 1, orderedWordOf(load<u64>(values + 8 * row)));
    at += select<u32>(1, 9, isNull);
    store<u32>(offsets + 4 * row, at - out, 4);
  }
}

/** The strings have no dictionary. A row takes 2 bytes more than its string, plus its escapes. Without `mayEscape`, it gives up at the first. */
export function orderStrings(data: In, starts: In, ends: In, nulls: In, count: usize, mayEscape: bool, out: Out, offsets: Out): bool {
  let at = out;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const isNull = isSet(nulls, row);
    store<u8>(at++, select<u32>(NULL, PRESENT, isNull));
    for (let from = data + load<u32>(starts + 4 * row), end = data + load<u32>(ends + 4 * row); from < end; ) {
      const bytes = v128.load(from);
      v128.store(at, bytes);
      const plain = min<usize>(ctz(i8x16.bitmask(i8x16.le_u(bytes, i8x16.splat(<i8>ESCAPE))) | 0x10000), end - from);
      at += plain;
      from += plain;
      if (from == end || plain == 16) continue;
      if (!mayEscape) return false;
      store<u8>(at++, ESCAPE);
      store<u8>(at++, load<u8>(from++) + 1);
    }
    store<u8>(at, END);
    at += <usize>!isNull;
    store<u32>(offsets + 4 * row, at - out, 4);
  }
  return true;
}

/** From the ordered bytes of the members, the first of which is the lists' first. A row takes 2 bytes more than its members. */
export function orderLists(lists: In, nulls: In, count: usize, members: In, memberOffsets: In, out: Out, offsets: Out): void {
  let at = out;
  store<u32>(offsets, 0);
  memberOffsets -= 4 * load<u32>(lists);
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) {
      store<u8>(at++, NULL);
    } else {
      const start = load<u32>(memberOffsets + 4 * load<u32>(lists + 4 * row));
      const length = load<u32>(memberOffsets + 4 * load<u32>(lists + 4 * row, 4)) - start;
      store<u8>(at, PRESENT);
      copyLoosely(at + 1, members + start, length);
      store<u8>(at + length, END, 1);
      at += length + 2;
    }
    store<u32>(offsets + 4 * row, at - out, 4);
  }
}

@inline
function appendRow(at: usize, data: usize, offsets: usize, row: usize): usize {
  const start = load<u32>(offsets + 4 * row);
  const length = load<u32>(offsets + 4 * row, 4) - start;
  copyLoosely(at, data + start, length);
  return at + length;
}

/** From the ordered bytes of up to two fields, or runs of fields. With `isMarked` they come after a struct's marker. */
export function orderFields(isMarked: bool, nulls: In, count: usize, a: In, aOffsets: In, b: In, bOffsets: In, out: Out, offsets: Out): void {
  let at = out;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    store<u8>(at, select<u32>(NULL, PRESENT, isSet(nulls, row)));
    at += <usize>isMarked;
    if (a) at = appendRow(at, a, aOffsets, row);
    if (b) at = appendRow(at, b, bOffsets, row);
    store<u32>(offsets + 4 * row, at - out, 4);
  }
}
