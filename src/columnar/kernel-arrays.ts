import type { Allocator, ArrayClass } from './allocator.js';
import { Workspace } from '../wasm/workspace.js';
import type { FixedArray } from './vector.js';

/**
 * Arrays in the kernels' memory that never move, so that JavaScript may keep them. Each has a workspace of its own.
 * When the heap is crowded they may therefore lie in different memories, which their `buffer` tells.
 */
export class KernelArrays implements Allocator {
  private readonly workspaces = new Map<FixedArray, Workspace>();

  allocate<T extends FixedArray>(kind: ArrayClass<T>, length: number): T {
    const workspace = new Workspace();
    const region = workspace.region();
    workspace.reserve(region, length * kind.BYTES_PER_ELEMENT);
    const array = new kind(region.bytes.buffer, region.at, length);
    this.workspaces.set(array, workspace);
    return array;
  }

  free(array: FixedArray): void {
    this.workspaces.get(array)?.close();
    this.workspaces.delete(array);
  }

  close(): void {
    for (const array of this.workspaces.keys()) this.free(array);
  }
}

/** For arrays that are not needed once `work` returns. */
export function withTemporaries<Result>(work: (allocator: Allocator) => Result): Result {
  const arrays = new KernelArrays();
  try {
    return work(arrays);
  } finally {
    arrays.close();
  }
}
