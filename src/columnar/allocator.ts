import type { FixedArray } from './vector.js';

export type TypedArray = FixedArray | BigInt64Array;

export interface ArrayClass<T extends TypedArray> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Where a kernel gets its output arrays. The caller chooses, since it knows how long they must live. */
export interface Allocator {
  /** At least `length` items, not zeroed. */
  allocate<T extends TypedArray>(kind: ArrayClass<T>, length: number): T;
  /** Takes back an array that this allocator gave and nothing reads any more. */
  free(array: TypedArray): void;
}

/** Arrays that live until they are garbage. */
export const HEAP: Allocator = {
  allocate: (kind, length) => new kind(length),
  free: () => {},
};

/** Hands out the same arrays again after each `reset`, so that a loop over batches allocates nothing. */
export class Scratch implements Allocator {
  private readonly pools = new Map<unknown, { readonly arrays: TypedArray[]; used: number }>();

  constructor(private readonly source: Allocator = HEAP) {}

  allocate<T extends TypedArray>(kind: ArrayClass<T>, length: number): T {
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

export function classOf<T extends TypedArray>(array: T): ArrayClass<T> {
  return array.constructor as ArrayClass<T>;
}

export function allocateFilled<T extends FixedArray>(
  allocator: Allocator,
  kind: ArrayClass<T>,
  length: number,
  value: number,
): T {
  return allocator.allocate(kind, length).fill(value, 0, length) as T;
}

/** `array` when it holds `length` items; otherwise a larger array that starts with its first `kept` items. */
export function grow<T extends TypedArray>(allocator: Allocator, array: T, length: number, kept: number): T {
  if (array.length >= length) return array;
  const larger = allocator.allocate(classOf(array), Math.max(length, 2 * array.length));
  (larger as Uint8Array).set((array as Uint8Array).subarray(0, kept));
  allocator.free(array);
  return larger;
}
