/** How a cast is computed. Its form for one row is the whole truth; the vector form takes the usual values faster. */
import { roundToFloats, operateOnDoubles } from '../../wasm/kernels.js';
import { doublesOf, integersOf, toWords, wordsWidthOf } from '../../columnar/exact.js';
import { isFloating, isNumeric, sameType, storageOf, type DataType } from '../../columnar/types.js';
import { fixedVector, type FixedVector, type WordsVector } from '../../columnar/vector.js';
import { allocateFilled } from '../../columnar/allocator.js';
import type { BoundCall, CastMode, Forms, VectorForm } from '../definition.js';
import { DOUBLE_POWERS, scaleOf } from '../math/decimal.js';
import { NarrowMath, Operator } from '../math/narrow.js';
import { alwaysFits, isNested } from './can-cast.js';
import { castFunction } from './cast.js';
import { castOfText } from './parse-text.js';
import { numbersToText } from './numbers-to-text.js';
import { castNestedVectors } from './nested-casts.js';

export function castForms(mode: CastMode): Forms {
  return {
    vector: (call) => castVectors(call, mode),
    bind: ({ argTypes: [from], type, settings }) => castFunction(from, type, mode, settings),
  };
}

function castVectors({ argTypes: [from], type: to, settings }: BoundCall, mode: CastMode): VectorForm | undefined {
  if (sameType(from, to) || (storageOf(from) === 'bytes' && storageOf(to) === 'bytes')) return (args) => args.vector(0);
  if (isNested(from)) return castNestedVectors(from, to);
  if (from.kind === 'string') {
    const parse = castOfText(to, settings, castFunction(from, to, mode, settings));
    return parse && ((args) => parse(args.vector(0), args.allocator));
  }
  if (!isNumeric(from) && from.kind !== 'boolean') return undefined;
  if (to.kind === 'string') return (args) => numbersToText(args.vector(0), from, mode === 'legacy', args.allocator);
  if (!isNumeric(to)) return undefined;
  if (isFloating(to)) return toFloating(from, to);
  return isFloating(from) ? undefined : betweenExact(from, to);
}

function toFloating(from: DataType, to: DataType): VectorForm | undefined {
  const scale = scaleOf(from);
  // Dividing two doubles that are exact rounds once, and so rightly. Going on to a float would round again.
  if (scale >= DOUBLE_POWERS.length || (scale > 0 && to.kind === 'float')) return undefined;
  return (args) => {
    const { length, nulls, allocator } = args;
    const input = args.vector(0) as FixedVector | WordsVector;
    if (input.layout === 'words' && (scale > 0 || to.kind === 'float')) return undefined;
    const doubles = doublesOf(input, allocator);
    if (scale === 0 && to.kind === 'double') return fixedVector(length, doubles, nulls);
    const values = allocator.allocate(Float64Array, length);
    if (scale === 0) roundToFloats(doubles, length, values);
    else
      operateOnDoubles(
        Operator.divide,
        doubles,
        1,
        allocateFilled(allocator, Float64Array, 2, DOUBLE_POWERS[scale]),
        0,
        length,
        values,
      );
    return fixedVector(length, values, nulls);
  };
}

function betweenExact(from: DataType, to: DataType): VectorForm {
  const addedDigits = scaleOf(to) - scaleOf(from);
  const isUnchanged = addedDigits === 0 && alwaysFits(from, to);
  return (args) => {
    const { length, nulls, allocator } = args;
    const vector = args.vector(0) as FixedVector | WordsVector;
    if (vector.layout === 'words')
      return isUnchanged && storageOf(to) === 'exact' ? toWords(vector, wordsWidthOf(to), allocator) : undefined;
    if (isUnchanged) return fixedVector(length, (storageOf(to) === 'int32' ? integersOf : doublesOf)(vector, allocator), nulls);
    const math = new NarrowMath(to, length, nulls, allocator);
    const value = math.of({ vector, step: 1 });
    if (to.kind === 'decimal' || addedDigits === 0) return math.vectorOf(math.rescale(value, addedDigits, true));
    return math.vectorOf(math.last(Operator.truncatedQuotient, value, math.constant(DOUBLE_POWERS[-addedDigits])));
  };
}
