// LIKE. A pattern is read into steps, each the address and length of some plain bytes, or a wildcard in place of the length.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { findPart, isAt, lengthAt, startAt } from './text';
import { bytesByLead } from './utf8';

const STEP = 8;
const ANY_CHARACTER = 0;
const ANY_RUN = -1;

@inline
function lengthOf(step: usize): i32 {
  return load<i32>(step, 4);
}

/** Returns the end of the steps, or 0 for an escape that is misplaced. */
function readPattern(at: usize, end: usize, escape: u32, escapeBytes: i32, steps: usize): usize {
  const escapeMask: u32 = 0xffffffff >> (32 - 8 * escapeBytes);
  for (let isInRun = false; at < end; ) {
    let size = 1;
    const isEscaped = at + escapeBytes <= end && (load<u32>(at) & escapeMask) == escape;
    if (isEscaped) at += escapeBytes;
    const byte = load<u8>(at);
    const isWildcard = byte == 0x25 || byte == 0x5f;
    if (isEscaped && !isWildcard) size = escapeBytes;
    if (isEscaped && (at + size > end || (!isWildcard && (load<u32>(at) & escapeMask) != escape))) return 0;
    if (isInRun && !isEscaped && !isWildcard) {
      store<i32>(steps - STEP, lengthOf(steps - STEP) + 1, 4);
    } else {
      isInRun = isEscaped || !isWildcard;
      store<usize>(steps, at);
      store<i32>(steps, isInRun ? size : byte == 0x25 ? ANY_RUN : ANY_CHARACTER, 4);
      steps += STEP;
    }
    at += size;
  }
  return steps;
}

/** Where a step that starts at `at` ends, or -1. */
@inline
function stepForward(step: usize, text: usize, at: i32, end: i32): i32 {
  const length = lengthOf(step);
  if (length == ANY_CHARACTER) return at < end ? min(end, at + bytesByLead(load<u8>(text + at))) : -1;
  return at + length <= end && isAt(text + at, load<usize>(step), length) ? at + length : -1;
}

/** Where a step that ends at `at` starts, or -1. */
@inline
function stepBackward(step: usize, text: usize, start: i32, at: i32): i32 {
  const length = lengthOf(step);
  if (length != ANY_CHARACTER) return at - length >= start && isAt(text + at - length, load<usize>(step), length) ? at - length : -1;
  if (--at < start) return -1;
  while (at > start && (load<u8>(text + at) & 0xc0) == 0x80) at--;
  return at;
}

/**
 * What comes before the first `%` is tied to the start, and what follows the last to the end. Taking the earliest match of
 * each stretch between leaves the most room for the rest, so there is never a need to go back.
 */
@inline
function matches(step: usize, last: usize, text: usize, end: i32): bool {
  let at = 0;
  for (; step < last && lengthOf(step) != ANY_RUN; step += STEP) if ((at = stepForward(step, text, at, end)) < 0) return false;
  if (step == last) return at == end;
  for (last -= STEP; lengthOf(last) != ANY_RUN; last -= STEP) if ((end = stepBackward(last, text, at, end)) < 0) return false;
  for (step += STEP; step < last; ) {
    const length = lengthOf(step);
    if (length <= 0) {
      // `%_` means the same as `_%`.
      if (length == ANY_CHARACTER && (at = stepForward(step, text, at, end)) < 0) return false;
      step += STEP;
      continue;
    }
    const found = findPart(text, at, end, load<usize>(step), length);
    if (found < 0) return false;
    let next = step + STEP;
    for (at = found + length; lengthOf(next) != ANY_RUN && at >= 0; next += STEP) at = stepForward(next, text, at, end);
    if (at >= 0) step = next + STEP;
    else at = found + 1;
  }
  return true;
}

/**
 * `patternStep` is 0 for one pattern in all. `escape` holds the bytes of the escape character, and `steps` has two numbers for
 * each byte of the longest pattern. Returns the first row whose pattern is not valid, or else `count`.
 */
export function flagLikes(
  data: In, starts: In, ends: In, patterns: In, patternStarts: In, patternEnds: In, patternStep: i32,
  escape: u32, escapeBytes: i32, nulls: In, count: i32, steps: Out, out: Out,
): i32 {
  let known: usize = 0, knownEnd: usize = 0, last: usize = 0;
  for (let row = 0; row < count; row++) {
    if (patternStep != 0 || last == 0) {
      const pattern = startAt(patterns, patternStarts, row * patternStep), end = pattern + lengthAt(patternStarts, patternEnds, row * patternStep);
      if (pattern != known || end != knownEnd) last = readPattern((known = pattern), (knownEnd = end), escape, escapeBytes, steps);
      if (last == 0 && !isSet(nulls, row)) return row;
    }
    store<u8>(out + row, last != 0 && matches(steps, last, startAt(data, starts, row), lengthAt(starts, ends, row)));
  }
  return count;
}
