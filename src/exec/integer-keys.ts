import { storageOf, type DataType } from '../columnar/types.js';
import type { FixedVector, Vector } from '../columnar/vector.js';

/** Whether a key's values are whole numbers that can index an array. */
export function isIntegerKey(key: Vector, type: DataType): key is FixedVector {
  return key.layout === 'fixed' && !key.wide && storageOf(type) !== 'float64';
}

export interface KeyRange {
  readonly min: number;
  readonly max: number;
}

/** Of the rows that aren't NULL. With none, `min` is above `max`. */
export function rangeOf({ values, nulls, length }: FixedVector): KeyRange {
  let min = Infinity;
  let max = -Infinity;
  for (let row = 0; row < length; row++) {
    if (nulls && nulls[row]) continue;
    const value = values[row];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}
