import { compareRows, type RowComparator, type SortKey } from '../../columnar/compare.js';
import type { Vector } from '../../columnar/vector.js';
import type { Frame, FrameBound } from '../../logical/expr.js';
import { firstRowWhere } from '../sort/sort.js';

/** The rows of one window partition within a batch, and which of them tie on ORDER BY. */
export class PartitionRows {
  /** Where the current partition starts in the batch. Rows are otherwise numbered from there. */
  offset = 0;
  length = 0;

  /** `peerStarts` and `peerEnds` are by row of the batch. */
  constructor(private readonly peerStarts: Int32Array, private readonly peerEnds: Int32Array) {}

  peerStart(row: number): number {
    return this.peerStarts[this.offset + row] - this.offset;
  }

  peerEnd(row: number): number {
    return this.peerEnds[this.offset + row] - this.offset;
  }
}

/** The sorted order key, and the key that each row's bound reaches. */
export interface RangeBound {
  readonly order: Vector;
  readonly reach: Vector;
  readonly key: SortKey;
}

/** For each row of the current partition, its frame's first row, or one past its last. */
export function frameEdge(
  unit: Frame['unit'], bound: FrameBound, isEnd: boolean, rows: PartitionRows, range: RangeBound | undefined,
): (row: number) => number {
  if (bound === 'unbounded') return isEnd ? () => rows.length : () => 0;
  if (unit === 'rows') {
    const shift = (bound === 'currentRow' ? 0 : (bound as number)) + (isEnd ? 1 : 0);
    return (row) => Math.max(0, Math.min(rows.length, row + shift));
  }
  if (!range) return isEnd ? (row) => rows.peerEnd(row) : (row) => rows.peerStart(row);
  const compare: RowComparator = compareRows([range.order], [range.reach], [range.key]);
  const least = isEnd ? 1 : 0;
  return (row) => firstRowWhere(rows.length, (other) => Math.sign(compare(rows.offset + other, rows.offset + row)) >= least);
}
