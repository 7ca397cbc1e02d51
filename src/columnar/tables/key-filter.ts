/** What a join's build side tells the scan under its other side, so that rows that can't match are never decoded. */
import { dropFlaggedRows, selectByBitmap, selectByBloom, setBloomBits, setKeyBits } from '../../wasm/kernels.js';
import { allocateFilled, type Allocator } from '../allocator.js';
import { hashRows } from '../hash.js';
import type { DataType } from '../types.js';
import type { FixedArray, FixedVector, Vector } from '../vector.js';
import { isIntegerKey, rangeOf } from './integer-keys.js';
import { doublesOf } from '../exact.js';
import { withTemporaries } from '../kernel-arrays.js';

/** One bit for each whole number from `min` to `max`, and a clear one after them: exact. */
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
    const { values, nulls, length } = key as FixedVector;
    const bits = allocateFilled(allocator, Int32Array, ((range.max - range.min + 1) >> 5) + 1, 0);
    setKeyBits(values, values.BYTES_PER_ELEMENT, nulls, length, range.min, bits);
    return { kind: 'bitmap', ...range, bits };
  }
  if (!filtersScan) return undefined;
  const shift = Math.clz32(Math.max(1, Math.floor(key.length / BLOOM_KEYS_PER_WORD)));
  const bits = allocateFilled(allocator, Int32Array, 2 ** (32 - shift), 0);
  const hashes = allocator.allocate(Int32Array, key.length);
  hashRows([key], [type], key.length, hashes);
  setBloomBits(hashes, key.length, shift, bits);
  allocator.free(hashes);
  return { kind: 'bloom', ...range, shift, bits };
}

/** Writes the rows that may match to `rows`, and returns how many. */
export function selectByKey(filter: KeyFilter, key: Vector, type: DataType, rows: Int32Array): number {
  const kept = withTemporaries((temporaries) => {
    if (filter.kind === 'bitmap') {
      const values = bitmapKeysOf(key, temporaries);
      return selectByBitmap(
        values,
        values.BYTES_PER_ELEMENT,
        key.length,
        filter.min,
        filter.max - filter.min + 1,
        filter.bits,
        rows,
      );
    }
    const hashes = temporaries.allocate(Int32Array, key.length);
    hashRows([key], [type], key.length, hashes);
    return selectByBloom(hashes, key.length, filter.shift, filter.bits, rows);
  });
  return key.nulls ? dropFlaggedRows(key.nulls, rows, kept) : kept;
}

/** No key of a bitmap is past 2^53, so such a value need only stay outside it. */
export function bitmapKeysOf(key: Vector, allocator: Allocator): FixedArray {
  return key.layout === 'words' ? doublesOf(key, allocator) : (key as FixedVector).values;
}
