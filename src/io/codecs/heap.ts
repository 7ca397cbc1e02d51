import { PartitaError } from '../../common/errors.js';
import { instantiate, type Kernels } from './kernels.js';

/** Only the pages that are touched take real memory. */
export const HEAP_BYTES = 64 << 20;
const MAX_HEAP_BYTES = 2 ** 31 - 65536;
const KERNEL_TABLE_BYTES = 2 * 65536;
/** Kernels may overrun a buffer by 64 bytes. The rest keeps blocks of equal size out of the same cache sets. */
const SPARE_BYTES = 192;

/** A stretch of a heap, with views that are made once. */
export class Block {
  readonly bytes: Uint8Array;
  readonly int32: Int32Array;
  readonly float64: Float64Array;

  constructor(
    buffer: ArrayBuffer,
    readonly at: number,
    readonly size: number,
  ) {
    this.bytes = new Uint8Array(buffer, at, size);
    this.int32 = new Int32Array(buffer, at, size / 4);
    this.float64 = new Float64Array(buffer, at, size / 8);
  }
}

/** Rounds up to a power of two, or for large sizes to an eighth of one, so that freed blocks fit later needs. */
function blockSize(bytes: number): number {
  const power = 2 ** Math.max(6, Math.ceil(Math.log2(bytes)));
  return power <= 8 << 20 ? power : Math.ceil(bytes / (power / 8)) * (power / 8);
}

/** One instance of the kernels, with its fixed memory. */
class Heap {
  readonly kernels: Kernels;
  private readonly buffer: ArrayBuffer;
  private readonly freeBlocks = new Map<number, Block[]>();
  private top = KERNEL_TABLE_BYTES;
  private blocksInUse = 0;

  constructor(bytes: number) {
    ({ exports: this.kernels, buffer: this.buffer } = instantiate<Kernels>('kernels', bytes));
  }

  /** The block that was freed last comes first, since it is the likeliest to be in the processor's cache. */
  allocate(size: number): Block | undefined {
    let block = this.freeBlocks.get(size)?.pop();
    if (!block) {
      if (!this.hasRoom(size + SPARE_BYTES)) return undefined;
      block = new Block(this.buffer, this.top, size);
      this.top += size + SPARE_BYTES;
    }
    this.blocksInUse++;
    return block;
  }

  hasRoom(bytes: number): boolean {
    return this.top + bytes <= this.buffer.byteLength;
  }

  free(block: Block): void {
    const blocks = this.freeBlocks.get(block.size);
    if (blocks) blocks.push(block);
    else this.freeBlocks.set(block.size, [block]);
    this.blocksInUse--;
  }

  /** Blocks never merge, so a heap starts afresh when it falls idle after heavy use. */
  tidy(): void {
    if (this.blocksInUse > 0 || this.top < HEAP_BYTES / 2) return;
    this.freeBlocks.clear();
    this.top = KERNEL_TABLE_BYTES;
  }
}

let mainHeap: Heap | undefined;
/** These take the workspaces that outgrow the main heap. Each is garbage once its workspaces are closed. */
let overflowHeaps: WeakRef<Heap>[] = [];

function overflowHeapWith(bytes: number): Heap {
  overflowHeaps = overflowHeaps.filter((each) => each.deref());
  const roomy = overflowHeaps.map((each) => each.deref()!).find((heap) => heap.hasRoom(bytes));
  if (roomy) return roomy;
  const heap = new Heap(Math.min(MAX_HEAP_BYTES, HEAP_BYTES + 2 * bytes));
  overflowHeaps.push(new WeakRef(heap));
  return heap;
}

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
  private heap = (mainHeap ??= new Heap(HEAP_BYTES));
  private readonly regions: Region[] = [];

  get kernels(): Kernels {
    return this.heap.kernels;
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
    if (!(needed + KERNEL_TABLE_BYTES <= MAX_HEAP_BYTES)) {
      throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One page or batch of a column needs over 2 GB of memory.');
    }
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
