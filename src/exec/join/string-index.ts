/** The index of a join on one string. A slot's value is its first row, so an empty slot gives -1, which is NO_ROW. */
import type { Allocator } from '../../columnar/allocator.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { bytesVector, type BytesVector } from '../../columnar/vector.js';
import { CHUNK_ROWS, fillSlot, findSlot, KEYS, loadKeys, newSlots, SLOT_WORDS, VALUE } from '../string-table.js';
import type { JoinIndex } from './join-index.js';

/** Links from the last row back, so that each chain is in row order. */
export function indexStrings(
  key: BytesVector,
  allocator: Allocator,
): Pick<JoinIndex, 'heads' | 'next' | 'hasNullKey' | 'isExact'> {
  const { length, nulls } = key;
  const heads = newSlots(length, allocator);
  const next = allocator.allocate(Int32Array, length);
  let hasChains = false;
  let isExact = true;
  for (let end = length; end > 0; end -= CHUNK_ROWS) {
    const first = Math.max(0, end - CHUNK_ROWS);
    if (loadKeys(heads, key, first, end - first)) isExact = false;
    for (let row = end - 1; row >= first; row--) {
      if (nulls && nulls[row]) continue;
      const at = findSlot(heads, KEYS, SLOT_WORDS * (row - first));
      hasChains ||= heads[at + VALUE] !== 0;
      next[row] = heads[at + VALUE] - 1;
      fillSlot(heads, at, KEYS, SLOT_WORDS * (row - first), row);
    }
  }
  if (!hasChains) allocator.free(next);
  return { heads, next: hasChains ? next : null, hasNullKey: nulls?.subarray(0, length).includes(1) ?? false, isExact };
}

/** Writes the first build row for each probe row. `spare` is as long as `firsts`. */
export function findStrings(heads: Int32Array, key: BytesVector, firsts: Int32Array, spare: Int32Array): void {
  const { length, strings, codes, nulls } = key;
  if (codes && strings.count < length) {
    findEach(heads, bytesVector(strings.count, strings), spare);
    gatherValues(spare, codes, length, firsts);
  } else {
    findEach(heads, key, firsts);
  }
  if (nulls) for (let row = 0; row < length; row++) firsts[row] |= -nulls[row];
}

function findEach(heads: Int32Array, key: BytesVector, firsts: Int32Array): void {
  const keys = KEYS;
  for (let first = 0; first < key.length; first += CHUNK_ROWS) {
    const count = Math.min(CHUNK_ROWS, key.length - first);
    loadKeys(heads, key, first, count);
    for (let i = 0; i < count; i++) firsts[first + i] = heads[findSlot(heads, keys, SLOT_WORDS * i) + VALUE] - 1;
  }
}
