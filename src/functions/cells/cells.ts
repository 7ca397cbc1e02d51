/** From the text of a column's fields to a vector. CSV and JSON find the fields in their own ways, and share this. */
import { allocateFilled, type Allocator, type ArrayClass } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { storageOf, type DataType, type Storage } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { fixedVector, type FixedArray, type Vector } from '../../columnar/vector.js';
import { WideValues } from '../../columnar/exact.js';
import { booleanKernel, doubleKernel, exactKernel, floatKernel, intKernel, NO_MARK } from './number-kernels.js';

/** Cell `i` is `data[starts[i]..ends[i])`. */
export interface Cells {
  readonly data: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly count: number;
}

/** Converts the cells that have the usual form, without making strings. It lists the others in `misses`, and returns how many. */
export type Kernel = (cells: Cells, values: FixedArray, misses: Int32Array) => number;

/** One column of a table of cells that is held a column at a time: all its rows, or `rows[0..count)`. */
export function columnCells(
  data: Uint8Array,
  table: { readonly starts: Int32Array; readonly ends: Int32Array; readonly stride: number },
  column: number,
  rows: Int32Array | null,
  count: number,
  allocator: Allocator,
): Cells {
  const pick = (all: Int32Array): Int32Array => {
    const own = all.subarray(column * table.stride, (column + 1) * table.stride);
    return rows ? gatherValues(own, rows, count, allocator.allocate(Int32Array, count)) : own;
  };
  return { data, starts: pick(table.starts), ends: pick(table.ends), count };
}

/** For numbers and booleans. `mark` is the byte of the decimal separator. */
export function numberKernelFor(type: DataType, mark: number): Kernel | undefined {
  switch (type.kind) {
    case 'boolean':
      return booleanKernel;
    case 'tinyint':
      return intKernel(8);
    case 'smallint':
      return intKernel(16);
    case 'int':
      return intKernel(32);
    case 'bigint':
      return exactKernel({ precision: 19, scale: 0 }, NO_MARK);
    case 'decimal':
      return exactKernel(type, mark);
    case 'float':
      return floatKernel(mark);
    case 'double':
      return doubleKernel(mark);
    default:
      return undefined;
  }
}

const ARRAY_CLASSES: Partial<Record<Storage, ArrayClass<FixedArray>>> = {
  boolean: Uint8Array,
  int32: Int32Array,
  float64: Float64Array,
  exact: Float64Array,
};

export function allocateValues(type: DataType, count: number, allocator: Allocator): FixedArray {
  return allocator.allocate(ARRAY_CLASSES[storageOf(type)]!, count);
}

/** `valueAt` converts any one cell. It is called for those that the kernel misses, or for all when there is none. */
export function convertCells(
  cells: Cells,
  type: DataType,
  kernel: Kernel | undefined,
  valueAt: (cell: number) => Value,
  allocator: Allocator,
): Vector {
  const { count } = cells;
  if (!kernel) {
    const builder = builderFor(type, allocator, count);
    for (let i = 0; i < count; i++) builder.append(valueAt(i));
    return builder.finish();
  }
  const values = allocateValues(type, count, allocator);
  const misses = allocator.allocate(Int32Array, count);
  const missed = kernel(cells, values, misses);
  let nulls: Uint8Array | null = null;
  const wide = new WideValues();
  for (let i = 0; i < missed; i++) {
    const cell = misses[i];
    const value = valueAt(cell);
    if (value === null) (nulls ??= allocateFilled(allocator, Uint8Array, count, 0))[cell] = 1;
    values[cell] = typeof value === 'bigint' ? wide.hold(cell, value) : Number(value);
  }
  return wide.mergedInto(fixedVector(count, values, nulls), type, allocator);
}
