import { Scratch } from '../../columnar/allocator.js';
import { BatchBuilder, builderFor } from '../../columnar/builder.js';
import { keepEqual } from '../../columnar/compare.js';
import { sliceBatch, splitBatch } from '../../columnar/gather.js';
import { readerFor } from '../../columnar/read.js';
import type { DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { WindowPartition } from '../../functions/definition.js';
import { findFunction } from '../../functions/registry.js';
import { aggregateInfoOf } from '../../logical/call-info.js';
import type { Attribute, Expr, FrameBound, WindowCall } from '../../logical/expr.js';
import { bindAggregate } from '../../physical/aggregate-states.js';
import type * as physical from '../../physical/plan.js';
import type { Region } from '../memory/region.js';
import { typesOf, type Operator, type Source } from '../pipeline.js';
import { KeyedRows, sortKeysOf } from '../sort/sort-keys.js';
import type { TaskContext } from '../task-context.js';
import { frameAggregate } from './frame-aggregates.js';
import { frameEdge, PartitionRows } from './frames.js';

type Columns = (expr: Expr) => Vector;

/** Computes window functions over rows that are sorted by partition and order, several whole partitions at a time. */
export class Window implements Operator {
  private readonly evaluated: readonly Expr[];
  private readonly rows: KeyedRows;
  private readonly types: readonly DataType[];
  private readonly region: Region;
  private readonly scratch = new Scratch();
  private buffer: BatchBuilder;

  constructor(private readonly node: physical.Window, input: readonly Attribute[], private readonly context: TaskContext) {
    const ofCalls = node.functions.flatMap(({ child: { call, frame } }) => [...call.args, call.filter, frame.lower, frame.upper]);
    this.evaluated = [...node.partitionBy, ...node.orderBy.map((key) => key.child), ...ofCalls.filter((part) => typeof part === 'object')];
    this.rows = new KeyedRows(input, this.evaluated, context);
    this.types = typesOf(this.rows.columns);
    this.region = context.resources.newRegion();
    this.buffer = new BatchBuilder(this.types, this.region);
  }

  * push(batch: Batch): Source {
    const keyed = this.rows.addKeys(batch);
    const { partitionBy } = this.node;
    const lastStart = this.changesIn(partitionBy.map(this.columnsOf(keyed)), partitionBy, keyed.length).lastIndexOf(1, keyed.length - 1);
    if (lastStart > 0) {
      this.buffer.appendBatch(sliceBatch(keyed, 0, lastStart));
      yield* this.finish();
    }
    this.buffer.appendBatch(sliceBatch(keyed, Math.max(0, lastStart), keyed.length));
  }

  * finish(): Source {
    const all = this.buffer.finish();
    if (all.length === 0) return;
    const columns = this.columnsOf(all);
    const { partitionBy, orderBy, functions } = this.node;
    const startsPartition = this.changesIn(partitionBy.map(columns), partitionBy, all.length).slice(0, all.length);
    const orderKeys = orderBy.map((key) => key.child);
    const rows = this.peersOf(startsPartition, this.changesIn(orderKeys.map(columns), orderKeys, all.length));
    const results = functions.map(({ child }) => this.compute(child, columns, startsPartition, rows));
    yield* splitBatch({ length: all.length, columns: [...this.rows.dropKeys(all).columns, ...results] }, this.context.batchRows);
    this.region.release();
    this.buffer = new BatchBuilder(this.types, this.region, this.context.batchRows);
  }

  private columnsOf(keyed: Batch): Columns {
    const vectors = this.rows.keysOf(keyed);
    return (expr) => vectors[this.evaluated.indexOf(expr)];
  }

  /** 1 for the first row, and for each row whose keys differ from the row before. Valid until the next call. */
  private changesIn(keys: readonly Vector[], exprs: readonly Expr[], count: number): Uint8Array {
    const { scratch } = this;
    scratch.reset();
    const [before, after] = [scratch.allocate(Int32Array, count), scratch.allocate(Int32Array, count)];
    for (let row = 1; row < count; row++) {
      before[row - 1] = row - 1;
      after[row - 1] = row;
    }
    const same = keys.reduce((left, key, i) => keepEqual(key, key, exprs[i].type, before, after, left), count - 1);
    const changes = scratch.allocate(Uint8Array, count).fill(1, 0, count);
    for (let i = 0; i < same; i++) changes[after[i]] = 0;
    return changes;
  }

  private peersOf(startsPartition: Uint8Array, changesOrder: Uint8Array): PartitionRows {
    const count = startsPartition.length;
    const [starts, ends] = [this.region.allocate(Int32Array, count), this.region.allocate(Int32Array, count)];
    for (let row = 0; row < count; row++) starts[row] = startsPartition[row] | changesOrder[row] ? row : starts[row - 1];
    for (let row = count - 1; row >= 0; row--) ends[row] = row + 1 < count && starts[row + 1] === starts[row] ? ends[row + 1] : row + 1;
    return new PartitionRows(starts, ends);
  }

  private compute({ call, frame, type }: WindowCall, columns: Columns, startsPartition: Uint8Array, rows: PartitionRows): Vector {
    const { orderBy } = this.node;
    const edge = (bound: FrameBound, isEnd: boolean): ((row: number) => number) => frameEdge(frame.unit, bound, isEnd, rows,
      typeof bound === 'object' ? { order: columns(orderBy[0].child), reach: columns(bound), key: sortKeysOf(orderBy)[0] } : undefined);
    const readers = call.args.map((arg) => readerFor(columns(arg), arg.type));
    const partition = {
      length: 0,
      argument: (position: number, row: number) => readers[position](rows.offset + row),
      peerStart: (row: number) => rows.peerStart(row),
      peerEnd: (row: number) => rows.peerEnd(row),
      frameStart: edge(frame.lower, false),
      frameEnd: edge(frame.upper, true),
    };
    const over = this.bind(call, columns, rows);
    const count = startsPartition.length;
    const builder = builderFor(type, this.region, count);
    for (let start = 0; start < count; start += rows.length) {
      let end = start + 1;
      while (end < count && !startsPartition[end]) end++;
      rows.offset = start;
      rows.length = partition.length = end - start;
      const valueAt = over(partition);
      for (let row = 0; row < rows.length; row++) builder.append(valueAt(row));
    }
    return builder.finish();
  }

  private bind(call: WindowCall['call'], columns: Columns, rows: PartitionRows): (partition: WindowPartition) => (row: number) => Value {
    const { settings } = this.context;
    const definition = findFunction(call.name)!;
    if (definition.kind === 'window') return definition.bind(aggregateInfoOf(call, settings));
    const bound = bindAggregate(call, settings);
    const takesNulls = !('accumulators' in bound) && 'nulls' in definition && definition.nulls === 'handled';
    const nullFlags = takesNulls ? [] : call.args.flatMap((arg) => columns(arg).nulls ?? []);
    const filter = call.filter && readerFor(columns(call.filter), call.filter.type);
    return frameAggregate(bound, call.args.length, (row) =>
      !nullFlags.some((nulls) => nulls[rows.offset + row]) && (!filter || filter(rows.offset + row) === true));
  }
}
