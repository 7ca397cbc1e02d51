/** Every value that an exact percentile has seen. */
import { arrayOf, DOUBLE, field, structOf } from '../../columnar/types.js';

/** A list this long is searched for repeats, so that a column with few distinct values needs little memory. */
const LONG_LIST = 1 << 22;
/** The first search is after this many values. While no more than this many are distinct, counting them beats sorting. */
const FEW_VALUES = 4096;
/** A map entry takes about as much room as this many doubles. */
const LEAST_COUNTED_RUN = 8;

export type SavedTally = readonly [singles: number[], values: number[], counts: number[]];

const DOUBLES = arrayOf(DOUBLE, false);
export const SAVED_TALLY_TYPE = structOf([field('singles', DOUBLES), field('values', DOUBLES), field('counts', DOUBLES)]);

export interface SortedValues {
  readonly total: number;
  /** The value at a position from 0, in ascending order with NaN last. */
  at(position: number): number;
}

/** Appending to a list and sorting it once is several times quicker than counting each value in a large map. */
export class ValueTally {
  private counts?: Map<number, number>;
  private nextCompaction = FEW_VALUES;
  private isCounting = false;

  constructor(private singles: number[] = []) {}

  static load([singles, values, counts]: SavedTally): ValueTally {
    const tally = new ValueTally(singles);
    values.forEach((value, i) => tally.addMany(value, counts[i]));
    return tally;
  }

  save(): SavedTally {
    return [this.singles, [...(this.counts?.keys() ?? [])], [...(this.counts?.values() ?? [])]];
  }

  add(value: number): this {
    if (this.isCounting && this.counts!.size <= FEW_VALUES) return this.addMany(value, 1);
    if (this.singles.push(value) >= this.nextCompaction) this.compact();
    return this;
  }

  addMany(value: number, count: number): this {
    if (count > 0) (this.counts ??= new Map()).set(value, (this.counts.get(value) ?? 0) + count);
    return this;
  }

  merge({ singles, counts }: ValueTally): this {
    for (let i = 0; i < singles.length; i++) this.add(singles[i]);
    counts?.forEach((count, value) => this.addMany(value, count));
    return this;
  }

  sorted(): SortedValues {
    const singles = new Float64Array(this.singles);
    const { counts } = this;
    if (!counts) return { total: singles.length, at: selector(singles) };
    singles.sort();
    const counted = Float64Array.from(counts.keys()).sort();
    const at = (position: number): number => {
      let single = 0;
      let passed = 0;
      for (const value of counted) {
        for (; single < singles.length && (singles[single] < value || Number.isNaN(value)); single++) {
          if (passed++ === position) return singles[single];
        }
        passed += counts.get(value)!;
        if (passed > position) return value;
      }
      return singles[single + position - passed];
    };
    return { total: counted.reduce((sum, value) => sum + counts.get(value)!, singles.length), at };
  }

  private compact(): void {
    const sorted = new Float64Array(this.singles).sort();
    this.singles = [];
    for (let start = 0, end = 0; start < sorted.length; start = end) {
      while (end < sorted.length && Object.is(sorted[end], sorted[start])) end++;
      if (end - start >= LEAST_COUNTED_RUN) this.addMany(sorted[start], end - start);
      else for (let i = start; i < end; i++) this.singles.push(sorted[i]);
    }
    this.nextCompaction = Math.max(LONG_LIST, 4 * this.singles.length);
    this.isCounting = this.singles.length < sorted.length / 2;
  }
}

const MIN_SELECTED_VALUES = 64;
const MAX_SELECTIONS = 8;

/** Finds the value at a sorted position, reordering `values`. A few positions cost less than a sort. */
function selector(values: Float64Array): (position: number) => number {
  // `<` orders neither NaN nor -0.
  const isPlain = values.length >= MIN_SELECTED_VALUES && values.every((value) => !Number.isNaN(value) && !Object.is(value, -0));
  let selectionsLeft = isPlain ? MAX_SELECTIONS : 0;
  return (position) => {
    if (selectionsLeft > 0) select(values, position);
    else if (selectionsLeft === 0) values.sort();
    selectionsLeft--;
    return values[position];
  };
}

/** Hoare's selection. A random pivot keeps any order of the input from making it slow. */
function select(values: Float64Array, position: number): void {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const swapped = values[left];
      values[left++] = values[right];
      values[right--] = swapped;
    }
    if (position <= right) high = right;
    else if (position >= left) low = left;
    else return;
  }
}
