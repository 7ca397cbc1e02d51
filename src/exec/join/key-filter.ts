/** What a join's build side tells the scan under its other side, so that rows that can't match are never decoded. */
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { hashRows } from '../../columnar/hash.js';
import type { DataType } from '../../columnar/types.js';
import type { FixedVector, Vector } from '../../columnar/vector.js';
import type { Attribute } from '../../logical/expr.js';
import { isIntegerKey, rangeOf } from '../integer-keys.js';

/** One bit for each whole number from `min` to `max`: exact. */
export interface KeyBitmap {
  readonly kind: 'bitmap';
  readonly min: number;
  readonly max: number;
  readonly bits: Int32Array;
}

/** Two bits of one word for each key's hash: it may let a row through that has no match. */
export interface BloomFilter {
  readonly kind: 'bloom';
  readonly min?: number;
  readonly max?: number;
  readonly shift: number;
  readonly bits: Int32Array;
}

export type KeyFilter = KeyBitmap | BloomFilter;

export interface RuntimeFilter {
  readonly column: Attribute;
  readonly filter: KeyFilter;
}

/** A bitmap this sparse is still smaller than a hash table, and a short one is cheap however sparse it is. */
const MAX_BITS_PER_KEY = 512;
const ALWAYS_CHEAP_BITS = 1 << 23;
const MAX_BITS = 1 << 30;
const BLOOM_KEYS_PER_WORD = 2;
/** A bitmap this dense is faster to build and to probe than a hash table. */
const MAX_DENSE_BITS_PER_KEY = 32;

/** When no scan will use the filter, there is one only if it helps the index. */
export function buildKeyFilter(key: Vector, type: DataType, filtersScan: boolean, allocator: Allocator): KeyFilter | undefined {
  const range = isIntegerKey(key, type) ? rangeOf(key) : undefined;
  if (range && range.min > range.max)
    return { kind: 'bitmap', min: 0, max: 0, bits: allocateFilled(allocator, Int32Array, 1, 0) };
  const maxBits = filtersScan ? Math.max(ALWAYS_CHEAP_BITS, key.length * MAX_BITS_PER_KEY) : key.length * MAX_DENSE_BITS_PER_KEY;
  if (range && range.max - range.min < Math.min(MAX_BITS, maxBits)) {
    const words = ((range.max - range.min) >> 5) + 1;
    return {
      kind: 'bitmap',
      ...range,
      bits: setKeyBits(key as FixedVector, range.min, allocateFilled(allocator, Int32Array, words, 0)),
    };
  }
  if (!filtersScan) return undefined;
  const shift = Math.clz32(Math.max(1, Math.floor(key.length / BLOOM_KEYS_PER_WORD)));
  const bits = allocateFilled(allocator, Int32Array, 2 ** (32 - shift), 0);
  const [hashes, words] = [allocator.allocate(Int32Array, key.length), allocator.allocate(Int32Array, key.length)];
  hashRows([key], [type], key.length, hashes, words);
  for (let row = 0; row < key.length; row++) bits[hashes[row] >>> shift] |= bloomBits(hashes[row]);
  allocator.free(hashes);
  allocator.free(words);
  return { kind: 'bloom', ...range, shift, bits };
}

function setKeyBits({ values, nulls, length }: FixedVector, min: number, bits: Int32Array): Int32Array {
  for (let row = 0; row < length; row++) {
    if (nulls && nulls[row]) continue;
    const offset = (values[row] - min) | 0;
    bits[offset >> 5] |= 1 << offset;
  }
  return bits;
}

function bloomBits(hash: number): number {
  return (1 << hash) | (1 << (hash >>> 5));
}

/** Writes the rows that may match to `rows`, and returns how many. `spare` is as long as `rows`. */
export function selectByKey(filter: KeyFilter, key: Vector, type: DataType, rows: Int32Array, spare: Int32Array): number {
  let kept = 0;
  if (filter.kind === 'bitmap') {
    kept = selectByBitmap(filter, (key as FixedVector).values, key.length, rows);
  } else {
    const { bits, shift } = filter;
    hashRows([key], [type], key.length, spare, rows);
    for (let row = 0; row < key.length; row++) {
      const wanted = bloomBits(spare[row]);
      if ((bits[spare[row] >>> shift] & wanted) === wanted) rows[kept++] = row;
    }
  }
  return key.nulls ? dropNullRows(key.nulls, rows, kept) : kept;
}

/** A wide value is NaN here, and fails the range test: no key of a bitmap is wide. */
function selectByBitmap({ min, max, bits }: KeyBitmap, values: FixedVector['values'], count: number, rows: Int32Array): number {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (!(value >= min && value <= max)) continue;
    const offset = (value - min) | 0;
    rows[kept] = row;
    kept = (kept + ((bits[offset >> 5] >> offset) & 1)) | 0;
  }
  return kept;
}

export function dropNullRows(nulls: Uint8Array, rows: Int32Array, count: number): number {
  let kept = 0;
  for (let i = 0; i < count; i++) if (!nulls[rows[i]]) rows[kept++] = rows[i];
  return kept;
}
