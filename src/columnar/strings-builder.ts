import { PartitaError } from '../common/errors.js';
import { isNear } from '../wasm/heap.js';
import { joinStrings, locateStrings, renumberCodes, shiftIntegers } from '../wasm/kernels.js';
import { copyValues, fillValues, grow, type Allocator } from './allocator.js';
import { copyBytes, writeUtf8 } from './bytes.js';
import { bytesVector, isEndToEnd, stringsOf, type BytesVector, type Strings } from './vector.js';
import { withTemporaries } from './kernel-arrays.js';

const MAX_DATA_BYTES = 2 ** 31 - 1;
/** Strings are copied 16 bytes at a time, which may write this far past their end. */
const SLACK_BYTES = 16;
const MIN_ROWS_PER_SHARED_ENTRY = 2;
const NOT_COPIED = -1;

/** Appends byte strings end to end, in Arrow's layout. */
export class StringsBuilder {
  count = 0;
  private offsets: Int32Array;
  private data: Uint8Array;
  /** The dictionary that rows last came from, and where each of its entries is here. */
  private shared?: { readonly source: Strings; readonly codes: Int32Array };

  constructor(
    private readonly allocator: Allocator,
    private expectedCount: number,
  ) {
    this.offsets = allocator.allocate(Int32Array, 1);
    this.offsets[0] = 0;
    this.data = allocator.allocate(Uint8Array, 0);
  }

  finish(): Strings {
    return stringsOf(this.count, this.data, this.offsets);
  }

  clear(): void {
    this.count = 0;
    if (this.shared) fillValues(this.shared.codes, NOT_COPIED, 0, this.shared.source.count);
  }

  addBytes(data: Uint8Array, start: number, end: number): void {
    const at = this.reserve(1, end - start, this.expectedCount);
    this.offsets[++this.count] = copyBytes(data, start, end, this.data, at);
  }

  addText(text: string): void {
    const at = this.reserve(1, 3 * text.length, this.expectedCount);
    this.offsets[++this.count] = writeUtf8(text, this.data, at);
  }

  /** One string for each of a vector's rows, or of its rows `rows[0..count)`. */
  addRows(vector: BytesVector, rows: Int32Array | null, count: number): void {
    const { strings, codes, nulls } = vector;
    const { data, starts, ends } = strings;
    if (count === 0) return;
    if (!rows && !codes && isEndToEnd(strings)) return this.addRun(strings, count);
    if (!isNear(data) || !isNear(starts)) return this.addEach(vector, rows, count);
    withTemporaries((temporaries) => {
      const [from, to] = [temporaries.allocate(Int32Array, count), temporaries.allocate(Int32Array, count)];
      const bytes = locateStrings(starts, ends, codes, nulls, rows, count, from, to);
      const at = this.reserve(count, bytes, Math.max(this.expectedCount, this.count + count));
      const newEnds = this.offsets.subarray(this.count + 1, this.count + 1 + count);
      joinStrings(data, from, to, count, this.data.subarray(at, at + bytes + SLACK_BYTES), at, newEnds);
    });
    this.count += count;
  }

  private addRun({ data, starts, ends }: Strings, count: number): void {
    const bytes = ends[count - 1] - starts[0];
    const at = this.reserve(count, bytes, this.expectedCount);
    copyValues(data, starts[0], bytes, this.data, at);
    shiftIntegers(ends.subarray(0, count), count, at - starts[0], this.offsets.subarray(this.count + 1, this.count + 1 + count));
    this.count += count;
  }

  /** For strings that a kernel could reach only by copying all of their data. */
  private addEach({ strings: { data, starts, ends }, codes, nulls }: BytesVector, rows: Int32Array | null, count: number): void {
    for (let i = 0; i < count; i++) {
      const row = rows ? rows[i] : i;
      const entry = codes ? codes[row] : row;
      if (nulls && nulls[row]) this.addBytes(data, 0, 0);
      else this.addBytes(data, starts[entry], ends[entry]);
    }
  }

  /** Whether `count` rows from this dictionary are likely to repeat its entries. */
  isWorthSharing(dictionary: Strings, count: number): boolean {
    if (dictionary.count === 0) return false;
    return dictionary === this.shared?.source || dictionary.count * MIN_ROWS_PER_SHARED_ENTRY <= count;
  }

  /** Adds the dictionary entries that the rows use and that aren't here yet, and writes each row's code to `out`. */
  addShared({ strings, codes }: BytesVector, rows: Int32Array | null, count: number, out: Int32Array): void {
    if (this.shared?.source !== strings) {
      const numbers = grow(this.allocator, this.shared?.codes ?? new Int32Array(0), strings.count, 0);
      this.shared = { source: strings, codes: fillValues(numbers, NOT_COPIED, 0, strings.count) };
    }
    withTemporaries((temporaries) => {
      const added = temporaries.allocate(Int32Array, Math.min(count, strings.count));
      const addedCount = renumberCodes(codes, rows, count, this.shared!.codes, this.count, added, out);
      const { expectedCount } = this;
      this.expectedCount = 0; // There are far fewer entries than rows.
      this.addRows(bytesVector(strings.count, strings), added, addedCount);
      this.expectedCount = expectedCount;
    });
  }

  /** Makes room for `count` more strings of `bytes` in all, and returns where they start. */
  private reserve(count: number, bytes: number, expectedCount: number): number {
    const used = this.offsets[this.count];
    if (this.count + count >= this.offsets.length) {
      this.offsets = grow(this.allocator, this.offsets, Math.max(this.count + count, expectedCount) + 1, this.count + 1);
    }
    if (used + bytes + SLACK_BYTES <= this.data.length) return used;
    if (used + bytes + SLACK_BYTES > MAX_DATA_BYTES)
      throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One vector cannot hold over 2 GB of text.');
    // A guess at the total saves most of the regrowing. It is cautious, since the first strings may be unusually long.
    const guess = Math.ceil(Math.min(bytes / Math.max(1, count), count > 100 ? 256 : 8) * expectedCount * 1.05);
    this.data = grow(this.allocator, this.data, Math.min(MAX_DATA_BYTES, Math.max(used + bytes, guess) + SLACK_BYTES), used);
    return used;
  }
}
