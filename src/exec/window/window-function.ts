import type { Settings } from '../../common/settings.js';
import type { ValueReader } from '../../columnar/read.js';
import { comparatorFor } from '../../columnar/value.js';
import type { WindowPartition } from '../../functions/definition.js';
import { findFunction } from '../../functions/registry.js';
import { aggregateInfoOf } from '../../logical/call-info.js';
import type { AggregateCall, Expr, Frame, FrameBound, SortOrder, WindowCall } from '../../logical/expr.js';
import { bindAggregate } from '../../physical/aggregate-states.js';
import { frameAggregate } from './frame-aggregates.js';
import type { WindowRows } from './window-rows.js';

/** Call the result at the start of each partition of `rows`. That gives the function's value for each row, asked in order. */
export function bindWindowCall(
  { call, frame }: WindowCall,
  orderBy: readonly SortOrder[],
  rows: WindowRows,
  settings: Settings,
): () => ValueReader {
  const args = call.args.map((arg) => rows.reader(arg));
  const partition = {
    length: 0,
    argument: (position: number, row: number) => args[position](row),
    peerStart: (row: number) => rows.peerStart(row),
    peerEnd: (row: number) => rows.peerEnd(row),
    frameStart: frameEdge(frame.unit, frame.lower, false, orderBy, rows),
    frameEnd: frameEdge(frame.unit, frame.upper, true, orderBy, rows),
  };
  const over = bindFunction(call, args, rows, settings);
  return () => {
    partition.length = rows.length;
    return over(partition);
  };
}

function bindFunction(
  call: AggregateCall,
  args: readonly ValueReader[],
  rows: WindowRows,
  settings: Settings,
): (partition: WindowPartition) => ValueReader {
  const definition = findFunction(call.name)!;
  if (definition.kind === 'window') return definition.bind(aggregateInfoOf(call, settings));
  const bound = bindAggregate(call, settings);
  const takesNulls = !('accumulators' in bound) && 'nulls' in definition && definition.nulls === 'handled';
  const required = takesNulls ? [] : args;
  const filter = call.filter && rows.reader(call.filter);
  return frameAggregate(bound, args.length, (row) => {
    for (const read of required) if (read(row) === null) return false;
    return !filter || filter(row) === true;
  });
}

/** For each row, its frame's first row, or one past its last. */
function frameEdge(
  unit: Frame['unit'],
  bound: FrameBound,
  isEnd: boolean,
  orderBy: readonly SortOrder[],
  rows: WindowRows,
): (row: number) => number {
  if (bound === 'unbounded') return isEnd ? () => rows.length : () => 0;
  if (unit === 'rows') {
    const shift = (bound === 'currentRow' ? 0 : (bound as number)) + (isEnd ? 1 : 0);
    return (row) => Math.max(0, Math.min(rows.length, row + shift));
  }
  if (bound === 'currentRow') return isEnd ? (row) => rows.peerEnd(row) : (row) => rows.peerStart(row);

  const [{ child, descending, nullsFirst }] = orderBy;
  const [keyAt, reachAt, compare] = [rows.reader(child), rows.reader(bound as Expr), comparatorFor(child.type)];
  // The edge moves little from one row to the next, so it is found by walking from where it was.
  let edge = 0;
  return (row) => {
    const reach = reachAt(row);
    const isPast = (other: number): boolean => {
      const key = keyAt(other);
      const order = (key === null || reach === null ? nullsFirst : !descending) ? compare(key, reach) : -compare(key, reach);
      return isEnd ? order > 0 : order >= 0;
    };
    if (row === 0 || edge > rows.length) edge = 0;
    while (edge > 0 && isPast(edge - 1)) edge--;
    while (edge < rows.length && !isPast(edge)) edge++;
    return edge;
  };
}
