/**
 * A hash table of strings that holds the short ones in its slots, so that finding one costs a single cache miss.
 * It is one Int32Array, which every thread can probe.
 *
 * A slot is a key of three words, and then a value plus one, or 0 when it is empty. A string of up to 11 bytes is its
 * own key, with its length in the last byte. A longer one's key is its hash and length, which others may share.
 */
import { allocateFilled, type Allocator } from '../columnar/allocator.js';
import { wordsOf } from '../columnar/bytes.js';
import { bytesWord, mix } from '../columnar/hash.js';
import type { BytesVector } from '../columnar/vector.js';

export const SLOT_WORDS = 4;
export const VALUE = 3;
const MAX_SHORT_BYTES = 11;
/** The last word of a long string's key is negative. Its low bits are free to tell strings of one hash apart. */
const LONG = -1 << 24;

/** For each length, which bits of the three words hold the string. */
const MASKS = Int32Array.from({ length: SLOT_WORDS * (MAX_SHORT_BYTES + 1) }, (_, i) => {
  const bytes = (i >> 2) - 4 * (i & 3);
  return bytes >= 4 ? -1 : (1 << (8 * Math.max(0, bytes))) - 1;
});

/** Few enough that their slots are still in the cache when they are probed. */
export const CHUNK_ROWS = 512;
/** The keys of the chunk in hand, laid out as slots. In place of a value, each has the slot where its search starts. */
export const KEYS = new Int32Array(SLOT_WORDS * CHUNK_ROWS);

export function newSlots(strings: number, allocator: Allocator): Int32Array {
  return allocateFilled(allocator, Int32Array, SLOT_WORDS * 2 ** (32 - Math.clz32(Math.max(8, 2 * strings - 1))), 0);
}

export function hasRoomFor(slots: Int32Array, strings: number): boolean {
  return 2 * SLOT_WORDS * strings <= slots.length;
}

export function firstSlot(slots: Int32Array, first: number, second: number, third: number): number {
  return (mix(mix(first, third), second) >>> (Math.clz32(slots.length) + 1)) & ~3;
}

/** The slot that has the key at `keys[key]`, or else the empty one where it belongs. */
export function findSlot(slots: Int32Array, keys: Int32Array, key: number): number {
  const first = keys[key];
  const second = keys[key + 1];
  const third = keys[key + 2];
  let at = keys[key + VALUE];
  while (((slots[at] ^ first) | (slots[at + 1] ^ second) | (slots[at + 2] ^ third)) !== 0 && slots[at + VALUE] !== 0)
    at = (at + SLOT_WORDS) & (slots.length - 1);
  return at;
}

export function fillSlot(slots: Int32Array, at: number, keys: Int32Array, key: number, value: number): void {
  slots[at] = keys[key];
  slots[at + 1] = keys[key + 1];
  slots[at + 2] = keys[key + 2];
  slots[at + VALUE] = value + 1;
}

/** Fills KEYS for the rows from `first` on, and returns whether any is long. A NULL gets the key of the empty string. */
export function loadKeys(slots: Int32Array, vector: BytesVector, first: number, count: number): boolean {
  const hasLong = packKeys(vector, first, count, KEYS);
  locateKeys(slots, count, KEYS);
  return hasLong;
}

function packKeys({ strings, codes, nulls }: BytesVector, first: number, count: number, keys: Int32Array): boolean {
  const { data, starts, ends } = strings;
  const view = wordsOf(data);
  const masks = MASKS;
  const lastWholeStart = data.length - 12;
  let hasLong = false;
  for (let row = first, key = 0; row < first + count; row++, key += SLOT_WORDS) {
    const entry = codes ? codes[row] : row;
    const start = starts[entry];
    const length = nulls && nulls[row] ? 0 : ends[entry] - start;
    if (length > MAX_SHORT_BYTES) {
      keys[key] = bytesWord(data, view, start, start + length);
      keys[key + 1] = length;
      keys[key + 2] = LONG;
      hasLong = true;
    } else if (start <= lastWholeStart) {
      keys[key] = view.getInt32(start, true) & masks[4 * length];
      keys[key + 1] = view.getInt32(start + 4, true) & masks[4 * length + 1];
      keys[key + 2] = (view.getInt32(start + 8, true) & masks[4 * length + 2]) | (length << 24);
    } else {
      keys[key] = keys[key + 1] = 0;
      keys[key + 2] = length << 24;
      for (let i = 0; i < length; i++) keys[key + (i >> 2)] |= data[start + i] << (8 * (i & 3));
    }
  }
  return hasLong;
}

/** It reads each slot, only so that the processor fetches many at once. The result keeps those reads from being optimized away. */
function locateKeys(slots: Int32Array, count: number, keys: Int32Array): number {
  let touched = 0;
  for (let key = 0; key < SLOT_WORDS * count; key += SLOT_WORDS) {
    const at = firstSlot(slots, keys[key], keys[key + 1], keys[key + 2]);
    keys[key + VALUE] = at;
    touched ^= slots[at];
  }
  return (TOUCHED[0] = touched);
}

const TOUCHED = new Int32Array(1);
