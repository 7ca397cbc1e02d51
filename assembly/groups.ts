// Finding the groups of an aggregate: in a grid of small integers, or by hash.
import { In, Out, ownSpace } from './arrays';
import { isSet } from './bytes';
import { offsetAt } from './exact';

@inline
function addAxisOf(bytes: u32, values: usize, nulls: usize, base: f64, size: u32, stride: u32, row: usize, count: usize, cells: usize): bool {
  const wholeBase = <i64>base;
  let isOutside: u32 = 0;
  for (; row < count; row++) {
    const offset = offsetAt(values, bytes, row, base, wholeBase);
    const present = <u32>isSet(nulls, row) - 1;
    isOutside |= <u32>(offset >= size - 1) & present;
    store<u32>(cells + 4 * row, load<u32>(cells + 4 * row) * stride + ((<u32>offset + 1) & present));
  }
  return isOutside == 0;
}

/**
 * Adds a key to each row's cell. The axis has `size` positions: NULL, and then the whole numbers from `base`.
 * Returns whether it has every row's value.
 */
export function addAxis(values: In, bytes: u32, nulls: In, base: f64, size: u32, isFirst: bool, count: usize, cells: Out): bool {
  const stride = isFirst ? 0 : size;
  if (bytes == 8) return addAxisOf(8, values, nulls, base, size, stride, 0, count, cells);
  if (bytes == 1) return addAxisOf(1, values, nulls, base, size, stride, 0, count, cells);
  let row: usize = 0;
  if (!nulls && size > 1 && base >= <f64>i32.MIN_VALUE && base + <f64>size <= <f64>i32.MAX_VALUE) {
    const bases = i32x4.splat(<i32>base);
    const strides = i32x4.splat(stride);
    const ones = i32x4.splat(1);
    let highest = i32x4.splat(0);
    for (; row + 4 <= count; row += 4) {
      const offsets = i32x4.sub(v128.load(values + 4 * row), bases);
      highest = i32x4.max_u(highest, offsets);
      v128.store(cells + 4 * row, i32x4.add(i32x4.mul(v128.load(cells + 4 * row), strides), i32x4.add(offsets, ones)));
    }
    if (v128.any_true(i32x4.gt_u(highest, i32x4.splat(size - 2)))) return false;
  }
  return addAxisOf(4, values, nulls, base, size, stride, row, count, cells);
}

/** `groupOfCell` holds a group plus one. A row with an empty cell starts a group, and is listed in `newRows`. Returns their count. */
export function groupCells(groupOfCell: Out, cells: In, count: usize, size: u32, groups: Out, newRows: Out): u32 {
  let added: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const at = groupOfCell + 4 * load<u32>(cells + 4 * row);
    let groupPlusOne = load<u32>(at);
    if (groupPlusOne == 0) {
      store<u32>(newRows + 4 * added++, row);
      store<u32>(at, (groupPlusOne = size + added));
    }
    store<u32>(groups + 4 * row, groupPlusOne - 1);
  }
  return added;
}

// A table of `2^bits` slots. Each is a hash and its group plus one, or 0 when it is empty.

/** Past this a table is out of the cache, and it pays to fetch a chunk's slots before they are needed. */
const MAX_CACHED_BITS: u32 = 15;
const CHUNK_ROWS: usize = 128;

/** As `groupCells`, with the first slot that has the row's hash. */
export function claimSlots(slots: Out, bits: u32, hashes: In, count: usize, size: u32, groups: Out, newRows: Out): u32 {
  const shift = 32 - bits;
  const mask = (1 << bits) - 1;
  let added: u32 = 0;
  for (let first: usize = 0; first < count; first += CHUNK_ROWS) {
    const end = min(count, first + CHUNK_ROWS);
    let touched: u32 = 0;
    if (bits > MAX_CACHED_BITS) for (let row = first; row < end; row++) touched += load<u32>(slots + 8 * (load<u32>(hashes + 4 * row) >> shift));
    store<u32>(ownSpace, touched);
    for (let row = first; row < end; row++) {
      const hash = load<u32>(hashes + 4 * row);
      let slot = hash >> shift;
      let groupPlusOne = load<u32>(slots + 8 * slot, 4);
      while (<u32>(groupPlusOne != 0) & <u32>(load<u32>(slots + 8 * slot) != hash)) {
        slot = (slot + 1) & mask;
        groupPlusOne = load<u32>(slots + 8 * slot, 4);
      }
      // Without a branch, which would be mispredicted whenever some rows are new and some are not.
      const isNew = <u32>(groupPlusOne == 0);
      store<u32>(newRows + 4 * added, row);
      added += isNew;
      groupPlusOne = select<u32>(size + added, groupPlusOne, isNew);
      store<u64>(slots + 8 * slot, <u64>hash | (<u64>groupPlusOne << 32));
      store<u32>(groups + 4 * row, groupPlusOne - 1);
    }
  }
  return added;
}

@inline
function place(slots: usize, bits: u32, hash: u32, groupPlusOne: u32): void {
  let slot = hash >> (32 - bits);
  while (load<u32>(slots + 8 * slot, 4) != 0) slot = (slot + 1) & ((1 << bits) - 1);
  store<u64>(slots + 8 * slot, <u64>hash | (<u64>groupPlusOne << 32));
}

/** Gives the groups from `first` on a slot each. */
export function placeGroups(slots: Out, bits: u32, hashes: In, count: usize, first: u32): void {
  for (let i: usize = 0; i < count; i++) place(slots, bits, load<u32>(hashes + 4 * i), first + i + 1);
}

export function moveGroups(old: In, oldBits: u32, slots: Out, bits: u32): void {
  for (let at = old, end = old + (8 << oldBits); at < end; at += 8) if (load<u32>(at, 4) != 0) place(slots, bits, load<u32>(at), load<u32>(at, 4));
}

/** Lists the rows below `count` that ascending `present` lacks, and returns how many. */
export function missingRows(present: In, presentCount: usize, count: usize, out: Out): u32 {
  let missing: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    if (row - missing >= presentCount || load<u32>(present + 4 * (row - missing)) != row) store<u32>(out + 4 * missing++, row);
  }
  return missing;
}

/** Lists the entries that rows use and whose id is -1, each once, and marks them -2. Returns how many. */
export function unknownEntries(idOfEntry: Out, codes: In, nulls: In, count: usize, entries: Out): u32 {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    if (isSet(nulls, row)) continue;
    const entry = load<u32>(codes + 4 * row);
    if (load<i32>(idOfEntry + 4 * entry) != -1) continue;
    store<i32>(idOfEntry + 4 * entry, -2);
    store<u32>(entries + 4 * found++, entry);
  }
  return found;
}

/** Writes each row's id, or 0 for a NULL. Returns whether none was negative. */
export function lookUpEntries(idOfEntry: In, codes: In, nulls: In, count: usize, ids: Out): bool {
  let signs: i32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const id = load<i32>(idOfEntry + 4 * load<u32>(codes + 4 * row)) & (<i32>isSet(nulls, row) - 1);
    store<i32>(ids + 4 * row, id);
    signs |= id;
  }
  return signs >= 0;
}
