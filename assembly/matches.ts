// What is made from the matches of a search. A row's matches are those from `offsets[row]` up to `offsets[row + 1]`. Each has
// `width` slots: where in the data it starts and ends, and then the same for its groups, with -1 for one that took no part.
import { In, Out } from './arrays';
import { copyLoosely } from './bytes';
import { intAt, lengthAt, setInt, startAt } from './text';
import { characterAt, sizeOf } from './utf8';

/** A group of each row's first match, or without `offsets` of every match. It is empty where there is none. */
export function pickGroups(offsets: In, slots: In, width: i32, group: i32, count: i32, outStarts: Out, outEnds: Out): void {
  for (let i = 0; i < count; i++) {
    const match = offsets ? intAt(offsets, i) : i;
    const kept = offsets ? -<i32>(match < intAt(offsets, i + 1)) : -1;
    setInt(outStarts, i, max(intAt(slots, width * match + 2 * group), 0) & kept);
    setInt(outEnds, i, max(intAt(slots, width * match + 2 * group + 1), 0) & kept);
  }
}

/** The position of each row's first match in UTF-16 units from 1, or 0. */
export function locateMatches(data: In, starts: In, offsets: In, slots: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const match = intAt(offsets, row);
    let position = <i32>(match < intAt(offsets, row + 1));
    for (let at = intAt(starts, row), end = position ? intAt(slots, 2 * match) : 0; at < end; ) {
      const size = sizeOf(characterAt(data + at, end - at));
      position += 1 + (size >> 2);
      at += size;
    }
    setInt(out, row, position);
  }
}

/**
 * The pieces between matches of width 2, at most a row's limit when that is positive. An empty match does not cut at the start,
 * nor at the end unless `cutsAtEnd`. Returns their number, which is at most that of the rows and matches together.
 */
export function splitAtMatches(
  starts: In, ends: In, offsets: In, slots: In, limits: In, cutsAtEnd: bool, count: i32, outOffsets: Out, outStarts: Out, outEnds: Out,
): i32 {
  let pieces = 0;
  setInt(outOffsets, 0, 0);
  for (let row = 0; row < count; row++) {
    const start = intAt(starts, row), end = intAt(ends, row);
    const lastPiece = limits && intAt(limits, row) > 0 ? pieces + intAt(limits, row) - 1 : -1;
    let from = start;
    for (let match = intAt(offsets, row), last = intAt(offsets, row + 1); match < last && pieces != lastPiece; match++) {
      const to = intAt(slots, 2 * match), next = intAt(slots, 2 * match + 1);
      if (next == start || (to == end && !cutsAtEnd)) continue;
      setInt(outStarts, pieces, from);
      setInt(outEnds, pieces++, to);
      from = next;
    }
    setInt(outStarts, pieces, from);
    setInt(outEnds, pieces++, end);
    setInt(outOffsets, row + 1, pieces);
  }
  return pieces;
}

@inline
function put(out: usize, at: u64, from: usize, length: i32): u64 {
  if (out) copyLoosely(out + <usize>at, from, length);
  return at + <u64>length;
}

/**
 * Puts a template in place of each match, and returns the bytes of the results. Without `out` it only counts them.
 * A step of the template is three numbers: the bounds of a part of the row's replacement, and a group to follow it, or -1.
 */
export function replaceMatches(
  data: In, starts: In, ends: In, replacements: In, replacementStarts: In, replacementEnds: In,
  offsets: In, slots: In, width: i32, template: In, steps: i32, count: i32, out: Out, outOffsets: Out,
): f64 {
  let size: u64 = 0;
  setInt(outOffsets, 0, 0);
  for (let row = 0; row < count; row++) {
    const replacement = startAt(replacements, replacementStarts, row), length = lengthAt(replacementStarts, replacementEnds, row);
    let copied = intAt(starts, row);
    for (let match = slots + 4 * width * intAt(offsets, row), last = slots + 4 * width * intAt(offsets, row + 1); match < last; match += 4 * width) {
      size = put(out, size, data + copied, intAt(match, 0) - copied);
      for (let step = template; step < template + 12 * steps; step += 12) {
        size = put(out, size, replacement + intAt(step, 0), min(intAt(step, 1), length) - intAt(step, 0));
        const slot = 2 * intAt(step, 2);
        if (slot >= 0) size = put(out, size, data + intAt(match, slot), intAt(match, slot + 1) - intAt(match, slot));
      }
      copied = intAt(match, 1);
    }
    size = put(out, size, data + copied, intAt(ends, row) - copied);
    setInt(outOffsets, row + 1, <i32>size);
  }
  return <f64>size;
}
