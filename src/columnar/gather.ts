import { allocateFilled, classOf, type Allocator } from './allocator.js';
import { childRowsOf, vectorOf } from './builder.js';
import { gatherValues } from './gather-values.js';
import type { DataType } from './types.js';
import type { Value } from './value.js';
import { bytesVector, fixedVector, listVector, stringsOf, structVector, type Batch, type Vector } from './vector.js';

/** The rows `rows[0..count)` of a vector. Strings are not copied, so the result lives no longer than `vector`. */
export function gather(vector: Vector, rows: Int32Array, count: number, allocator: Allocator): Vector {
  const nulls = vector.nulls && gatherValues(vector.nulls, rows, count, allocator.allocate(Uint8Array, count));
  switch (vector.layout) {
    case 'fixed': {
      const wide = vector.wide && gatherWide(vector.wide, rows, count, allocator.allocate(BigInt64Array, 2 * count));
      return fixedVector(
        count,
        gatherValues(vector.values, rows, count, allocator.allocate(classOf(vector.values), count)),
        nulls,
        wide,
      );
    }
    case 'bytes': {
      const codes = allocator.allocate(Int32Array, count);
      if (vector.codes) gatherValues(vector.codes, rows, count, codes);
      else codes.set(rows.subarray(0, count));
      return bytesVector(count, vector.strings, nulls, codes);
    }
    case 'list': {
      const offsets = allocator.allocate(Int32Array, count + 1);
      offsets[0] = 0;
      const childRows = childRowsOf(vector, rows, count, offsets, allocator);
      return listVector(count, offsets, gather(vector.child, childRows, offsets[count], allocator), nulls);
    }
    case 'struct':
      return structVector(
        count,
        vector.children.map((child) => gather(child, rows, count, allocator)),
        nulls,
      );
  }
}

export function gatherBatch(batch: Batch, rows: Int32Array, count: number, allocator: Allocator): Batch {
  return { length: count, columns: batch.columns.map((column) => gather(column, rows, count, allocator)) };
}

/** The rows from `start` up to `end`, sharing the vector's memory. */
export function slice(vector: Vector, start: number, end: number): Vector {
  if (start === 0 && end === vector.length) return vector;
  const length = end - start;
  const nulls = vector.nulls && vector.nulls.subarray(start, end);
  switch (vector.layout) {
    case 'fixed':
      return fixedVector(
        length,
        vector.values.subarray(start, end),
        nulls,
        vector.wide && vector.wide.subarray(2 * start, 2 * end),
      );
    case 'bytes': {
      if (vector.codes) return bytesVector(length, vector.strings, nulls, vector.codes.subarray(start, end));
      const { data, starts, ends } = vector.strings;
      return bytesVector(length, stringsOf(length, data, starts.subarray(start, end), ends.subarray(start, end)), nulls);
    }
    case 'list':
      return listVector(length, vector.offsets.subarray(start, end + 1), vector.child, nulls);
    case 'struct':
      return structVector(
        length,
        vector.children.map((child) => slice(child, start, end)),
        nulls,
      );
  }
}

export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  return { length: end - start, columns: batch.columns.map((column) => slice(column, start, end)) };
}

/** Cuts a batch into pieces of at most `rows` rows. */
export function* splitBatch(batch: Batch, rows: number): Generator<Batch> {
  for (let start = 0; start < batch.length; start += rows) yield sliceBatch(batch, start, Math.min(batch.length, start + rows));
}

export function constantVector(type: DataType, value: Value, length: number, allocator: Allocator): Vector {
  return gather(vectorOf(type, [value]), allocateFilled(allocator, Int32Array, length, 0), length, allocator);
}

function gatherWide(words: BigInt64Array, rows: Int32Array, count: number, out: BigInt64Array): BigInt64Array {
  for (let i = 0; i < count; i++) {
    out[2 * i] = words[2 * rows[i]];
    out[2 * i + 1] = words[2 * rows[i] + 1];
  }
  return out;
}
