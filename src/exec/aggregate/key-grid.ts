import type { DataType } from '../../columnar/types.js';
import type { Batch, FixedVector } from '../../columnar/vector.js';
import { isIntegerKey, rangeOf, type KeyRange } from '../integer-keys.js';

/** One key's axis: its position 0 is NULL, and then come the whole numbers from `base`. */
interface Axis {
  readonly base: number;
  readonly size: number;
}

/** Lays out the combinations of integer keys as the cells of a grid, so that a key needs no hashing. */
export class KeyGrid {
  private axes: readonly Axis[] = [];

  constructor(private readonly types: readonly DataType[]) {}

  get cells(): number {
    return cellsOf(this.axes);
  }

  /**
   * Makes the grid cover a batch, if that takes at most `maxCells`. Earlier cell numbers then mean nothing.
   * `ranges` has the range of each key for which the caller knows one.
   */
  cover({ columns }: Batch, ranges: readonly (KeyRange | undefined)[], maxCells: number): boolean {
    const axes: Axis[] = [];
    for (const [i, key] of columns.entries()) {
      if (!isIntegerKey(key, this.types[i])) return false;
      axes.push(widened(this.axes[i], ranges[i] ?? rangeOf(key)));
    }
    if (cellsOf(axes) > maxCells) return false;
    this.axes = axes;
    return true;
  }

  /** Writes each row's cell, and returns whether the grid covers them all. */
  locate({ columns, length }: Batch, cells: Int32Array): boolean {
    return columns.every((key, i) => {
      const axis = this.axes[i];
      if (!axis || !isIntegerKey(key, this.types[i])) return false;
      const { values, nulls } = key;
      const last = axis.base + axis.size - 2;
      if (values instanceof Int32Array && !nulls && (axis.base | 0) === axis.base && (last | 0) === last) {
        return i === 0
          ? setInt32Axis(values, axis.base | 0, last | 0, length, cells)
          : addInt32Axis(values, axis.base | 0, last | 0, length, cells);
      }
      return addAxis(values, nulls, axis.base, last, i === 0 ? 0 : axis.size, length, cells);
    });
  }
}

function cellsOf(axes: readonly Axis[]): number {
  return axes.reduce((product, axis) => product * axis.size, 1);
}

/** An axis that must grow at least doubles, so that keys that keep rising cause few changes. */
function widened(old: Axis | undefined, { min, max }: KeyRange): Axis {
  if (min > max) return old ?? { base: 0, size: 1 };
  if (!old || old.size === 1) return { base: min, size: max - min + 2 };
  const last = old.base + old.size - 2;
  if (min >= old.base && max <= last) return old;
  const base = min < old.base ? Math.min(min, old.base - (old.size >> 3)) : old.base;
  const end = max > last ? Math.max(max, last + old.size) : last;
  return Number.isSafeInteger(base - 1) && Number.isSafeInteger(end + 2)
    ? { base, size: end - base + 2 }
    : { base, size: Infinity };
}

function setInt32Axis(values: Int32Array, base: number, last: number, count: number, cells: Int32Array): boolean {
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value < base || value > last) return false;
    cells[row] = value - base + 1;
  }
  return true;
}

function addInt32Axis(values: Int32Array, base: number, last: number, count: number, cells: Int32Array): boolean {
  const size = (last - base + 2) | 0;
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value < base || value > last) return false;
    cells[row] = Math.imul(cells[row], size) + value - base + 1;
  }
  return true;
}

function addAxis(
  values: FixedVector['values'],
  nulls: Uint8Array | null,
  base: number,
  last: number,
  size: number,
  count: number,
  cells: Int32Array,
): boolean {
  for (let row = 0; row < count; row++) {
    let position = 0;
    if (!nulls || !nulls[row]) {
      const value = values[row];
      if (value < base || value > last) return false;
      position = (value - base + 1) | 0;
    }
    cells[row] = Math.imul(cells[row], size) + position;
  }
  return true;
}
