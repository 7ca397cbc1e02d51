import { PartitaError } from '../common/errors.js';
import { grow, type Allocator } from './allocator.js';
import { copyBytes, wordsOf, writeUtf8 } from './bytes.js';
import { stringsOf, type BytesVector, type Strings } from './vector.js';

const MAX_DATA_BYTES = 2 ** 31 - 1;
/** Short strings are copied in whole words, which may write this far past their end. */
const SLACK_BYTES = 8;
const MAX_WORD_COPY_BYTES = 192;
const MIN_ROWS_PER_SHARED_ENTRY = 2;
const NOT_COPIED = -1;

/** Appends byte strings end to end, in Arrow's layout. */
export class StringsBuilder {
  count = 0;
  private offsets: Int32Array;
  private data: Uint8Array;
  /** The dictionary that rows last came from, and where each of its entries is here. */
  private shared?: { readonly source: Strings; readonly codes: Int32Array };

  constructor(private readonly allocator: Allocator, private readonly expectedCount: number) {
    this.offsets = allocator.allocate(Int32Array, 1);
    this.offsets[0] = 0;
    this.data = allocator.allocate(Uint8Array, 0);
  }

  finish(): Strings {
    return stringsOf(this.count, this.data, this.offsets);
  }

  addBytes(data: Uint8Array, start: number, end: number): void {
    const at = this.reserve(1, end - start, this.expectedCount);
    this.offsets[++this.count] = copyBytes(data, start, end, this.data, at);
  }

  addText(text: string): void {
    const at = this.reserve(1, 3 * text.length, this.expectedCount);
    this.offsets[++this.count] = writeUtf8(text, this.data, at);
  }

  /** One string for each of a vector's rows, or of its rows `rows[0..count)`. A NULL's is empty. */
  addRows({ strings, codes, nulls }: BytesVector, rows: Int32Array | null, count: number): void {
    const { data, starts, ends } = strings;
    let bytes = 0;
    let isOneRun = true;
    for (let i = 0, runEnd = -1; i < count; i++) {
      const row = rows ? rows[i] : i;
      const entry = codes ? codes[row] : row;
      const length = nulls && nulls[row] ? 0 : ends[entry] - starts[entry];
      if (i > 0 && starts[entry] !== runEnd) isOneRun = false;
      runEnd = starts[entry] + length;
      bytes += length;
    }
    let at = this.reserve(count, bytes, this.expectedCount);
    const { offsets, data: target, count: first } = this;
    if (isOneRun && count > 0) {
      const start = starts[codes ? codes[rows ? rows[0] : 0] : rows ? rows[0] : 0];
      target.set(data.subarray(start, start + bytes), at);
    }
    const [from, to] = [wordsOf(data), wordsOf(target)];
    const lastWordStart = data.length - SLACK_BYTES;
    for (let i = 0; i < count; i++) {
      const row = rows ? rows[i] : i;
      const entry = codes ? codes[row] : row;
      const start = starts[entry];
      const length = nulls && nulls[row] ? 0 : ends[entry] - start;
      if (!isOneRun && (length > MAX_WORD_COPY_BYTES || start + length > lastWordStart)) {
        copyBytes(data, start, start + length, target, at);
      } else if (!isOneRun) {
        for (let done = 0; done < length; done += 8) {
          to.setInt32(at + done, from.getInt32(start + done, true), true);
          to.setInt32(at + done + 4, from.getInt32(start + done + 4, true), true);
        }
      }
      offsets[first + i + 1] = at += length;
    }
    this.count += count;
  }

  /** Whether `count` rows from this dictionary are likely to repeat its entries. */
  isWorthSharing(dictionary: Strings, count: number): boolean {
    return dictionary === this.shared?.source || dictionary.count * MIN_ROWS_PER_SHARED_ENTRY <= count;
  }

  /** Adds the dictionary entries that the rows use and that aren't here yet, and writes each row's code to `out`. */
  addShared({ strings, codes: sourceCodes }: BytesVector, rows: Int32Array | null, count: number, out: Int32Array): void {
    if (this.shared?.source !== strings) this.shared = { source: strings, codes: new Int32Array(strings.count).fill(NOT_COPIED) };
    const { codes } = this.shared;
    for (let i = 0; i < count; i++) {
      const entry = sourceCodes![rows ? rows[i] : i];
      if (codes[entry] === NOT_COPIED) {
        const at = this.reserve(1, strings.ends[entry] - strings.starts[entry], 0);
        codes[entry] = this.count;
        this.offsets[++this.count] = copyBytes(strings.data, strings.starts[entry], strings.ends[entry], this.data, at);
      }
      out[i] = codes[entry];
    }
  }

  /** Makes room for `count` more strings of `bytes` in all, and returns where they start. */
  private reserve(count: number, bytes: number, expectedCount: number): number {
    const used = this.offsets[this.count];
    if (this.count + count >= this.offsets.length) {
      this.offsets = grow(this.allocator, this.offsets, Math.max(this.count + count, expectedCount) + 1, this.count + 1);
    }
    if (used + bytes + SLACK_BYTES <= this.data.length) return used;
    if (used + bytes + SLACK_BYTES > MAX_DATA_BYTES) throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One vector cannot hold over 2 GB of text.');
    // A guess at the total saves most of the regrowing. It is cautious, since the first strings may be unusually long.
    const guess = Math.ceil(Math.min(bytes / Math.max(1, count), count > 100 ? 64 : 8) * expectedCount);
    this.data = grow(this.allocator, this.data, Math.min(MAX_DATA_BYTES, Math.max(used + bytes, guess) + SLACK_BYTES), used);
    return used;
  }
}
