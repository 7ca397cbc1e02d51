/** Finds the build rows for a key. It is plain data in typed arrays, so every thread can probe one that is in shared memory. */
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { hashRows } from '../../columnar/hash.js';
import { fillWithRowNumbers } from '../../columnar/sort.js';
import type { DataType } from '../../columnar/types.js';
import type { BytesVector, FixedVector, Vector } from '../../columnar/vector.js';
import { buildKeyFilter, dropNullRows, selectByKey, type KeyBitmap, type KeyFilter } from './key-filter.js';
import { findStrings, indexStrings } from './string-index.js';

export const NO_ROW = -1;

/**
 * A key leads to a slot, `heads[slot]` is the slot's first row, and `next[row]` the one after.
 *
 *   direct   one dense integer key: the slot is the key less its minimum
 *   ranked   one sparser integer key: the slot is the number of keys below it, counted in its bitmap
 *   strings  one string key: `heads` is a string table. Rows of a slot with a long key may differ, so each is checked
 *   hashed   anything else: rows of a slot may have different keys, so each is checked
 *   single   no key: every row is in slot 0
 */
export interface JoinIndex {
  readonly kind: 'direct' | 'ranked' | 'strings' | 'hashed' | 'single';
  readonly keys: readonly Vector[];
  readonly heads: Int32Array;
  /** Null when no slot has two rows. */
  readonly next: Int32Array | null;
  /** 'ranked': the number of keys before each word of the bitmap. 'hashed': each row's hash. */
  readonly lookup: Int32Array | null;
  /** For each key, unless NULL matches NULL or nothing would use it. */
  readonly filters: readonly (KeyFilter | undefined)[];
  readonly hasNullKey: boolean;
  /** Whether all the rows of a probe row's slot have its key. */
  readonly isExact: boolean;
}

export interface KeyTypes {
  readonly types: readonly DataType[];
  readonly nullSafe: readonly boolean[];
}

const MAX_DIRECT_SLOTS_PER_ROW = 4;
/** Past this, a direct table is out of the cache, and its bitmap is worth asking first. */
const MAX_CACHED_SLOTS = 1 << 18;
/** A string table takes up to 64 bytes for each row, twice what the others do. */
const MAX_STRING_TABLE_ROWS = 1 << 19;

export function buildIndex(
  keys: readonly Vector[],
  count: number,
  keyTypes: KeyTypes,
  filtersScan: boolean,
  allocator: Allocator,
): JoinIndex {
  const { types } = keyTypes;
  // Where there is no NULL to match, `<=>` is `=`.
  const nullSafe = keys.map(({ nulls }, i) => keyTypes.nullSafe[i] && nulls !== null);
  const filters = keys.map((key, i) =>
    nullSafe[i] || (!filtersScan && keys.length > 1) ? undefined : buildKeyFilter(key, types[i], filtersScan, allocator),
  );
  if (keys.length === 1 && keys[0].layout === 'bytes' && !nullSafe[0] && count <= MAX_STRING_TABLE_ROWS)
    return { kind: 'strings', keys, lookup: null, filters, ...indexStrings(keys[0], allocator) };
  const rows = allocator.allocate(Int32Array, count);
  const matchable = matchableRows(keys, nullSafe, count, rows);
  const slots = allocator.allocate(Int32Array, count);
  const bitmap = keys.length === 1 && filters[0]?.kind === 'bitmap' ? filters[0] : undefined;
  let kind: JoinIndex['kind'] = 'single';
  let lookup: Int32Array | null = null;
  let slotCount = 1;
  if (bitmap) {
    slotCount = bitmap.max - bitmap.min + 1;
    kind = slotCount <= Math.max(4096, count * MAX_DIRECT_SLOTS_PER_ROW) ? 'direct' : 'ranked';
    if (kind === 'ranked') [lookup, slotCount] = [rankWords(bitmap.bits, allocator), count];
    integerSlots(bitmap, lookup, (keys[0] as FixedVector).values, rows, matchable, slots);
  } else if (keys.length > 0) {
    kind = 'hashed';
    slotCount = 2 ** (33 - Math.clz32(count | 1));
    lookup = allocator.allocate(Int32Array, count);
    hashRows(keys, types, count, lookup, slots);
    hashedSlots(lookup, slotCount, rows, matchable, slots);
  } else {
    slots.fill(0);
  }
  const heads = allocateFilled(allocator, Int32Array, slotCount, NO_ROW);
  const next = allocator.allocate(Int32Array, count);
  const hasChains = link(rows, slots, matchable, heads, next);
  for (const spent of hasChains ? [rows, slots] : [rows, slots, next]) allocator.free(spent);
  return {
    kind,
    keys,
    heads,
    next: hasChains ? next : null,
    lookup,
    filters,
    hasNullKey: matchable < count,
    isExact: kind !== 'hashed',
  };
}

/** Writes the probe rows that have a slot with rows in it to `rows`, and that slot's first row to `firsts`. */
export function findSlots(
  index: JoinIndex,
  keys: readonly Vector[],
  count: number,
  { types, nullSafe }: KeyTypes,
  rows: Int32Array,
  firsts: Int32Array,
  hashes: Int32Array,
): number {
  if (index.kind === 'strings') {
    findStrings(index.heads, keys[0] as BytesVector, firsts, hashes);
    return dropEmptySlots(fillWithRowNumbers(rows, count), firsts, count);
  }
  if (index.kind === 'direct' && index.heads.length <= MAX_CACHED_SLOTS && !keys[0].nulls) {
    const { min, max } = index.filters[0] as KeyBitmap;
    return findDirect(index.heads, min, max, (keys[0] as FixedVector).values, count, rows, firsts);
  }
  if (index.kind === 'direct' || index.kind === 'ranked') {
    const bitmap = index.filters[0] as KeyBitmap;
    const found = selectByKey(bitmap, keys[0], types[0], rows, hashes);
    integerSlots(bitmap, index.lookup, (keys[0] as FixedVector).values, rows, found, hashes);
    gatherValues(index.heads, hashes, found, firsts);
    return found;
  }
  hashRows(keys, types, count, hashes, firsts);
  const matchable = matchableRows(keys, nullSafe, count, rows);
  if (index.kind === 'hashed') hashedSlots(hashes, index.heads.length, rows, matchable, firsts);
  else firsts.fill(0, 0, matchable);
  // In a loop of its own, so that the processor waits for many cache misses at once.
  gatherValues(index.heads, firsts, matchable, firsts);
  return dropEmptySlots(rows, firsts, matchable);
}

/** A wide value is NaN here, and fails the range test. */
function findDirect(
  heads: Int32Array,
  min: number,
  max: number,
  values: FixedVector['values'],
  count: number,
  rows: Int32Array,
  firsts: Int32Array,
): number {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (!(value >= min && value <= max)) continue;
    const first = heads[(value - min) | 0];
    rows[kept] = row;
    firsts[kept] = first;
    kept = (kept + 1 + (first >> 31)) | 0;
  }
  return kept;
}

function dropEmptySlots(rows: Int32Array, firsts: Int32Array, count: number): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const first = firsts[i];
    rows[kept] = rows[i];
    firsts[kept] = first;
    kept = (kept + 1 + (first >> 31)) | 0; // Without a branch: NO_ROW is the only negative.
  }
  return kept;
}

function matchableRows(keys: readonly Vector[], nullSafe: readonly boolean[], count: number, rows: Int32Array): number {
  fillWithRowNumbers(rows, count);
  return keys.reduce((left, { nulls }, i) => (nulls && !nullSafe[i] ? dropNullRows(nulls, rows, left) : left), count);
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function rankWords(bits: Int32Array, allocator: Allocator): Int32Array {
  const ranks = allocator.allocate(Int32Array, bits.length);
  for (let word = 0, rank = 0; word < bits.length; word++) {
    ranks[word] = rank;
    rank += countBits(bits[word]);
  }
  return ranks;
}

function integerSlots(
  { min, bits }: KeyBitmap,
  ranks: Int32Array | null,
  values: FixedVector['values'],
  rows: Int32Array,
  count: number,
  slots: Int32Array,
): void {
  for (let i = 0; i < count; i++) {
    const offset = (values[rows[i]] - min) | 0;
    slots[i] = ranks ? ranks[offset >> 5] + countBits(bits[offset >> 5] & ~(-1 << offset)) : offset;
  }
}

function hashedSlots(hashes: Int32Array, slotCount: number, rows: Int32Array, count: number, slots: Int32Array): void {
  const shift = Math.clz32(slotCount) + 1;
  for (let i = 0; i < count; i++) slots[i] = hashes[rows[i]] >>> shift;
}

/** Links from the last row back, so that each chain is in row order. Returns whether any slot has two rows. */
function link(rows: Int32Array, slots: Int32Array, count: number, heads: Int32Array, next: Int32Array): boolean {
  let ends = NO_ROW;
  for (let i = count - 1; i >= 0; i--) {
    const following = heads[slots[i]];
    next[rows[i]] = following;
    heads[slots[i]] = rows[i];
    ends &= following;
  }
  return ends !== NO_ROW;
}
