import { lookUpEntries, scatterRows, unknownEntries } from '../../wasm/kernels.js';
import { fillValues, grow, Scratch, type Allocator } from '../allocator.js';
import { bytesVector, fixedVector, type BytesVector, type FixedVector, type Strings } from '../vector.js';
import { StringTable } from './string-table.js';

const UNKNOWN = -1;
const MAX_ENTRIES_PER_ROW = 64;

/** Numbers the distinct strings of a key column. Rows of a dictionary then cost one array lookup, and no hashing. */
export class StringIds {
  private readonly table: StringTable;
  private readonly ids: Int32Array;
  private readonly scratch: Scratch;
  private dictionary?: Strings;
  private rowsOfDictionary = 0;
  private idOfEntry?: Int32Array;
  private spare: Int32Array = new Int32Array(0);

  constructor(
    batchRows: number,
    readonly expected: number,
    private readonly allocator: Allocator,
  ) {
    this.table = new StringTable(expected, allocator);
    this.scratch = new Scratch(allocator);
    this.ids = allocator.allocate(Int32Array, batchRows);
  }

  get size(): number {
    return this.table.size;
  }

  /** A NULL stays NULL. Valid until the next call. */
  encode(vector: BytesVector): FixedVector {
    const { length, strings, codes, nulls } = vector;
    const idOfEntry = codes ? this.rememberedIds(strings, length) : undefined;
    if (!idOfEntry) this.table.add(vector, this.ids);
    else if (!lookUpEntries(idOfEntry, codes, nulls, length, this.ids)) this.learn(idOfEntry, vector);
    return fixedVector(length, this.ids, nulls);
  }

  decode({ length, values, nulls }: FixedVector): BytesVector {
    return bytesVector(length, this.table.strings, nulls, values as Int32Array);
  }

  /** A table for the dictionary's entries, once enough of its rows have come by to pay for one. */
  private rememberedIds(dictionary: Strings, rows: number): Int32Array | undefined {
    if (dictionary !== this.dictionary) {
      this.idOfEntry = undefined;
      this.dictionary = dictionary;
      this.rowsOfDictionary = 0;
    }
    this.rowsOfDictionary += rows;
    // One that outlives a batch is a file's or a join table's, and will go on being used.
    const entriesPerRow = this.rowsOfDictionary > rows ? MAX_ENTRIES_PER_ROW : 1;
    if (dictionary.count < entriesPerRow * this.rowsOfDictionary) {
      this.idOfEntry ??= fillValues(grow(this.allocator, this.spare, dictionary.count, 0), UNKNOWN, 0, dictionary.count);
      this.spare = this.idOfEntry;
    }
    return this.idOfEntry;
  }

  private learn(idOfEntry: Int32Array, { length, strings, codes, nulls }: BytesVector): void {
    const { ids } = this;
    this.scratch.reset();
    const entries = this.scratch.allocate(Int32Array, length);
    const count = unknownEntries(idOfEntry, codes, nulls, length, entries);
    this.table.add(bytesVector(count, strings, null, entries), ids);
    scatterRows(ids, 4, entries, count, idOfEntry);
    lookUpEntries(idOfEntry, codes, nulls, length, ids);
  }
}
