/** Strings and binaries as the kernels of string functions take and give them. */
import { PartitaError } from '../../common/errors.js';
import type { Allocator } from '../../columnar/allocator.js';
import { nearStrings } from '../../columnar/gather.js';
import { bytesVector, stringsOf, type BytesVector, type Vector } from '../../columnar/vector.js';
import type { VectorArguments } from '../definition.js';

/** A string for each row. That of a NULL is empty. It is spread into a kernel's arguments. */
export type TextColumn = readonly [data: Uint8Array, starts: Int32Array, ends: Int32Array];

/** The rows of a result. */
export type Rows = Pick<VectorArguments, 'length' | 'allocator' | 'nulls'>;

const MAX_DATA_BYTES = 2 ** 31 - 256;
/** How far a kernel may write past the last of its strings. */
const SLACK_BYTES = 64;

export function textOf(vector: Vector, allocator: Allocator): TextColumn {
  const strings = nearStrings(vector as BytesVector, allocator);
  return [strings.data, strings.starts, strings.ends];
}

export function textAt(args: VectorArguments, position: number): TextColumn {
  return textOf(args.vector(position), args.allocator);
}

export function textVector({ length, nulls }: Rows, [data, starts, ends]: TextColumn): BytesVector {
  return bytesVector(length, stringsOf(length, data, starts, ends), nulls);
}

/** Room for a kernel to write strings of `bytes` in all. */
export function allocateText(bytes: number, allocator: Allocator): Uint8Array {
  if (bytes <= MAX_DATA_BYTES) return allocator.allocate(Uint8Array, bytes + SLACK_BYTES);
  throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One vector cannot hold over 2 GB of text. Lower partita.batchRows.');
}

/** Strings of one size, which `write` puts end to end. */
export function textOfWidth({ length, allocator }: Rows, bytesEach: number, write: (out: Uint8Array) => void): TextColumn {
  const [data, offsets] = [allocateText(length * bytesEach, allocator), allocator.allocate(Int32Array, length + 1)];
  for (let row = 0; row <= length; row++) offsets[row] = row * bytesEach;
  write(data);
  return [data, offsets, offsets.subarray(1)];
}
