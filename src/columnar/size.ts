import type { Batch, Vector } from './vector.js';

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
    case 'fixed':
      return flags + count * vector.values.BYTES_PER_ELEMENT;
    case 'words':
      return flags + count * 4 * vector.width;
    case 'list':
      return flags + 4 * count + bytesOfRows(vector.child, vector.offsets[start], vector.offsets[end]);
    case 'struct':
      return vector.children.reduce((sum, child) => sum + bytesOfRows(child, start, end), flags);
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
