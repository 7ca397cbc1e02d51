/** Vectors of floats and doubles: their arithmetic, and their conversions from and to exact numbers. */
import * as kernels from '../../wasm/kernels.js';
import type { Allocator } from '../../columnar/allocator.js';
import type { Operand } from '../../columnar/compare-vectors.js';
import { doublesOf, toWords } from '../../columnar/exact.js';
import { countOf, either } from '../../columnar/flags.js';
import type { DataType, DecimalType } from '../../columnar/types.js';
import { fixedVector, wordsVector, type FixedVector, type Vector, type WordsVector } from '../../columnar/vector.js';
import { DOUBLE_POWERS, type Rounding } from './decimal.js';
import { outcomeOf, QUOTIENTS, type Outcome } from './exact-vectors.js';
import { bitsOf } from './integral.js';
import { constantDoubles, NarrowMath, Operator } from './narrow.js';
import type { Rows } from '../definition.js';

export function operateOnFloating(operator: number, a: Operand, b: Operand, type: DataType, rows: Rows): Vector {
  const { length, nulls, allocator } = rows;
  const [x, y] = [a, b].map(({ vector }) => doublesOf(vector as FixedVector | WordsVector, allocator));
  const values = allocator.allocate(Float64Array, length);
  kernels.operateOnDoubles(operator, x, a.step, y, b.step, length, values);
  if (type.kind === 'float') kernels.roundToFloats(values, length, values);
  return fixedVector(length, values, nulls);
}

/** The nearest float or double to each number or boolean. `scale` is a decimal's. */
export function toFloating(numbers: Vector, scale: number, type: DataType, allocator: Allocator): Vector {
  const vector = numbers as FixedVector | WordsVector;
  const { length, nulls } = vector;
  const isFloat = type.kind === 'float';
  if (scale === 0 && !isFloat) return fixedVector(length, doublesOf(vector, allocator), nulls);
  // Dividing two doubles that are exact rounds once, and so rightly. Going on to a float would round again.
  if (vector.layout === 'fixed' && (scale === 0 || (!isFloat && scale < DOUBLE_POWERS.length))) {
    const unit = constantDoubles(DOUBLE_POWERS[scale], allocator);
    return operateOnFloating(Operator.divide, { vector, step: 1 }, unit, type, { length, nulls, allocator });
  }
  const { words, width } = vector.layout === 'words' ? vector : toWords(vector, 2, allocator);
  const values = allocator.allocate(Float64Array, length);
  kernels.decimalsToDoubles(words, width, scale, isFloat, length, values);
  return fixedVector(length, values, nulls);
}

/** `rounding` is 'down', 'floor' or 'ceiling'. A failed row has what Java gives: it stops at the ends of int, and then drops bits. */
export function floatingToIntegral(vector: Vector, rounding: Rounding, type: DataType, allocator: Allocator): Outcome {
  const { length, nulls, values } = vector as FixedVector;
  const math = new NarrowMath(type, length, nulls, allocator);
  const narrow = math.vectorOf(math.last(QUOTIENTS[rounding], math.of({ vector, step: 1 }), math.constant(1)));
  if (narrow) return { vector: narrow, failed: null };
  const [words, failed] = [allocator.allocate(Int32Array, 2 * length), allocator.allocate(Uint8Array, length)];
  kernels.doublesToLongs(values, QUOTIENTS[rounding], bitsOf(type) === 64, length, words, failed);
  return outcomeOf(wordsVector(length, words, 2, nulls), failed, type, allocator);
}

/** NaN and the infinities are NULL, and have not failed. */
export function floatingToDecimal(vector: Vector, type: DecimalType, allocator: Allocator): Outcome {
  const { length, nulls, values } = vector as FixedVector;
  const words = allocator.allocate(Int32Array, 4 * length);
  const [failed, nonFinite] = [allocator.allocate(Uint8Array, length), allocator.allocate(Uint8Array, length)];
  kernels.doublesToDecimals(values, type.scale, type.precision, length, words, failed, nonFinite);
  const allNulls = countOf(nonFinite, length) > 0 ? either(nonFinite, nulls, length, allocator) : nulls;
  return outcomeOf(wordsVector(length, words, 4, allNulls), failed, type, allocator);
}

/** Past this many places, on either side of the point, no double has a digit. */
const MAX_PLACES = 400;

/** To the nearest number of `places`, with `rounding` for a tie. Undefined when the kernel gives up. */
export function roundFloatingVector(
  vector: Vector,
  places: number,
  rounding: Rounding,
  type: DataType,
  allocator: Allocator,
): Vector | undefined {
  const { length, nulls, values } = vector as FixedVector;
  const rounded = allocator.allocate(Float64Array, length);
  const bounded = Math.max(-MAX_PLACES, Math.min(MAX_PLACES, places));
  const isDone = kernels.roundDoubles(values, bounded, QUOTIENTS[rounding], type.kind === 'float', nulls, length, rounded);
  return isDone ? fixedVector(length, rounded, nulls) : undefined;
}
