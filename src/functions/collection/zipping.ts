import { gatherOrNull } from '../../columnar/gather-or-null.js';
import { checkedTotal, ownersOf, packed } from '../../columnar/spans.js';
import type { ArrayType, DataType } from '../../columnar/types.js';
import type { Vector } from '../../columnar/vector.js';
import { countThrough } from '../../columnar/gather-values.js';
import type { VectorArguments } from '../definition.js';
import { spansAt } from './list-arguments.js';

/** The first arguments, which are arrays of `types`, side by side. NULLs lengthen each to the longest of its row. */
export function zipped(args: VectorArguments, types: readonly DataType[]): { offsets: Int32Array; members: Vector[] } {
  const { length, allocator } = args;
  const lists = types.map((_, i) => spansAt(args, i));
  const offsets = allocator.allocate(Int32Array, length + 1);
  let total = (offsets[0] = 0);
  for (let row = 0; row < length; row++) {
    let longest = 0;
    for (let i = 0; i < lists.length; i++) longest = Math.max(longest, lists[i].ends[row] - lists[i].starts[row]);
    offsets[row + 1] = total += longest;
  }
  checkedTotal(total);
  let owners: Int32Array | undefined;
  const members = lists.map((spans, i) => {
    if (spans.total === total) return packed(spans, allocator).child;
    const rows = countThrough(offsets, length, spans.starts, 1, allocator);
    dropPastEnds(rows, total, (owners ??= ownersOf({ offsets, length }, allocator)), spans.ends);
    return gatherOrNull(spans.child, (types[i] as ArrayType).element, rows, total, allocator);
  });
  return { offsets, members };
}

function dropPastEnds(rows: Int32Array, count: number, owners: Int32Array, ends: Int32Array): void {
  // From a list's end on the difference is negative, and its sign makes the row -1 without a branch.
  for (let i = 0; i < count; i++) rows[i] |= (ends[owners[i]] - 1 - rows[i]) >> 31;
}
