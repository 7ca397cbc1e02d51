import { BOOLEAN, isNumeric, STRING, type DataType, type Field } from '../../columnar/types.js';
import { countOf } from '../../columnar/flags.js';
import { rowStrings } from '../../columnar/gather.js';
import type { BytesVector } from '../../columnar/vector.js';
import { defineScalar, type CallInfo } from '../definition.js';
import { storeConverter } from './store-assignment.js';
import type { VectorFunction } from '../of-first-argument.js';
import { isNested } from './can-cast.js';
import { castOfNumbers } from './number-casts.js';

/** Converts and checks a value on its way into a table. `column` is the column's `Field` as JSON. */
export const storeValue = defineScalar({
  name: 'store_value',
  params: [
    { name: 'value', type: 'any' },
    { name: 'column', type: STRING, constant: 'required' },
    { name: 'byName', type: BOOLEAN, constant: 'required' },
  ],
  nulls: 'handled',
  returns: (call) => columnOf(call).type,
  vector(call) {
    const column = columnOf(call);
    const store = storeVectors(call.argTypes[0], column.type);
    return (args) =>
      column.nullable || countOf(args.vector(0).nulls, args.length) === 0 ? store?.(args.vector(0), args.allocator) : undefined;
  },
  bind: (call) =>
    storeConverter(call.argTypes[0], columnOf(call), { byName: call.constants[2] === true, settings: call.settings }),
});

function columnOf({ constants }: CallInfo): Field {
  return JSON.parse(constants[1] as string) as Field;
}

/** For the values that are stored as they are, and for numbers. It declines a batch where one may not fit. */
function storeVectors(from: DataType, to: DataType): VectorFunction | undefined {
  if (isNumeric(from) && isNumeric(to)) return castOfNumbers(from, to, 'ansi');
  if (from.kind !== to.kind || isNested(to)) return undefined;
  if (to.kind !== 'string' || !to.bound) return (vector) => vector;
  const { length, padded } = to.bound;
  if (padded) return undefined;
  return (vector, allocator) => {
    const { starts, ends } = rowStrings(vector as BytesVector, allocator);
    for (let row = 0; row < vector.length; row++) if (ends[row] - starts[row] > length) return undefined;
    return vector;
  };
}
