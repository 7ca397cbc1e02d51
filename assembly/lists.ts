// Kernels on the members of lists. A list's members are the rows of a child vector from its start up to its end.
import { In, Out } from './arrays';
import { isSet } from './bytes';

/** The offsets that the lists have when they lie end to end from 0. */
export function sumSpans(starts: In, ends: In, count: usize, out: Out): void {
  let total: u32 = 0;
  store<u32>(out, 0);
  for (let i: usize = 0; i < 4 * count; i += 4) store<u32>(out + i, (total += load<u32>(ends + i) - load<u32>(starts + i)), 4);
}

/**
 * For lists that lie end to end, writes `firsts[row] + step * position` for each member. Without `firsts` it writes
 * `row + step * position`. `out` needs room for 8 more.
 */
export function countThroughLists(offsets: In, count: usize, firsts: In, step: i32, out: Out): void {
  const lanes = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(step));
  const stride = i32x4.splat(4 * step);
  for (let row: usize = 0; row < count; row++) {
    const end = out + 4 * (load<u32>(offsets + 4 * row, 4) - load<u32>(offsets + 4 * row));
    let values = i32x4.add(i32x4.splat(firsts ? load<i32>(firsts + 4 * row) : <i32>row), lanes);
    // Most lists are short, and eight at a time makes the branch predictable for them.
    do {
      v128.store(out, values);
      v128.store(out, (values = i32x4.add(values, stride)), 16);
      values = i32x4.add(values, stride);
    } while ((out += 32) < end);
    out = end;
  }
}

/** How many flags are set before each of `count + 1` places. */
export function rankFlags(flags: In, count: usize, out: Out): void {
  let rank: u32 = 0;
  store<u32>(out, 0);
  for (let i: usize = 0; i < count; i++) store<u32>(out + 4 * i, (rank += load<u8>(flags + i)), 4);
}

/** The first flagged member of each of the lists that lie end to end, or -1. */
export function firstFlaggedMembers(flags: In, offsets: In, count: usize, out: Out): void {
  for (let row: usize = 0; row < count; row++) {
    let at = load<u32>(offsets + 4 * row);
    const end = load<u32>(offsets + 4 * row, 4);
    let bits = i8x16.bitmask(i16x8.shl(v128.load(flags + at), 7));
    while (at + 16 < end && bits == 0) bits = i8x16.bitmask(i16x8.shl(v128.load(flags + (at += 16)), 7));
    at += ctz(bits);
    store<i32>(out + 4 * row, select<i32>(at, -1, at < end));
  }
}

/** The member at each list's index, or -1. With `countsFromEnd`, 1 is the first and -1 the last. */
export function membersAtIndexes(starts: In, ends: In, indexes: In, countsFromEnd: bool, count: usize, out: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const start = load<i32>(starts + 4 * row);
    const size = load<i32>(ends + 4 * row) - start;
    let index = load<i32>(indexes + 4 * row);
    if (countsFromEnd) index += select<i32>(size, -1, index < 0);
    store<i32>(out + 4 * row, select<i32>(start + index, -1, <u32>index < <u32>size));
  }
}

/** Flags the rows that are negative, and writes 0 in their place. Returns how many there are. */
export function flagMissingRows(rows: In, count: usize, flags: Out, out: Out): u32 {
  let missing: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = load<i32>(rows + 4 * i);
    store<u8>(flags + i, <u32>row >> 31);
    store<i32>(out + 4 * i, row & ~(row >> 31));
    missing += <u32>row >> 31;
  }
  return missing;
}

/** Flags each member whose id is new to its list. `lastOwners` has a place for each id, and starts out negative. */
export function flagFirstOccurrences(ids: In, owners: In, count: usize, lastOwners: Out, flags: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const place = lastOwners + 4 * load<u32>(ids + 4 * i);
    const owner = load<i32>(owners + 4 * i);
    store<u8>(flags + i, load<i32>(place) != owner);
    store<i32>(place, owner);
  }
}

/** As `firstWithIds` in member-ids.ts. `members` has a place for each id, and starts out negative. */
export function findMembersById(starts: In, ends: In, count: usize, ids: In, wantedIds: In, wantedOffsets: In, members: Out, out: Out): void {
  // What another list left in `members` lies outside this one, so it needs no clearing.
  let known: i32 = -1;
  for (let row: usize = 0; row < count; row++) {
    const start = load<i32>(starts + 4 * row);
    const size = load<i32>(ends + 4 * row) - start;
    if (start != known && size > 0) {
      for (let member = start + size - 1; member >= start; member--) store<i32>(members + 4 * load<u32>(ids + 4 * member), member);
      known = start;
    }
    for (let i = load<u32>(wantedOffsets + 4 * row), end = load<u32>(wantedOffsets + 4 * row, 4); i < end; i++) {
      const member = load<i32>(members + 4 * load<u32>(wantedIds + 4 * i));
      store<i32>(out + 4 * i, select<i32>(member, -1, <u32>(member - start) < <u32>size));
    }
  }
}

/** Adds each list's members to its first value, in order, up to a NULL. Returns the largest magnitude that a sum reached. */
export function sumMembers(firsts: In, members: In, nulls: In, offsets: In, count: usize, areFloats: bool, out: Out): f64 {
  let largest = f64x2.splat(0);
  for (let row: usize = 0; row < count; row++) {
    let sum = load<f64>(firsts + 8 * row);
    for (let i = load<u32>(offsets + 4 * row), end = load<u32>(offsets + 4 * row, 4); i < end && !isSet(nulls, i); i++) {
      sum += load<f64>(members + 8 * i);
      if (areFloats) sum = <f64>(<f32>sum);
      largest = f64x2.pmax(largest, f64x2.splat(abs(sum)));
    }
    store<f64>(out + 8 * row, sum);
  }
  return f64x2.extract_lane(largest, 0);
}

export function subtractIntegers(a: In, b: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < 4 * count; i += 16) v128.store(out + i, i32x4.sub(v128.load(a + i), v128.load(b + i)));
}

/**
 * Lists up to `most` generated rows, each as its input row and its position among that row's, and returns how many. `cursor` holds the
 * next of these pairs. With `keepsEmpty`, a row that generates none gets position -1. The outputs need room for 8 more.
 */
export function nextGeneratedRows(counts: In, length: u32, keepsEmpty: bool, cursor: Out, most: i32, owners: Out, positions: Out): i32 {
  let row = load<u32>(cursor);
  let position = load<i32>(cursor, 4);
  let listed: i32 = 0;
  for (; row < length && listed < most; row++, position = 0) {
    const left = max(0, load<i32>(counts + 4 * row) - position);
    const isPadding = <i32>keepsEmpty & <i32>(left == 0);
    const end = listed + min(left + isPadding, most - listed);
    let numbers = i32x4.add(i32x4.splat(position - isPadding), i32x4(0, 1, 2, 3));
    let i = listed;
    do {
      v128.store(owners + 4 * i, i32x4.splat(row));
      v128.store(owners + 4 * i, i32x4.splat(row), 16);
      v128.store(positions + 4 * i, numbers);
      v128.store(positions + 4 * i, i32x4.add(numbers, i32x4.splat(4)), 16);
      numbers = i32x4.add(numbers, i32x4.splat(8));
    } while ((i += 8) < end);
    position += end - listed;
    const isCut = end - listed < left;
    listed = end;
    if (isCut) break;
  }
  store<u32>(cursor, row);
  store<i32>(cursor, position, 4);
  return listed;
}

@inline
function chooseAs<T>(flags: usize, a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<T>(out + i * sizeof<T>(), load<T>(select<usize>(a, b, load<u8>(flags + i)) + i * sizeof<T>()));
}

/** `a[i]` where the flag is set and `b[i]` elsewhere, for values of 1, 4, 8 or 16 bytes. */
export function chooseValues(flags: In, a: In, b: In, width: u32, count: usize, out: Out): void {
  if (width == 8) chooseAs<u64>(flags, a, b, count, out);
  else if (width == 4) chooseAs<u32>(flags, a, b, count, out);
  else if (width == 1) chooseAs<u8>(flags, a, b, count, out);
  else chooseAs<v128>(flags, a, b, count, out);
}
