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
  const bounds = table + 4 * <usize>which;
  return copy(to, table + load<u32>(bounds), load<u32>(bounds, 4) - load<u32>(bounds));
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

/** Appends each row's members, or without `offsets` its own text, with what the table puts around them. At most 16 bytes come after one. */
export function appendMembers(
  offsets: In, data: In, starts: In, ends: In, nulls: In, table: In, closes: bool, count: i32, rowStarts: In, rowEnds: Out, out: Out,
): void {
  if (offsets) appendEach(true, offsets, data, starts, ends, nulls, table, closes, count, rowStarts, rowEnds, out);
  else appendEach(false, offsets, data, starts, ends, nulls, table, closes, count, rowStarts, rowEnds, out);
}

/** `copyLoosely`, with one branch for a short text. */
@inline
function copy(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  if (length > 16) copyLoosely(to, from, length);
  return to + length;
}

@inline
function appendEach(
  areLists: bool, offsets: usize, data: usize, starts: usize, ends: usize, nulls: usize, table: usize, closes: bool, count: i32,
  rowStarts: usize, rowEnds: usize, out: usize,
): void {
  const after = v128.load(table + intAt(table, AFTER));
  const afterBytes = intAt(table, AFTER + 1) - intAt(table, AFTER);
  for (let row = 0; row < count; row++) {
    const first = startAt(out, rowStarts, row), last = areLists ? intAt(offsets, row + 1) : row + 1;
    let to = startAt(out, rowEnds, row);
    for (let i = areLists ? intAt(offsets, row) : row; i < last; i++) {
      if (isSet(nulls, i)) {
        to = append(to, table, INSTEAD_OF_NULL + <i32>(to != first));
      } else {
        to = copy(append(to, table, BEFORE + <i32>(to != first)), startAt(data, starts, i), lengthAt(starts, ends, i));
        v128.store(to, after);
        to += afterBytes;
      }
      if (!areLists) break;
    }
    if (closes) to = append(to, table, CLOSING + <i32>(to != first));
    setInt(rowEnds, row, <i32>(to - out));
  }
}
