import { arrayOf, DATE, DOUBLE, field, INT, structOf, TIMESTAMP, TIMESTAMP_NTZ, type DataType } from '../../columnar/types.js';
import type { Allocator } from '../../columnar/allocator.js';
import { gather, slice } from '../../columnar/gather.js';
import { emptyLists, multiplesOf } from '../../columnar/spans.js';
import { listVector, structVector, type ListVector, type Vector } from '../../columnar/vector.js';
import { defineAggregate } from '../definition.js';
import { unexpectedNull, valueOutOfRange } from '../signature.js';
import { fromDoubles, toDoubles } from './as-double.js';

function binsOf(pairs: ListVector, type: DataType, allocator: Allocator): Vector {
  const count = pairs.child.length / 2;
  const [rows, offsets] = [multiplesOf(2, count, allocator), allocator.allocate(Int32Array, pairs.length + 1)];
  for (let i = 0; i <= pairs.length; i++) offsets[i] = pairs.offsets[i] / 2;
  const [centres, heights] = [0, Math.min(1, count)].map((first) =>
    gather(slice(pairs.child, first, 2 * count), rows, count, allocator),
  );
  return listVector(
    pairs.length,
    offsets,
    structVector(count, [fromDoubles(centres, type, allocator), heights]),
    emptyLists(pairs, allocator),
  );
}

export const histogramNumeric = defineAggregate({
  name: 'histogram_numeric',
  doc: 'An approximate histogram of at most `bins` bins of uneven width, each a centre `x` and a height `y`.',
  params: [
    { name: 'value', type: ['numeric', DATE, TIMESTAMP, TIMESTAMP_NTZ, 'year_month_interval', 'day_time_interval'] },
    { name: 'bins', type: INT, constant: 'required' },
  ],
  orderSensitive: true,
  returns({ name, argTypes, constants: [, bins] }) {
    if (bins === null) throw unexpectedNull(name, 'bins');
    if ((bins as number) < 2) throw valueOutOfRange(name, 'bins', 'at least 2', bins);
    return arrayOf(structOf([field('x', argTypes[0]), field('y', DOUBLE)]));
  },
  bind: ({ argTypes: [type], constants }) => ({
    accumulators: [{ kind: 'histogram', bins: constants[1] as number }],
    inputs: ([values], _skipped, allocator) => [toDoubles(values, type, allocator)],
    finish: ([pairs], allocator) => binsOf(pairs as ListVector, type, allocator),
  }),
  examples: { 'SELECT histogram_numeric(x, 2) FROM VALUES (1), (3), (50) AS t(x)': '[{2, 2.0}, {50, 1.0}]' },
});
