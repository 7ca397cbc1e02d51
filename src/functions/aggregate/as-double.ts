import { isFloating, storageOf, type DataType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { decimalOfDouble, decimalToDouble, rescale } from '../math/decimal.js';
import { saturateToBits } from '../math/integral.js';

/** For aggregates that work on doubles, whatever they are given. A date or an interval is its count of units. */
export interface DoubleView {
  toDouble(value: Exact): number;
  fromDouble(value: number): Exact;
}

export function doubleViewOf(type: DataType): DoubleView {
  if (isFloating(type)) return { toDouble: Number, fromDouble: type.kind === 'float' ? Math.fround : Number };
  const bits = storageOf(type) === 'exact' ? 64 : 32;
  if (type.kind !== 'decimal') return { toDouble: Number, fromDouble: (value) => saturateToBits(value, bits) };
  return {
    toDouble: (value) => decimalToDouble(value, type.scale),
    fromDouble(value) {
      const { unscaled, scale } = decimalOfDouble(value);
      return rescale(unscaled, scale, type.scale);
    },
  };
}
