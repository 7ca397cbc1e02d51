import { isNear } from '../wasm/heap.js';
import { copyRange, countFrom, fillDoubles, fillRange } from '../wasm/kernels.js';
import type { FixedArray } from './vector.js';

export interface ArrayClass<T extends FixedArray> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Where a kernel gets its output arrays. The caller chooses, since it knows how long they must live. */
export interface Allocator {
  /** At least `length` items, not zeroed. A kernel may write up to the next multiple of 16 bytes. */
  allocate<T extends FixedArray>(kind: ArrayClass<T>, length: number): T;
  /** Takes back an array that this allocator gave and nothing reads any more. */
  free(array: FixedArray): void;
}

/** Arrays that live until they are garbage. */
export const HEAP: Allocator = {
  allocate: (kind, length) => new kind(length),
  free: () => {},
};

/** Hands out the same arrays again after each `reset`, so that a loop over batches allocates nothing. */
export class Scratch implements Allocator {
  private readonly pools = new Map<unknown, { readonly arrays: FixedArray[]; used: number }>();

  constructor(private readonly source: Allocator = HEAP) {}

  allocate<T extends FixedArray>(kind: ArrayClass<T>, length: number): T {
    let pool = this.pools.get(kind);
    if (!pool) this.pools.set(kind, (pool = { arrays: [], used: 0 }));
    const slot = pool.used++;
    const held = pool.arrays[slot] as T | undefined;
    if (held && held.length >= length) return held;
    if (held) this.source.free(held);
    return (pool.arrays[slot] = this.source.allocate(kind, held ? Math.max(length, 2 * held.length) : length));
  }

  free(): void {}

  /** Ends the life of everything handed out so far. */
  reset(): void {
    for (const pool of this.pools.values()) pool.used = 0;
  }
}

export function classOf<T extends FixedArray>(array: T): ArrayClass<T> {
  return array.constructor as ArrayClass<T>;
}

export function allocateFilled<T extends FixedArray>(
  allocator: Allocator,
  kind: ArrayClass<T>,
  length: number,
  value: number,
): T {
  return fillValues(allocator.allocate(kind, length), value, 0, length);
}

/** Below this, calling a kernel costs more than it saves. */
const MIN_KERNEL_BYTES = 256;

export function fillValues<T extends FixedArray>(array: T, value: number, start: number, end: number): T {
  const width = array.BYTES_PER_ELEMENT;
  if ((end - start) * width < MIN_KERNEL_BYTES || !isNear(array)) return array.fill(value, start, end) as T;
  if (width === 8) fillDoubles(array, start, end, value);
  else fillRange(array, start * width, (end - start) * width, width === 1 ? value * 0x01010101 : value);
  return array;
}

/** Copies `count` items between arrays of one class. */
export function copyValues<T extends FixedArray>(from: T, start: number, count: number, to: T, at = 0): T {
  const width = to.BYTES_PER_ELEMENT;
  if (isNear(from) && isNear(to)) copyRange(from, start * width, count * width, to, at * width);
  else to.set(from.subarray(start, start + count), at);
  return to;
}

export function fillWithRowNumbers(rows: Int32Array, count: number, first = 0): Int32Array {
  if (isNear(rows)) countFrom(first, count, rows);
  else for (let row = 0; row < count; row++) rows[row] = first + row;
  return rows;
}

export function rowNumbers(count: number, allocator: Allocator): Int32Array {
  return fillWithRowNumbers(allocator.allocate(Int32Array, count), count);
}

/** `array` when it holds `length` items; otherwise a larger array that starts with its first `kept` items. */
export function grow<T extends FixedArray>(allocator: Allocator, array: T, length: number, kept: number): T {
  if (array.length >= length) return array;
  const larger = allocator.allocate(classOf(array), Math.max(length, 2 * array.length));
  copyValues(array, 0, kept, larger);
  allocator.free(array);
  return larger;
}
