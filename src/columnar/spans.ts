/** Lists as stretches of a child vector. Rows may share a stretch, so a list that many rows have is held once. */
import { PartitaError } from '../common/errors.js';
import * as kernels from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import { countOf, either, rowsWhere } from './flags.js';
import { gather, slice } from './gather.js';
import { countThrough, gatherValues } from './gather-values.js';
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

/** Other stretches of the same child. They are measured as the stretches of strings are. */
export function withBounds({ length, child, nulls }: Spans, starts: Int32Array, ends: Int32Array): Spans {
  return { length, starts, ends, child, nulls, total: kernels.totalBytes(starts, ends, length) };
}

/** The same lists over a child that is no longer than they are in all, for work that reads the whole child. */
export function trimmed(spans: Spans, allocator: Allocator): Spans {
  if (spans.total >= spans.child.length) return spans;
  return { ...spansOf(packed(spans, allocator), null, null, spans.length, allocator), nulls: spans.nulls };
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

export function offsetsOfSizes(sizes: Int32Array, length: number, allocator: Allocator): Int32Array {
  const offsets = allocator.allocate(Int32Array, length + 1);
  let total = (offsets[0] = 0);
  for (let row = 0; row < length; row++) offsets[row + 1] = total += sizes[row];
  checkedTotal(total);
  return offsets;
}

/** 0, `step`, twice `step` and so on. */
export function multiplesOf(step: number, count: number, allocator: Allocator): Int32Array {
  const bounds = allocator.allocate(Int32Array, 2);
  [bounds[0], bounds[1]] = [0, count];
  return countThrough(bounds, 1, null, step, allocator);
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

function ranksOf(flags: Uint8Array, count: number, allocator: Allocator): Int32Array {
  const ranks = allocator.allocate(Int32Array, count + 1);
  kernels.rankFlags(flags, count, ranks);
  return ranks;
}

/** Packed lists with only the flagged members. */
export function keepMembers({ length, offsets, child, nulls }: ListVector, isKept: Uint8Array, allocator: Allocator): ListVector {
  const { rows, count } = rowsWhere(isKept, 1, child.length, allocator);
  if (count === child.length) return listVector(length, offsets, child, nulls);
  const ranks = ranksOf(isKept, child.length, allocator);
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

/** Flags the lists that hold a NULL. */
export function haveNullMembers(spans: Spans, allocator: Allocator): Uint8Array | null {
  if (!spans.child.nulls) return null;
  const { starts, ends, length, child } = trimmed(spans, allocator);
  const [ranks, flags] = [ranksOf(child.nulls!, child.length, allocator), allocator.allocate(Uint8Array, length)];
  for (let row = 0; row < length; row++) flags[row] = (ranks[starts[row]] - ranks[ends[row]]) >>> 31;
  return flags;
}

/** Packed lists, of which those with a flagged member become NULL and empty. */
export function nullWhereFlagged(lists: ListVector, flags: Uint8Array | null, allocator: Allocator): ListVector {
  const { length, offsets, child, nulls } = lists;
  if (countOf(flags, child.length) === 0) return lists;
  const allNulls = either(anyFlagged(flags!, offsets, length, allocator), nulls, length, allocator);
  return packed(spansOf(lists, null, allNulls, length, allocator), allocator);
}

/** Each is as long as the struct, and says nothing of the rows where the struct is NULL. */
export function fieldsOf(structs: Vector): Vector[] {
  return (structs as StructVector).children.map((child) => slice(child, 0, structs.length));
}

/** Flags the lists that have no member. Null when all have one. */
export function emptyLists({ length, offsets }: ListVector, allocator: Allocator): Uint8Array | null {
  const flags = allocator.allocate(Uint8Array, length);
  for (let row = 0; row < length; row++) flags[row] = Number(offsets[row] === offsets[row + 1]);
  return countOf(flags, length) > 0 ? flags : null;
}
