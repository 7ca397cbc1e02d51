// Levenshtein's distance by Myers's method. Neighbours in the table of distances between prefixes differ by at most one, so 64
// cells of a column are two words, of where it rises and where it falls, and a few operations on words give the next column.
import { In, Out, ownSpace } from './arrays';
import { intAt, lengthAt, setInt, startAt } from './text';
import { characterAt, pointOf, sizeOf } from './utf8';

// A hash table in `ownSpace`, from a code point to the bits of its places among 64 characters. An entry with no bits is free.
const ENTRY_BYTES = 16;
const TABLE_BYTES = 256 * ENTRY_BYTES;

@inline
function entryFor(table: usize, point: u32): usize {
  let place = (point + 131 * (point >> 7)) * ENTRY_BYTES;
  while (true) {
    place &= TABLE_BYTES - 1;
    if ((load<u32>(table + place, 8) == point) | (load<u64>(table + place) == 0)) break;
    place += ENTRY_BYTES;
  }
  return table + place;
}

/** Writes each code point with 4 bytes free after it, and returns their number. */
@inline
function decode(at: usize, length: i32, out: usize): i32 {
  let count = 0;
  for (let done = 0; done < length; count++) {
    const character = characterAt(at + done, length - done);
    store<u32>(out + 8 * count, pointOf(character));
    done += sizeOf(character);
  }
  return count;
}

/** Goes through the table in bands of 64 rows. Beside each of `across` it keeps by how much the band's last row changes there. */
@inline
function distance(down: usize, height: i32, across: usize, width: i32): i32 {
  const table = ownSpace, acrossEnd = across + 8 * width;
  let result = height + width;
  for (let cell = across; cell < acrossEnd; cell += 8) store<i32>(cell, 1, 4);
  for (let top = 0; top < height; top += 64, down += 8 * 64) {
    const rows = min(height - top, 64);
    for (let i = 0; i < rows; i++) {
      const entry = entryFor(table, load<u32>(down + 8 * i));
      store<u64>(entry, load<u64>(entry) | (<u64>1 << <u64>i));
      store<u32>(entry, load<u32>(down + 8 * i), 8);
      store<usize>(down + 8 * i, entry, 4);
    }
    let rises: u64 = -1, falls: u64 = 0;
    result = height;
    for (let cell = across; cell < acrossEnd; cell += 8) {
      const above = load<i32>(cell, 4), fallsAbove = <u64>(above < 0);
      const equal = load<u64>(entryFor(table, load<u32>(cell))), carried = equal | fallsAbove;
      const level = (((carried & rises) + rises) ^ rises) | carried;
      const gains = falls | ~(level | rises), losses = rises & level;
      const change = <i32>((gains >> <u64>(rows - 1)) & 1) - <i32>((losses >> <u64>(rows - 1)) & 1);
      store<i32>(cell, change, 4);
      result += change;
      const gainsBelow = (gains << 1) | <u64>(above > 0), held = equal | falls;
      rises = (losses << 1) | fallsAbove | ~(held | gainsBelow);
      falls = gainsBelow & held;
    }
    for (let i = 0; i < rows; i++) store<u64>(load<usize>(down + 8 * i, 4), 0);
  }
  return result;
}

/** -1 where the distance is past a row's limit. `points` has two numbers for each byte of the longest of both columns together. */
export function measureEditDistances(
  data: In, starts: In, ends: In, others: In, otherStarts: In, otherEnds: In, limits: In, count: i32, points: Out, out: Out,
): void {
  memory.fill(ownSpace, 0, TABLE_BYTES);
  for (let row = 0; row < count; row++) {
    const height = decode(startAt(data, starts, row), lengthAt(starts, ends, row), points);
    const width = decode(startAt(others, otherStarts, row), lengthAt(otherStarts, otherEnds, row), points + 8 * height);
    const limit = limits ? intAt(limits, row) : i32.MAX_VALUE;
    const found = abs(height - width) > limit ? -1 : distance(points, height, points + 8 * height, width);
    setInt(out, row, found > limit ? -1 : found);
  }
}
