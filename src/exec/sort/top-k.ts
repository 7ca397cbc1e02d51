import { HEAP } from '../../columnar/allocator.js';
import { BatchBuilder } from '../../columnar/builder.js';
import { compareRows, type SortKey } from '../../columnar/compare.js';
import { sliceBatch, splitBatch } from '../../columnar/gather.js';
import { sortedRows } from '../../columnar/sort.js';
import type { Batch } from '../../columnar/vector.js';
import type { Attribute } from '../../logical/expr.js';
import type * as physical from '../../physical/plan.js';
import { typesOf, type Operator, type Source } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { KeyedRows, sortKeysOf } from './sort-keys.js';

const MIN_ROWS_BETWEEN_SORTS = 1024;

/** Keeps the best rows so far, and drops at once any row that is no better than the last of them. */
export class TopK implements Operator {
  private readonly rows: KeyedRows;
  private readonly keys: readonly SortKey[];
  private readonly wanted: number;
  private readonly selection: Int32Array;
  private buffer: BatchBuilder;
  private worst?: Batch['columns'];

  constructor(
    private readonly node: physical.TopK,
    input: readonly Attribute[],
    private readonly context: TaskContext,
  ) {
    this.rows = new KeyedRows(
      input,
      node.order.map((key) => key.child),
      context,
    );
    this.keys = sortKeysOf(node.order);
    this.wanted = node.count + node.offset;
    this.selection = context.resources.newRegion().allocate(Int32Array, context.batchRows);
    this.buffer = new BatchBuilder(typesOf(this.rows.columns));
  }

  get done(): boolean {
    return this.wanted === 0;
  }

  push(batch: Batch): Source {
    const keyed = this.rows.addKeys(batch);
    if (this.worst) {
      const { selection } = this;
      const compare = compareRows(this.rows.keysOf(keyed), this.worst, this.keys);
      let kept = 0;
      for (let row = 0; row < keyed.length; row++) if (compare(row, 0) < 0) selection[kept++] = row;
      this.buffer.appendBatch(keyed, selection, kept);
    } else {
      this.buffer.appendBatch(keyed);
    }
    if (this.buffer.length >= Math.max(2 * this.wanted, MIN_ROWS_BETWEEN_SORTS)) this.keepBest();
    return [];
  }

  finish(): Source {
    const best = this.rows.dropKeys(this.keepBest());
    return splitBatch(sliceBatch(best, Math.min(this.node.offset, best.length), best.length), this.context.batchRows);
  }

  private keepBest(): Batch {
    const all = this.buffer.finish();
    const count = Math.min(this.wanted, all.length);
    this.buffer = new BatchBuilder(typesOf(this.rows.columns), HEAP, count);
    this.buffer.appendBatch(all, sortedRows(this.rows.keysOf(all), this.keys, all.length, HEAP), count);
    const best = this.buffer.finish();
    if (count > 0 && count === this.wanted) this.worst = this.rows.keysOf(sliceBatch(best, count - 1, count));
    return best;
  }
}
