/** Counts, sums and extremes of plain numbers over every row's frame. The folds are those of frame-aggregates.ts, on typed arrays. */
import type { Settings } from '../../common/settings.js';
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { storageOf } from '../../columnar/types.js';
import { MAX_SAFE } from '../../columnar/value.js';
import { fixedVector, type FixedVector, type Vector } from '../../columnar/vector.js';
import type { Accumulator } from '../../functions/definition.js';
import type { AggregateCall, Expr, Frame, FrameBound } from '../../logical/expr.js';
import { bindAggregate } from '../../physical/aggregate-states.js';
import { finished } from '../aggregate/aggregate-states.js';
import type { WindowLayout } from './window-layout.js';

/** Row `i`'s frame is from `starts[i]` up to `ends[i]`, and is empty unless that is later. Within a partition neither goes back. */
interface Frames {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

const SUM = 0;
const MIN = 1;
const MAX = 2;
const FOLDS = { sum: SUM, min: MIN, max: MAX };
const IDENTITIES = [0, Infinity, -Infinity];

/** Undefined when the call, the frame or the values need the general way. */
export function foldFrames(
  call: AggregateCall,
  { unit, lower, upper }: Frame,
  layout: WindowLayout,
  columnOf: (expr: Expr) => Vector,
  settings: Settings,
  allocator: Allocator,
): Vector | undefined {
  const bound = bindAggregate(call, settings);
  const hasOffset = [lower, upper].some((edge) => typeof edge !== 'string');
  if (!('accumulators' in bound) || call.filter || call.args.length > 1 || (unit === 'range' && hasOffset)) return undefined;
  const argument = call.args.length > 0 ? columnOf(call.args[0]) : undefined;
  if (!bound.accumulators.every((accumulator) => canFold(accumulator, argument))) return undefined;

  const { length } = layout;
  const frames = { starts: edgesOf(unit, lower, false, layout, allocator), ends: edgesOf(unit, upper, true, layout, allocator) };
  const counts = countFrames(frames, argument?.nulls ?? null, length, allocator);
  const nulls = emptyFlagsOf(counts, length, allocator);
  const states = bound.accumulators.map(({ operation, type }) => {
    if (operation === 'count') return fixedVector(length, counts);
    const values = foldableValues(argument as FixedVector, FOLDS[operation], allocator);
    const [suffixes, out] = [allocator.allocate(Float64Array, length), allocator.allocate(Float64Array, length)];
    slide(values, FOLDS[operation], frames, layout.partitions.isFirst, suffixes, out);
    // An empty frame has left an infinity, which is no exact value.
    if (nulls) for (let row = 0; row < length; row++) if (nulls[row]) out[row] = 0;
    if (storageOf(type) !== 'int32') return fixedVector(length, out, nulls);
    const narrowed = allocator.allocate(Int32Array, length);
    narrowed.set(out.subarray(0, length));
    return fixedVector(length, narrowed, nulls);
  });
  return finished(bound, states, call.type, allocator);
}

function canFold({ operation, type }: Accumulator, argument: Vector | undefined): boolean {
  if (operation === 'count') return true;
  if (argument?.layout !== 'fixed' || storageOf(type) === 'boolean') return false;
  const magnitude = totalMagnitudeOf(argument);
  // An exact sum must stay within a double's whole numbers, and `<` does not order NaN.
  return operation === 'sum' ? storageOf(type) === 'float64' || magnitude <= MAX_SAFE : !Number.isNaN(magnitude);
}

function totalMagnitudeOf({ values, nulls, length }: FixedVector): number {
  let total = 0;
  for (let row = 0; row < length; row++) if (!nulls || !nulls[row]) total += Math.abs(values[row]);
  return total;
}

function edgesOf(unit: Frame['unit'], bound: FrameBound, isEnd: boolean, layout: WindowLayout, allocator: Allocator): Int32Array {
  const { length, partitions, peers } = layout;
  if (bound === 'unbounded') return isEnd ? partitions.ends : partitions.starts;
  if (unit === 'range') return isEnd ? peers.ends : peers.starts;
  const shift = Math.max(-length, Math.min(length, (bound === 'currentRow' ? 0 : (bound as number)) + (isEnd ? 1 : 0))) | 0;
  const { starts, ends } = partitions;
  const edges = allocator.allocate(Int32Array, length);
  for (let row = 0; row < length; row++) edges[row] = Math.max(starts[row], Math.min(ends[row], row + shift));
  return edges;
}

/** How many rows of each frame are not NULL. */
function countFrames({ starts, ends }: Frames, nulls: Uint8Array | null, length: number, allocator: Allocator): Float64Array {
  const counts = allocator.allocate(Float64Array, length);
  if (!nulls) {
    for (let row = 0; row < length; row++) counts[row] = Math.max(0, ends[row] - starts[row]);
    return counts;
  }
  const before = allocator.allocate(Int32Array, length + 1);
  before[0] = 0;
  for (let row = 0; row < length; row++) before[row + 1] = before[row] + 1 - nulls[row];
  for (let row = 0; row < length; row++) counts[row] = Math.max(0, before[ends[row]] - before[starts[row]]);
  return counts;
}

function emptyFlagsOf(counts: Float64Array, length: number, allocator: Allocator): Uint8Array | null {
  let flags: Uint8Array | null = null;
  for (let row = 0; row < length; row++)
    if (counts[row] === 0) (flags ??= allocateFilled(allocator, Uint8Array, length, 0))[row] = 1;
  return flags;
}

/** As doubles, with a value that changes nothing in place of each NULL. */
function foldableValues({ values, nulls, length }: FixedVector, fold: number, allocator: Allocator): Float64Array {
  if (values instanceof Float64Array && !nulls) return values;
  const copy = allocator.allocate(Float64Array, length);
  copy.set(values.subarray(0, length));
  if (nulls) for (let row = 0; row < length; row++) if (nulls[row]) copy[row] = IDENTITIES[fold];
  return copy;
}

function combine(fold: number, earlier: number, later: number): number {
  if (fold === SUM) return earlier + later;
  return (fold === MIN ? later < earlier : later > earlier) ? later : earlier;
}

/** A frame is the tail of a stretch that ends at `middle`, whose suffixes were folded once, and then a running fold. */
function slide(
  values: Float64Array,
  fold: number,
  { starts, ends }: Frames,
  startsPartition: Uint8Array,
  suffixes: Float64Array,
  out: Float64Array,
): void {
  const identity = +IDENTITIES[fold];
  let middle = 0;
  let reached = 0;
  let running = identity;
  for (let row = 0; row < startsPartition.length; row++) {
    const start = starts[row];
    const end = Math.max(start, ends[row]);
    if (startsPartition[row]) {
      middle = reached = row;
      running = identity;
    }
    if (start > middle) {
      middle = reached = end;
      running = identity;
      for (let i = end - 1, folded = identity; i >= start; i--) suffixes[i] = folded = combine(fold, values[i], folded);
    }
    while (reached < end) running = combine(fold, running, values[reached++]);
    out[row] = start === middle ? running : combine(fold, suffixes[start], running);
  }
}
