// Searches each row's string for that row's part.
import { In, Out } from './arrays';
import { candidatesAt, findPart, intAt, isAt, lengthAt, ROUND, setInt, startAt } from './text';
import { countCharacters, skipCharacters } from './utf8';

export function flagAffixes(data: In, starts: In, ends: In, parts: In, partStarts: In, partEnds: In, atEnd: bool, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const length = lengthAt(partStarts, partEnds, row), spare = lengthAt(starts, ends, row) - length;
    store<u8>(out + row, spare >= 0 && isAt(startAt(data, starts, row) + (atEnd ? spare : 0), startAt(parts, partStarts, row), length));
  }
}

export function flagHolders(data: In, starts: In, ends: In, parts: In, partStarts: In, partEnds: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const length = lengthAt(partStarts, partEnds, row);
    store<u8>(out + row, length == 0 || findPart(data, intAt(starts, row), intAt(ends, row), startAt(parts, partStarts, row), length) >= 0);
  }
}

/** The position, in characters from 1, of the first part at or after each of `firsts`. 0 for none. */
export function locateParts(data: In, starts: In, ends: In, parts: In, partStarts: In, partEnds: In, firsts: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const text = startAt(data, starts, row), end = lengthAt(starts, ends, row);
    const length = lengthAt(partStarts, partEnds, row), first = intAt(firsts, row);
    if (first < 1 || length == 0) {
      setInt(out, row, <i32>(first >= 1));
      continue;
    }
    const found = findPart(text, skipCharacters(text, end, first - 1), end, startAt(parts, partStarts, row), length);
    setInt(out, row, found < 0 ? 0 : countCharacters(text, found) + 1);
  }
}

/**
 * Lists up to `limit` occurrences in each row from `first` on, as matches.ts describes. An empty part has none.
 * Returns the row for which `capacity` may be too small, or else `count`.
 */
export function listOccurrences(
  data: In, starts: In, ends: In, parts: In, partStarts: In, partEnds: In, limit: i32,
  first: i32, count: i32, offsets: Out, slots: Out, capacity: i32,
): i32 {
  let matches = intAt(offsets, first);
  for (let row = first; row < count; row++) {
    const part = startAt(parts, partStarts, row), length = lengthAt(partStarts, partEnds, row);
    const end = length > 0 ? intAt(ends, row) : -1, before = matches;
    for (let at = intAt(starts, row), free = at; at + length <= end && matches - before < limit; at += ROUND) {
      if (matches + ROUND > capacity) return row;
      for (let marks = candidatesAt(data + at, end - at - length + 1, part, length); marks != 0; marks &= marks - 1) {
        const found = at + <i32>ctz(marks);
        if (length > 1 && (found < free || !isAt(data + found, part, length))) continue;
        store<i32>(slots + 8 * matches, found);
        store<i32>(slots + 8 * matches++, (free = found + length), 4);
      }
    }
    setInt(offsets, row + 1, (matches = before + min(matches - before, limit)));
  }
  return count;
}
