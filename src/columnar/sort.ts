import { extremeRows, sortByKey } from '../wasm/kernels.js';
import { allocateFilled, rowNumbers, type Allocator } from './allocator.js';
import type { SortKey } from './compare.js';
import { countOf, withMoreNulls } from './flags.js';
import { flatKey } from './ordered-bytes.js';
import { fixedVector, isDoubles, isIntegers, type FixedArray, type FixedVector, type Vector } from './vector.js';
import { fieldsOf, type Spans } from './spans.js';
import { BOOLEAN, childTypes, type DataType } from './types.js';

/** What sorting takes for each row, besides the rows. */
export const SORT_BYTES_PER_ROW = 25;

// As in assembly/sort.ts.
const [INTEGERS, DOUBLES, LONGS, WIDE, FLAGS, STRINGS] = [0, 1, 2, 3, 4, 5];

/** Binary search: `test` must be false for the rows before some point and true from there on. `count` when it is never true. */
export function firstRowWhere(count: number, test: (row: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The rows of `columns` in sorted order. Stable. */
export function sortedRows(
  columns: readonly Vector[],
  keys: readonly SortKey[],
  count: number,
  allocator: Allocator,
): Int32Array {
  const rows = rowNumbers(count, allocator);
  const isFirst = allocateFilled(allocator, Uint8Array, count, 0);
  sortStretches(columns, keys, rows, isFirst, count, allocator);
  allocator.free(isFirst);
  return rows;
}

/**
 * Sorts `rows` within each stretch that starts at a flag of `isFirst`, or at 0. Afterwards `isFirst` also flags each place
 * where the keys change. A later key is read only for the rows that tie on the earlier ones.
 */
export function sortStretches(
  columns: readonly Vector[],
  keys: readonly SortKey[],
  rows: Int32Array,
  isFirst: Uint8Array,
  count: number,
  allocator: Allocator,
): void {
  if (count === 0) return;
  isFirst[0] = 1;
  const [words, moreWords, moreRows] = [2, 2, 1].map((each) => allocator.allocate(Int32Array, each * count));
  const sortBy = (column: Vector, { type, descending, nullsFirst }: SortKey): void => {
    if (countOf(isFirst, count) === count) return;
    if (column.layout !== 'struct')
      return sortByKey(
        ...formOf(flatKey(column, type, allocator)),
        descending,
        nullsFirst,
        rows,
        isFirst,
        count,
        words,
        moreWords,
        moreRows,
      );
    const { length, nulls } = column;
    if (nulls) sortBy(fixedVector(length, nulls), { type: BOOLEAN, descending: nullsFirst, nullsFirst });
    for (const [i, field] of fieldsOf(column).entries())
      sortBy(withMoreNulls(field, nulls, allocator), { type: childTypes(type)[i], descending, nullsFirst: !descending });
  };
  for (const [i, key] of keys.entries()) sortBy(columns[i], key);
  for (const spent of [words, moreWords, moreRows]) allocator.free(spent);
}

/** For each list, the child's row of the first of its least or greatest members that are not NULL, or -1. */
export function extremeMembers(
  { starts, ends, length, child }: Spans,
  type: DataType,
  isLeast: boolean,
  allocator: Allocator,
): Int32Array {
  const members = allocator.allocate(Int32Array, length);
  extremeRows(...formOf(flatKey(child, type, allocator)), isLeast, starts, ends, length, members);
  return members;
}

type KernelKey = [
  values: FixedArray,
  starts: Int32Array | null,
  ends: Int32Array | null,
  codes: Int32Array | null,
  nulls: Uint8Array | null,
];

/** A flat vector as the kernels of assembly/sort.ts take it. */
export function formOf(key: Vector): [form: number, ...KernelKey] {
  const { nulls } = key;
  if (key.layout === 'bytes') return [STRINGS, key.strings.data, key.strings.starts, key.strings.ends, key.codes, nulls];
  if (key.layout === 'words') return [key.width === 2 ? LONGS : WIDE, key.words, null, null, null, nulls];
  const { values } = key as FixedVector;
  return [isDoubles(values) ? DOUBLES : isIntegers(values) ? INTEGERS : FLAGS, values, null, null, null, nulls];
}
