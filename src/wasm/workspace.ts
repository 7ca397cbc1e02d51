import { Block, blockSize, currentHeap, overflowHeapWith, SPARE_BYTES } from './heap.js';
import type { Kernels } from './signatures.js';

const NO_BLOCK = new Block(new ArrayBuffer(0), 0, 0);

/** A buffer that can grow. Any `reserve` in its workspace may move it, so take its address and views afterwards. */
export class Region {
  block = NO_BLOCK;

  get at(): number {
    return this.block.at;
  }
  get bytes(): Uint8Array {
    return this.block.bytes;
  }
  get int32(): Int32Array {
    return this.block.int32;
  }
  get float64(): Float64Array {
    return this.block.float64;
  }
}

/** Buffers that kernels use together, and that therefore stay in one heap. */
export class Workspace {
  private heap = currentHeap();
  private readonly regions: Region[] = [];

  get kernels(): Kernels {
    return this.heap.kernels;
  }

  /** Whether its kernels can address the array. */
  holds(array: ArrayBufferView): boolean {
    return this.heap.holds(array);
  }

  region(): Region {
    const region = new Region();
    this.regions.push(region);
    return region;
  }

  /** Makes a region hold at least `bytes`, of which the first `kept` stay as they are. */
  reserve(region: Region, bytes: number, kept = 0): void {
    if (bytes <= region.block.size && region.block !== NO_BLOCK) return;
    const size = blockSize(bytes);
    const block = this.heap.allocate(size) ?? this.moveToLargerHeap(size);
    if (kept > 0) block.bytes.set(region.bytes.subarray(0, kept));
    this.release(region);
    region.block = block;
  }

  release(region: Region): void {
    if (region.block !== NO_BLOCK) this.heap.free(region.block);
    region.block = NO_BLOCK;
  }

  close(): void {
    for (const region of this.regions) this.release(region);
    this.heap.tidy();
  }

  /** Returns a new block of `size` there. */
  private moveToLargerHeap(size: number): Block {
    const needed = this.regions.reduce((sum, { block }) => sum + block.size + SPARE_BYTES, size + SPARE_BYTES);
    const heap = overflowHeapWith(needed);
    for (const region of this.regions) {
      if (region.block === NO_BLOCK) continue;
      const block = heap.allocate(region.block.size)!;
      block.bytes.set(region.bytes);
      this.heap.free(region.block);
      region.block = block;
    }
    this.heap.tidy();
    this.heap = heap;
    return heap.allocate(size)!;
  }
}
