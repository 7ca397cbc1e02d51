// Writes numbers as text, one after another. Row `i` is `data[offsets[i]..offsets[i + 1])`, and that of a NULL is empty.
// Each kernel may write 64 bytes past the end of its text. A helper returns the address after what it wrote.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { exponentOfDigits, printedDigits, printedFloatDigits } from './double-digits';
import { highOf, lowOf } from './exact';
import { digitCount, divide, part0, part1, remainderLow, setAccumulator, signedHigh, signedLow } from './wide';

const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const LETTER_E: u8 = 0x45;
export const ZEROS: u64 = 0x3030303030303030;
const TEN_TO_8: u64 = 100_000_000;
const TEN_TO_16: u64 = TEN_TO_8 * TEN_TO_8;

/** A byte from 0 to 9 for each digit of a number below 10^8. Each step halves all the parts at once, multiplying to divide. */
@inline
export function eightDigits(value: u64): u64 {
  const myriads = (value * 109951163) >> 40;
  const fours = myriads | ((value - 10_000 * myriads) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const pairs = hundreds | ((fours - 100 * hundreds) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((pairs - 10 * tens) << 8);
}

@inline
function writeEight(at: usize, value: u64): usize {
  store<u64>(at, eightDigits(value) | ZEROS);
  return at + 8;
}

@inline
function writeUpToEight(at: usize, value: u64): usize {
  const digits = eightDigits(value);
  const zeros = ctz(digits | (1 << 56)) >> 3;
  store<u64>(at, (digits >> (8 * zeros)) | ZEROS);
  return at + 8 - <usize>zeros;
}

@inline
function writeSixteen(at: usize, value: u64): usize {
  const upper = value / TEN_TO_8;
  return writeEight(writeEight(at, upper), value - upper * TEN_TO_8);
}

@inline
export function writeUnsigned(at: usize, value: u64): usize {
  if (value < TEN_TO_8) return writeUpToEight(at, value);
  const upper = value / TEN_TO_8;
  if (upper < TEN_TO_8) return writeEight(writeUpToEight(at, upper), value - upper * TEN_TO_8);
  const top = upper / TEN_TO_8;
  return writeEight(writeEight(writeUpToEight(at, top), upper - top * TEN_TO_8), value - upper * TEN_TO_8);
}

function writeWide(at: usize, low: u64, high: u64): usize {
  setAccumulator(low, high);
  divide(TEN_TO_16, 0);
  const last = remainderLow;
  return writeSixteen(part1 ? writeWide(at, part0, part1) : writeUnsigned(at, part0), last);
}

@inline
function writeMagnitude(at: usize, low: u64, high: u64): usize {
  return high ? writeWide(at, low, high) : writeUnsigned(at, low);
}

@inline
export function writeSign(at: usize, sign: i64): usize {
  store<u8>(at, MINUS);
  return at - <usize>sign;
}

/** A magnitude of `digits` digits, with a point before the last `scale` of them unless that is 0. */
function writeScaled(at: usize, low: u64, high: u64, digits: i32, scale: i32): usize {
  if (digits <= scale) {
    for (let i = 0; i < scale + 2; i += 8) store<u64>(at + i, ZEROS);
    store<u8>(at, POINT, 1);
    return writeMagnitude(at + 2 + scale - digits, low, high);
  }
  writeMagnitude(at, low, high);
  if (scale == 0) return at + digits;
  const point = at + digits - scale;
  for (let i = (scale - 1) & ~15; i >= 0; i -= 16) v128.store(point + i, v128.load(point + i), 1);
  store<u8>(point, POINT);
  return at + digits + 1;
}

function writeScientific(at: usize, low: u64, high: u64, digits: i32, exponent: i32): usize {
  at = writeScaled(at, low, high, digits, digits - 1);
  store<u8>(at, LETTER_E);
  return writeUpToEight(writeSign(at + 1, exponent >> 31), abs(exponent));
}

/** With `hasExponents`, a value below 10^-6 gets one, as from Java's `BigDecimal.toString`. */
export function writeExactNumbers(
  words: In, width: u32, scale: i32, hasExponents: bool, nulls: In, count: usize, data: Out, offsets: Out,
): void {
  let at = data;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    if (!isSet(nulls, row)) {
      const sign = highOf(words, width, row) >> 63;
      const low = signedLow(lowOf(words, width, row), sign);
      const high = signedHigh(lowOf(words, width, row), highOf(words, width, row), sign);
      at = writeSign(at, sign);
      if (scale == 0) {
        at = writeMagnitude(at, low, high);
      } else {
        const digits = digitCount(low, high);
        const exponent = digits - 1 - scale;
        at = hasExponents && exponent < -6 ? writeScientific(at, low, high, digits, exponent) : writeScaled(at, low, high, digits, scale);
      }
    }
    store<u32>(offsets + 4 * row, at - data, 4);
  }
}

// Little-endian ASCII.
const NAN_TEXT: u32 = 0x4e614e;
const INFINITY_TEXT: u64 = 0x7974696e69666e49;
const TRUE_TEXT: u64 = 0x65757274;
const FALSE_TEXT: u64 = 0x65736c6166;

@inline
export function writeDouble(at: usize, signed: f64, isFloat: bool): usize {
  if (signed != signed) {
    store<u32>(at, NAN_TEXT);
    return at + 3;
  }
  at = writeSign(at, reinterpret<i64>(signed) >> 63);
  const value = abs(signed);
  if (value == Infinity) {
    store<u64>(at, INFINITY_TEXT);
    return at + 8;
  }
  if (value < 1e7 && value == trunc(value)) {
    at = writeUpToEight(at, <i64>value);
    store<u16>(at, <u16>POINT | (<u16>ZEROS << 8));
    return at + 2;
  }
  const digits = isFloat ? printedFloatDigits(value) : printedDigits(value);
  const length = digitCount(digits, 0);
  const exponent = exponentOfDigits + length - 1;
  if (exponent >= -3 && exponent < 7) return writeScaled(at, digits, 0, length, -exponentOfDigits);
  return writeScientific(at, length == 1 ? 10 * digits : digits, 0, max(length, 2), exponent);
}

/** As Java 17 prints them. */
export function writeDoubles(values: In, areFloats: bool, nulls: In, count: usize, data: Out, offsets: Out): void {
  let at = data;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    if (!isSet(nulls, row)) at = writeDouble(at, load<f64>(values + 8 * row), areFloats);
    store<u32>(offsets + 4 * row, at - data, 4);
  }
}

export function writeBooleans(flags: In, nulls: In, count: usize, data: Out, offsets: Out): void {
  let at = data;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const flag = <u64>(load<u8>(flags + row) & 1);
    store<u64>(at, FALSE_TEXT ^ ((FALSE_TEXT ^ TRUE_TEXT) & -flag));
    if (!isSet(nulls, row)) at += 5 - <usize>flag;
    store<u32>(offsets + 4 * row, at - data, 4);
  }
}
