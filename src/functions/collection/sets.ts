/** Arrays as sets. The set functions of Spark 4.1 tell -0.0 from 0.0, although `=` does not. */
import type { Allocator } from '../../columnar/allocator.js';
import { both, either, without } from '../../columnar/flags.js';
import { anyFlagged, areFound, haveNullMembers, keepMembers, packed, trimmed, type Spans } from '../../columnar/spans.js';
import type { DataType } from '../../columnar/types.js';
import { fixedVector, type ListVector } from '../../columnar/vector.js';
import type { BoundCall, VectorForm } from '../definition.js';
import { arrayAt } from './elements.js';
import { packedAt, spansAt } from './list-arguments.js';
import { firstOccurrences, firstWithIds, memberIds } from './member-ids.js';

/** Packed lists with only the first of each value. */
export function distinctMembers(lists: ListVector, type: DataType, allocator: Allocator): ListVector {
  const { ids, count } = memberIds([lists.child], type, allocator, true);
  return keepMembers(lists, firstOccurrences(lists, ids[0], count, allocator), allocator);
}

/** Flags the members of the packed `left` that are in their row's `right`. */
function membership(
  left: ListVector,
  given: Spans,
  type: DataType,
  allocator: Allocator,
): { isShared: Uint8Array; ids: Int32Array; count: number } {
  const right = trimmed(given, allocator);
  const { ids, count } = memberIds([left.child, right.child], type, allocator, true);
  const found = firstWithIds(right, ids[1], ids[0], left.offsets, count, allocator);
  return { isShared: areFound(found, left.child.length, allocator), ids: ids[0], count };
}

/** The distinct members of the first array that are, or are not, in the second. */
export function distinctWhere(wanted: 'shared' | 'unshared'): (call: BoundCall) => VectorForm {
  return (call) => (args) => {
    const { allocator } = args;
    const left = packedAt(args, 0);
    const { isShared, ids, count } = membership(left, spansAt(args, 1), arrayAt(call).element, allocator);
    const isFirst = firstOccurrences(left, ids, count, allocator);
    return keepMembers(left, (wanted === 'shared' ? both : without)(isFirst, isShared, left.child.length, allocator), allocator);
  };
}

export function overlapping(call: BoundCall): VectorForm {
  return (args) => {
    const { length, allocator } = args;
    // Only the first is copied for each row that shares it.
    const [fewer, more] = [spansAt(args, 0), spansAt(args, 1)].sort((a, b) => a.total - b.total);
    const left = packed(fewer, allocator);
    const { isShared } = membership(left, more, arrayAt(call).element, allocator);
    const overlap = anyFlagged(
      without(isShared, left.child.nulls, left.child.length, allocator),
      left.offsets,
      length,
      allocator,
    );
    const withNull = either(haveNullMembers(fewer, allocator), haveNullMembers(more, allocator), length, allocator);
    const isUnknown = withNull && without(withNull, overlap, length, allocator);
    for (let row = 0; isUnknown && row < length; row++)
      if (fewer.starts[row] === fewer.ends[row] || more.starts[row] === more.ends[row]) isUnknown[row] = 0;
    return fixedVector(length, overlap, either(isUnknown, args.nulls, length, allocator));
  };
}
