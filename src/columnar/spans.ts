/** Lists as stretches of a child vector. Rows may share a stretch, so a list that many rows have is held once. */
import { PartitaError } from '../common/errors.js';
import * as kernels from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import { rowsWhere } from './flags.js';
import { gather, slice } from './gather.js';
import { gatherValues } from './gather-values.js';
import { listVector, type ListVector, type StructVector, type Vector } from './vector.js';

/** Row `i` has the child's rows from `starts[i]` up to `ends[i]`. A NULL row has none. */
export interface Spans {
  readonly length: number;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly child: Vector;
  readonly nulls: Uint8Array | null;
  /** The sum of the rows' sizes. */
  readonly total: number;
  /** Set when the rows lie end to end and take up the whole child. */
  readonly offsets?: Int32Array;
}

/** In place of a row of a vector. */
export const NO_ROW = -1;

/** The lists at `rows`, or all of them. `nulls` must flag each one that is NULL, and may flag more. */
export function spansOf(
  lists: ListVector,
  rows: Int32Array | null,
  nulls: Uint8Array | null,
  length: number,
  allocator: Allocator,
): Spans {
  let { offsets } = lists;
  const child = slice(lists.child, offsets[0], offsets[lists.length]);
  if (offsets[0] !== 0)
    kernels.shiftIntegers(
      lists.offsets,
      lists.length + 1,
      -offsets[0],
      (offsets = allocator.allocate(Int32Array, lists.length + 1)),
    );
  if (!rows && !nulls) return { length, starts: offsets, ends: offsets.subarray(1), child, nulls, total: child.length, offsets };
  const [starts, ends] = [allocator.allocate(Int32Array, length), allocator.allocate(Int32Array, length)];
  const total = kernels.locateStrings(offsets, offsets.subarray(1), rows, nulls, null, length, starts, ends);
  return { length, starts, ends, child, nulls, total, offsets: !rows && total === child.length ? offsets : undefined };
}

export function sizesOf({ starts, ends, length }: Spans, allocator: Allocator): Int32Array {
  const sizes = allocator.allocate(Int32Array, length);
  kernels.subtractIntegers(ends, starts, length, sizes);
  return sizes;
}

/** So that the members' row numbers alone stay below 2 GB. */
const MAX_MEMBERS = 2 ** 29 - 2 ** 24;

export function checkedTotal(members: number): number {
  if (members <= MAX_MEMBERS) return members;
  throw new PartitaError(
    'EXCEED_LIMIT_LENGTH',
    `The arrays of one batch cannot hold ${members} elements. Lower partita.batchRows.`,
  );
}

/** The offsets that the lists have when they lie end to end from 0. */
export function offsetsOf({ starts, ends, length, total, offsets }: Spans, allocator: Allocator): Int32Array {
  if (offsets) return offsets;
  checkedTotal(total);
  const summed = allocator.allocate(Int32Array, length + 1);
  kernels.sumSpans(starts, ends, length, summed);
  return summed;
}

/** For each member of lists that lie end to end, `firsts[row] + step * position`. Without `firsts`, `row + step * position`. */
export function countThrough(
  offsets: Int32Array,
  length: number,
  firsts: Int32Array | null,
  step: number,
  allocator: Allocator,
): Int32Array {
  const numbers = allocator.allocate(Int32Array, offsets[length] - offsets[0] + 8);
  kernels.countThroughLists(offsets, length, firsts, step, numbers);
  return numbers;
}

/** The lists end to end from 0, over a child that holds their members and nothing else. */
export function packed(spans: Spans, allocator: Allocator): ListVector {
  const { length, starts, child, total, nulls } = spans;
  const offsets = offsetsOf(spans, allocator);
  const members = spans.offsets ? child : gather(child, countThrough(offsets, length, starts, 1, allocator), total, allocator);
  return listVector(length, offsets, members, nulls);
}

/** The row of each member of packed lists. */
export function ownersOf({ offsets, length }: Pick<ListVector, 'offsets' | 'length'>, allocator: Allocator): Int32Array {
  return countThrough(offsets, length, null, 0, allocator);
}

/** Packed lists with other members in place of theirs. */
export function withMembers({ length, offsets, nulls }: ListVector, members: Vector): ListVector {
  return listVector(length, offsets, members, nulls);
}

/** Packed lists with only the flagged members. */
export function keepMembers({ length, offsets, child, nulls }: ListVector, isKept: Uint8Array, allocator: Allocator): ListVector {
  const { rows, count } = rowsWhere(isKept, 1, child.length, allocator);
  if (count === child.length) return listVector(length, offsets, child, nulls);
  const ranks = allocator.allocate(Int32Array, child.length + 1);
  kernels.rankFlags(isKept, child.length, ranks);
  const keptOffsets = gatherValues(ranks, offsets, length + 1, allocator.allocate(Int32Array, length + 1));
  return listVector(length, keptOffsets, gather(child, rows, count, allocator), nulls);
}

/** The first flagged member of each of the lists that lie end to end, or NO_ROW. */
export function firstFlagged(flags: Uint8Array, offsets: Int32Array, length: number, allocator: Allocator): Int32Array {
  const members = allocator.allocate(Int32Array, length);
  kernels.firstFlaggedMembers(flags, offsets, length, members);
  return members;
}

/** Flags the places that hold a row, and not NO_ROW. */
export function areFound(rows: Int32Array, count: number, allocator: Allocator): Uint8Array {
  const flags = allocator.allocate(Uint8Array, count);
  kernels.flagNonNegative(rows, count, flags);
  return flags;
}

/** Flags the lists, lying end to end, that have a flagged member. */
export function anyFlagged(flags: Uint8Array, offsets: Int32Array, length: number, allocator: Allocator): Uint8Array {
  return areFound(firstFlagged(flags, offsets, length, allocator), length, allocator);
}

/** Each is as long as the struct, and says nothing of the rows where the struct is NULL. */
export function fieldsOf(structs: Vector): Vector[] {
  return (structs as StructVector).children.map((child) => slice(child, 0, structs.length));
}
