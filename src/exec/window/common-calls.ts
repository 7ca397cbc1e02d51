/** The commonest window calls, computed for a whole batch in typed loops. Each gives what its definition does row by row. */
import type { Settings } from '../../common/settings.js';
import type { Allocator } from '../../columnar/allocator.js';
import { gather } from '../../columnar/gather.js';
import { fixedVector, withNulls, type Vector } from '../../columnar/vector.js';
import { findFunction } from '../../functions/registry.js';
import { aggregateInfoOf } from '../../logical/call-info.js';
import type { AggregateCall, Expr, WindowCall } from '../../logical/expr.js';
import { foldFrames } from './frame-columns.js';
import type { WindowLayout } from './window-layout.js';

/** Undefined for a call that must go row by row. */
export function computeCommonCall(
  { call, frame }: WindowCall,
  layout: WindowLayout,
  columnOf: (expr: Expr) => Vector,
  settings: Settings,
  allocator: Allocator,
): Vector | undefined {
  const { length, partitions, peers } = layout;
  const numbered = (fill: (out: Int32Array) => void): Vector => {
    const out = allocator.allocate(Int32Array, length);
    fill(out);
    return fixedVector(length, out);
  };
  switch (call.name) {
    case 'row_number':
      return numbered((out) => numberRows(partitions.starts, length, out));
    case 'rank':
      return numbered((out) => rankRows(partitions.starts, peers.starts, length, out));
    case 'dense_rank':
      return numbered((out) => numberPeers(partitions.isFirst, peers.isFirst, out));
    case 'lag':
    case 'lead':
      return neighboursOf(call, layout, columnOf(call.args[0]), settings, allocator);
    default:
      return findFunction(call.name)!.kind === 'window'
        ? undefined
        : foldFrames(call, frame, layout, columnOf, settings, allocator);
  }
}

function numberRows(starts: Int32Array, count: number, out: Int32Array): void {
  for (let row = 0; row < count; row++) out[row] = row - starts[row] + 1;
}

function rankRows(starts: Int32Array, peerStarts: Int32Array, count: number, out: Int32Array): void {
  for (let row = 0; row < count; row++) out[row] = peerStarts[row] - starts[row] + 1;
}

function numberPeers(startsPartition: Uint8Array, startsPeers: Uint8Array, out: Int32Array): void {
  for (let row = 0, rank = 0; row < startsPeers.length; row++)
    out[row] = rank = startsPartition[row] ? 1 : rank + startsPeers[row];
}

function neighboursOf(
  call: AggregateCall,
  { length, partitions: { starts, ends } }: WindowLayout,
  values: Vector,
  settings: Settings,
  allocator: Allocator,
): Vector | undefined {
  const { constants, ignoreNulls } = aggregateInfoOf(call, settings);
  if (ignoreNulls || call.args.length > 2) return undefined;
  const offset = (call.name === 'lag' ? -1 : 1) * ((constants[1] as number | undefined) ?? 1);
  const [sources, nulls] = [allocator.allocate(Int32Array, length), allocator.allocate(Uint8Array, length)];
  for (let row = 0; row < length; row++) {
    const source = row + offset;
    const exists = source >= starts[row] && source < ends[row];
    sources[row] = exists ? source : row;
    nulls[row] = !exists ? 1 : values.nulls ? values.nulls[source] : 0;
  }
  return withNulls(gather(values, sources, length, allocator), nulls);
}
