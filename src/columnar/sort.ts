import type { Allocator } from './allocator.js';
import { compareRows, type RowComparator, type SortKey } from './compare.js';
import { storageOf } from './types.js';
import type { BytesVector, FixedVector, Vector } from './vector.js';

const MAX_INSERTION_SORT_ROWS = 16;
const MAX_DIGIT_BITS = 11;
/** Strings that tie for this long are compared whole, which bounds the recursion. */
const MAX_RADIX_STRING_BYTES = 96;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

export function fillWithRowNumbers(rows: Int32Array, count: number): Int32Array {
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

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

/**
 * The rows of `columns` in sorted order. Stable.
 *
 * Each key is cut into 32-bit words that order as the key does. A stretch of rows is radix-sorted on one word, and
 * the rows that tie on it go on to the next word, so later keys are read only where they matter.
 */
export function sortedRows(
  columns: readonly Vector[],
  keys: readonly SortKey[],
  count: number,
  allocator: Allocator,
): Int32Array {
  const rows = fillWithRowNumbers(allocator.allocate(Int32Array, count), count);
  const buffers = [0, 1, 2].map(() => allocator.allocate(Int32Array, count));
  new Sorter(columns, keys, rows, buffers[0], buffers[1], buffers[2]).sortByKey(0, count, 0);
  for (const buffer of buffers) allocator.free(buffer);
  return rows;
}

class Sorter {
  private readonly counts = new Int32Array(1 << MAX_DIGIT_BITS);
  private readonly comparators: RowComparator[] = [];

  /** `words[i]` belongs to `rows[i]`. */
  constructor(
    private readonly columns: readonly Vector[],
    private readonly keys: readonly SortKey[],
    private readonly rows: Int32Array,
    private readonly words: Int32Array,
    private readonly spareRows: Int32Array,
    private readonly spareWords: Int32Array,
  ) {}

  sortByKey(start: number, end: number, key: number): void {
    if (key === this.keys.length || end - start < 2) return;
    const column = this.columns[key];
    const isRadixSortable = column.layout === 'bytes' || (column.layout === 'fixed' && !column.wide);
    if (!isRadixSortable) return this.sortByComparing(start, end, key);
    if (!column.nulls) return this.sortByWord(start, end, key, 0);
    const { nullsFirst } = this.keys[key];
    const middle = this.moveToFront(start, end, column.nulls, nullsFirst ? 1 : 0);
    this.sortByKey(nullsFirst ? start : middle, nullsFirst ? middle : end, key + 1);
    this.sortByWord(nullsFirst ? middle : start, nullsFirst ? end : middle, key, 0);
  }

  private sortByWord(start: number, end: number, key: number, depth: number): void {
    if (end - start < 2) return;
    const column = this.columns[key];
    const { type, descending } = this.keys[key];
    const { words } = this;
    if (3 * depth > MAX_RADIX_STRING_BYTES) return this.sortByComparing(start, end, key);
    let isLastWord = false;
    if (column.layout === 'bytes') this.fillStringWords(start, end, column, 3 * depth);
    else if (storageOf(type) === 'float64')
      isLastWord = this.fillDoubleWords(start, end, column as FixedVector<Float64Array>, depth);
    else isLastWord = this.fillIntegerWords(start, end, column as FixedVector, depth);
    if (descending) for (let i = start; i < end; i++) words[i] = ~words[i];
    this.sortWords(start, end);
    if (isLastWord && key === this.keys.length - 1) return;

    for (let first = start; first < end;) {
      const word = words[first];
      let next = first + 1;
      while (next < end && words[next] === word) next++;
      if (next - first > 1) {
        const hasEnded = column.layout === 'bytes' ? ((descending ? ~word : word) & 7) < 4 : isLastWord;
        if (hasEnded) this.sortByKey(first, next, key + 1);
        else this.sortByWord(first, next, key, depth + 1);
      }
      first = next;
    }
  }

  /** Three bytes, then how many of them there are, or 4 when more follow. */
  private fillStringWords(start: number, end: number, { strings, codes }: BytesVector, offset: number): void {
    const { rows, words } = this;
    const { data, starts, ends } = strings;
    for (let i = start; i < end; i++) {
      const entry = codes ? codes[rows[i]] : rows[i];
      const at = starts[entry] + offset;
      const left = ends[entry] - at;
      const bytes = (left > 0 ? data[at] << 16 : 0) | (left > 1 ? data[at + 1] << 8 : 0) | (left > 2 ? data[at + 2] : 0);
      words[i] = (bytes << 3) | Math.min(left, 4);
    }
  }

  private fillDoubleWords(start: number, end: number, { values }: FixedVector<Float64Array>, depth: number): boolean {
    const { rows, words } = this;
    for (let i = start; i < end; i++) {
      const value = values[rows[i]];
      double[0] = value + 0; // -0 becomes 0.
      const sign = doubleWords[1] >> 31;
      if (Number.isNaN(value)) words[i] = 0x7fffffff;
      else words[i] = depth === 0 ? doubleWords[1] ^ (sign >>> 1) : doubleWords[0] ^ sign ^ (1 << 31);
    }
    return depth === 1;
  }

  private fillIntegerWords(start: number, end: number, { values }: FixedVector, depth: number): boolean {
    const { rows, words } = this;
    let fits = true;
    for (let i = start; i < end; i++) {
      const value = values[rows[i]];
      words[i] = value;
      if ((value | 0) !== value) fits = false;
    }
    if (depth === 1)
      for (let i = start; i < end; i++) words[i] ^= 1 << 31; // The low word orders as unsigned.
    else if (!fits) for (let i = start; i < end; i++) words[i] = Math.floor(values[rows[i]] / 2 ** 32);
    return fits || depth === 1;
  }

  private sortWords(start: number, end: number): void {
    const { rows, words, spareRows, spareWords } = this;
    if (end - start <= MAX_INSERTION_SORT_ROWS) return insertionSort(words, rows, start, end);
    let min = words[start];
    let max = min;
    let isSorted = true;
    for (let i = start + 1; i < end; i++) {
      const word = words[i];
      if (word < max) isSorted = false;
      else max = word;
      if (word < min) min = word;
    }
    if (isSorted) return;
    // About as many of the top bits as it takes to number the rows tell most of them apart. The rest only break ties.
    const rowBits = 32 - Math.clz32(end - start);
    const bits = 32 - Math.clz32(max - min);
    const passes = Math.ceil(Math.min(bits, rowBits) / MAX_DIGIT_BITS);
    const digitBits = Math.min(MAX_DIGIT_BITS, rowBits + 1, Math.ceil(bits / passes));
    const lowBits = Math.max(0, bits - passes * digitBits);
    for (let pass = 0; pass < passes; pass++) {
      const shift = lowBits + pass * digitBits;
      if (pass % 2 === 0) this.distribute(words, rows, spareWords, spareRows, start, end, min, shift, digitBits);
      else this.distribute(spareWords, spareRows, words, rows, start, end, min, shift, digitBits);
    }
    for (let i = start; passes % 2 === 1 && i < end; i++) {
      words[i] = spareWords[i];
      rows[i] = spareRows[i];
    }
    for (let first = start; lowBits > 0 && first < end;) {
      const top = ((words[first] - min) | 0) >>> lowBits;
      let next = first + 1;
      while (next < end && ((words[next] - min) | 0) >>> lowBits === top) next++;
      if (next - first > 1) this.sortWords(first, next);
      first = next;
    }
  }

  private distribute(
    words: Int32Array,
    rows: Int32Array,
    toWords: Int32Array,
    toRows: Int32Array,
    start: number,
    end: number,
    min: number,
    shift: number,
    digitBits: number,
  ): void {
    const { counts } = this;
    const mask = (1 << digitBits) - 1;
    for (let digit = 0; digit <= mask; digit++) counts[digit] = 0;
    for (let i = start; i < end; i++) counts[(((words[i] - min) | 0) >>> shift) & mask]++;
    for (let digit = 0, next = start; digit <= mask; digit++) {
      const count = counts[digit];
      counts[digit] = next;
      next += count;
    }
    for (let i = start; i < end; i++) {
      const to = counts[(((words[i] - min) | 0) >>> shift) & mask]++;
      toWords[to] = words[i];
      toRows[to] = rows[i];
    }
  }

  /** Moves the rows whose flag is `wanted` to the front, keeping their order, and returns where the others start. */
  private moveToFront(start: number, end: number, flags: Uint8Array, wanted: number): number {
    const { rows, spareRows } = this;
    let front = start;
    let back = start;
    for (let i = start; i < end; i++) {
      if (flags[rows[i]] === wanted) rows[front++] = rows[i];
      else spareRows[back++] = rows[i];
    }
    for (let i = start; i < back; i++) rows[front + i - start] = spareRows[i];
    return front;
  }

  private sortByComparing(start: number, end: number, key: number): void {
    const columns = this.columns.slice(key);
    const compare = (this.comparators[key] ??= compareRows(columns, columns, this.keys.slice(key)));
    this.rows.set(Array.from(this.rows.subarray(start, end)).sort(compare), start);
  }
}

function insertionSort(words: Int32Array, rows: Int32Array, start: number, end: number): void {
  for (let i = start + 1; i < end; i++) {
    const word = words[i];
    const row = rows[i];
    let to = i;
    for (; to > start && words[to - 1] > word; to--) {
      words[to] = words[to - 1];
      rows[to] = rows[to - 1];
    }
    words[to] = word;
    rows[to] = row;
  }
}
