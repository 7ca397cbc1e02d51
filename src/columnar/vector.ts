import { toExact, type Exact } from './value.js';

/**
 * A column of one batch. Its arrays may be longer than `length`, since buffers are reused, and the slot of a
 * NULL row holds an arbitrary value that is still safe to read: a code or an offset stays in bounds.
 */
export type Vector = FixedVector | BytesVector | ListVector | StructVector;

export type FixedArray = Uint8Array | Int32Array | Float64Array;

interface VectorBase {
  readonly length: number;
  /** 1 for each NULL row. Null when no row is. */
  readonly nulls: Uint8Array | null;
}

export interface FixedVector<Values extends FixedArray = FixedArray> extends VectorBase {
  readonly layout: 'fixed';
  readonly values: Values;
  /**
   * Exact types only. A value past 2^53 is NaN in `values`, and two words here: low, then high.
   * Null when every value is narrow.
   */
  readonly wide: BigInt64Array | null;
}

/**
 * Byte strings: number `i` is `data[starts[i]..ends[i])`. Arrow's offsets are the case where `ends` is `starts`
 * shifted by one; separate ends let strings stay where they lie in a decoded page.
 * An object's contents never change while it is in use, so what is computed for its entries may be remembered.
 */
export interface Strings {
  readonly count: number;
  readonly data: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export interface BytesVector extends VectorBase {
  readonly layout: 'bytes';
  readonly strings: Strings;
  /** When set, `strings` is a dictionary and row `i` is its entry `codes[i]`. Entries need not be distinct. */
  readonly codes: Int32Array | null;
}

export interface ListVector extends VectorBase {
  readonly layout: 'list';
  /** Row `i` is the child's rows from `offsets[i]` up to `offsets[i + 1]`. */
  readonly offsets: Int32Array;
  readonly child: Vector;
}

export interface StructVector extends VectorBase {
  readonly layout: 'struct';
  readonly children: readonly Vector[];
}

/** Valid until the next batch is asked for, since its producer reuses the buffers. Whoever keeps one copies it. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Vector[];
}

// Vectors are made only here, so that each layout has one hidden class.

export function fixedVector<Values extends FixedArray>(
  length: number,
  values: Values,
  nulls: Uint8Array | null = null,
  wide: BigInt64Array | null = null,
): FixedVector<Values> {
  return { layout: 'fixed', length, nulls, values, wide };
}

export function stringsOf(count: number, data: Uint8Array, starts: Int32Array, ends = starts.subarray(1)): Strings {
  // A Buffer has another hidden class than a Uint8Array, and loops that met both would be slower.
  return { count, data: Buffer.isBuffer(data) ? new Uint8Array(data.buffer, data.byteOffset, data.length) : data, starts, ends };
}

export function bytesVector(
  length: number,
  strings: Strings,
  nulls: Uint8Array | null = null,
  codes: Int32Array | null = null,
): BytesVector {
  return { layout: 'bytes', length, nulls, strings, codes };
}

export function listVector(length: number, offsets: Int32Array, child: Vector, nulls: Uint8Array | null = null): ListVector {
  return { layout: 'list', length, nulls, offsets, child };
}

export function structVector(length: number, children: readonly Vector[], nulls: Uint8Array | null = null): StructVector {
  return { layout: 'struct', length, nulls, children };
}

export function withNulls(vector: Vector, nulls: Uint8Array | null): Vector {
  switch (vector.layout) {
    case 'fixed':
      return fixedVector(vector.length, vector.values, nulls, vector.wide);
    case 'bytes':
      return bytesVector(vector.length, vector.strings, nulls, vector.codes);
    case 'list':
      return listVector(vector.length, vector.offsets, vector.child, nulls);
    case 'struct':
      return structVector(vector.length, vector.children, nulls);
  }
}

export function readWide(wide: BigInt64Array, row: number): bigint {
  return (wide[2 * row + 1] << 64n) | BigInt.asUintN(64, wide[2 * row]);
}

export function writeWide(wide: BigInt64Array, row: number, value: bigint): void {
  wide[2 * row] = value;
  wide[2 * row + 1] = value >> 64n;
}

/** A row, not NULL, of a vector of an exact type. */
export function exactAt(vector: FixedVector, row: number): Exact {
  const value = vector.values[row];
  return Number.isNaN(value) ? toExact(readWide(vector.wide!, row)) : value;
}
