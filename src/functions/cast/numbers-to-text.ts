import { writeBooleans, writeDoubles, writeExactNumbers } from '../../wasm/kernels.js';
import type { Allocator } from '../../columnar/allocator.js';
import { toWords } from '../../columnar/exact.js';
import { isFloating, type DataType } from '../../columnar/types.js';
import {
  bytesVector,
  stringsOf,
  type BytesVector,
  type FixedVector,
  type Vector,
  type WordsVector,
} from '../../columnar/vector.js';
import { scaleOf } from '../math/decimal.js';

/** A sign, `0.` and 38 digits; or a sign, 38 digits, a point and an exponent. */
const MAX_NUMBER_BYTES = 44;
/** Of anything but a decimal: `-2.2250738585072014E-308`, and whole doubles with 17 digits after the point. */
const MAX_SHORT_NUMBER_BYTES = 26;
const OVERRUN_BYTES = 64;

/**
 * Numbers or booleans as `CAST(value AS STRING)` spells them, end to end and with no dictionary. That of a NULL is empty.
 * With `hasExponents` a decimal below 10^-6 gets one, as it does in CSV, in JSON and in a cast with ANSI mode off.
 */
export function numbersToText(numbers: Vector, type: DataType, hasExponents: boolean, allocator: Allocator): BytesVector {
  const vector = numbers as FixedVector | WordsVector;
  const { length, nulls } = vector;
  const rowBytes = type.kind === 'decimal' ? MAX_NUMBER_BYTES : MAX_SHORT_NUMBER_BYTES;
  const data = allocator.allocate(Uint8Array, rowBytes * length + OVERRUN_BYTES);
  const offsets = allocator.allocate(Int32Array, length + 1);
  if (type.kind === 'boolean') {
    writeBooleans((vector as FixedVector).values, nulls, length, data, offsets);
  } else if (isFloating(type)) {
    writeDoubles((vector as FixedVector).values, type.kind === 'float', nulls, length, data, offsets);
  } else {
    const { words, width } = vector.layout === 'words' ? vector : toWords(vector, 2, allocator);
    writeExactNumbers(words, width, scaleOf(type), hasExponents, nulls, length, data, offsets);
  }
  return bytesVector(length, stringsOf(length, data, offsets), nulls);
}
