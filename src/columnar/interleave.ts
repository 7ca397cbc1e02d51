import { chooseValues, scatterNumbers, scatterRows } from '../wasm/kernels.js';
import { allocateFilled, classOf, rowNumbers, type Allocator } from './allocator.js';
import { builderFor } from './builder.js';
import { gather } from './gather.js';
import type { DataType } from './types.js';
import { fixedVector, wordsVector, type ExactVector, type FixedArray, type FixedVector, type Vector } from './vector.js';
import { narrowed, toWords, wordsWidthOf } from './exact.js';
import { both, countOf, either, without } from './flags.js';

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

/** The rows of `flagged` where a flag is set, and of `other` elsewhere. */
export function choose(flags: Uint8Array, flagged: Vector, other: Vector, type: DataType, allocator: Allocator): Vector {
  const { length } = other;
  const count = countOf(flags, length);
  if (count === 0 || count === length) return count === 0 ? other : flagged;
  const chosen = <Values extends FixedArray>(a: Values, b: Values, items = 1): Values => {
    const out = allocator.allocate(classOf(a), items * length);
    chooseValues(flags, a, b, items * a.BYTES_PER_ELEMENT, length, out);
    return out;
  };
  if (other.layout !== 'fixed' && other.layout !== 'words') {
    const rows = rowNumbers(2 * length, allocator);
    return gather(concatenated([flagged, other], type, allocator), chosen(rows, rows.subarray(length)), length, allocator);
  }
  const nulls = either(
    flagged.nulls && both(flagged.nulls, flags, length, allocator),
    other.nulls && without(other.nulls, flags, length, allocator),
    length,
    allocator,
  );
  if (flagged.layout === 'fixed' && other.layout === 'fixed')
    return fixedVector(length, chosen(flagged.values, other.values), nulls);
  const [a, b] = [flagged, other].map((side) => toWords(side as ExactVector, wordsWidthOf(type), allocator));
  return narrowed(wordsVector(length, chosen(a.words, b.words, a.width), a.width, nulls), allocator);
}
