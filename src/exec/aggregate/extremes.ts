/** The least or the greatest value of each group. */
import { doublesToWords, extremeDoubles, extremeWords } from '../../wasm/kernels.js';
import { allocateFilled, grow, type Allocator } from '../../columnar/allocator.js';
import { compareBytes, copyBytes } from '../../columnar/bytes.js';
import { doublesOf, integersOf, toWords, wordsWidthOf } from '../../columnar/exact.js';
import { countOf } from '../../columnar/flags.js';
import { rowStrings } from '../../columnar/gather.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import {
  bytesVector,
  fixedVector,
  stringsOf,
  wordsVector,
  type BytesVector,
  type FixedVector,
  type Vector,
  type WordsVector,
} from '../../columnar/vector.js';
import { PerGroup, type GroupedRows, type GroupStates } from './group-states.js';

/** Held as doubles, or as words once it has been given any. */
export class NumberExtremes implements GroupStates {
  private readonly doubles = new PerGroup(Float64Array);
  private readonly words: PerGroup<Int32Array>;
  private readonly empty = new PerGroup(Uint8Array, 1, 1);
  private allocator!: Allocator;

  constructor(
    private readonly isMax: boolean,
    private readonly type: DataType,
  ) {
    this.words = new PerGroup<Int32Array>(Int32Array, wordsWidthOf(type));
  }

  extendTo(groups: number, allocator: Allocator): void {
    this.allocator = allocator;
    (this.words.groups > 0 ? this.words : this.doubles).extendTo(groups, allocator);
    this.empty.extendTo(groups, allocator);
  }

  update([arg]: readonly Vector[], { length, groups, allocator }: GroupedRows): void {
    const { isMax, doubles, empty } = this;
    const vector = arg as FixedVector | WordsVector;
    if (vector.layout === 'fixed' && this.words.groups === 0)
      return extremeDoubles(isMax, doublesOf(vector, allocator), vector.nulls, groups, length, doubles.values, empty.values);
    const { words, width } = toWords(vector, wordsWidthOf(this.type), allocator);
    if (this.words.groups === 0)
      doublesToWords(doubles.values, doubles.groups, width, this.words.extendTo(doubles.groups, this.allocator));
    extremeWords(isMax, words, width, vector.nulls, groups, length, this.words.values, empty.values);
  }

  merge(states: Vector, rows: GroupedRows): void {
    this.update([states], rows);
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const [count, empty] = [end - start, this.empty.slice(start, end)];
    const nulls = countOf(empty, count) > 0 ? empty : null;
    if (this.words.groups > 0) return wordsVector(count, this.words.slice(start, end), wordsWidthOf(this.type), nulls);
    const vector = fixedVector(count, this.doubles.slice(start, end), nulls);
    return storageOf(this.type) === 'int32' ? fixedVector(count, integersOf(vector, allocator), nulls) : vector;
  }

  clear(): void {
    for (const each of [this.doubles, this.words, this.empty]) each.clear();
  }
}

const NONE = -1;

/** The strings lie in one pool, and each group has three numbers that say where: start, end and room. */
export class BytesExtremes implements GroupStates {
  private readonly places = new PerGroup(Int32Array, 3, NONE);
  private pool: Uint8Array = new Uint8Array(0);
  private used = 0;
  private allocator!: Allocator;

  constructor(private readonly isMax: boolean) {}

  extendTo(groups: number, allocator: Allocator): void {
    this.allocator = allocator;
    this.places.extendTo(groups, allocator);
  }

  update([arg]: readonly Vector[], { length, groups, allocator }: GroupedRows): void {
    const { data, starts, ends } = rowStrings(arg as BytesVector, allocator);
    const { nulls } = arg;
    const places = this.places.values;
    const sign = this.isMax ? 1 : -1;
    for (let row = 0; row < length; row++) {
      if (nulls && nulls[row]) continue;
      const at = groups ? 3 * groups[row] : 0;
      if (places[at] === NONE || sign * compareBytes(data, starts[row], ends[row], this.pool, places[at], places[at + 1]) > 0)
        this.hold(at, data, starts[row], ends[row]);
    }
  }

  merge(states: Vector, rows: GroupedRows): void {
    this.update([states], rows);
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const [count, places] = [end - start, this.places.slice(start, end)];
    const [starts, ends] = [allocator.allocate(Int32Array, count), allocator.allocate(Int32Array, count)];
    let nulls: Uint8Array | null = null;
    for (let i = 0; i < count; i++) {
      if (places[3 * i] === NONE) (nulls ??= allocateFilled(allocator, Uint8Array, count, 0))[i] = 1;
      starts[i] = Math.max(0, places[3 * i]);
      ends[i] = Math.max(0, places[3 * i + 1]);
    }
    return bytesVector(count, stringsOf(count, this.pool, starts, ends), nulls);
  }

  clear(): void {
    this.places.clear();
    this.pool = new Uint8Array(0);
    this.used = 0;
  }

  private hold(at: number, data: Uint8Array, start: number, end: number): void {
    const places = this.places.values;
    if (end - start > places[at + 2]) {
      // A group that outgrows its room gets twice as much, which bounds what the pool wastes.
      const room = Math.max(end - start, 2 * places[at + 2]);
      this.pool = grow(this.allocator, this.pool, this.used + room, this.used);
      places[at] = this.used;
      places[at + 2] = room;
      this.used += room;
    }
    places[at + 1] = copyBytes(data, start, end, this.pool, places[at]);
  }
}
