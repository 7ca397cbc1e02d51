import { grow, HEAP, type Allocator } from '../../columnar/allocator.js';

/**
 * Numbers that kernels look up, which are worked out as text needs them and kept from task to task. Kernels read a copy that
 * lasts for one batch, so `lend` comes before any other use in a batch.
 */
export class KernelTable {
  length = 0;
  /** What to give a kernel. Appending may replace it. */
  lent: Int32Array = new Int32Array(0);
  private kept = new Int32Array(0);
  private allocator = HEAP;

  lend(allocator: Allocator): this {
    this.allocator = allocator;
    this.lent = allocator.allocate(Int32Array, this.length);
    this.lent.set(this.kept.subarray(0, this.length));
    return this;
  }

  set(index: number, value: number): void {
    this.kept[index] = this.lent[index] = value;
  }

  /** Returns the index of the first. */
  append(values: ArrayLike<number>): number {
    const first = this.length;
    this.length += values.length;
    this.kept = grow(HEAP, this.kept, this.length, first);
    this.lent = grow(this.allocator, this.lent, this.length, first);
    this.kept.set(values, first);
    this.lent.set(values, first);
    return first;
  }
}
