import type { Batch } from '../columnar/vector.js';

/** A stretch of a spill file that holds one serialized batch. */
export interface StoredBatch {
  readonly path: string;
  readonly offset: number;
  readonly bytes: number;
  /** When only some of its rows are wanted. */
  readonly rows?: readonly [number, number];
}

/** Rows that a task reads: in shared memory, or on disk. */
export type Segment = Batch | StoredBatch;

/** Many partitions' rows, in partition order. Partition `p` is the rows from `rowStarts[p]` up to `rowStarts[p + 1]`. */
export type Block = { readonly rowStarts: Int32Array; readonly bytes: number } & (
  { readonly batch: Batch } | { readonly path: string; readonly byteStarts: Float64Array }
);

/** What one task of a stage wrote. */
export interface MapOutput {
  readonly blocks: readonly Block[];
  readonly rows: number;
  readonly bytes: number;
}

export const NO_OUTPUT: MapOutput = { blocks: [], rows: 0, bytes: 0 };

/** What one task reads of a shuffle: some partitions of some map outputs. Each range is a start and an end. */
export interface ShuffleRead {
  readonly maps: readonly [number, number];
  readonly partitions: readonly [number, number];
  /** Only these of the rows, counted across the blocks. For a read of one partition. */
  readonly rows?: readonly [number, number];
}

/** How the segments of a read fall into its partitions, which are numbered from 0. */
export interface MergedPartitions {
  readonly bytes: readonly number[];
  /** For each segment: the row where each partition starts, or, for one on disk, its only partition. */
  readonly places: readonly (Int32Array | number)[];
}

/** Adds the output's decoded bytes in each partition to `sizes`. */
export function addPartitionSizes(output: MapOutput, sizes: number[], first = 0): number[] {
  for (const { rowStarts, bytes } of output.blocks) {
    const rowBytes = Math.max(1, bytes / rowStarts.at(-1)!);
    for (let i = 0; i < sizes.length; i++) sizes[i] += Math.ceil((rowStarts[first + i + 1] - rowStarts[first + i]) * rowBytes);
  }
  return sizes;
}
