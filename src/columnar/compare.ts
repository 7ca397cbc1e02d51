import { compareBytes, wordsOf } from './bytes.js';
import { readerFor } from './read.js';
import type { DataType } from './types.js';
import { comparatorFor, compareDoubles } from './value.js';
import type { BytesVector, FixedVector, Vector } from './vector.js';

/** Orders a row of one input against a row of another: negative, zero or positive. */
export type RowComparator = (left: number, right: number) => number;

export interface SortKey {
  readonly type: DataType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export function compareRows(left: readonly Vector[], right: readonly Vector[], keys: readonly SortKey[]): RowComparator {
  const comparators = keys.map((key, i) => compareColumn(left[i], right[i], key));
  if (comparators.length === 1) return comparators[0];
  return (a, b) => {
    for (const compare of comparators) {
      const order = compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

function compareColumn(left: Vector, right: Vector, { type, descending, nullsFirst }: SortKey): RowComparator {
  const ascending = compareValues(left, right, type);
  const compare: RowComparator = descending ? (a, b) => -ascending(a, b) : ascending;
  const [leftNulls, rightNulls] = [left.nulls, right.nulls];
  if (!leftNulls && !rightNulls) return compare;
  return (a, b) => {
    const leftIsNull = leftNulls ? leftNulls[a] : 0;
    const rightIsNull = rightNulls ? rightNulls[b] : 0;
    if (leftIsNull | rightIsNull) return nullsFirst ? rightIsNull - leftIsNull : leftIsNull - rightIsNull;
    return compare(a, b);
  };
}

function compareValues(left: Vector, right: Vector, type: DataType): RowComparator {
  if (left.layout === 'fixed' && right.layout === 'fixed' && !left.wide && !right.wide) {
    return (a, b) => compareDoubles(left.values[a], right.values[b]);
  }
  if (left.layout === 'bytes' && right.layout === 'bytes') {
    const [x, y] = [left.strings, right.strings];
    return (a, b) => {
      const i = left.codes ? left.codes[a] : a;
      const j = right.codes ? right.codes[b] : b;
      return compareBytes(x.data, x.starts[i], x.ends[i], y.data, y.starts[j], y.ends[j]);
    };
  }
  const [readLeft, readRight, compare] = [readerFor(left, type), readerFor(right, type), comparatorFor(type)];
  return (a, b) => compare(readLeft(a), readRight(b));
}

/**
 * Keeps the pairs `(leftRows[i], rightRows[i])` whose rows are equal, moving them to the front of both arrays, and
 * returns how many there are. NULL equals NULL.
 */
export function keepEqual(
  left: Vector,
  right: Vector,
  type: DataType,
  leftRows: Int32Array,
  rightRows: Int32Array,
  count: number,
): number {
  if (left.layout === 'bytes') return keepEqualBytes(left, right as BytesVector, leftRows, rightRows, count);
  if (left.layout === 'fixed' && !left.wide && !(right as FixedVector).wide) {
    return keepEqualNumbers(left, right as FixedVector, leftRows, rightRows, count);
  }
  const compare = compareColumn(left, right, { type, descending: false, nullsFirst: true });
  let kept = 0;
  for (let i = 0; i < count; i++) {
    if (compare(leftRows[i], rightRows[i]) !== 0) continue;
    leftRows[kept] = leftRows[i];
    rightRows[kept++] = rightRows[i];
  }
  return kept;
}

function keepEqualNumbers(
  left: FixedVector,
  right: FixedVector,
  leftRows: Int32Array,
  rightRows: Int32Array,
  count: number,
): number {
  const { values: x, nulls: leftNulls } = left;
  const { values: y, nulls: rightNulls } = right;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const a = leftRows[i];
    const b = rightRows[i];
    const nullSides = (leftNulls ? leftNulls[a] : 0) + (rightNulls ? rightNulls[b] : 0);
    if (nullSides === 0 ? x[a] !== y[b] && !(Number.isNaN(x[a]) && Number.isNaN(y[b])) : nullSides === 1) continue;
    leftRows[kept] = a;
    rightRows[kept++] = b;
  }
  return kept;
}

function keepEqualBytes(
  left: BytesVector,
  right: BytesVector,
  leftRows: Int32Array,
  rightRows: Int32Array,
  count: number,
): number {
  const { strings: x, codes: leftCodes, nulls: leftNulls } = left;
  const { strings: y, codes: rightCodes, nulls: rightNulls } = right;
  const [xWords, yWords] = [wordsOf(x.data), wordsOf(y.data)];
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const a = leftRows[i];
    const b = rightRows[i];
    const nullSides = (leftNulls ? leftNulls[a] : 0) + (rightNulls ? rightNulls[b] : 0);
    if (nullSides === 1) continue;
    if (nullSides === 0) {
      const xEntry = leftCodes ? leftCodes[a] : a;
      const yEntry = rightCodes ? rightCodes[b] : b;
      const length = x.ends[xEntry] - x.starts[xEntry];
      if (length !== y.ends[yEntry] - y.starts[yEntry] || !sameBytes(xWords, x.starts[xEntry], yWords, y.starts[yEntry], length))
        continue;
    }
    leftRows[kept] = a;
    rightRows[kept++] = b;
  }
  return kept;
}

function sameBytes(x: DataView, xStart: number, y: DataView, yStart: number, length: number): boolean {
  let i = 0;
  for (; i + 4 <= length; i += 4) if (x.getInt32(xStart + i, true) !== y.getInt32(yStart + i, true)) return false;
  for (; i < length; i++) if (x.getUint8(xStart + i) !== y.getUint8(yStart + i)) return false;
  return true;
}
