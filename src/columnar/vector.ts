/**
 * A column of one batch. Its arrays may be longer than `length`, since buffers are reused, and the slot of a
 * NULL row holds an arbitrary value that is still safe to read: a code or an offset stays in bounds.
 */
export type Vector = FixedVector | WordsVector | BytesVector | ListVector | StructVector;

export type FixedArray = Uint8Array | Int32Array | Float64Array;

// Under Jest, an array that a worker sent is of another realm than the library's classes, so `instanceof` would be false.
export const isDoubles = (array: FixedArray): array is Float64Array => array.BYTES_PER_ELEMENT === 8;
export const isIntegers = (array: FixedArray): array is Int32Array => array.BYTES_PER_ELEMENT === 4;

interface VectorBase {
  readonly length: number;
  /** 1 for each NULL row. Null when no row is. */
  readonly nulls: Uint8Array | null;
}

/** Numbers that JavaScript reads as they are. For an exact type they are doubles, all within 2^53: the narrow form. */
export interface FixedVector<Values extends FixedArray = FixedArray> extends VectorBase {
  readonly layout: 'fixed';
  readonly values: Values;
}

/** An exact type as Arrow has it: little-endian integers of 64 or 128 bits. It may hold small values too. */
export interface WordsVector extends VectorBase {
  readonly layout: 'words';
  readonly words: Int32Array;
  readonly width: WordsWidth;
}

/** The 32-bit words of one value: 4 for a decimal, and 2 for the other exact types. */
export type WordsWidth = 2 | 4;

/** Any vector of an exact type is one of these. Which one may change from batch to batch. */
export type ExactVector = FixedVector<Float64Array> | WordsVector;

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
): FixedVector<Values> {
  return { layout: 'fixed', length, nulls, values };
}

export function wordsVector(length: number, words: Int32Array, width: WordsWidth, nulls: Uint8Array | null = null): WordsVector {
  return { layout: 'words', length, nulls, words, width };
}

export function stringsOf(count: number, data: Uint8Array, starts: Int32Array, ends = starts.subarray(1)): Strings {
  // A Buffer has another hidden class than a Uint8Array, and loops that met both would be slower.
  return { count, data: Buffer.isBuffer(data) ? new Uint8Array(data.buffer, data.byteOffset, data.length) : data, starts, ends };
}

/** Whether the bounds are Arrow's offsets. */
export function isEndToEnd({ starts, ends }: Strings): boolean {
  return ends.buffer === starts.buffer && ends.byteOffset === starts.byteOffset + 4;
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
      return fixedVector(vector.length, vector.values, nulls);
    case 'words':
      return wordsVector(vector.length, vector.words, vector.width, nulls);
    case 'bytes':
      return bytesVector(vector.length, vector.strings, nulls, vector.codes);
    case 'list':
      return listVector(vector.length, vector.offsets, vector.child, nulls);
    case 'struct':
      return structVector(vector.length, vector.children, nulls);
  }
}
