// Steps through UTF-8 text, in two ways that differ only where it is not valid.
//
// Lengths and positions trust a character's first byte, as Spark's do. What needs a character's meaning decodes it, and then a
// byte that is part of no valid character stands alone, with the code point that `decodeUtf8` gives it.
import { firstBits, inRange } from './text';

/** The length of the character that starts with `lead`. A byte that starts none counts as one character. */
@inline
export function bytesByLead(lead: u32): i32 {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 1;
}

@inline
function leadsFrom(low: v128, high: v128, least: i32): u32 {
  return i8x16.bitmask(inRange(low, least, 0xf5 - least)) | (i8x16.bitmask(inRange(high, least, 0xf5 - least)) << 16);
}

/** Of up to 32 bytes, of which `present` has a bit each: those that go on a character. Up to three bits spill past them. */
@inline
function trailingBytes(at: usize, present: u32): u64 {
  const low = v128.load(at), high = v128.load(at, 16);
  if (((i8x16.bitmask(low) | (i8x16.bitmask(high) << 16)) & present) == 0) return 0;
  const ofThree = <u64>leadsFrom(low, high, 0xe0), ofFour = <u64>leadsFrom(low, high, 0xf0);
  let leads = <u64>(leadsFrom(low, high, 0xc2) & present);
  let trailing: u64;
  while (true) {
    trailing = (leads << 1) | ((leads & ofThree) << 2) | ((leads & ofFour) << 3);
    // In text that is not valid, a character may swallow the first byte of the next.
    const swallowed = trailing & leads;
    if (swallowed == 0) break;
    leads ^= swallowed & -swallowed;
  }
  return trailing;
}

@inline
export function countCharacters(at: usize, length: i32): i32 {
  let count = 0;
  for (let done = 0; done < length; ) {
    const present = firstBits(length - done);
    const trailing = trailingBytes(at + done, present);
    count += popcnt(present & ~<u32>trailing);
    done += 32 + <i32>popcnt(trailing >> 32);
  }
  return count;
}

/** The bytes of the first `count` characters, or of all if there are fewer. */
@inline
export function skipCharacters(at: usize, length: i32, count: i32): i32 {
  if (count >= length) return length;
  let done = 0;
  while (count > 0 && done < length) {
    const present = firstBits(length - done);
    const trailing = trailingBytes(at + done, present);
    let firsts = present & ~<u32>trailing;
    if (count < <i32>popcnt(firsts)) {
      if ((<u32>trailing & firstBits(count + 1)) == 0) return done + count;
      for (; count > 0; count--) firsts &= firsts - 1;
      return done + <i32>ctz(firsts);
    }
    count -= popcnt(firsts);
    done += 32 + <i32>popcnt(trailing >> 32);
  }
  return min(done, length);
}

/** A code point, and in the low three bits its length in bytes. */
export type Character = u32;

@inline
export function pointOf(character: Character): u32 {
  return character >> 3;
}

@inline
export function sizeOf(character: Character): i32 {
  return character & 7;
}

@inline
function strayByte(byte: u32): Character {
  return ((0xdc00 + byte) << 3) | 1;
}

/** The character that starts `word`, of whose bytes the first `left` count. The first is not ASCII. */
@inline
export function wideCharacterOf(word: u32, left: i32): Character {
  const firstTwo = ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
  if ((word & 0xc0e0) == 0x80c0 && left >= 2 && firstTwo >= 0x80) return (firstTwo << 3) | 2;
  const ofThree = (firstTwo << 6) | ((word >> 16) & 0x3f);
  if ((word & 0xc0c0f0) == 0x8080e0 && left >= 3 && ofThree >= 0x800 && ofThree >> 11 != 0x1b) return (ofThree << 3) | 3;
  const ofFour = ((ofThree & 0x7fff) << 6) | ((word >> 24) & 0x3f);
  if ((word & 0xc0c0c0f8) == 0x808080f0 && left >= 4 && ofFour - 0x10000 < 0x100000) return (ofFour << 3) | 4;
  return strayByte(word & 0xff);
}

@inline
export function characterAt(at: usize, left: i32): Character {
  const word = load<u32>(at);
  return word & 0x80 ? wideCharacterOf(word, left) : ((word & 0x7f) << 3) | 1;
}

/** The character that ends at `end`, where `left` bytes lie before. */
@inline
export function characterBefore(end: usize, left: i32): Character {
  const last = <u32>load<u8>(end - 1);
  if (last < 0x80) return (last << 3) | 1;
  let size = 1;
  while (size < min(left, 4) && (load<u8>(end - size) & 0xc0) == 0x80) size++;
  const character = characterAt(end - size, size);
  return sizeOf(character) == size ? character : strayByte(last);
}

/** U+FFFD, as three bytes. */
export const REPLACEMENT: u32 = 0xbdbfef;

/** Where `word` starts with no valid character: how many of its bytes could have begun one. Unicode replaces those together. */
@inline
export function brokenBytesOf(word: u32, left: i32): i32 {
  const lead = word & 0xff, second = (word >> 8) & 0xff;
  const least: u32 = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const most: u32 = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (left < 2 || bytesByLead(lead) < 3 || second < least || second > most) return 1;
  return left >= 3 && (word & 0xc00000) == 0x800000 ? 3 : 2;
}

// A character table has a value for each code point. See src/functions/string/character-table.ts.

/** The place of the first page of values, after the list of pages. */
export const FIRST_PAGE = 4 * 0x1100;

/** 0 when the page is not filled in yet. */
@inline
export function pageOf(table: usize, character: Character): u32 {
  return load<u32>(table + 4 * (pointOf(character) >> 8));
}

@inline
export function valueOf(table: usize, character: Character): u32 {
  return load<u32>(table + pageOf(table, character) + 4 * (pointOf(character) & 0xff));
}
