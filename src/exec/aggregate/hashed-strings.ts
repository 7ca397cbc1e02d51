import type { Allocator } from '../../columnar/allocator.js';
import { BytesBuilder } from '../../columnar/builder.js';
import { keepEqual } from '../../columnar/compare.js';
import { BINARY } from '../../columnar/types.js';
import type { BytesVector } from '../../columnar/vector.js';
import {
  CHUNK_ROWS,
  fillSlot,
  findSlot,
  firstSlot,
  hasRoomFor,
  KEYS,
  loadKeys,
  newSlots,
  SLOT_WORDS,
  VALUE,
} from '../string-table.js';

const ROWS = new Int32Array(CHUNK_ROWS);
const CANDIDATES = new Int32Array(CHUNK_ROWS);

/** Numbers distinct strings from 0. A NULL may get any string's number. */
export class HashedStrings {
  readonly stored: BytesBuilder;
  private slots: Int32Array;

  constructor(
    expected: number,
    private readonly allocator: Allocator,
  ) {
    this.stored = new BytesBuilder(allocator, Math.max(16, expected));
    this.slots = newSlots(expected, allocator);
  }

  assign(vector: BytesVector, ids: Int32Array): void {
    for (let first = 0; first < vector.length; first += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, vector.length - first);
      this.makeRoom(count);
      const hasLong = loadKeys(this.slots, vector, first, count);
      const added = claimSlots(this.slots, KEYS, first, count, this.stored.length, ids, ROWS);
      if (added > 0) this.stored.appendStrings(vector, ROWS, added);
      if (hasLong && added < count) this.confirmLong(vector, first, count, ids);
    }
  }

  /** Long strings were matched by their hash alone. */
  private confirmLong(vector: BytesVector, first: number, count: number, ids: Int32Array): void {
    let long = 0;
    for (let i = 0; i < count; i++) {
      ROWS[long] = first + i;
      CANDIDATES[long] = ids[first + i];
      long += KEYS[SLOT_WORDS * i + 2] >>> 31;
    }
    const confirmed = keepEqual(vector, this.stored.finish(), BINARY, ROWS, CANDIDATES, long);
    for (let i = 0, next = 0; confirmed < long && i < count; i++) {
      if (next < confirmed && ROWS[next] === first + i) next++;
      else if (KEYS[SLOT_WORDS * i + 2] < 0) ids[first + i] = this.settleCollision(vector, first + i, SLOT_WORDS * i);
    }
  }

  /** The second string of a hash has the next key, the third the one after, and so on. */
  private settleCollision(vector: BytesVector, row: number, key: number): number {
    const { slots, stored } = this;
    for (;;) {
      KEYS[key + VALUE] = firstSlot(slots, KEYS[key], KEYS[key + 1], ++KEYS[key + 2]);
      const at = findSlot(slots, KEYS, key);
      if (slots[at + VALUE] === 0) {
        fillSlot(slots, at, KEYS, key, stored.length);
        stored.appendStrings(vector, Int32Array.of(row), 1);
      }
      const id = slots[at + VALUE] - 1;
      if (keepEqual(vector, stored.finish(), BINARY, Int32Array.of(row), Int32Array.of(id), 1) === 1) return id;
    }
  }

  private makeRoom(count: number): void {
    const old = this.slots;
    if (hasRoomFor(old, this.stored.length + count)) return;
    const slots = (this.slots = newSlots(this.stored.length + count, this.allocator));
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + VALUE] === 0) continue;
      let at = firstSlot(slots, old[from], old[from + 1], old[from + 2]);
      while (slots[at + VALUE] !== 0) at = (at + SLOT_WORDS) & (slots.length - 1);
      fillSlot(slots, at, old, from, old[from + VALUE] - 1);
    }
    this.allocator.free(old);
  }
}

/** Gives each row the number in its key's slot, or a new one. Returns how many rows it put in `newRows`. */
function claimSlots(
  slots: Int32Array,
  keys: Int32Array,
  first: number,
  count: number,
  size: number,
  ids: Int32Array,
  newRows: Int32Array,
): number {
  let added = 0;
  for (let i = 0; i < count; i++) {
    const at = findSlot(slots, keys, SLOT_WORDS * i);
    if (slots[at + VALUE] === 0) {
      fillSlot(slots, at, keys, SLOT_WORDS * i, size + added);
      newRows[added++] = first + i;
    }
    ids[first + i] = slots[at + VALUE] - 1;
  }
  return added;
}
