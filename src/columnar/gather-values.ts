import { isNear } from '../wasm/heap.js';
import { countThroughLists, gatherRows, sumListLengths } from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import type { FixedArray, ListVector, WordsWidth } from './vector.js';

// A kernel could reach an array that is not near only by copying all of it, so those are gathered here.

/** Sets `out[i]` to `values[rows[i]]` for each `i` below `count`. */
export function gatherValues<Values extends FixedArray>(values: Values, rows: Int32Array, count: number, out: Values): Values {
  if (isNear(values)) gatherRows(values, values.BYTES_PER_ELEMENT, rows, count, out);
  else for (let i = 0; i < count; i++) out[i] = values[rows[i]];
  return out;
}

export function gatherWords(words: Int32Array, width: WordsWidth, rows: Int32Array, count: number, out: Int32Array): Int32Array {
  if (isNear(words)) gatherRows(words, 4 * width, rows, count, out);
  else
    for (let i = 0; i < count; i++)
      for (let word = 0; word < width; word++) out[width * i + word] = words[width * rows[i] + word];
  return out;
}

/** The child rows under the chosen rows of a list. Fills in `offsets[1..count]`, going on from `offsets[0]`. */
export function childRowsOf(
  vector: ListVector,
  rows: Int32Array | null,
  count: number,
  offsets: Int32Array,
  allocator: Allocator,
): Int32Array {
  sumListLengths(vector.offsets, vector.nulls, rows, count, offsets);
  const starts = rows ? gatherValues(vector.offsets, rows, count, allocator.allocate(Int32Array, count)) : vector.offsets;
  return countThrough(offsets, count, starts, 1, allocator);
}

/** For each member of lists that lie end to end, `firsts[row] + step * position`. Without `firsts`, `row + step * position`. */
export function countThrough(
  offsets: Int32Array,
  length: number,
  firsts: Int32Array | null,
  step: number,
  allocator: Allocator,
): Int32Array {
  const numbers = allocator.allocate(Int32Array, offsets[length] - offsets[0] + 8);
  countThroughLists(offsets, length, firsts, step, numbers);
  return numbers;
}
