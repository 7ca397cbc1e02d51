import { flagRows } from '../../wasm/kernels.js';
import { allocateFilled, copyValues, rowNumbers, type Allocator } from '../../columnar/allocator.js';
import type { SortKey } from '../../columnar/compare.js';
import { gather } from '../../columnar/gather.js';
import { sortStretches } from '../../columnar/sort.js';
import { withMembers } from '../../columnar/spans.js';
import type { ListVector } from '../../columnar/vector.js';

/** Packed lists, each in the order of `key`. Stable. A member that `stays` flags keeps its place. */
export function sortMembers(lists: ListVector, key: SortKey, allocator: Allocator, stays?: Uint8Array): ListVector {
  const { child, offsets, length } = lists;
  const rows = rowNumbers(child.length, allocator);
  const isFirst = allocateFilled(allocator, Uint8Array, child.length + 1, 0);
  if (stays) copyValues(stays, 0, child.length, isFirst);
  flagRows(offsets, length, isFirst);
  sortStretches([child], [key], rows, isFirst, child.length, allocator);
  return withMembers(lists, gather(child, rows, child.length, allocator));
}
