// Joins the texts of a row's fields or members, one column at a time. Each row has room of its own in `out`, with 16 spare bytes.
import { In, Out } from './arrays';
import { copyLoosely, isSet } from './bytes';
import { intAt, lengthAt, setInt, startAt } from './text';

// The texts of a table, which starts with their eight offsets. Of each pair the first is for a row that has nothing yet.
const BEFORE = 0;
const INSTEAD_OF_NULL = 2;
const CLOSING = 4;
const AFTER = 6;

@inline
function append(to: usize, table: usize, which: i32): usize {
  const length = intAt(table, which + 1) - intAt(table, which);
  copyLoosely(to, table + intAt(table, which), length);
  return to + length;
}

/** Adds to each row's size its members' lengths, and `extra` for each. Returns what it added in all. */
export function measureMembers(offsets: In, starts: In, ends: In, extra: u32, count: i32, sizes: Out): f64 {
  let total: u64 = 0;
  for (let row = 0; row < count; row++) {
    let bytes: u64 = 0;
    for (let i = intAt(offsets, row); i < intAt(offsets, row + 1); i++) bytes += <u64>lengthAt(starts, ends, i) + extra;
    setInt(sizes, row, intAt(sizes, row) + <i32>bytes);
    total += bytes;
  }
  return <f64>total;
}

@inline
function appendOne(to: usize, isLater: i32, data: usize, starts: usize, ends: usize, nulls: usize, i: i32, table: usize): usize {
  if (isSet(nulls, i)) return append(to, table, INSTEAD_OF_NULL + isLater);
  to = append(to, table, BEFORE + isLater);
  copyLoosely(to, startAt(data, starts, i), lengthAt(starts, ends, i));
  return append(to + lengthAt(starts, ends, i), table, AFTER);
}

/** Appends each row's members, or without `offsets` its own text, with what the table puts around them. */
export function appendMembers(
  offsets: In, data: In, starts: In, ends: In, nulls: In, table: In, closes: bool, count: i32, rowStarts: In, rowEnds: Out, out: Out,
): void {
  for (let row = 0; row < count; row++) {
    const first = startAt(out, rowStarts, row);
    let to = startAt(out, rowEnds, row);
    if (!offsets) to = appendOne(to, <i32>(to != first), data, starts, ends, nulls, row, table);
    else for (let i = intAt(offsets, row); i < intAt(offsets, row + 1); i++) to = appendOne(to, <i32>(to != first), data, starts, ends, nulls, i, table);
    if (closes) to = append(to, table, CLOSING + <i32>(to != first));
    setInt(rowEnds, row, <i32>(to - out));
  }
}
