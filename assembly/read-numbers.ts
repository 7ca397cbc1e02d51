// Reads numbers and booleans from cells of text. Cell `i` is the bytes from `text + starts[i]` up to `text + ends[i]`.
import { In, Out, ownSpace } from './arrays';
import { digitsOf, scaleOf } from './cells';
import { dropDigits, storeDecimal } from './decimals';
import { nearestDoubleTo, nearestFloatTo } from './double-digits';
import { withSign } from './double-rounding';
import { storeWords } from './exact';
import { ZEROS } from './number-text';
import { accumulate, part0, part1, part2, part3, powerLow, setAccumulator, setScaled, signedLow } from './wide';

// What is wanted, as `Target` in src/functions/cells/number-cells.ts.
const INTEGER = 0;
const DECIMAL = 1;
const DOUBLE = 2;
const FLOAT = 3;

// The syntaxes, as `Syntax` there. A file's is `-1.5e3`. A cast also allows a plus, blanks, `.5`, `5.` and Java's spellings of doubles.
const FILE = 0;
/** It drops the fraction of a whole number. */
const LEGACY_CAST = 2;

// What becomes of a cell.
const READ = 0;
const INVALID = 1;
/** Such as hexadecimal, or over 38 digits. */
const UNUSUAL = 2;

const SPACE: u8 = 0x20;
const PLUS: u8 = 0x2b;
const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const ZERO: u8 = 0x30;
const LETTER_D: u8 = 0x64;
const LETTER_E: u8 = 0x65;
const LETTER_F: u8 = 0x66;
const LETTER_X: u8 = 0x78;
const DELETE: u8 = 0x7f;
const LOWER_CASE: u64 = 0x2020202020202020;
const MAX_EXPONENT = 1000;

/** Up to 8 bytes as a little-endian number. */
@inline
function wordAt(at: usize, length: usize): u64 {
  return load<u64>(at) & (u64.MAX_VALUE >> <u64>(64 - 8 * length));
}

/** Whether the text is one of 1 to 8 letters, given as a number, in either case. */
@inline
function isWord(at: usize, end: usize, word: u64, length: usize): bool {
  return end - at == length && (wordAt(at, length) | (LOWER_CASE >> <u64>(64 - 8 * length))) == word;
}

@inline
function isLetter(at: usize, lowerCase: u8): bool {
  return (load<u8>(at) | SPACE) == lowerCase;
}

@inline
function isBlank(byte: u8, deleteIsBlank: bool): bool {
  return byte <= SPACE || (deleteIsBlank && byte == DELETE);
}

/** Set when the digits have outgrown 127 bits. */
let isTooLong = false;

/** Appends the digits from `at` on to the accumulator, eight at a time, and returns the address after them. */
function appendDigits(at: usize, end: usize): usize {
  while (at < end) {
    const word = load<u64>(at) ^ ZEROS;
    const count = min<u32>(<u32>ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080) >> 3, end - at);
    if (count == 0) break;
    let value = word << <u64>(64 - 8 * count);
    value = (value * 10 + (value >> 8)) & 0x00ff00ff00ff00ff;
    value = (value * 100 + (value >> 16)) & 0x0000ffff0000ffff;
    value = (value * 10_000 + (value >> 32)) & 0xffffffff;
    if (part1 == 0 && part0 < powerLow(19 - count)) {
      setAccumulator(part0 * powerLow(count) + value, 0);
    } else {
      setScaled(part0, part1, count);
      accumulate(value, 0, 0);
      if (part2 | part3 | (part1 >> 63)) isTooLong = true;
    }
    at += count;
    if (count < 8) break;
  }
  return at;
}

@inline
function skipDigits(at: usize, end: usize): usize {
  while (at < end && <u8>(load<u8>(at) - ZERO) <= 9) at++;
  return at;
}

// A number that has been scanned is the accumulator times 10^scannedExponent, with a sign of 0 or -1.
let scannedSign: i64 = 0;
let scannedExponent: i32 = 0;
/** For NaN and the infinities. Otherwise 0. */
let nonFinite: f64 = 0;

const INF: u64 = 0x666e69;
const INFINITY: u64 = 0x7974696e69666e69;
const NAN: u64 = 0x6e616e;
/** After a sign only Java's own spelling is read. */
const JAVA_NAN: u64 = 0x4e614e;

function scanNonFinite(at: usize, end: usize, hasSign: bool): i32 {
  if (isWord(at, end, INF, 3) || isWord(at, end, INFINITY, 8)) nonFinite = Infinity;
  else if (isWord(at, end, NAN, 3) && (!hasSign || wordAt(at, 3) == JAVA_NAN)) nonFinite = NaN;
  else return INVALID;
  return READ;
}

/** Returns the address after an exponent that starts at `at`, or `at` when it has no digits. */
function scanExponent(at: usize, end: usize): usize {
  const isNegative = load<u8>(at, 1) == MINUS;
  const first = at + 1 + <usize>(isNegative || load<u8>(at, 1) == PLUS);
  const last = skipDigits(first, end);
  let written = 0;
  for (let digit = first; digit < last; digit++) written = min(10 * written + <i32>load<u8>(digit) - <i32>ZERO, MAX_EXPONENT);
  if (written == MAX_EXPONENT) isTooLong = true;
  scannedExponent += isNegative ? -written : written;
  return last > first ? last : at;
}

function scanNumber(start: usize, end: usize, target: i32, syntax: i32, mark: i32): i32 {
  const isCast = syntax != FILE;
  if (isCast) {
    while (start < end && isBlank(load<u8>(start), target == INTEGER)) start++;
    while (start < end && isBlank(load<u8>(end - 1), target == INTEGER)) end--;
  }
  if (start >= end) return INVALID;
  scannedSign = -<i64>(load<u8>(start) == MINUS);
  const first = start + <usize>(<i32>(scannedSign != 0) | <i32>(isCast && load<u8>(start) == PLUS));
  scannedExponent = 0;
  isTooLong = false;
  setAccumulator(0, 0);
  let at = appendDigits(first, end);
  let hasDigits = at > first;
  if (at < end && <i32>load<u8>(at) == mark) {
    if (target == INTEGER) return syntax == LEGACY_CAST && skipDigits(at + 1, end) == end ? (isTooLong ? UNUSUAL : READ) : INVALID;
    const fraction = at + 1;
    at = appendDigits(fraction, end);
    scannedExponent = <i32>(fraction - at);
    hasDigits = isCast ? hasDigits || scannedExponent != 0 : hasDigits && scannedExponent != 0;
  }
  const readsJava = isCast && target >= DOUBLE;
  if (!hasDigits) return readsJava ? scanNonFinite(first, end, first > start) : INVALID;
  if (at < end && target != INTEGER && mark == <i32>POINT && isLetter(at, LETTER_E)) at = scanExponent(at, end);
  if (at < end && readsJava) {
    if (at == first + 1 && isLetter(at, LETTER_X)) return UNUSUAL;
    if (isLetter(at, LETTER_D) || isLetter(at, LETTER_F)) at++;
  }
  return at < end ? INVALID : isTooLong ? UNUSUAL : READ;
}

/** Stores a magnitude times 10^exponent, with a sign of 0 or -1. */
@inline
function storeNumber(target: i32, low: u64, high: u64, exponent: i32, sign: i64, size: i32, scale: i32, values: usize, row: usize): i32 {
  if (target == INTEGER) {
    if (size == 64) store<i64>(values + 8 * row, signedLow(low, sign));
    else store<i32>(values + 4 * row, <i32>signedLow(low, sign));
    return high == 0 && low < (<u64>1 << (size - 1)) - sign ? READ : INVALID;
  }
  if (target == DECIMAL) {
    // Zero with an exponent has too many digits for a cast, and not for a file.
    if (exponent > 0 && (low | high) == 0) return UNUSUAL;
    const zeros = exponent + scale;
    if (high == 0 && <u32>zeros <= <u32>min(size, 18) && low < powerLow(min(size, 18) - zeros)) {
      const value = <i64>signedLow(low * powerLow(zeros), sign);
      storeWords(values, 4, row, value, value >> 63);
      return READ;
    }
    return storeWideDecimal(low, high, zeros, sign, size, values + 16 * row) ? READ : INVALID;
  }
  const magnitude = target == FLOAT ? nearestFloatTo(low, high, exponent) : nearestDoubleTo(low, high, exponent);
  store<f64>(values + 8 * row, withSign(magnitude, sign));
  return magnitude == magnitude ? READ : UNUSUAL;
}

function storeWideDecimal(low: u64, high: u64, zeros: i32, sign: i64, precision: i32, at: usize): bool {
  setScaled(low, high, max(zeros, 0));
  return dropDigits(max(-zeros, 0)) && storeDecimal(at, sign, precision);
}

function readAnyNumber(start: usize, end: usize, target: i32, size: i32, scale: i32, syntax: i32, mark: i32, values: usize, row: usize): i32 {
  nonFinite = 0;
  const outcome = scanNumber(start, end, target, syntax, mark);
  if (outcome != READ) return outcome;
  if (nonFinite == 0) return storeNumber(target, part0, part1, scannedExponent, scannedSign, size, scale, values, row);
  store<f64>(values + 8 * row, withSign(nonFinite, nonFinite == Infinity ? scannedSign : 0));
  return READ;
}

/** A number as programs write it. NaN for one that is too hard to read here. */
@inline
export function readDouble(start: usize, end: usize): f64 {
  return readAnyNumber(start, end, DOUBLE, 64, 0, FILE, POINT, ownSpace, 0) == READ ? load<f64>(ownSpace) : NaN;
}

/** Returns how many cells are listed now. */
@inline
function noteOutcome(outcome: i32, row: usize, invalid: usize, misses: usize, missed: u32): u32 {
  if (invalid) store<u8>(invalid + row, outcome != READ);
  if (outcome == UNUSUAL || (outcome == INVALID && !invalid)) store<u32>(misses + 4 * missed++, row);
  return missed;
}

@inline
function readNumbersAs(
  target: i32, text: usize, starts: usize, ends: usize, count: usize, size: i32, scale: i32, syntax: i32, mark: i32,
  values: usize, invalid: usize, misses: usize,
): u32 {
  const marks = i8x16.splat(<i8>mark);
  let missed: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const start = load<i32>(starts + 4 * row);
    const end = load<i32>(ends + 4 * row);
    let outcome = INVALID;
    if (end > start) {
      // The usual number is short, and is read with no branch that depends on its digits.
      const isNegative = <i32>(load<u8>(text + start) == MINUS);
      const length = end - start - isNegative;
      const places = scaleOf(text + end, length, marks);
      const sign = -<i64>isNegative;
      if (target == INTEGER ? places == 0 : places >= 0) {
        outcome = storeNumber(target, digitsOf(text + end, length, places), 0, -places, sign, size, scale, values, row);
      } else if (target == INTEGER && <u32>(length - 17) < 3 && (scaleOf(text + end, 16, marks) | scaleOf(text + end - 16, length - 16, marks)) == 0) {
        const digits = <u64>digitsOf(text + end - 16, length - 16, 0) * powerLow(16) + <u64>digitsOf(text + end, 16, 0);
        outcome = storeNumber(INTEGER, digits, 0, 0, sign, size, scale, values, row);
      } else {
        outcome = readAnyNumber(text + start, text + end, target, size, scale, syntax, mark, values, row);
      }
    }
    missed = noteOutcome(outcome, row, invalid, misses, missed);
  }
  return missed;
}

/**
 * `size` is the bits of a whole number, which goes in one word or for 64 in two, or the precision of a decimal, which goes in four.
 * `mark` is the decimal separator. It lists the cells that it leaves in `misses`, and returns how many. Given `invalid`, it flags
 * those there, and also the cells that surely hold no such number, which it then does not list.
 */
export function readNumbers(
  text: In, starts: In, ends: In, count: usize, target: i32, size: i32, scale: i32, syntax: i32, mark: i32,
  values: Out, invalid: Out, misses: Out,
): u32 {
  if (target == INTEGER) return readNumbersAs(INTEGER, text, starts, ends, count, size, scale, syntax, mark, values, invalid, misses);
  if (target == DECIMAL) return readNumbersAs(DECIMAL, text, starts, ends, count, size, scale, syntax, mark, values, invalid, misses);
  if (target == DOUBLE) return readNumbersAs(DOUBLE, text, starts, ends, count, size, scale, syntax, mark, values, invalid, misses);
  return readNumbersAs(FLOAT, text, starts, ends, count, size, scale, syntax, mark, values, invalid, misses);
}

const TRUE: u64 = 0x65757274;
const FALSE: u64 = 0x65736c6166;
const YES: u64 = 0x736579;
const NO: u64 = 0x6f6e;

/** As `readNumbers`. A file has `true` and `false`; a cast also has `yes`, `no`, the first letters of all four, 1 and 0. */
export function readBooleans(text: In, starts: In, ends: In, count: usize, syntax: i32, values: Out, invalid: Out, misses: Out): u32 {
  let missed: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    let start = text + load<i32>(starts + 4 * row);
    let end = text + load<i32>(ends + 4 * row);
    if (syntax != FILE) {
      while (start < end && isBlank(load<u8>(start), true)) start++;
      while (start < end && isBlank(load<u8>(end - 1), true)) end--;
    }
    // No branch depends on the value, which a processor could not predict.
    const length = end - start;
    const written = length - 1 < 5 ? wordAt(start, length) : 0;
    const word = written | (LOWER_CASE >> <u64>(64 - 8 * length));
    let isTrue = <i32>(word == TRUE);
    let isFalse = <i32>(word == FALSE);
    if (syntax != FILE) {
      isTrue |= <i32>(word == YES) | <i32>(word == (YES & 0xff)) | <i32>(word == (TRUE & 0xff)) | <i32>(written == <u64>ZERO + 1);
      isFalse |= <i32>(word == NO) | <i32>(word == (NO & 0xff)) | <i32>(word == (FALSE & 0xff)) | <i32>(written == <u64>ZERO);
    }
    store<u8>(values + row, isTrue);
    missed = noteOutcome(isTrue | isFalse ? READ : INVALID, row, invalid, misses, missed);
  }
  return missed;
}
