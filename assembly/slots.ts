// Writes short texts a piece at a time. Each row has a slot in `data`, with 16 spare bytes, and `ends` says how far it is filled.
// A value is a whole number held as a double. It is kept within bounds here, since that of a NULL row may be anything.
import { In, Out } from './arrays';
import { copyLoosely } from './bytes';
import { MAGIC } from './exact';
import { eightDigits, ZEROS } from './number-text';

@inline
function valueAt(values: usize, row: usize, most: u64): u64 {
  return min<u64>(reinterpret<u64>(load<f64>(values + 8 * row) + MAGIC) - reinterpret<u64>(MAGIC), most);
}

/** Returns the address after the digits. */
@inline
function writeDigits(at: usize, value: u32, width: u32): usize {
  const digits = eightDigits(value);
  const length = max(width, 8 - (<u32>ctz(digits) >> 3));
  store<u64>(at, (digits | ZEROS) >> <u64>(64 - 8 * length));
  return at + length;
}

export function openSlots(slotBytes: u32, count: usize, starts: Out, ends: Out): void {
  for (let i: usize = 0; i < count; i++) {
    store<u32>(starts + 4 * i, slotBytes * i);
    store<u32>(ends + 4 * i, slotBytes * i);
  }
}

/** Zeros lengthen a number to `width`, which is at most 8. With a `width` of 0, nothing is written for 0. */
export function appendDigits(values: In, most: f64, width: u32, count: usize, data: Out, ends: Out): void {
  const limit = <u64>most;
  for (let i: usize = 0; i < count; i++) {
    const value = valueAt(values, i, limit);
    let at = data + load<u32>(ends + 4 * i);
    if (value < 100000000) at = writeDigits(at, <u32>value, width);
    else at = writeDigits(writeDigits(at, <u32>(value / 100000000), 0), <u32>(value % 100000000), 8);
    store<u32>(ends + 4 * i, at - data);
  }
}

/**
 * `length` bytes that are alike for every row, but for up to eight digits. `table` has those 16 bytes, with a `0` for each digit, and
 * then for each of them which of the value's eight digits it is, or 0x80.
 */
export function appendTemplate(values: In, table: In, length: u32, count: usize, data: Out, ends: Out): void {
  const template = v128.load(table);
  const picks = v128.load(table, 16);
  for (let i: usize = 0; i < count; i++) {
    const end = load<u32>(ends + 4 * i);
    v128.store(data + end, v128.or(template, i8x16.swizzle(i64x2.splat(eightDigits(valueAt(values, i, 99999999))), picks)));
    store<u32>(ends + 4 * i, end + length);
  }
}

/** A point and six digits of microseconds, of which zeros at the end are left out, `step` at a time. The point goes with the last. */
export function appendFraction(micros: In, step: u32, count: usize, data: Out, ends: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const digits = eightDigits(<u32>valueAt(micros, i, 999999));
    const needed = 6 - min<u32>(6, <u32>clz(digits) >> 3);
    const length = step == 1 ? needed + <u32>(needed != 0) : select<u32>(7, 4, needed > 3);
    const end = load<u32>(ends + 4 * i);
    store<u64>(data + end, (digits >> 8) ^ ZEROS ^ (0x30 ^ 0x2e));
    store<u32>(ends + 4 * i, end + length);
  }
}

/** Word `n` starts at `n * stride` in `words`, with four bytes for its length. */
export function appendWords(words: In, stride: u32, wordCount: u32, choices: In, count: usize, data: Out, ends: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const word = words + stride * <u32>valueAt(choices, i, wordCount - 1);
    const length = load<u32>(word);
    const end = load<u32>(ends + 4 * i);
    copyLoosely(data + end, word + 4, length);
    store<u32>(ends + 4 * i, end + length);
  }
}
