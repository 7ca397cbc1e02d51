import { addAxis } from '../../wasm/kernels.js';
import type { DataType } from '../types.js';
import type { Batch } from '../vector.js';
import { isIntegerKey, rangeOf, type KeyRange } from './integer-keys.js';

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
      return addAxis(values, values.BYTES_PER_ELEMENT, nulls, axis.base, axis.size, i === 0, length, cells) === 1;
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
