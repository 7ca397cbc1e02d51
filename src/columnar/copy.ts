import type { Allocator } from './allocator.js';
import { builderFor } from './builder.js';
import { gather } from './gather.js';
import { fillWithRowNumbers } from './sort.js';
import { BINARY } from './types.js';
import { bytesVector, listVector, stringsOf, structVector, type Batch, type BytesVector, type Vector } from './vector.js';

/**
 * A batch, or its rows `rows[0..count)`, with strings in Arrow's layout.
 * It shares nothing with the original, so it can be kept, serialized or sent to another thread.
 */
export function copyBatch(batch: Batch, allocator: Allocator, rows: Int32Array | null = null, count = batch.length): Batch {
  const chosen = rows ?? fillWithRowNumbers(new Int32Array(count), count);
  return { length: count, columns: batch.columns.map((column) => copyStrings(gather(column, chosen, count, allocator), allocator)) };
}

/** A gather copies all but the bytes of strings. */
function copyStrings(vector: Vector, allocator: Allocator): Vector {
  const { length, nulls } = vector;
  switch (vector.layout) {
    case 'fixed': return vector;
    case 'list': return listVector(length, vector.offsets, copyStrings(vector.child, allocator), nulls);
    case 'struct': return structVector(length, vector.children.map((child) => copyStrings(child, allocator)), nulls);
    case 'bytes': {
      const builder = builderFor(BINARY, allocator, length);
      builder.appendVector(vector);
      const copy = builder.finish() as BytesVector;
      if (vector.codes) allocator.free(vector.codes);
      const { data, starts } = copy.strings;
      return bytesVector(length, stringsOf(length, data.subarray(0, starts[length]), starts), nulls);
    }
  }
}

/** About how many bytes a copy would take. Strings are sampled. */
export function bytesOfBatch(batch: Batch): number {
  let bytes = 0;
  for (const column of batch.columns) bytes += bytesOfRows(column, 0, batch.length);
  return Math.ceil(bytes);
}

const SAMPLED_STRINGS = 64;

function bytesOfRows(vector: Vector, start: number, end: number): number {
  const count = end - start;
  if (count === 0) return 0;
  const flags = vector.nulls ? count : 0;
  switch (vector.layout) {
    case 'fixed': return flags + count * (vector.values.BYTES_PER_ELEMENT + (vector.wide ? 16 : 0));
    case 'list': return flags + 4 * count + bytesOfRows(vector.child, vector.offsets[start], vector.offsets[end]);
    case 'struct': return vector.children.reduce((sum, child) => sum + bytesOfRows(child, start, end), flags);
    case 'bytes': {
      const step = Math.ceil(count / SAMPLED_STRINGS);
      let sampled = 0;
      for (let row = start; row < end; row += step) {
        const entry = vector.codes ? vector.codes[row] : row;
        if (!vector.nulls?.[row]) sampled += vector.strings.ends[entry] - vector.strings.starts[entry];
      }
      return flags + count * (4 + sampled / Math.ceil(count / step));
    }
  }
}
