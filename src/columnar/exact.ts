/** Moves exact numbers between their forms: doubles while they are within 2^53, and otherwise words. */
import * as kernels from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import type { DataType } from './types.js';
import { MAX_SAFE, type Exact } from './value.js';
import {
  fixedVector,
  isDoubles,
  isIntegers,
  wordsVector,
  type ExactVector,
  type FixedVector,
  type Vector,
  type WordsVector,
  type WordsWidth,
} from './vector.js';

const WORD = 2 ** 32;
const wholeValue = new BigInt64Array(2);
const wholeWords = new Int32Array(wholeValue.buffer);

export function wordsWidthOf(type: DataType): WordsWidth {
  return type.kind === 'decimal' ? 4 : 2;
}

/** A row that is not NULL. Past 2^53 it makes a BigInt, so it is not for hot loops. */
export function exactAt(vector: FixedVector | WordsVector, row: number): Exact {
  if (vector.layout === 'fixed') return vector.values[row];
  const { words, width } = vector;
  const at = width * row;
  const high = words[at + 1];
  const fitsLong = width === 2 || (words[at + 2] === high >> 31 && words[at + 3] === high >> 31);
  const value = high * WORD + (words[at] >>> 0);
  if (fitsLong && Math.abs(value) <= MAX_SAFE) return value;
  for (let i = 0; i < width; i++) wholeWords[i] = words[at + i];
  return fitsLong ? wholeValue[0] : (wholeValue[1] << 64n) | BigInt.asUintN(64, wholeValue[0]);
}

export function writeExact(words: Int32Array, width: WordsWidth, row: number, value: Exact): void {
  if (typeof value === 'bigint') {
    wholeValue[0] = value;
    if (width === 4) wholeValue[1] = value >> 64n;
  } else {
    wholeWords[0] = value;
    wholeWords[1] = Math.floor(value / WORD);
    wholeWords[2] = wholeWords[3] = wholeWords[1] >> 31;
  }
  for (let i = 0; i < width; i++) words[width * row + i] = wholeWords[i];
}

/** For vectors of one width. */
export function compareWordsAt({ words: x, width }: WordsVector, a: number, { words: y }: WordsVector, b: number): number {
  let order = x[width * a + width - 1] - y[width * b + width - 1];
  for (let i = width - 2; i >= 0 && order === 0; i--) order = (x[width * a + i] >>> 0) - (y[width * b + i] >>> 0);
  return order;
}

/** Any vector of whole numbers or booleans. Shortening words keeps the low 64 bits. */
export function toWords(vector: FixedVector | WordsVector, width: WordsWidth, allocator: Allocator): WordsVector {
  if (vector.layout === 'words' && vector.width === width) return vector;
  const { length } = vector;
  const words = allocator.allocate(Int32Array, width * length);
  if (vector.layout === 'words') kernels.resizeWords(vector.words, vector.width, length, width, words);
  else kernels.doublesToWords(doublesOf(vector, allocator), length, width, words);
  return wordsVector(length, words, width, vector.nulls);
}

/** Two words for each value of a vector of whole numbers or booleans. */
export function longsOf(vector: Vector, allocator: Allocator): Int32Array {
  return toWords(vector as FixedVector | WordsVector, 2, allocator).words;
}

/** The narrow form when every value fits it. What makes words should end with this, since doubles are faster to work on. */
export function narrowed(vector: WordsVector, allocator: Allocator): ExactVector {
  const { length, words, width, nulls } = vector;
  const values = allocator.allocate(Float64Array, length);
  if (kernels.wordsToDoubles(words, width, nulls, length, values)) return fixedVector(length, values, nulls);
  allocator.free(values);
  return vector;
}

/** The nearest double to each number or boolean. That keeps their order, though values past 2^53 may come to tie. */
export function doublesOf(vector: FixedVector | WordsVector, allocator: Allocator): Float64Array {
  if (vector.layout === 'fixed' && isDoubles(vector.values)) return vector.values;
  const doubles = allocator.allocate(Float64Array, vector.length);
  if (vector.layout === 'words') kernels.wordsToNearestDoubles(vector.words, vector.width, vector.length, doubles);
  else kernels.integersToDoubles(integersOf(vector, allocator), vector.length, doubles);
  return doubles;
}

/** For booleans, and whole numbers that fit 32 bits. */
export function integersOf({ values, length }: FixedVector, allocator: Allocator): Int32Array {
  if (isIntegers(values)) return values;
  const integers = allocator.allocate(Int32Array, length);
  (isDoubles(values) ? kernels.doublesToIntegers : kernels.flagsToIntegers)(values, length, integers);
  return integers;
}

/** The values past 2^53 that a loop over rows meets while it fills an array of doubles. */
export class WideValues {
  private readonly rows: number[] = [];
  private readonly values: bigint[] = [];

  /** Returns what to put among the doubles. */
  hold(row: number, value: bigint): number {
    this.rows.push(row);
    this.values.push(value);
    return 0;
  }

  /** The vector with the held values in their rows. */
  mergedInto<Narrow extends FixedVector>(narrow: Narrow, type: DataType, allocator: Allocator): Narrow | WordsVector {
    if (this.rows.length === 0) return narrow;
    const merged = toWords(narrow, wordsWidthOf(type), allocator);
    for (let i = 0; i < this.rows.length; i++) writeExact(merged.words, merged.width, this.rows[i], this.values[i]);
    return merged;
  }
}
