import { grow, Scratch, type Allocator } from '../../columnar/allocator.js';
import { bytesVector, fixedVector, type BytesVector, type FixedVector, type Strings } from '../../columnar/vector.js';
import { HashedStrings } from './hashed-strings.js';

const UNKNOWN = -1;
const PENDING = -2;
const MAX_ENTRIES_PER_ROW = 64;

/** Numbers the distinct strings of a key column. Rows of a dictionary then cost one array lookup, and no hashing. */
export class StringIds {
  private readonly hashed: HashedStrings;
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
    this.hashed = new HashedStrings(expected, allocator);
    this.scratch = new Scratch(allocator);
    this.ids = allocator.allocate(Int32Array, batchRows);
  }

  get size(): number {
    return this.hashed.stored.length;
  }

  /** A NULL stays NULL. Valid until the next call. */
  encode({ length, strings, codes, nulls }: BytesVector): FixedVector {
    const idOfEntry = codes ? this.rememberedIds(strings, length) : undefined;
    if (!idOfEntry) this.hashed.assign(bytesVector(length, strings, nulls, codes), this.ids);
    else if (!lookUp(idOfEntry, codes!, length, this.ids)) this.learn(idOfEntry, strings, codes!, length);
    return fixedVector(length, this.ids, nulls);
  }

  decode({ length, values, nulls }: FixedVector): BytesVector {
    return bytesVector(length, this.hashed.stored.finish().strings, nulls, values as Int32Array);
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
      this.idOfEntry ??= grow(this.allocator, this.spare, dictionary.count, 0).fill(UNKNOWN, 0, dictionary.count);
      this.spare = this.idOfEntry;
    }
    return this.idOfEntry;
  }

  private learn(idOfEntry: Int32Array, strings: Strings, codes: Int32Array, count: number): void {
    const { ids } = this;
    this.scratch.reset();
    const entries = this.scratch.allocate(Int32Array, count);
    let length = 0;
    for (let row = 0; row < count; row++) {
      if (idOfEntry[codes[row]] !== UNKNOWN) continue;
      idOfEntry[codes[row]] = PENDING;
      entries[length++] = codes[row];
    }
    this.hashed.assign(bytesVector(length, strings, null, entries), ids);
    for (let i = 0; i < length; i++) idOfEntry[entries[i]] = ids[i];
    lookUp(idOfEntry, codes, count, ids);
  }
}

/** Returns whether every entry was known. */
function lookUp(idOfEntry: Int32Array, codes: Int32Array, count: number, ids: Int32Array): boolean {
  let signs = 0;
  for (let row = 0; row < count; row++) signs |= ids[row] = idOfEntry[codes[row]];
  return signs >= 0;
}
