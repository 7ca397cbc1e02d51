import type { Allocator, ArrayClass, TypedArray } from './allocator.js';
import { Workspace } from '../wasm/workspace.js';

/**
 * Arrays in the kernels' memory that never move, so that JavaScript may keep them. Each has a workspace of its own.
 * When the heap is crowded they may therefore lie in different memories, which their `buffer` tells.
 */
export class KernelArrays implements Allocator {
  private readonly workspaces = new Map<TypedArray, Workspace>();

  allocate<T extends TypedArray>(kind: ArrayClass<T>, length: number): T {
    const workspace = new Workspace();
    const region = workspace.region();
    workspace.reserve(region, length * kind.BYTES_PER_ELEMENT);
    const array = new kind(region.bytes.buffer, region.at, length);
    this.workspaces.set(array, workspace);
    return array;
  }

  free(array: TypedArray): void {
    this.workspaces.get(array)?.close();
    this.workspaces.delete(array);
  }

  close(): void {
    for (const array of this.workspaces.keys()) this.free(array);
  }
}
