/** Aggregate functions over a frame that moves through a partition. */
import type { ValueReader } from '../../columnar/read.js';
import { storageOf } from '../../columnar/types.js';
import { addExact, comparatorFor, type Exact, type Value } from '../../columnar/value.js';
import {
  SUM_OVERFLOW,
  type Accumulator,
  type AccumulatorPlan,
  type Reducer,
  type WindowPartition,
} from '../../functions/definition.js';

type RowFunction = (row: number) => Value;

/** Whether a row of the partition takes part: it passes FILTER, and has no NULL argument unless the function handles those. */
type RowTest = (row: number) => boolean;

export function frameAggregate(
  bound: AccumulatorPlan | Reducer,
  argCount: number,
  counts: RowTest,
): (partition: WindowPartition) => RowFunction {
  if (!('accumulators' in bound)) return (partition) => reducing(bound, argCount, counts, partition);
  const combiners = bound.accumulators.map(combinerFor);
  return (partition) => {
    const queues = bound.accumulators.map(({ operation, type }, i) => {
      const isDoubleSum = operation === 'sum' && storageOf(type) === 'float64';
      const valueAt: ValueReader = (row) => {
        if (!counts(row)) return null;
        return operation === 'count' ? 1 : isDoubleSum ? Number(partition.argument(0, row)) + 0 : partition.argument(0, row);
      };
      return new SlidingFold(valueAt, combiners[i], operation === 'count' ? 0 : null);
    });
    return remembering(partition, (start, end) =>
      bound.finish ? bound.finish(...queues.map((queue) => queue.over(start, end))) : queues[0].over(start, end),
    );
  };
}

/** Rows with the same frame as the row before get the same result. */
function remembering(partition: WindowPartition, over: (start: number, end: number) => Value): RowFunction {
  let lastStart = -1;
  let lastEnd = -1;
  let result: Value = null;
  return (row) => {
    const start = partition.frameStart(row);
    const end = Math.max(start, partition.frameEnd(row));
    if (start !== lastStart || end !== lastEnd) result = over(start, end);
    lastStart = start;
    lastEnd = end;
    return result;
  };
}

type Combiner = (a: Value, b: Value) => Value;

function combinerFor({ operation, type }: Accumulator): Combiner {
  const compare = comparatorFor(type);
  let combine: Combiner = (a, b) => (a as number) + (b as number);
  if (operation === 'min') combine = (a, b) => (compare(b, a) < 0 ? b : a);
  if (operation === 'max') combine = (a, b) => (compare(b, a) > 0 ? b : a);
  if (operation === 'sum' && storageOf(type) === 'exact') {
    combine = (a, b) => {
      const sum = addExact(a as Exact, b as Exact);
      return a === SUM_OVERFLOW || b === SUM_OVERFLOW ? SUM_OVERFLOW : typeof sum === 'number' ? sum : saturated(sum);
    };
  }
  return (a, b) => (a === null || b === null ? (a ?? b) : combine(a, b));
}

const CHUNK_ROWS = 8192;

/**
 * Folds a frame whose ends move forward, in constant time for each row and without subtracting, which would lose
 * precision. The frame is the tail of a stretch whose suffixes were folded once, followed by a running fold.
 */
class SlidingFold {
  /** The fold of the stretch from the start of each of its chunks. Only the current chunk has a fold for each row. */
  private chunkSuffixes: Value[] = [];
  private readonly suffixes: Value[] = [];
  private chunk = -1;
  private first = 0;
  private middle = 0;
  private end = 0;
  private running: Value = null;

  constructor(
    private readonly valueAt: ValueReader,
    private readonly combine: Combiner,
    private readonly empty: Value,
  ) {}

  over(start: number, end: number): Value {
    if (start > this.middle || start < this.first || end < this.end) {
      this.first = start;
      this.middle = this.end = end;
      this.running = null;
      this.chunkSuffixes = [];
      for (let chunk = Math.ceil((end - start) / CHUNK_ROWS) - 1; chunk >= 0; chunk--) this.foldChunk(chunk);
    }
    while (this.end < end) this.running = this.combine(this.running, this.valueAt(this.end++));
    if (start === this.middle) return this.running ?? this.empty;
    const chunk = Math.floor((start - this.first) / CHUNK_ROWS);
    if (chunk !== this.chunk) this.foldChunk(chunk);
    return this.combine(this.suffixes[start - this.first - chunk * CHUNK_ROWS], this.running) ?? this.empty;
  }

  private foldChunk(chunk: number): void {
    const { suffixes } = this;
    const start = this.first + chunk * CHUNK_ROWS;
    const count = Math.min(CHUNK_ROWS, this.middle - start);
    while (suffixes.length < count) suffixes.push(null);
    let folded = this.chunkSuffixes[chunk + 1] ?? null;
    for (let i = count - 1; i >= 0; i--) suffixes[i] = folded = this.combine(this.valueAt(start + i), folded);
    this.chunkSuffixes[chunk] = folded;
    this.chunk = chunk;
  }
}

/** A growing frame extends the state. One whose start has moved is reduced again. */
function reducing(reducer: Reducer, argCount: number, counts: RowTest, partition: WindowPartition): RowFunction {
  const args = new Array<Value>(argCount);
  let state: unknown;
  let first = -1;
  let next = 0;
  return remembering(partition, (start, end) => {
    if (start !== first || end < next) [state, first, next] = [reducer.initial(), start, start];
    for (; next < end; next++) {
      if (!counts(next)) continue;
      for (let i = 0; i < argCount; i++) args[i] = partition.argument(i, next);
      state = reducer.update(state, ...args);
    }
    return reducer.finish(state);
  });
}

function saturated(sum: Exact): Exact {
  return sum >= SUM_OVERFLOW || sum <= -SUM_OVERFLOW ? SUM_OVERFLOW : sum;
}
