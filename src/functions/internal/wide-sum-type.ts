import { decimal, DOUBLE, isFloating, MAX_PRECISION, type DataType } from '../../columnar/types.js';

/** The type that values of `type` are totalled in. */
export function wideSumType(type: DataType): DataType {
  return isFloating(type) ? DOUBLE : decimal(MAX_PRECISION, type.kind === 'decimal' ? type.scale : 0);
}
