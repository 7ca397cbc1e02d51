/** The hash of hash tables and Bloom filters. It is cheaper than Murmur3, and nothing that is stored depends on it. */
import * as kernels from '../wasm/kernels.js';
import { fillValues } from './allocator.js';
import { integersOf } from './exact.js';
import { withTemporaries } from './kernel-arrays.js';
import { orderedBytes } from './ordered-bytes.js';
import type { DataType } from './types.js';
import { isDoubles, type Vector } from './vector.js';

/** Writes each row's hash to `hashes`. Use its high bits: they are the well-mixed ones. */
export function hashRows(keys: readonly Vector[], types: readonly DataType[], count: number, hashes: Int32Array): void {
  if (keys.length === 0) fillValues(hashes, 0, 0, count);
  keys.forEach((key, i) => hashColumn(key, types[i], count, i === 0, hashes));
}

function hashColumn(key: Vector, type: DataType, count: number, isFirst: boolean, hashes: Int32Array): void {
  const { nulls } = key;
  switch (key.layout) {
    case 'fixed':
      if (isDoubles(key.values)) return kernels.hashDoubles(key.values, nulls, count, isFirst, hashes);
      return withTemporaries((temporaries) => kernels.hashIntegers(integersOf(key, temporaries), nulls, count, isFirst, hashes));
    case 'words':
      return kernels.hashWords(key.words, key.width, nulls, count, isFirst, hashes);
    case 'bytes': {
      const { data, starts, ends } = key.strings;
      return kernels.hashStrings(data, starts, ends, key.codes, nulls, count, isFirst, hashes);
    }
    default:
      return withTemporaries((temporaries) => hashColumn(orderedBytes(key, type, temporaries), type, count, isFirst, hashes));
  }
}
