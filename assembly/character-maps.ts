// Replaces characters by a table, as src/functions/string/character-map.ts describes. A kernel works from the row `first` on.
// It returns the row for which it lacks a page of a table, or `growth` bytes of room for each of the row's own, or else `count`.
import { In, Out } from './arrays';
import { inRange, intAt, lengthAt, setInt, startAt } from './text';
import { Character, characterAt, characterBefore, pageOf, pointOf, sizeOf, valueOf } from './utf8';

// A value is the place of the replacement in the table, or 0 to keep the character; then these flags; then its length.
const PLACE_SHIFT = 6;
const IS_CASED = 32;
const IS_CASE_IGNORABLE = 16;
const LENGTH_MASK = 15;

const SPACE: i8 = 0x20;
const CAPITAL_SIGMA = 0x3a3;

@inline
function putReplacement(table: usize, character: Character, at: usize, to: usize): usize {
  const value = valueOf(table, character), place = value >> PLACE_SHIFT;
  // By a mask, since a branch would be mispredicted.
  const kept = -<u32>(place == 0);
  v128.store(to, v128.load((at & kept) | ((table + place) & ~kept)));
  return to + (value & LENGTH_MASK) + (sizeOf(character) & kept);
}

export function mapCharacters(data: In, starts: In, ends: In, table: In, growth: i32, first: i32, count: i32, out: Out, capacity: i32, offsets: Out): i32 {
  let to = out + intAt(offsets, first);
  for (let row = first; row < count; row++) {
    const length = lengthAt(starts, ends, row);
    if (<i64>(to - out) + <i64>growth * length > <i64>capacity) return row;
    for (let at = startAt(data, starts, row), end = at + length; at < end; ) {
      const character = characterAt(at, <i32>(end - at));
      if (!pageOf(table, character)) return row;
      to = putReplacement(table, character, at, to);
      at += sizeOf(character);
    }
    setInt(offsets, row + 1, <i32>(to - out));
  }
  return count;
}

/** By Unicode's rule for a sigma from `at` up to `next`. A page that is missing here will stop the row later. */
function endsWord(table: usize, start: usize, at: usize, next: usize, end: usize): bool {
  let before: u32 = IS_CASE_IGNORABLE, after: u32 = IS_CASE_IGNORABLE;
  while (at > start && before & IS_CASE_IGNORABLE) {
    const character = characterBefore(at, <i32>(at - start));
    before = valueOf(table, character);
    at -= sizeOf(character);
  }
  while (next < end && after & IS_CASE_IGNORABLE) {
    const character = characterAt(next, <i32>(end - next));
    after = valueOf(table, character);
    next += sizeOf(character);
  }
  const kinds = IS_CASED | IS_CASE_IGNORABLE;
  return (before & kinds) == IS_CASED && (after & kinds) != IS_CASED;
}

/**
 * ASCII goes 16 bytes at a time, and only other characters by the table. With `titles`, that is the table for a word's first
 * character, and words are parted by spaces.
 */
export function changeCase(
  data: In, starts: In, ends: In, table: In, titles: In, toUpper: bool, growth: i32, first: i32, count: i32, out: Out, capacity: i32, offsets: Out,
): i32 {
  let to = out + intAt(offsets, first);
  for (let row = first; row < count; row++) {
    const start = startAt(data, starts, row), length = lengthAt(starts, ends, row), end = start + length;
    if (<i64>(to - out) + <i64>growth * length > <i64>capacity) return row;
    for (let at = start; at < end; ) {
      const bytes = v128.load(at);
      let flips = inRange(bytes, toUpper ? 0x61 : 0x41, 26);
      if (titles) {
        const behind = at == start ? i8x16.replace_lane(v128.load(at - 1), 0, SPACE) : v128.load(at - 1);
        flips = v128.bitselect(inRange(bytes, 0x61, 26), flips, i8x16.eq(behind, i8x16.splat(SPACE)));
      }
      v128.store(to, v128.xor(bytes, v128.and(flips, i8x16.splat(0x20))));
      const plain = min<usize>(ctz(i8x16.bitmask(bytes) | 0x10000), end - at);
      to += plain;
      for (at += plain; at < end && load<i8>(at) < 0; ) {
        const character = characterAt(at, <i32>(end - at));
        const chosen = titles && (at == start || load<i8>(at - 1) == SPACE) ? titles : table;
        if (!pageOf(chosen, character) || !pageOf(table, character)) return row;
        to = putReplacement(chosen, character, at, to);
        // A final sigma is the character before the usual one.
        if (pointOf(character) == CAPITAL_SIGMA && !toUpper && endsWord(table, start, at, at + 2, end)) store<u8>(to - 1, 0x82);
        at += sizeOf(character);
      }
    }
    setInt(offsets, row + 1, <i32>(to - out));
  }
  return count;
}
