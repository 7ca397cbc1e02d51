import type { Allocator } from '../../columnar/allocator.js';
import { keepEqual } from '../../columnar/compare.js';
import type { DataType } from '../../columnar/types.js';
import type { Vector } from '../../columnar/vector.js';

/** Sorted rows cut into runs: partitions, or rows that tie on ORDER BY. Each array is made on first need. */
export class Runs {
  private firstRows?: Int32Array;
  private endRows?: Int32Array;

  /** `isFirst` is 1 for each row that starts a run. */
  constructor(
    readonly isFirst: Uint8Array,
    private readonly allocator: Allocator,
  ) {}

  /** For each row, the first row of its run. */
  get starts(): Int32Array {
    return (this.firstRows ??= startsOf(this.isFirst, this.allocator.allocate(Int32Array, this.isFirst.length)));
  }

  /** For each row, one past the last row of its run. */
  get ends(): Int32Array {
    return (this.endRows ??= endsOf(this.isFirst, this.allocator.allocate(Int32Array, this.isFirst.length)));
  }
}

/** Several whole partitions in one batch. */
export interface WindowLayout {
  readonly length: number;
  readonly partitions: Runs;
  readonly peers: Runs;
}

function startsOf(isFirst: Uint8Array, starts: Int32Array): Int32Array {
  for (let row = 0, start = 0; row < isFirst.length; row++) starts[row] = start ^= (start ^ row) & -isFirst[row];
  return starts;
}

function endsOf(isFirst: Uint8Array, ends: Int32Array): Int32Array {
  for (let row = isFirst.length - 1, end = isFirst.length; row >= 0; row--) {
    ends[row] = end;
    end ^= (end ^ row) & -isFirst[row];
  }
  return ends;
}

/** Sets the flag of each row whose key differs from the row before. */
export function markChanges(key: Vector, type: DataType, flags: Uint8Array, allocator: Allocator): void {
  if (key.layout === 'fixed' && !key.nulls) {
    const { values } = key;
    return values instanceof Int32Array ? markIntegerChanges(values, flags) : markNumberChanges(values, flags);
  }
  const [before, after] = [allocator.allocate(Int32Array, flags.length), allocator.allocate(Int32Array, flags.length)];
  const codes = key.layout === 'bytes' && !key.nulls ? key.codes : null;
  let doubtful = 0;
  for (let row = 1; row < flags.length; row++) {
    if (flags[row] || (codes && codes[row] === codes[row - 1])) continue;
    flags[row] = 1;
    before[doubtful] = row - 1;
    after[doubtful++] = row;
  }
  const same = keepEqual(key, key, type, before, after, doubtful);
  for (let i = 0; i < same; i++) flags[after[i]] = 0;
}

function markIntegerChanges(values: Int32Array, flags: Uint8Array): void {
  for (let row = 1; row < flags.length; row++) flags[row] |= Number(values[row] !== values[row - 1]);
}

function markNumberChanges(values: Float64Array | Uint8Array, flags: Uint8Array): void {
  for (let row = 1; row < flags.length; row++) {
    const value = values[row];
    const before = values[row - 1];
    if (value !== before && !(Number.isNaN(value) && Number.isNaN(before))) flags[row] = 1;
  }
}
