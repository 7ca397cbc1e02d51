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

/** Strings are located a chunk at a time and then copied, so that each loop's cache misses overlap. */
const CHUNK_ROWS = 1024;
const PLACES = new Int32Array(2 * CHUNK_ROWS);

/** Appends byte strings end to end, in Arrow's layout. */
export class StringsBuilder {
  count = 0;
  private offsets: Int32Array;
  private data: Uint8Array;
  /** The dictionary that rows last came from, and where each of its entries is here. */
  private shared?: { readonly source: Strings; readonly codes: Int32Array };

  constructor(
    private readonly allocator: Allocator,
    private readonly expectedCount: number,
  ) {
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

  /** One string for each of a vector's rows, or of its rows `rows[0..count)`. */
  addRows({ strings, codes, nulls }: BytesVector, rows: Int32Array | null, count: number): void {
    const { starts, ends } = strings;
    const isEndToEnd = ends.buffer === starts.buffer && ends.byteOffset === starts.byteOffset + 4;
    if (count === 0) return;
    if (!rows && !codes && isEndToEnd) return this.addRun(strings, count);
    const places = PLACES;
    for (let first = 0; first < count; first += CHUNK_ROWS) {
      const length = Math.min(CHUNK_ROWS, count - first);
      let bytes = 0;
      for (let i = 0; i < length; i++) {
        const row = rows ? rows[first + i] : first + i;
        const entry = codes ? codes[row] : row;
        places[2 * i] = starts[entry];
        bytes += places[2 * i + 1] = nulls && nulls[row] ? 0 : ends[entry] - starts[entry];
      }
      this.reserve(length, bytes, Math.max(this.expectedCount, this.count + count - first));
      this.addPlaces(strings.data, places, length);
    }
  }

  private addRun({ data, starts, ends }: Strings, count: number): void {
    const at = this.reserve(count, ends[count - 1] - starts[0], this.expectedCount);
    const { offsets, count: first } = this;
    this.data.set(data.subarray(starts[0], ends[count - 1]), at);
    for (let i = 0, shift = at - starts[0]; i < count; i++) offsets[first + i + 1] = ends[i] + shift;
    this.count += count;
  }

  private addPlaces(data: Uint8Array, startsAndLengths: Int32Array, count: number): void {
    const { offsets, count: first } = this;
    const [from, to] = [wordsOf(data), wordsOf(this.data)];
    const lastWordStart = data.length - SLACK_BYTES;
    let at = offsets[first];
    for (let i = 0; i < count; i++) {
      const start = startsAndLengths[2 * i];
      const length = startsAndLengths[2 * i + 1];
      if (length > MAX_WORD_COPY_BYTES || start + length > lastWordStart) {
        copyBytes(data, start, start + length, this.data, at);
      } else {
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
    if (used + bytes + SLACK_BYTES > MAX_DATA_BYTES)
      throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One vector cannot hold over 2 GB of text.');
    // A guess at the total saves most of the regrowing. It is cautious, since the first strings may be unusually long.
    const guess = Math.ceil(Math.min(bytes / Math.max(1, count), count > 100 ? 256 : 8) * expectedCount * 1.05);
    this.data = grow(this.allocator, this.data, Math.min(MAX_DATA_BYTES, Math.max(used + bytes, guess) + SLACK_BYTES), used);
    return used;
  }
}
