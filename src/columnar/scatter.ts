import { classOf, type Allocator } from './allocator.js';
import { builderFor } from './builder.js';
import { wordsOf } from './bytes.js';
import type { DataType } from './types.js';
import { bytesVector, fixedVector, stringsOf, type Batch, type FixedArray, type Strings, type Vector } from './vector.js';

/**
 * A copy of a builder's batch in which row `i` is at `targets[i]`. When the targets are a few hundred ascending
 * streams, as in a shuffle, this stays in the processor's cache and a gather does not.
 */
export function scatterBatch(
  { length, columns }: Batch,
  types: readonly DataType[],
  targets: Int32Array,
  allocator: Allocator,
  temporary: Allocator,
): Batch {
  let sources: Int32Array | undefined;
  const scattered = <Values extends FixedArray>(values: Values): Values =>
    scatterValues(values, targets, length, allocator.allocate(classOf(values), length));
  const scatter = (column: Vector, i: number): Vector => {
    if (column.layout === 'fixed' && !column.wide)
      return fixedVector(length, scattered(column.values), column.nulls && scattered(column.nulls));
    if (column.layout === 'bytes') {
      const { strings, nulls, codes } = column;
      const copy = codes ? copyStrings(strings, allocator) : scatterStrings(strings, targets, allocator);
      return bytesVector(length, copy, nulls && scattered(nulls), codes && scattered(codes));
    }
    sources ??= inverseOf(targets, length, temporary.allocate(Int32Array, length));
    const builder = builderFor(types[i], allocator, length);
    builder.appendVector(column, sources, length);
    return builder.finish();
  };
  return { length, columns: columns.map(scatter) };
}

function inverseOf(targets: Int32Array, count: number, sources: Int32Array): Int32Array {
  for (let row = 0; row < count; row++) sources[targets[row]] = row;
  return sources;
}

function scatterValues<Values extends FixedArray>(values: Values, targets: Int32Array, count: number, out: Values): Values {
  if (values instanceof Float64Array) scatterFloat64(values, targets, count, out as Float64Array);
  else if (values instanceof Int32Array) scatterInt32(values, targets, count, out as Int32Array);
  else scatterUint8(values, targets, count, out as Uint8Array);
  return out;
}

// One loop for each array class, as in gather-values.ts.

function scatterFloat64(values: Float64Array, targets: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[targets[i]] = values[i];
}

function scatterInt32(values: Int32Array, targets: Int32Array, count: number, out: Int32Array): void {
  for (let i = 0; i < count; i++) out[targets[i]] = values[i];
}

function scatterUint8(values: Uint8Array, targets: Int32Array, count: number, out: Uint8Array): void {
  for (let i = 0; i < count; i++) out[targets[i]] = values[i];
}

function copyStrings({ count, data, starts }: Strings, allocator: Allocator): Strings {
  const [bytes, offsets] = [allocator.allocate(Uint8Array, starts[count]), allocator.allocate(Int32Array, count + 1)];
  bytes.set(data.subarray(0, starts[count]));
  offsets.set(starts.subarray(0, count + 1));
  return stringsOf(count, bytes, offsets);
}

function scatterStrings({ count, data, starts }: Strings, targets: Int32Array, allocator: Allocator): Strings {
  const [bytes, offsets] = [allocator.allocate(Uint8Array, starts[count]), allocator.allocate(Int32Array, count + 1)];
  scatterOffsets(starts, targets, count, offsets);
  scatterBytes(wordsOf(data), starts, targets, count, wordsOf(bytes), offsets);
  return stringsOf(count, bytes, offsets);
}

function scatterOffsets(starts: Int32Array, targets: Int32Array, count: number, offsets: Int32Array): void {
  for (let row = 0; row < count; row++) offsets[targets[row] + 1] = starts[row + 1] - starts[row];
  offsets[0] = 0;
  for (let row = 1, end = 0; row <= count; row++) offsets[row] = end = (end + offsets[row]) | 0;
}

/** A string's last word overlaps the one before, since the bytes after it may be another string's already. */
function scatterBytes(
  from: DataView,
  starts: Int32Array,
  targets: Int32Array,
  count: number,
  to: DataView,
  offsets: Int32Array,
): void {
  for (let row = 0; row < count; row++) {
    const start = starts[row];
    const length = starts[row + 1] - start;
    const at = offsets[targets[row]];
    if (length >= 4) {
      let done = 0;
      for (; done + 8 < length; done += 8) {
        to.setInt32(at + done, from.getInt32(start + done, true), true);
        to.setInt32(at + done + 4, from.getInt32(start + done + 4, true), true);
      }
      done = Math.min(done, length - 4);
      to.setInt32(at + done, from.getInt32(start + done, true), true);
      to.setInt32(at + length - 4, from.getInt32(start + length - 4, true), true);
    } else {
      for (let done = 0; done < length; done++) to.setUint8(at + done, from.getUint8(start + done));
    }
  }
}
