/** HyperLogLog's registers for each group. A code is `256 * register + rank`. */
import { allocateFilled, fillValues, type Allocator } from '../../columnar/allocator.js';
import { fixedVector, structVector, type FixedVector, type ListVector, type Vector } from '../../columnar/vector.js';
import { GroupPool } from './group-pool.js';
import type { GroupedRows, GroupStates } from './group-states.js';

/** 2^-rank. */
export function weightOf(rank: number): number {
  return rank < 31 ? 1 / (1 << rank) : 2 ** -rank;
}

/** Raises a register among those that lie four to an integer from `start`. Returns the rank that it had. */
function raise(packed: Int32Array, start: number, code: number): number {
  const at = start + (code >>> 10);
  const shift = (code >>> 5) & 24;
  const rank = (packed[at] >>> shift) & 0xff;
  if ((code & 0xff) > rank) packed[at] += ((code & 0xff) - rank) << shift;
  return rank;
}

/** Calls `visit` with codes that stand for the state `data[start..end)` of `count` registers. */
export function forEachCode(data: Int32Array, start: number, end: number, count: number, visit: (code: number) => void): void {
  if (4 * (end - start) < count) for (let at = start; at < end; at++) visit(data[at]);
  else for (let i = 0; i < count; i++) visit((i << 8) | ((data[start + (i >> 2)] >>> (8 * (i & 3))) & 0xff));
}

/** A small group keeps its codes. From a quarter of the registers' size on, it has the registers, four to an integer. */
export class RegisterStates implements GroupStates {
  private readonly pool = new GroupPool<Int32Array>(Int32Array);
  private readonly fullSize: number;
  /** Registers that are all 0 between uses. */
  private spare?: Int32Array;

  constructor(private readonly count: number) {
    this.fullSize = count / 4;
  }

  extendTo(groups: number, allocator: Allocator): void {
    this.pool.extendTo(groups, allocator);
    this.spare ??= allocateFilled(allocator, Int32Array, this.fullSize, 0);
  }

  update([input]: readonly Vector[], { length, groups, skipped }: GroupedRows): void {
    const codes = (input as FixedVector).values;
    for (let row = 0; row < length; row++) if (!skipped || !skipped[row]) this.add(groups ? groups[row] : 0, codes[row]);
  }

  merge(states: Vector, { length, groups }: GroupedRows): void {
    const { offsets, child } = states as ListVector;
    let group = 0;
    const add = (code: number): void => this.add(group, code);
    for (let row = 0; row < length; row++) {
      if (groups) group = groups[row];
      forEachCode((child as FixedVector<Int32Array>).values, offsets[row], offsets[row + 1], this.count, add);
    }
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    return this.pool.lists(start, end, allocator);
  }

  results(start: number, end: number, allocator: Allocator): Vector {
    const [length, { count }, { data, starts, ends }, spare] = [end - start, this, this.pool, this.spare!];
    const [empty, weights] = [0, 1].map(() => allocateFilled(allocator, Float64Array, length, count));
    let i = 0;
    const add = (code: number): void => {
      const rank = raise(spare, 0, code);
      if ((code & 0xff) <= rank) return;
      if (rank === 0) empty[i]--;
      weights[i] += weightOf(code & 0xff) - weightOf(rank);
    };
    const erase = (code: number): void => void (spare[code >>> 10] = 0);
    for (; i < length; i++) {
      forEachCode(data, starts[start + i], ends[start + i], count, add);
      forEachCode(data, starts[start + i], ends[start + i], count, erase);
    }
    return structVector(length, [fixedVector(length, empty), fixedVector(length, weights)]);
  }

  clear(): void {
    this.pool.clear();
    this.spare = undefined;
  }

  private add(group: number, code: number): void {
    const { pool, fullSize } = this;
    if (pool.sizeOf(group) === fullSize) raise(pool.data, pool.starts[group], code);
    else if (4 * pool.append(group, code) >= fullSize) this.expand(group);
  }

  private expand(group: number): void {
    const [{ pool, fullSize }, spare] = [this, this.spare!];
    for (let at = pool.starts[group]; at < pool.ends[group]; at++) raise(spare, 0, pool.data[at]);
    pool.assign(group, spare, 0, fullSize);
    fillValues(spare, 0, 0, fullSize);
  }
}
