import { scatterNumbers, scatterRows } from '../wasm/kernels.js';
import { allocateFilled, classOf, type Allocator } from './allocator.js';
import { builderFor } from './builder.js';
import { gather } from './gather.js';
import type { DataType } from './types.js';
import { fixedVector, type FixedVector, type Vector } from './vector.js';

/** Row `i` of `vector` belongs at `rows[i]`. */
export interface Strand {
  readonly vector: Vector;
  readonly rows: Int32Array;
}

/** One vector from strands that between them give each of its rows once. */
export function interleave(strands: readonly Strand[], type: DataType, length: number, allocator: Allocator): Vector {
  if (strands.every(({ vector }) => vector.layout === 'fixed')) return interleaveNumbers(strands, length, allocator);
  const builder = builderFor(type, allocator, length);
  const sources = allocator.allocate(Int32Array, length);
  for (const { vector, rows } of strands) {
    scatterNumbers(builder.length, rows, vector.length, sources);
    builder.appendVector(vector);
  }
  return gather(builder.finish(), sources, length, allocator);
}

function interleaveNumbers(strands: readonly Strand[], length: number, allocator: Allocator): Vector {
  const values = allocator.allocate(classOf((strands[0].vector as FixedVector).values), length);
  let nulls: Uint8Array | null = null;
  for (const { vector, rows } of strands) {
    scatterRows((vector as FixedVector).values, values.BYTES_PER_ELEMENT, rows, vector.length, values);
    if (vector.nulls)
      scatterRows(vector.nulls, 1, rows, vector.length, (nulls ??= allocateFilled(allocator, Uint8Array, length, 0)));
  }
  return fixedVector(length, values, nulls);
}

/** The rows of each vector in turn. */
export function concatenated(vectors: readonly Vector[], type: DataType, allocator: Allocator): Vector {
  if (vectors.length === 1) return vectors[0];
  const builder = builderFor(
    type,
    allocator,
    vectors.reduce((sum, { length }) => sum + length, 0),
  );
  for (const vector of vectors) builder.appendVector(vector);
  return builder.finish();
}
