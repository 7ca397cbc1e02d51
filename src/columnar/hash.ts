/** The hash of hash tables and Bloom filters. It is cheaper than Murmur3, and nothing that is stored depends on it. */
import { memoize } from '../common/tree.js';
import { wordsOf } from './bytes.js';
import { readerFor } from './read.js';
import { storageOf, type DataType } from './types.js';
import { keyOf } from './value.js';
import type { BytesVector, FixedVector, Strings, Vector } from './vector.js';

const NULL_WORD = 0x6b43a9b5;
const NAN_WORD = 0x7ff80000;

/** For a given `hash`, different words give different results. */
export function mix(hash: number, word: number): number {
  const scaled = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(scaled ^ (scaled >>> 15), 0x85ebca6b);
}

/** Writes each row's hash to `hashes`. Use its high bits: they are the well-mixed ones. */
export function hashRows(
  keys: readonly Vector[],
  types: readonly DataType[],
  count: number,
  hashes: Int32Array,
  words: Int32Array,
): void {
  hashes.fill(0, 0, count);
  for (const [i, key] of keys.entries()) {
    const source = wordsFor(key, types[i], count, words);
    if (key.nulls) mixNullable(source, key.nulls, count, hashes);
    else mixAll(source, count, hashes);
  }
}

function mixAll(words: Int32Array, count: number, hashes: Int32Array): void {
  for (let row = 0; row < count; row++) hashes[row] = mix(hashes[row], words[row]);
}

function mixNullable(words: Int32Array, nulls: Uint8Array, count: number, hashes: Int32Array): void {
  for (let row = 0; row < count; row++) hashes[row] = mix(hashes[row], nulls[row] ? NULL_WORD : words[row]);
}

/** One word for each row. A whole number that fits in 32 bits is its own word. */
function wordsFor(key: Vector, type: DataType, count: number, words: Int32Array): Int32Array {
  const { values } = key as FixedVector;
  switch (storageOf(type)) {
    case 'int32':
      return values as Int32Array;
    case 'boolean':
      words.set(values.subarray(0, count));
      return words;
    case 'exact':
      return exactWords(key as FixedVector<Float64Array>, count, words);
    case 'float64':
      return doubleWords(values as Float64Array, count, words);
    case 'bytes':
      return stringWords(key as BytesVector, count, words);
    default:
      return nestedWords(key, type, count, words);
  }
}

function exactWords({ values, wide }: FixedVector<Float64Array>, count: number, words: Int32Array): Int32Array {
  for (let row = 0; row < count; row++) {
    const value = values[row];
    const low = value | 0;
    words[row] = low === value ? low : mix(low, (value / 2 ** 32) | 0);
  }
  if (wide) {
    const parts = new Int32Array(wide.buffer, wide.byteOffset, 2 * wide.length);
    for (let row = 0; row < count; row++) {
      if (Number.isNaN(values[row])) words[row] = mix(mix(parts[4 * row], 1), parts[4 * row + 1]) ^ parts[4 * row + 2];
    }
  }
  return words;
}

function doubleWords(values: Float64Array, count: number, words: Int32Array): Int32Array {
  const parts = new Int32Array(values.buffer, values.byteOffset, 2 * count);
  for (let row = 0; row < count; row++) {
    const value = values[row];
    // -0 equals 0, and every NaN equals every other.
    words[row] = value === 0 ? 0 : Number.isNaN(value) ? NAN_WORD : mix(parts[2 * row + 1], 1) ^ parts[2 * row];
  }
  return words;
}

export function bytesWord(data: Uint8Array, view: DataView, start: number, end: number): number {
  let hash = end - start;
  if (hash < 4) {
    for (let at = start; at < end; at++) hash = (hash << 8) | data[at];
    return hash;
  }
  for (let at = start; at + 4 < end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x85ebca6b) ^ view.getInt32(end - 4, true); // The last word may overlap the one before.
}

function entryWords({ data, starts, ends }: Strings, codes: Int32Array | null, count: number, words: Int32Array): Int32Array {
  const view = wordsOf(data);
  for (let row = 0; row < count; row++) {
    const entry = codes ? codes[row] : row;
    words[row] = bytesWord(data, view, starts[entry], ends[entry]);
  }
  return words;
}

const dictionaryWords = memoize((strings: Strings) => entryWords(strings, null, strings.count, new Int32Array(strings.count)));

function stringWords({ strings, codes }: BytesVector, count: number, words: Int32Array): Int32Array {
  if (!codes || strings.count > count) return entryWords(strings, codes, count, words);
  const known = dictionaryWords(strings);
  for (let row = 0; row < count; row++) words[row] = known[codes[row]];
  return words;
}

function nestedWords(key: Vector, type: DataType, count: number, words: Int32Array): Int32Array {
  const read = readerFor(key, type);
  for (let row = 0; row < count; row++) {
    const text = String(keyOf(read(row)));
    let hash = 0;
    for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
    words[row] = hash;
  }
  return words;
}
