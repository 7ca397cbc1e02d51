// Between bytes and the texts that stand for them. Results lie end to end in `out`. A decoder flags the rows that it refuses.
import { In, Out } from './arrays';
import { copyLoosely } from './bytes';
import { asciiPrefix, firstBits, inRange, lengthAt, setInt, startAt, storeHex } from './text';
import { brokenBytesOf, characterAt, pointOf, REPLACEMENT, sizeOf, wideCharacterOf } from './utf8';

/** In capitals. */
export function encodeHex(data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out): void {
  for (let row = 0, size = 0; row < count; row++) {
    const from = startAt(data, starts, row), length = lengthAt(starts, ends, row);
    for (let done = 0; done < length; done += 16) storeHex(out + size + 2 * done, v128.load(from + done), true);
    setInt(offsets, row + 1, (size += 2 * length));
  }
}

/** -1 for a byte that is no hexadecimal digit. */
@inline
function hexValue(byte: u32): i32 {
  return byte - 0x30 < 10 ? byte - 0x30 : (byte | 0x20) - 0x61 < 6 ? (byte | 0x20) - 0x57 : -1;
}

/** An odd number of digits is read as if a 0 came first. */
export function decodeHex(data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out, refused: Out): void {
  for (let row = 0, size = 0; row < count; row++) {
    let from = startAt(data, starts, row), length = lengthAt(starts, ends, row), wrong: u32 = 0;
    if (length & 1) {
      const value = hexValue(load<u8>(from++));
      store<u8>(out + size++, value);
      wrong = <u32>(value < 0);
      length--;
    }
    for (let done = 0; done < length; done += 16) {
      const digits = v128.load(from + done), isLetter = inRange(v128.or(digits, i8x16.splat(0x20)), 0x61, 6);
      wrong |= (i8x16.bitmask(v128.or(isLetter, inRange(digits, 0x30, 10))) ^ 0xffff) & firstBits(length - done);
      const values = i8x16.add(v128.and(digits, i8x16.splat(15)), v128.and(isLetter, i8x16.splat(9)));
      const pairs = v128.and(v128.or(i16x8.shl(values, 4), i16x8.shr_u(values, 8)), i16x8.splat(0xff));
      v128.store(out + size + (done >> 1), i8x16.narrow_i16x8_u(pairs, pairs));
    }
    store<u8>(refused + row, wrong != 0);
    setInt(offsets, row + 1, (size += length >> 1));
  }
}

/** Each is four random words, from the most significant. They get the bits of version 4, and become 36 characters. */
export function spellUuids(uuids: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++, out += 36) {
    const words = v128.bitselect(i32x4(0, 0x4000, 0x80000000, 0), v128.load(uuids + 16 * row), i32x4(0, 0xf000, 0xc0000000, 0));
    storeHex(out, i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12), false);
    const first = v128.load(out), second = v128.load(out, 16), dashes = i8x16.splat(0x2d);
    const middle = i8x16.shuffle(first, second, 14, 15, 0, 16, 17, 18, 19, 0, 20, 21, 22, 23, 24, 25, 26, 27);
    v128.store(out, i8x16.shuffle(first, dashes, 0, 1, 2, 3, 4, 5, 6, 7, 16, 8, 9, 10, 11, 16, 12, 13));
    v128.store(out, i8x16.replace_lane(i8x16.replace_lane(middle, 2, 0x2d), 7, 0x2d), 16);
    store<i32>(out, i32x4.extract_lane(second, 3), 32);
  }
}

@inline
function where(isChosen: v128, value: i32): v128 {
  return v128.and(isChosen, i8x16.splat(<i8>value));
}

/** 16 characters for the first 12 bytes. */
@inline
function base64Of(bytes: v128): v128 {
  const triples = i8x16.swizzle(bytes, i8x16(2, 1, 0, -1, 5, 4, 3, -1, 8, 7, 6, -1, 11, 10, 9, -1));
  const halves = v128.or(i32x4.shr_u(triples, 12), i32x4.shl(v128.and(triples, i32x4.splat(0xfff)), 16));
  const values = v128.or(i16x8.shr_u(halves, 6), i16x8.shl(v128.and(halves, i16x8.splat(0x3f)), 8));
  // 0 for a capital, 1 for a small letter, 2 to 11 for a digit, and then + and /.
  const kinds = i8x16.sub(i8x16.sub_sat_u(values, i8x16.splat(51)), i8x16.gt_s(values, i8x16.splat(25)));
  return i8x16.add(values, i8x16.swizzle(i8x16(65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 0, 0), kinds));
}

/** A line of 76 characters holds this many bytes. */
const LINE_BYTES = 57;

export function encodeBase64(breaksLines: bool, data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out): void {
  let to = out;
  for (let row = 0; row < count; row++) {
    for (let from = startAt(data, starts, row), left = lengthAt(starts, ends, row); left > 0; from += LINE_BYTES, left -= LINE_BYTES) {
      const length = min(left, LINE_BYTES);
      for (let done = 0, at = to; done < length; done += 12, at += 16) {
        const isPresent = i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0, 0, 0, 0), i8x16.splat(<i8>(length - done)));
        v128.store(at, base64Of(v128.and(v128.load(from + done), isPresent)));
      }
      store<u16>(to + <u32>(4 * length + 2) / 3, left > LINE_BYTES ? 0x0a0d : 0x3d3d);
      to += left > LINE_BYTES && breaksLines ? 78 : 4 * (<u32>(length + 2) / 3);
    }
    setInt(offsets, row + 1, <i32>(to - out));
  }
}

/** A lane that is not of the alphabet is negative. */
@inline
function base64Values(text: v128): v128 {
  const letters = v128.or(where(inRange(text, 0x41, 26), -65), where(inRange(text, 0x61, 26), -71));
  const signs = v128.or(where(i8x16.eq(text, i8x16.splat(0x2b)), 19), where(i8x16.eq(text, i8x16.splat(0x2f)), 16));
  const shifts = v128.or(v128.or(letters, signs), where(inRange(text, 0x30, 10), 4));
  return v128.or(i8x16.add(text, shifts), i8x16.eq(shifts, i8x16.splat(0)));
}

@inline
function isWhiteSpace(point: u32): bool {
  if (point < 0x2000) return point - 9 < 5 || point == 0x20 || point == 0xa0 || point == 0x1680;
  return point <= 0x200a || point - 0x2028 < 2 || point == 0x202f || point == 0x205f || point == 0x3000 || point == 0xfeff;
}

/**
 * Characters outside the alphabet are skipped; with `isStrict` only white space is. Padding may be left out, but must be right
 * if it is there. `out` needs as much room as the text takes, since the digits' values are first gathered there.
 */
export function decodeBase64(data: In, starts: In, ends: In, isStrict: bool, count: i32, out: Out, offsets: Out, refused: Out): void {
  let to = out;
  for (let row = 0; row < count; row++) {
    let digits = 0, padding = 0, isWrong = false;
    for (let at = startAt(data, starts, row), end = at + lengthAt(starts, ends, row); at < end; ) {
      const values = base64Values(v128.load(at));
      const run = min<i32>(ctz(i8x16.bitmask(values) | 0x10000), <i32>(end - at));
      v128.store(to + digits, values);
      digits += run;
      if (run > 0 && padding > 0) isWrong = true;
      if ((at += run) == end || run == 16) continue;
      const character = characterAt(at, <i32>(end - at));
      if (pointOf(character) == 0x3d) {
        if (++padding > 1 && isStrict && (padding > 2 || load<u8>(at - 1) != 0x3d)) isWrong = true;
      } else if (isStrict && !isWhiteSpace(pointOf(character))) isWrong = true;
      at += sizeOf(character);
    }
    const extra = digits & 3;
    store<u8>(refused + row, isWrong || extra == 1 || (padding > 0 && (extra == 0 || extra + padding < 4)));
    for (let done = 0; done < digits; done += 16) {
      const values = v128.and(v128.load(to + done), i8x16.splat(0x3f));
      const halves = v128.or(i16x8.shl(v128.and(values, i16x8.splat(0xff)), 6), i16x8.shr_u(values, 8));
      const triples = i32x4.dot_i16x8_s(halves, i32x4.splat(0x11000));
      v128.store(to + 3 * (done >> 2), i8x16.swizzle(triples, i8x16(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1)));
    }
    to += 3 * (digits >> 2) + max(extra - 1, 0);
    setInt(offsets, row + 1, <i32>(to - out));
  }
}

/** The byte that a `%` and two digits at `at` stand for, or a negative number. */
@inline
function escapedByte(at: usize, end: usize): i32 {
  return at + 3 <= end && load<u8>(at) == 0x25 ? (hexValue(load<u8>(at, 1)) << 4) | hexValue(load<u8>(at, 2)) : -1;
}

/** As an HTML form is read. Escapes that are not valid UTF-8 become U+FFFD. No string grows. */
export function decodeForms(data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out, refused: Out): void {
  let to = out;
  for (let row = 0; row < count; row++) {
    let at = startAt(data, starts, row);
    const end = at + lengthAt(starts, ends, row);
    while (at < end) {
      const bytes = v128.load(at);
      v128.store(to, v128.bitselect(i8x16.splat(0x20), bytes, i8x16.eq(bytes, i8x16.splat(0x2b))));
      const run = min<usize>(ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0x25))) | 0x10000), end - at);
      to += run;
      if ((at += run) == end || run == 16) continue;
      let word = escapedByte(at, end), size = 1;
      if (word < 0) break;
      if (word >= 0x80) {
        let left = 1;
        for (let next = 0; left < 4 && (next = escapedByte(at + 3 * left, end)) >= 0; left++) word |= next << (8 * left);
        size = sizeOf(wideCharacterOf(word, left));
        if (size == 1) {
          at += 3 * brokenBytesOf(word, left);
          store<u32>(to, REPLACEMENT);
          to += 3;
          continue;
        }
      }
      store<u32>(to, word);
      to += size;
      at += 3 * size;
    }
    store<u8>(refused + row, at < end);
    setInt(offsets, row + 1, <i32>(to - out));
  }
}

/** How many of the bytes come before one that is not valid UTF-8. */
@inline
function validPrefix(at: usize, length: i32): i32 {
  let done = 0;
  while ((done += asciiPrefix(at + done, length - done)) < length) {
    do {
      const size = sizeOf(wideCharacterOf(load<u32>(at + done), length - done));
      if (size == 1) return done;
      done += size;
    } while (done < length && load<i8>(at + done) < 0);
  }
  return length;
}

export function flagInvalidUtf8(data: In, starts: In, ends: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const length = lengthAt(starts, ends, row);
    store<u8>(out + row, validPrefix(startAt(data, starts, row), length) < length);
  }
}

/** A string may grow to three times its length. */
export function repairUtf8(data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out): void {
  let to = out;
  for (let row = 0; row < count; row++) {
    for (let at = startAt(data, starts, row), end = at + lengthAt(starts, ends, row); at < end; ) {
      const valid = validPrefix(at, <i32>(end - at));
      copyLoosely(to, at, valid);
      to += valid;
      if ((at += valid) == end) break;
      at += brokenBytesOf(load<u32>(at), <i32>(end - at));
      store<u32>(to, REPLACEMENT);
      to += 3;
    }
    setInt(offsets, row + 1, <i32>(to - out));
  }
}
