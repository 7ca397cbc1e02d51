// Runs the automaton that src/functions/string/regex-automaton.ts builds and describes. It is built as text needs it, so a
// kernel works from the row `first` on, and returns the row that it could not finish, or else `count`. `need` then says why.
import { In, Out } from './arrays';
import { findPart, intAt, setInt } from './text';
import { Character, characterAt, characterBefore, FIRST_PAGE, pageOf, pointOf, sizeOf, valueOf } from './utf8';

// The head of the automaton's table, by place in bytes.
const MINDS_WORDS = 0;
const MINDS_LAST_LINE = 4;
const NEEDLE_IS_PREFIX = 8;
const NEEDLE_LENGTH = 12;
const NEEDLE = 16;
const FIRST_STATES = 80;

const EDGE_BYTES = 8;
const END_COLUMN = 0;
const LAST_LF_COLUMN = EDGE_BYTES;

// An edge starts with its next state and these flags, or is 0 while unknown.
const ENDS_MATCH = 1;
const CHANGES_THREADS = 2;
const FLAGS = 3;
const DEAD = 4;

// What `need` starts with, unless that is a state and the column of its unknown edge.
const CHARACTERS = -1;
const ROOM = -2;

const NO_MATCH = -1;
const STOPPED = -2;

/** 0 unless it breaks a line. */
@inline
function lastBreakColumn(character: Character): u32 {
  const point = pointOf(character);
  return LAST_LF_COLUMN * (point == 0x0a ? 1 : point == 0x0d ? 2 : point == 0x85 ? 3 : point == 0x2028 ? 4 : point == 0x2029 ? 5 : 0);
}

/** Where a line break that ends the text starts, or else `end`. */
@inline
function endOfLastLine(automaton: usize, data: usize, start: i32, end: i32): i32 {
  if (!load<i32>(automaton, MINDS_LAST_LINE) || start == end) return end;
  if (end - start >= 2 && load<u16>(data + end - 2) == 0x0a0d) return end - 2;
  const last = characterBefore(data + end, end - start);
  return lastBreakColumn(last) ? end - sizeOf(last) : end;
}

@inline
function stop(need: usize, what: i32, column: i32): i32 {
  setInt(need, 0, what);
  setInt(need, 1, column);
  return STOPPED;
}

/**
 * Looks for the first match from `at` on. With `locates` it notes, in `trail`, the position and edge of each step that changed the
 * threads, and of the match's end; and returns the place of that last note.
 */
@inline
function search(automaton: usize, columns: usize, data: usize, start: i32, at: i32, lineEnd: i32, end: i32, locates: bool, trail: usize, need: usize): i32 {
  const needleLength = load<i32>(automaton, NEEDLE_LENGTH), isPrefix = load<i32>(automaton, NEEDLE_IS_PREFIX);
  if (needleLength > 0 && (isPrefix || at == start)) {
    const found = findPart(data, at, end, automaton + NEEDLE, needleLength);
    if (found < 0) return NO_MATCH;
    if (isPrefix) at = found;
  }
  let column: u32 = at == start ? END_COLUMN : LAST_LF_COLUMN;
  if (at > start && load<i32>(automaton, MINDS_WORDS)) {
    const behind = characterBefore(data + at, at - start);
    if (!pageOf(columns, behind)) return stop(need, CHARACTERS, 0);
    column = valueOf(columns, behind);
  }
  let state = load<u32>(automaton + column, FIRST_STATES);
  let noted = 0, notedAtMatch = NO_MATCH, matchEnd = 0;
  let matchEdge: usize = 0;
  while (true) {
    const position = at;
    const byte = <u32>load<u8>(data + at);
    if (at < lineEnd && byte < 0x80) {
      column = load<u32>(columns + 4 * byte, FIRST_PAGE);
      at++;
    } else if (at == end) {
      column = END_COLUMN;
    } else {
      const character = characterAt(data + at, end - at);
      if (!pageOf(columns, character)) return stop(need, CHARACTERS, 0);
      column = at == lineEnd ? lastBreakColumn(character) : valueOf(columns, character);
      at += sizeOf(character);
    }
    const edge = automaton + column + state;
    const next = load<u32>(edge);
    if (next & ENDS_MATCH) {
      if (!locates) return 0;
      matchEnd = position;
      matchEdge = edge;
      notedAtMatch = noted;
    }
    if (next <= <u32>(DEAD | FLAGS)) {
      if (next == 0) return stop(need, state, column);
      break;
    }
    if (locates) {
      // Each step is noted and most are overwritten, which spares a branch that could not be predicted.
      store<i32>(trail + noted, position);
      store<usize>(trail + noted, edge, 4);
      noted += (next & CHANGES_THREADS) << 2;
    }
    state = next & ~FLAGS;
  }
  if (locates && notedAtMatch >= 0) {
    store<i32>(trail + notedAtMatch, matchEnd);
    store<usize>(trail + notedAtMatch, matchEdge, 4);
  }
  return notedAtMatch;
}

/** Follows the thread that matched back to its start, and fills the slots whose bits are `open`. */
@inline
function walkBack(automaton: usize, note: usize, open: u32, slots: usize): void {
  // A group that is repeated keeps its last round, which is the first to be met here.
  for (let thread: u32 = 0; open & 1; note -= 8) {
    const link = automaton + load<u32>(load<usize>(note, 4), 4) + thread;
    thread = load<u32>(link);
    let saved = load<u32>(link, 4) & open;
    for (open ^= saved; saved != 0; saved &= saved - 1) setInt(slots, ctz(saved), load<i32>(note));
  }
  for (; open != 0; open &= open - 1) setInt(slots, ctz(open), -1);
}

export function flagRegexMatches(data: In, starts: In, ends: In, automaton: In, columns: In, first: i32, count: i32, need: Out, out: Out): i32 {
  for (let row = first; row < count; row++) {
    const start = intAt(starts, row), end = intAt(ends, row);
    const found = search(automaton, columns, data, start, start, endOfLastLine(automaton, data, start, end), end, false, 0, need);
    if (found == STOPPED) return row;
    store<u8>(out + row, found != NO_MATCH);
  }
  return count;
}

/**
 * Lists up to `limit` matches in each row, as matches.ts describes, with the slots whose bits are `wanted`. `trail` has two numbers
 * for each byte of the longest string, and two more.
 */
export function listRegexMatches(
  data: In, starts: In, ends: In, automaton: In, columns: In, wanted: u32, limit: i32,
  first: i32, count: i32, need: Out, trail: Out, offsets: Out, slots: Out, capacity: i32,
): i32 {
  const width = <i32>(32 - clz(wanted));
  let matches = intAt(offsets, first);
  for (let row = first; row < count; row++) {
    const start = intAt(starts, row), end = intAt(ends, row), lineEnd = endOfLastLine(automaton, data, start, end);
    for (let at = start, left = limit; left > 0; left--) {
      const note = search(automaton, columns, data, start, at, lineEnd, end, true, trail, need);
      if (note == NO_MATCH) break;
      if (note == STOPPED) return row;
      if (matches == capacity) {
        stop(need, ROOM, 0);
        return row;
      }
      const match = slots + 4 * width * matches++;
      walkBack(automaton, trail + note, wanted, match);
      at = intAt(match, 1);
      if (at > intAt(match, 0)) continue;
      if (at == end) break;
      at += sizeOf(characterAt(data + at, end - at));
    }
    setInt(offsets, row + 1, matches);
  }
  return count;
}
