import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import type { BatchBuilder } from '../../columnar/builder.js';
import { keepEqual } from '../../columnar/compare.js';
import { splitBatch } from '../../columnar/gather.js';
import { hashRows } from '../../columnar/hash.js';
import { fillWithRowNumbers } from '../../columnar/sort.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Batch } from '../../columnar/vector.js';

const MIN_SLOTS = 64;

/**
 * Finds groups by hash. Rows first take the group with their hash, and the keys are then checked a column at a time;
 * the few rows whose hash belonged to another key are settled one by one.
 */
export class HashedGroups {
  /** Pairs of a hash and its group plus one, or 0 when the slot is empty. */
  private slots: Int32Array;
  private readonly hashes: Int32Array;
  private readonly rows: Int32Array;
  private readonly candidates: Int32Array;

  /** `stored` holds each group's key. It may already have some. */
  constructor(
    private readonly stored: BatchBuilder,
    private readonly types: readonly DataType[],
    batchRows: number,
    expectedGroups: number,
    private readonly allocator: Allocator,
  ) {
    [this.hashes, this.rows, this.candidates] = [0, 1, 2].map(() => allocator.allocate(Int32Array, batchRows));
    this.slots = allocateFilled(allocator, Int32Array, 2 * MIN_SLOTS, 0);
    this.makeRoom(Math.max(0, expectedGroups - stored.length));
    let group = 0;
    for (const { columns, length } of splitBatch(stored.finish(), batchRows)) {
      hashRows(columns, types, length, this.hashes, this.rows);
      for (let row = 0; row < length; row++) place(this.slots, this.hashes[row], ++group);
    }
  }

  assign(keys: Batch, groups: Int32Array): void {
    const { stored, rows, candidates } = this;
    const count = keys.length;
    this.makeRoom(count);
    hashRows(keys.columns, this.types, count, this.hashes, rows);
    const added = claimSlots(this.slots, this.hashes, count, stored.length, groups, rows);
    stored.appendBatch(keys, rows, added);
    if (added === count) return;

    // Where the other keys agree, different last integers have different hashes.
    const last = this.types.length - 1;
    const isLastImplied =
      storageOf(this.types[last]) === 'int32' && !keys.columns[last].nulls && !stored.finish().columns[last].nulls;
    if (isLastImplied && last === 0) return;
    fillWithRowNumbers(rows, count);
    candidates.set(groups.subarray(0, count));
    const checked = isLastImplied ? { length: count, columns: keys.columns.slice(0, last) } : keys;
    const confirmed = this.keepSameKeys(checked, rows, candidates, count);
    for (let row = 0, i = 0; confirmed < count && row < count; row++) {
      if (i < confirmed && rows[i] === row) i++;
      else groups[row] = this.settleCollision(keys, row);
    }
  }

  free(): void {
    for (const array of [this.slots, this.hashes, this.rows, this.candidates]) this.allocator.free(array);
  }

  private keepSameKeys(keys: Batch, rows: Int32Array, groups: Int32Array, count: number): number {
    const { columns } = this.stored.finish();
    return keys.columns.reduce((left, key, i) => keepEqual(key, columns[i], this.types[i], rows, groups, left), count);
  }

  private settleCollision(keys: Batch, row: number): number {
    const { slots, stored } = this;
    const hash = this.hashes[row];
    for (let at = firstSlot(slots, hash); slots[at + 1] !== 0; at = (at + 2) & (slots.length - 1)) {
      const group = slots[at + 1] - 1;
      if (slots[at] === hash && this.keepSameKeys(keys, Int32Array.of(row), Int32Array.of(group), 1) === 1) return group;
    }
    stored.appendBatch(keys, Int32Array.of(row), 1);
    place(slots, hash, stored.length);
    return stored.length - 1;
  }

  private makeRoom(count: number): void {
    const old = this.slots;
    const groups = this.stored.length + count;
    if (4 * groups <= old.length) return;
    this.slots = allocateFilled(this.allocator, Int32Array, 2 ** (34 - Math.clz32(groups)), 0);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) place(this.slots, old[at], old[at + 1]);
    this.allocator.free(old);
  }
}

function firstSlot(slots: Int32Array, hash: number): number {
  return (hash >>> (Math.clz32(slots.length) + 1)) & ~1;
}

function place(slots: Int32Array, hash: number, groupPlusOne: number): void {
  let at = firstSlot(slots, hash);
  while (slots[at + 1] !== 0) at = (at + 2) & (slots.length - 1);
  slots[at] = hash;
  slots[at + 1] = groupPlusOne;
}

/** Gives each row the group of the first slot with its hash, or a new one. Returns how many rows it put in `newRows`. */
function claimSlots(
  slots: Int32Array,
  hashes: Int32Array,
  count: number,
  size: number,
  groups: Int32Array,
  newRows: Int32Array,
): number {
  const mask = slots.length - 1;
  const shift = Math.clz32(slots.length) + 1;
  let added = 0;
  for (let row = 0; row < count; row++) {
    const hash = hashes[row];
    let at = (hash >>> shift) & ~1;
    while (slots[at + 1] !== 0 && slots[at] !== hash) at = (at + 2) & mask;
    if (slots[at + 1] === 0) {
      newRows[added++] = row;
      slots[at] = hash;
      slots[at + 1] = size + added;
    }
    groups[row] = slots[at + 1] - 1;
  }
  return added;
}
