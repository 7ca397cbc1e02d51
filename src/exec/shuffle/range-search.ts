/** Finds each row's range among sorted bounds. A number made from the first key settles most rows, without comparing them whole. */
import { copyValues, type Scratch } from '../../columnar/allocator.js';
import { compareRows, type SortKey } from '../../columnar/compare.js';
import { compareBytes } from '../../columnar/bytes.js';
import type { Batch, BytesVector, Vector } from '../../columnar/vector.js';
import { doublesOf } from '../../columnar/exact.js';

/** As many as a double holds exactly. */
const RANKED_BYTES = 6;

export class RangeSearch {
  /** What every bound's first key starts with, when that is a string. */
  private readonly prefix: Uint8Array;
  /** Padded to a power of two. Absent when some bound has no rank. */
  private readonly boundRanks?: Float64Array;

  constructor(
    private readonly bounds: Batch,
    private readonly keys: readonly SortKey[],
    private readonly scratch: Scratch,
  ) {
    const [first] = bounds.columns;
    this.prefix = first.layout === 'bytes' ? commonPrefixOf(first) : new Uint8Array(0);
    const ranks = new Float64Array(2 ** (32 - Math.clz32(bounds.length))).fill(Infinity);
    this.rank(first, ranks);
    if (!ranks.some(Number.isNaN)) this.boundRanks = ranks;
  }

  /** Writes the number of bounds that each row comes after. */
  locate({ columns, length }: Batch, ranges: Int32Array): void {
    const { bounds, boundRanks, scratch } = this;
    const compare = compareRows(columns, bounds.columns, this.keys);
    scratch.reset();
    const ranks = scratch.allocate(Float64Array, length);
    ranges.fill(0, 0, length);
    if (boundRanks) {
      this.rank(columns[0], ranks);
      for (let step = boundRanks.length >> 1; step > 0; step >>= 1) advance(boundRanks, step, ranks, length, ranges);
    }
    for (let row = 0; row < length; row++) {
      let low = ranges[row];
      if (boundRanks && ranks[row] < boundRanks[low]) continue;
      // The ranks tie, or there are none. Usually only one bound ties.
      const isOneTie = boundRanks && low + 1 < bounds.length && ranks[row] < boundRanks[low + 1];
      for (let high = isOneTie ? low + 1 : bounds.length; low < high;) {
        const middle = (low + high) >> 1;
        if (compare(row, middle) > 0) low = middle + 1;
        else high = middle;
      }
      ranges[row] = low;
    }
  }

  /** A row of a lower rank comes first. NaN says nothing, and stands for a NaN or a nested value. */
  private rank(column: Vector, ranks: Float64Array): void {
    const { length, nulls } = column;
    const { descending, nullsFirst } = this.keys[0];
    if (column.layout === 'fixed' || column.layout === 'words') copyValues(doublesOf(column, this.scratch), 0, length, ranks);
    else if (column.layout === 'bytes') rankStrings(column, this.prefix, ranks);
    else ranks.fill(NaN, 0, length);
    if (descending) for (let row = 0; row < length; row++) ranks[row] = -ranks[row];
    if (nulls) for (let row = 0; row < length; row++) if (nulls[row]) ranks[row] = nullsFirst ? -Infinity : Infinity;
  }
}

/** One step of a binary search, for all rows at once and without a branch. */
function advance(boundRanks: Float64Array, step: number, ranks: Float64Array, count: number, ranges: Int32Array): void {
  for (let row = 0; row < count; row++) {
    const low = ranges[row];
    ranges[row] = low + (step & -Number(boundRanks[low + step - 1] < ranks[row]));
  }
}

function commonPrefixOf({ strings: { data, starts, ends }, codes, nulls, length }: BytesVector): Uint8Array {
  let prefix: Uint8Array | undefined;
  for (let row = 0; row < length; row++) {
    if (nulls?.[row]) continue;
    const entry = codes ? codes[row] : row;
    const own = data.subarray(starts[entry], ends[entry]);
    const differing = (prefix ??= own).findIndex((byte, i) => byte !== own[i]);
    if (differing >= 0) prefix = prefix.subarray(0, differing);
  }
  return prefix ?? new Uint8Array(0);
}

/** By the bytes after the prefix. A string without the prefix is below or above all that have it. */
function rankStrings(
  { strings: { data, starts, ends }, codes, length }: BytesVector,
  prefix: Uint8Array,
  ranks: Float64Array,
): void {
  for (let row = 0; row < length; row++) {
    const entry = codes ? codes[row] : row;
    const end = ends[entry];
    const start = starts[entry] + prefix.length;
    const order = compareBytes(data, starts[entry], Math.min(start, end), prefix, 0, prefix.length);
    let rank = 0;
    for (let at = start; at < start + RANKED_BYTES; at++) rank = 256 * rank + (at < end ? data[at] : 0);
    ranks[row] = order === 0 ? rank : order * 256 ** RANKED_BYTES;
  }
}
