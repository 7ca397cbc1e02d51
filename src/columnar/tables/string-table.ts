/** Numbers distinct strings from 0. assembly/string-table.ts describes its slots. */
import { PartitaError } from '../../common/errors.js';
import { addStrings, findStrings, locateStrings, moveStrings, replaceFlagged } from '../../wasm/kernels.js';
import { allocateFilled, grow, type Allocator } from '../allocator.js';
import { withTemporaries } from '../kernel-arrays.js';
import { stringsOf, type BytesVector, type Strings } from '../vector.js';
import { bitsFor } from './hashed-groups.js';
import { gatherValues } from '../gather-values.js';

const SLOT_WORDS = 4;
const SLACK_BYTES = 16;
const MAX_DATA_BYTES = 2 ** 31 - 1;
/** Room is made for this many rows at a time, so that a column of few strings keeps a small table. */
const CHUNK_ROWS = 2048;

/** What finding strings takes. It is plain data, so every thread can probe one that is in shared memory. */
export interface StringSlots {
  readonly slots: Int32Array;
  readonly bits: number;
  readonly data: Uint8Array;
}

export class StringTable {
  size = 0;
  private slots: Int32Array;
  private bits: number;
  private data: Uint8Array;
  private offsets: Int32Array;

  constructor(
    expected: number,
    private readonly allocator: Allocator,
  ) {
    this.bits = bitsFor(expected);
    this.slots = allocateFilled(allocator, Int32Array, SLOT_WORDS << this.bits, 0);
    this.data = allocator.allocate(Uint8Array, SLACK_BYTES);
    this.offsets = allocator.allocate(Int32Array, expected + 1);
    this.offsets[0] = 0;
  }

  /** By their numbers. Valid until more are added. */
  get strings(): Strings {
    return stringsOf(this.size, this.data, this.offsets);
  }

  get shared(): StringSlots {
    return { slots: this.slots, bits: this.bits, data: this.data };
  }

  /** Writes each row's number to `ids`. A NULL counts as the empty string. */
  add({ length, strings, codes, nulls }: BytesVector, ids: Int32Array): void {
    withTemporaries((temporaries) => {
      const [starts, ends] = [temporaries.allocate(Int32Array, length), temporaries.allocate(Int32Array, length)];
      this.reserveBytes(locateStrings(strings.starts, strings.ends, codes, nulls, null, length, starts, ends));
      for (let first = 0; first < length; first += CHUNK_ROWS) {
        const end = Math.min(length, first + CHUNK_ROWS);
        this.reserveSlots(this.size + end - first);
        this.size = addStrings(
          this.slots,
          this.bits,
          this.data,
          this.offsets,
          this.size,
          strings.data,
          starts,
          ends,
          first,
          end,
          ids,
        );
      }
    });
  }

  private reserveBytes(bytes: number): void {
    const used = this.offsets[this.size];
    if (used + bytes + SLACK_BYTES > MAX_DATA_BYTES)
      throw new PartitaError('EXCEED_LIMIT_LENGTH', 'The keys of one hash table cannot hold over 2 GB of text.');
    this.data = grow(this.allocator, this.data, used + bytes + SLACK_BYTES, used);
  }

  private reserveSlots(strings: number): void {
    this.offsets = grow(this.allocator, this.offsets, strings + 1, this.size + 1);
    const bits = bitsFor(strings);
    if (bits <= this.bits) return;
    const slots = allocateFilled(this.allocator, Int32Array, SLOT_WORDS << bits, 0);
    moveStrings(this.slots, this.bits, slots, bits);
    this.allocator.free(this.slots);
    this.slots = slots;
    this.bits = bits;
  }
}

/** Writes each row's number to `ids`, or -1 for a NULL or a string that is not there. */
export function findStringsIn(table: StringSlots, { length, strings, codes, nulls }: BytesVector, ids: Int32Array): void {
  const find = (rowCodes: Int32Array | null, rowNulls: Uint8Array | null, count: number, out: Int32Array): void =>
    findStrings(table.slots, table.bits, table.data, strings.data, strings.starts, strings.ends, rowCodes, rowNulls, count, out);
  if (!codes || strings.count >= length || strings.count === 0) return find(codes, nulls, length, ids);
  withTemporaries((temporaries) => {
    const idOfEntry = temporaries.allocate(Int32Array, strings.count);
    find(null, null, strings.count, idOfEntry);
    gatherValues(idOfEntry, codes, length, ids);
  });
  if (nulls) replaceFlagged(ids, nulls, length, -1, ids);
}
