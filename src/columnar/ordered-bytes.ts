/**
 * Arrays, maps and structs as byte strings that are equal and ordered as the values are, so that a nested key is encoded once and
 * then hashed, compared and sorted as any string is.
 *
 * Each value starts with a marker for NULL or present. Numbers are big-endian with the sign flipped. A string ends with two
 * zeros, and each zero inside it is followed by 255. A list ends with a zero, which is below both markers.
 */
import { PartitaError } from '../common/errors.js';
import { allocateFilled, type Allocator } from './allocator.js';
import { toWords, wordsWidthOf } from './exact.js';
import { rowStrings, slice } from './gather.js';
import { BINARY, childTypes, isNestedStorage, storageOf, type DataType } from './types.js';
import {
  bytesVector,
  stringsOf,
  type BytesVector,
  type ExactVector,
  type FixedVector,
  type ListVector,
  type Vector,
} from './vector.js';

const NULL = 1;
const PRESENT = 2;
const SIGN = 1 << 31;
/** In place of a position: the row lies under a NULL, and is not written. */
const SKIPPED = -1;

/** A vector that is ready to be written. */
interface Encoder {
  /** The bytes of each row after its marker. */
  readonly sizes: Int32Array;
  /** Writes each row that is present at its position. */
  write(positions: Int32Array, out: Uint8Array, view: DataView): void;
}

/** The type of what `flatKey` gives. */
export function flatTypeOf(type: DataType): DataType {
  return isNestedStorage(type) ? BINARY : type;
}

/** The vector, or for a nested one its ordered bytes. */
export function flatKey(vector: Vector, type: DataType, allocator: Allocator): Vector {
  return isNestedStorage(type) ? orderedBytes(vector, type, allocator) : vector;
}

/** A NULL stays NULL. */
export function orderedBytes(vector: Vector, type: DataType, allocator: Allocator): BytesVector {
  const { length, nulls } = vector;
  const { sizes, write } = encoderFor(vector, type, allocator);
  const [offsets, positions] = [allocator.allocate(Int32Array, length + 1), allocator.allocate(Int32Array, length)];
  let bytes = (offsets[0] = 0);
  for (let row = 0; row < length; row++) {
    const isNull = nulls !== null && nulls[row] !== 0;
    positions[row] = isNull ? SKIPPED : bytes;
    offsets[row + 1] = bytes += isNull ? 0 : sizes[row];
  }
  if (bytes >= 2 ** 31) throw new PartitaError('EXCEED_LIMIT_LENGTH', 'The nested keys of one batch cannot take over 2 GB.');
  const out = allocator.allocate(Uint8Array, bytes);
  write(positions, out, new DataView(out.buffer, out.byteOffset, out.length));
  return bytesVector(length, stringsOf(length, out, offsets), nulls);
}

function encoderFor(vector: Vector, type: DataType, allocator: Allocator): Encoder {
  const { length } = vector;
  const ofSize = (bytes: number, write: Encoder['write']): Encoder => ({
    sizes: allocateFilled(allocator, Int32Array, length, bytes),
    write,
  });
  if (vector.layout === 'bytes') return stringEncoder(vector, allocator);
  if (vector.layout === 'list') return listEncoder(vector, childTypes(type)[0], allocator);
  if (vector.layout === 'struct') {
    const fields = childTypes(type).map((fieldType, i) =>
      withMarkers(slice(vector.children[i], 0, length), fieldType, allocator),
    );
    return structEncoder(fields, length, allocator);
  }
  if (storageOf(type) === 'exact') {
    const { words, width } = toWords(vector as ExactVector, wordsWidthOf(type), allocator);
    return ofSize(4 * width, (positions, _out, view) => writeWords(words, width, length, positions, view));
  }
  const { values } = vector as FixedVector;
  if (values instanceof Float64Array) return ofSize(8, (positions, _out, view) => writeDoubles(values, length, positions, view));
  if (values instanceof Int32Array) return ofSize(4, (positions, _out, view) => writeWords(values, 1, length, positions, view));
  return ofSize(1, (positions, out) => {
    for (let row = 0; row < length; row++) if (positions[row] !== SKIPPED) out[positions[row]] = values[row];
  });
}

/** For a value inside another. Its `write` changes `positions`. */
function withMarkers(vector: Vector, type: DataType, allocator: Allocator): Encoder {
  const { length, nulls } = vector;
  const inner = encoderFor(vector, type, allocator);
  const sizes = allocator.allocate(Int32Array, length);
  for (let row = 0; row < length; row++) sizes[row] = nulls !== null && nulls[row] !== 0 ? 1 : 1 + inner.sizes[row];
  const write: Encoder['write'] = (positions, out, view) => {
    for (let row = 0; row < length; row++) {
      if (positions[row] === SKIPPED) continue;
      const isNull = nulls !== null && nulls[row] !== 0;
      out[positions[row]] = isNull ? NULL : PRESENT;
      positions[row] = isNull ? SKIPPED : positions[row] + 1;
    }
    inner.write(positions, out, view);
  };
  return { sizes, write };
}

function writeWords(words: Int32Array, width: number, count: number, positions: Int32Array, view: DataView): void {
  for (let row = 0; row < count; row++) {
    const at = positions[row];
    if (at === SKIPPED) continue;
    view.setInt32(at, words[width * row + width - 1] ^ SIGN);
    for (let i = 1; i < width; i++) view.setInt32(at + 4 * i, words[width * row + width - 1 - i]);
  }
}

function writeDoubles(values: Float64Array, count: number, positions: Int32Array, view: DataView): void {
  for (let row = 0; row < count; row++) {
    const at = positions[row];
    if (at === SKIPPED) continue;
    const value = values[row];
    view.setFloat64(at, value + 0); // -0 becomes 0.
    const negative = value < 0 ? -1 : 0;
    view.setInt32(at, Number.isNaN(value) ? -1 : view.getInt32(at) ^ (negative | SIGN));
    view.setInt32(at + 4, Number.isNaN(value) ? -1 : view.getInt32(at + 4) ^ negative);
  }
}

function stringEncoder(vector: BytesVector, allocator: Allocator): Encoder {
  const { data, starts, ends, count } = rowStrings(vector, allocator);
  const sizes = allocator.allocate(Int32Array, count);
  for (let row = 0; row < count; row++) {
    let size = ends[row] - starts[row] + 2;
    for (let at = starts[row], end = ends[row]; at < end; at++) if (data[at] === 0) size++;
    sizes[row] = size;
  }
  const write: Encoder['write'] = (positions, out) => {
    for (let row = 0; row < count; row++) {
      let to = positions[row];
      if (to === SKIPPED) continue;
      for (let at = starts[row], end = ends[row]; at < end; at++) if ((out[to++] = data[at]) === 0) out[to++] = 255;
      out[to] = out[to + 1] = 0;
    }
  };
  return { sizes, write };
}

function structEncoder(fields: readonly Encoder[], length: number, allocator: Allocator): Encoder {
  const sizes = allocateFilled(allocator, Int32Array, length, 0);
  for (const field of fields) for (let row = 0, own = field.sizes; row < length; row++) sizes[row] += own[row];
  const write: Encoder['write'] = (positions, out, view) => {
    const own = allocator.allocate(Int32Array, length);
    for (const field of fields) {
      for (let row = 0, step = field.sizes; row < length; row++)
        if ((own[row] = positions[row]) !== SKIPPED) positions[row] += step[row];
      field.write(own, out, view);
    }
  };
  return { sizes, write };
}

function listEncoder({ length, offsets, child }: ListVector, memberType: DataType, allocator: Allocator): Encoder {
  const first = offsets[0];
  const members = withMarkers(slice(child, first, offsets[length]), memberType, allocator);
  const memberSizes = members.sizes;
  const sizes = allocator.allocate(Int32Array, length);
  for (let row = 0; row < length; row++) {
    let size = 1;
    for (let i = offsets[row] - first; i < offsets[row + 1] - first; i++) size += memberSizes[i];
    sizes[row] = size;
  }
  const write: Encoder['write'] = (positions, out, view) => {
    const own = allocateFilled(allocator, Int32Array, offsets[length] - first, SKIPPED);
    for (let row = 0; row < length; row++) {
      let at = positions[row];
      if (at === SKIPPED) continue;
      for (let i = offsets[row] - first; i < offsets[row + 1] - first; at += memberSizes[i++]) own[i] = at;
      out[at] = 0;
    }
    members.write(own, out, view);
  };
  return { sizes, write };
}
