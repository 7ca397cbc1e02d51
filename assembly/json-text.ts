// Writes JSON's strings, and the text of values that a scanner has found and checked. A helper returns the address after what it wrote.
import { In, Out } from './arrays';
import { copyLoosely } from './bytes';
import {
  BACKSLASH, CLOSE_BRACE, COLON, COMMA, CR, ESCAPED_STRING, INTEGER, LF, MINUS, NULL, OPEN_BRACE,
  QUOTE, SPACE, specialsAmong, STRING, TAB, TRUE, WORD, ZERO,
} from './json-syntax';
import { writeDouble } from './number-text';
import { readDouble } from './read-numbers';
import { intAt, lengthAt, setInt, startAt } from './text';
import { characterAt, pointOf, sizeOf } from './utf8';

// What gets an escape. The first two are as `Escapes` in src/functions/json/value-writer.ts.
const SPECIALS = 0;
const NON_ASCII = 1;
const SPECIALS_AND_SURROGATES = 2;

const APOSTROPHE: u8 = 0x27;
const SLASH: u8 = 0x2f;
const STAR: u8 = 0x2a;
const LETTER_U: u8 = 0x75;

@inline
function marksOf(bytes: v128, escapes: i32): i32 {
  return (escapes == NON_ASCII ? 0 : specialsAmong(bytes)) | (escapes == SPECIALS ? 0 : i8x16.bitmask(bytes));
}

function writeUnit(to: usize, unit: u32): usize {
  store<u16>(to, 0x755c);
  for (let i: u32 = 0; i < 4; i++) {
    const digit = (unit >> (12 - 4 * i)) & 15;
    store<u8>(to + i, digit + (digit < 10 ? 0x30 : 0x37), 2);
  }
  return to + 6;
}

/** A string grows to six times its length at most. A byte that is not valid UTF-8 counts as a lone surrogate. */
function writeEscaped(to: usize, at: usize, end: usize, escapes: i32): usize {
  while (at < end) {
    const bytes = v128.load(at);
    const plain = min<usize>(ctz(marksOf(bytes, escapes) | 0x10000), end - at);
    v128.store(to, bytes);
    to += plain;
    at += plain;
    if (plain == 16 || at == end) continue;
    const character = characterAt(at, <i32>(end - at));
    const point = pointOf(character);
    const letter = point == 8 ? 0x62 : point == 12 ? 0x66 : point == LF ? 0x6e : point == CR ? 0x72 : point == TAB ? 0x74 : 0;
    if (letter != 0 || point == QUOTE || point == BACKSLASH) {
      store<u16>(to, <u32>BACKSLASH | ((letter != 0 ? <u32>letter : point) << 8));
      to += 2;
    } else if (point > 0xffff) {
      to = writeUnit(writeUnit(to, 0xd7c0 + (point >> 10)), 0xdc00 | (point & 0x3ff));
    } else if (escapes == NON_ASCII || sizeOf(character) == 1) {
      to = writeUnit(to, point);
    } else {
      store<u32>(to, load<u32>(at));
      to += sizeOf(character);
    }
    at += sizeOf(character);
  }
  return to;
}

/** How many bytes of the strings need an escape. */
export function countJsonEscapes(data: In, starts: In, ends: In, escapes: i32, count: i32): f64 {
  let found: u64 = 0;
  for (let row = 0; row < count; row++) {
    const start = startAt(data, starts, row), length = lengthAt(starts, ends, row);
    for (let done = 0; done < length; done += 16) found += <u64>popcnt(marksOf(v128.load(start + done), escapes) & ((1 << min(length - done, 16)) - 1));
  }
  return <f64>found;
}

export function escapeJsonStrings(data: In, starts: In, ends: In, escapes: i32, count: i32, out: Out, offsets: Out): void {
  let to = out;
  for (let row = 0; row < count; row++) {
    to = writeEscaped(to, startAt(data, starts, row), startAt(data, ends, row), escapes);
    setInt(offsets, row + 1, <i32>(to - out));
  }
}

function unitAt(escape: usize): u32 {
  let unit: u32 = 0;
  for (let i: usize = 2; i < 6; i++) unit = (unit << 4) | ((<u32>load<u8>(escape + i) & 15) + 9 * (<u32>load<u8>(escape + i) >> 6));
  return unit;
}

function writePoint(to: usize, point: u32): usize {
  const trailing: u32 = <u32>(point >= 0x80) + <u32>(point >= 0x800) + <u32>(point >= 0x10000);
  store<u8>(to, trailing == 0 ? point : (<u32>0xff80 >> trailing) | (point >> (6 * trailing)));
  for (let i: u32 = 1; i <= trailing; i++) store<u8>(to + i, 0x80 | ((point >> (6 * (trailing - i))) & 0x3f));
  return to + trailing + 1;
}

/** The value of a string whose contents are from `at` to `end`. It is never longer. */
function writeUnescaped(to: usize, at: usize, end: usize): usize {
  const backslashes = i8x16.splat(BACKSLASH);
  while (at < end) {
    const bytes = v128.load(at);
    const plain = min<usize>(ctz(i8x16.bitmask(i8x16.eq(bytes, backslashes)) | 0x10000), end - at);
    v128.store(to, bytes);
    to += plain;
    at += plain;
    if (plain == 16 || at == end) continue;
    const letter = <u32>load<u8>(at, 1);
    if (letter != LETTER_U) {
      store<u8>(to++, letter == 0x62 ? 8 : letter == 0x66 ? 12 : letter == 0x6e ? LF : letter == 0x72 ? CR : letter == 0x74 ? TAB : letter);
      at += 2;
      continue;
    }
    let point = unitAt(at);
    at += 6;
    if (point >> 10 == 0x36 && at < end && load<u16>(at) == 0x755c && unitAt(at) >> 10 == 0x37) {
      point = ((point - 0xd7c0) << 10) | (unitAt(at) & 0x3ff);
      at += 6;
    }
    // Half of a surrogate pair has no UTF-8 form, and Java too makes it a question mark.
    to = writePoint(to, point >> 11 == 0x1b ? 0x3f : point);
  }
  return to;
}

function writeQuoted(to: usize, at: usize, end: usize, escapes: i32): usize {
  store<u8>(to, QUOTE);
  to = writeEscaped(to + 1, at, end, escapes);
  store<u8>(to, QUOTE);
  return to + 1;
}

/** Past white space and comments. */
function skipSpace(at: usize, end: usize): usize {
  for (; at < end; at++) {
    if (load<u16>(at) == 0x2f2f) while (load<u8>(at, 1) != LF && load<u8>(at, 1) != CR) at++;
    else if (load<u16>(at) == 0x2a2f) for (at += 3; load<u8>(at) != SLASH || load<u8>(at - 1) != STAR; ) at++;
    else if (<u32>load<u8>(at) - 1 >= SPACE) break;
  }
  return at;
}

/** Set when a number has been left as it was written, because it is too hard to read here. */
let hasHardNumber = false;

/** A number or a literal. As in Spark's functions, a fraction passes through a double. */
function writeScalar(to: usize, at: usize, end: usize): usize {
  const isNegative = load<u8>(at) == MINUS;
  let first = at + <usize>(isNegative || load<u8>(at) == 0x2b);
  let digitsEnd = first;
  while (digitsEnd < end && <u32>load<u8>(digitsEnd) - ZERO <= 9) digitsEnd++;
  if (digitsEnd == end) {
    while (first + 1 < end && load<u8>(first) == ZERO) first++;
    store<u8>(to, MINUS);
    to += <usize>(isNegative && load<u8>(first) != ZERO);
    copyLoosely(to, first, end - first);
    return to + end - first;
  }
  const letter = load<u8>(first);
  const value = letter == 0x49 ? (isNegative ? -Infinity : Infinity) : digitsEnd > first ? readDouble(at, end) : NaN;
  if (value != value && letter != 0x4e) {
    if (digitsEnd > first) hasHardNumber = true;
    copyLoosely(to, at, end - at);
    return to + end - at;
  }
  if (isFinite(value)) return writeDouble(to, value, false);
  store<u8>(to, QUOTE);
  to = writeDouble(to + 1, value, false);
  store<u8>(to, QUOTE);
  return to + 1;
}

/** Writes checked JSON again without white space. A zero byte between two values becomes a space. */
function writeCompact(to: usize, at: usize, end: usize, keepsDigits: bool): usize {
  const escapes = keepsDigits ? SPECIALS : SPECIALS_AND_SURROGATES;
  while (at < end) {
    const byte = load<u8>(at);
    if (byte == COMMA || byte == COLON || (byte | 0x20) == OPEN_BRACE || (byte | 0x20) == CLOSE_BRACE || byte == 0) {
      store<u8>(to++, max(byte, SPACE));
      at++;
    } else if (byte <= SPACE || byte == SLASH) {
      at = skipSpace(at, end);
    } else if (byte == QUOTE || byte == APOSTROPHE) {
      const bytes = v128.load(++at);
      const plain = <usize>ctz(marksOf(bytes, escapes) | 0x10000);
      let closing = at + plain;
      if (byte == QUOTE && load<u8>(closing) == QUOTE) {
        store<u8>(to, QUOTE);
        v128.store(to, bytes, 1);
        store<u8>(to + plain, QUOTE, 1);
        to += plain + 2;
      } else {
        for (closing = at; load<u8>(closing) != byte; ) closing += 1 + <usize>(load<u8>(closing) == BACKSLASH);
        // The value goes past where its escaped form can reach.
        const value = to + 6 * (closing - at) + 32;
        to = writeQuoted(to, value, writeUnescaped(value, at, closing), escapes);
      }
      at = closing + 1;
    } else {
      const start = at;
      for (let next = byte; at < end && next > SPACE && next != COMMA && next != COLON && next != SLASH && (next | 0x20) != CLOSE_BRACE; ) next = load<u8>(++at);
      const after = at < end && (load<u8>(at) <= SPACE || load<u8>(at) == SLASH) ? skipSpace(at, end) : at;
      if (after < end && load<u8>(after) == COLON) {
        to = writeQuoted(to, start, at, escapes);
      } else if (keepsDigits) {
        copyLoosely(to, start, at - start);
        to += at - start;
      } else {
        to = writeScalar(to, start, at);
      }
    }
  }
  return to;
}

/** Whether a value's text is just as it is written. */
@inline
function isVerbatim(token: i32, start: usize, length: i32, keepsDigits: bool): bool {
  if (token <= TRUE || token == WORD || (keepsDigits && token < STRING)) return true;
  return token == INTEGER && (length == 1 || load<u8>(start + <usize>(load<u8>(start) == MINUS)) != ZERO);
}

/** Finds the text of each value where it lies, and flags the nulls. Returns false if a text has to be written anew. */
export function locateJsonTexts(
  data: In, tokens: In, starts: In, ends: In, keepsDigits: bool, count: i32, outStarts: Out, outEnds: Out, nulls: Out,
): bool {
  let areThere = true;
  for (let i = 0; i < count; i++) {
    const token = <i32>load<u8>(tokens + i);
    const kept = -<i32>(token != NULL), inset = <i32>(token == STRING);
    setInt(outStarts, i, (intAt(starts, i) + inset) & kept);
    setInt(outEnds, i, (intAt(ends, i) - inset) & kept);
    store<u8>(nulls + i, token == NULL);
    if (!inset && !isVerbatim(token, startAt(data, starts, i), lengthAt(starts, ends, i), keepsDigits)) areThere = false;
  }
  return areThere;
}

/**
 * Writes the texts of the values from `first` on, end to end: a string's value, and anything else as compact JSON. It stops where
 * `room` bytes of `out` may not be enough, or after a text with a hard number, and returns the next value, plus `count` + 1 for the latter.
 */
export function writeJsonTexts(
  data: In, tokens: In, starts: In, ends: In, keepsDigits: bool, first: i32, count: i32, out: Out, room: f64, offsets: Out,
): i32 {
  let to = startAt(out, offsets, first);
  hasHardNumber = false;
  for (let i = first; i < count; i++) {
    const token = <i32>load<u8>(tokens + i);
    const start = startAt(data, starts, i), length = token == NULL ? 0 : lengthAt(starts, ends, i);
    if (<f64>(to - out) + 7 * <f64>length + 128 > room) return i;
    if (token == STRING || token == ESCAPED_STRING) {
      to = writeUnescaped(to, start + 1, start + length - 1);
    } else if (token == NULL || isVerbatim(token, start, length, keepsDigits)) {
      copyLoosely(to, token == NULL ? data : start, length);
      to += length;
    } else {
      to = writeCompact(to, start, start + length, keepsDigits);
    }
    setInt(offsets, i + 1, <i32>(to - out));
    if (hasHardNumber) return i + count + 2;
  }
  return count;
}

/** The text of each value whose token has a bit in `bare`, or inside its quotes in `quoted`. That of any other is empty. */
export function narrowJsonCells(tokens: In, starts: In, ends: In, bare: i32, quoted: i32, count: i32, outStarts: Out, outEnds: Out): void {
  for (let i = 0; i < count; i++) {
    const token = <i32>load<u8>(tokens + i);
    const inset = (quoted >> token) & 1, kept = -(((bare | quoted) >> token) & 1);
    setInt(outStarts, i, (intAt(starts, i) + inset) & kept);
    setInt(outEnds, i, (intAt(ends, i) - inset) & kept);
  }
}
