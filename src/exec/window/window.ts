import { HEAP, type Scratch } from '../../columnar/allocator.js';
import { BatchBuilder, builderFor, copyBatch } from '../../columnar/builder.js';
import { keepEqual } from '../../columnar/compare.js';
import { sliceBatch, splitBatch } from '../../columnar/gather.js';
import type { DataType } from '../../columnar/types.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { Attribute, Expr, WindowCall } from '../../logical/expr.js';
import type * as physical from '../../physical/plan.js';
import type { Region } from '../memory/region.js';
import { HEARTBEAT, typesOf, type Operator, type Source } from '../pipeline.js';
import type { SpillFile } from '../shuffle/spill-file.js';
import { KeyedRows } from '../sort/sort-keys.js';
import type { TaskContext } from '../task-context.js';
import { computeCommonCall } from './common-calls.js';
import { bindWindowCall } from './window-function.js';
import { markChanges, Runs, type WindowLayout } from './window-layout.js';
import { BufferedRows, PagedRows, type ColumnFinder } from './window-rows.js';

/** What computing over a buffered row takes, besides the row. */
const WORKING_BYTES_PER_ROW = 16;
const WORKING_BYTES_PER_CALL = 32;

/**
 * Computes window functions over rows that are sorted by partition and order. Small partitions are done several at a
 * time. Between batches it holds only the unfinished partition, which goes to disk if it outgrows memory.
 */
export class Window implements Operator {
  private readonly evaluated: readonly Expr[];
  private readonly orderKeys: readonly Expr[];
  private readonly rows: KeyedRows;
  private readonly types: readonly DataType[];
  private readonly region: Region;
  private readonly scratch: Scratch;
  private buffer: BatchBuilder;
  private lastRow?: Batch;
  private spilled?: { readonly file: SpillFile; readonly rows: PagedRows };

  constructor(
    private readonly node: physical.Window,
    input: readonly Attribute[],
    private readonly context: TaskContext,
  ) {
    this.scratch = context.resources.newScratch();
    const ofCalls = node.functions.flatMap(({ child: { call, frame } }) => [...call.args, call.filter, frame.lower, frame.upper]);
    this.orderKeys = node.orderBy.map((key) => key.child);
    this.evaluated = [...node.partitionBy, ...this.orderKeys, ...ofCalls.filter((part) => typeof part === 'object')];
    this.rows = new KeyedRows(input, this.evaluated, context);
    this.types = typesOf(this.rows.columns);
    this.region = context.resources.newRegion();
    this.buffer = new BatchBuilder(this.types, this.region);
  }

  *push(batch: Batch): Source {
    const keyed = this.rows.addKeys(batch);
    this.scratch.reset();
    const starts = this.changesIn(keyed, this.node.partitionBy);
    starts[0] = this.continuesPartition(keyed) ? 0 : 1;
    const [first, last] = [starts.indexOf(1), starts.lastIndexOf(1)];
    let taken = 0;
    for (const end of first < 0 ? [] : this.spilled ? [first, last] : [last]) {
      this.buffer.appendBatch(sliceBatch(keyed, taken, end));
      taken = end;
      yield* this.finish();
    }
    this.buffer.appendBatch(sliceBatch(keyed, taken, keyed.length));
    this.lastRow = copyBatch(keyed, this.types, HEAP, Int32Array.of(keyed.length - 1), 1);
    const workingBytes = this.buffer.length * (WORKING_BYTES_PER_ROW + WORKING_BYTES_PER_CALL * this.node.functions.length);
    if (this.spilled || this.context.resources.shouldSpill(this.region, workingBytes)) yield* this.spill();
  }

  /** Outputs the rows held so far, which are whole partitions. */
  *finish(): Source {
    if (this.spilled) {
      yield* this.spill();
      yield* this.computePaged(this.spilled.rows);
      this.spilled.file.remove();
      this.spilled = undefined;
    } else if (this.buffer.length > 0) {
      yield* splitBatch(this.computeBuffered(this.buffer.finish()), this.context.batchRows);
      this.clearBuffer();
    }
  }

  private readonly columnOf: ColumnFinder = (keyed, expr) => this.rows.keysOf(keyed)[this.evaluated.indexOf(expr)];

  private continuesPartition(keyed: Batch): boolean {
    const { lastRow, columnOf } = this;
    return (
      lastRow !== undefined &&
      this.node.partitionBy.every(
        (key) => keepEqual(columnOf(lastRow, key), columnOf(keyed, key), key.type, Int32Array.of(0), Int32Array.of(0), 1) === 1,
      )
    );
  }

  /** 1 for the first row, for each row whose keys differ from the row before, and for those that `known` has. */
  private changesIn(keyed: Batch, keys: readonly Expr[], known?: Uint8Array): Uint8Array {
    const changes = this.scratch.allocate(Uint8Array, keyed.length).subarray(0, keyed.length).fill(0);
    if (known) changes.set(known);
    changes[0] = 1;
    for (const key of keys) markChanges(this.columnOf(keyed, key), key.type, changes, this.scratch);
    return changes;
  }

  private computeBuffered(all: Batch): Batch {
    const { node, region } = this;
    this.scratch.reset();
    const partitions = new Runs(this.changesIn(all, node.partitionBy), region);
    const peers = new Runs(this.changesIn(all, this.orderKeys, partitions.isFirst), region);
    const layout = { length: all.length, partitions, peers };
    const results = node.functions.map(
      ({ child }) =>
        computeCommonCall(child, layout, (expr) => this.columnOf(all, expr), this.context.settings, region) ??
        this.computeRowByRow(child, all, layout),
    );
    return { length: all.length, columns: [...this.rows.dropKeys(all).columns, ...results] };
  }

  private computeRowByRow(call: WindowCall, all: Batch, { partitions, peers }: WindowLayout): Vector {
    const rows = new BufferedRows(all, this.columnOf, peers);
    const startPartition = bindWindowCall(call, this.node.orderBy, rows, this.context.settings);
    const builder = builderFor(call.type, this.region, all.length);
    for (; rows.offset < all.length; rows.offset += rows.length) {
      rows.length = partitions.ends[rows.offset] - rows.offset;
      const valueAt = startPartition();
      for (let row = 0; row < rows.length; row++) builder.append(valueAt(row));
    }
    return builder.finish();
  }

  private *computePaged(rows: PagedRows): Source {
    const { orderBy, functions } = this.node;
    const valuesAt = functions.map(({ child }) => bindWindowCall(child, orderBy, rows, this.context.settings)());
    let first = 0;
    for (const page of rows.batches()) {
      this.scratch.reset();
      const results = valuesAt.map((valueAt, i) => {
        const builder = builderFor(functions[i].type, this.scratch, page.length);
        for (let row = first; row < first + page.length; row++) builder.append(valueAt(row));
        return builder.finish();
      });
      first += page.length;
      yield { length: page.length, columns: [...this.rows.dropKeys(page).columns, ...results] };
    }
  }

  private *spill(): Source {
    const { file, rows } = (this.spilled ??= {
      file: this.context.resources.newFile('spill'),
      rows: new PagedRows(this.orderKeys, this.columnOf),
    });
    for (const page of splitBatch(this.buffer.finish(), this.context.batchRows)) {
      rows.add(file.append(page, this.types), page.length);
      yield HEARTBEAT;
    }
    this.clearBuffer();
  }

  private clearBuffer(): void {
    this.region.release();
    this.buffer = new BatchBuilder(this.types, this.region, this.context.batchRows);
  }
}
