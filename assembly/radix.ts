// Writes 64-bit numbers in bases from 2 to 36, one after another, as number-text.ts does. It may write 64 bytes too many.
import { In, Out, ownSpace } from './arrays';
import { copyLoosely, isSet } from './bytes';
import { writeSign, writeUnsigned, ZEROS } from './number-text';
import { storeHex } from './text';
import { highProduct } from './wide';

const SPACE: u8 = 0x20;
const MINUS: u8 = 0x2d;

function writeInBase(at: usize, value: u64, base: u64): usize {
  if (base == 10) return writeUnsigned(at, value);
  const spare = clz(value | 1);
  if (base == 16) {
    storeHex(at, i64x2.splat(bswap<u64>(value << (spare & ~3))), true);
    return at + 16 - <usize>(spare >> 2);
  }
  if (base == 2) {
    const end = at + 64 - <usize>spare;
    // The product has a copy of the byte at every ninth bit, which puts each of its bits at the top of a byte.
    for (value <<= spare; at < end; at += 8, value <<= 8) store<u64>(at, ((((value >> 56) * 0x8040201008040201) >> 7) & 0x0101010101010101) | ZEROS);
    return end;
  }
  const end = ownSpace + 64;
  let first = end;
  do {
    const quotient = value / base;
    const digit = <u32>(value - quotient * base);
    store<u8>(--first, digit + 0x30 + 7 * <u32>(digit > 9));
    value = quotient;
  } while (value);
  copyLoosely(at, first, end - first);
  return at + end - first;
}

/** Without a sign. */
export function writeLongsInBase(longs: In, base: u32, count: usize, data: Out, offsets: Out): void {
  let at = data;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    at = writeInBase(at, load<u64>(longs + 8 * row), base);
    store<u32>(offsets + 4 * row, at - data, 4);
  }
}

let hasOverflowed = false;

/** Reads up to the first byte that is no digit. Past 64 bits the result has them all set. */
@inline
function readInBase(at: usize, end: usize, base: u64): u64 {
  let value: u64 = 0;
  for (; at < end; at++) {
    const byte = <u64>load<u8>(at);
    const letter = (byte | 0x20) - 0x61;
    const digit = byte - 0x30 <= 9 ? byte - 0x30 : letter < 26 ? letter + 10 : base;
    if (digit >= base) break;
    const next = value * base + digit;
    if (value >> 58 != 0 && (highProduct(value, base) != 0 || next < digit)) {
      hasOverflowed = true;
      return u64.MAX_VALUE;
    }
    value = next;
  }
  return value;
}

/** As `conv`. It flags blank text and wrong bases. If it `stopsAtOverflow`, it returns the row where that is, and otherwise -1. */
export function convertBases(
  text: In, starts: In, ends: In, fromBases: In, toBases: In, stopsAtOverflow: bool, nulls: In, count: usize,
  data: Out, offsets: Out, refused: Out,
): i32 {
  let at = data;
  store<u32>(offsets, 0);
  hasOverflowed = false;
  for (let row: usize = 0; row < count; row++) {
    const end = text + load<u32>(ends + 4 * row);
    let start = text + load<u32>(starts + 4 * row);
    while (start < end && load<u8>(start) == SPACE) start++;
    const fromBase = load<u32>(fromBases + 4 * row);
    const toBase = load<i32>(toBases + 4 * row);
    const isRefused = start == end || fromBase - 2 > 34 || <u32>abs(toBase) - 2 > 34 || isSet(nulls, row);
    if (!isRefused) {
      const sign = -<i64>(load<u8>(start) == MINUS);
      const value = <i64>readInBase(start - <usize>sign, end, fromBase);
      if (hasOverflowed && stopsAtOverflow) return <i32>row;
      if (toBase < 0) at = writeInBase(writeSign(at, sign | (value >> 63)), abs(value), -toBase);
      else at = writeInBase(at, sign ? (value < 0 ? -1 : -value) : value, toBase);
    }
    store<u8>(refused + row, isRefused);
    store<u32>(offsets + 4 * row, at - data, 4);
  }
  return -1;
}
