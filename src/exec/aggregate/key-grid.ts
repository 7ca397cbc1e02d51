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
   * Makes the grid cover a batch, if that takes at most `maxCells`. After 'changed', earlier cell numbers mean nothing.
   * `ranges` has the range of each key for which the caller knows one.
   */
  cover({ columns }: Batch, ranges: readonly (KeyRange | undefined)[], maxCells: number): 'same' | 'changed' | 'tooLarge' {
    const axes: Axis[] = [];
    for (const [i, key] of columns.entries()) {
      if (!isIntegerKey(key, this.types[i])) return 'tooLarge';
      axes.push(widened(this.axes[i], ranges[i] ?? rangeOf(key)));
    }
    if (axes.every((axis, i) => axis === this.axes[i])) return 'same';
    if (cellsOf(axes) > maxCells) return 'tooLarge';
    this.axes = axes;
    return 'changed';
  }

  /** Writes each row's cell. The grid must cover the batch. */
  locate({ columns, length }: Batch, cells: Int32Array): void {
    for (const [i, key] of columns.entries()) {
      const { values, nulls } = key as FixedVector;
      const size = i === 0 ? 0 : this.axes[i].size;
      const origin = this.axes[i].base - 1;
      if (values instanceof Int32Array && !nulls) addInt32Axis(values, origin, size, length, cells);
      else addAxis(values, nulls, origin, size, length, cells);
    }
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

function addInt32Axis(values: Int32Array, origin: number, size: number, count: number, cells: Int32Array): void {
  const start = origin | 0;
  for (let row = 0; row < count; row++) cells[row] = Math.imul(cells[row], size) + values[row] - start;
}

function addAxis(
  values: FixedVector['values'],
  nulls: Uint8Array | null,
  origin: number,
  size: number,
  count: number,
  cells: Int32Array,
): void {
  for (let row = 0; row < count; row++)
    cells[row] = Math.imul(cells[row], size) + (nulls && nulls[row] ? 0 : (values[row] - origin) | 0);
}
