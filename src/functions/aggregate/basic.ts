import { BIGINT, storageOf, type DataType } from '../../columnar/types.js';
import { comparatorFor, type Value } from '../../columnar/value.js';
import { defineAggregate, type AccumulatorPlan, type Reducer } from '../definition.js';

export const count = defineAggregate({
  name: 'count',
  doc: 'The number of rows where no argument is NULL. `count(*)` counts every row.',
  params: [{ name: 'values', type: 'any', variadic: true }],
  returns: BIGINT,
  nullable: false,
  bind: () => ({ accumulators: [{ operation: 'count', type: BIGINT }] }),
  examples: { 'SELECT count(x) FROM VALUES (4), (NULL), (4) AS t(x)': '2' },
});

export const min = defineAggregate({
  name: 'min',
  doc: 'The least value.',
  params: [{ name: 'value', type: 'orderable' }],
  returns: ({ argTypes }) => argTypes[0],
  ignoresDuplicates: true,
  bind: ({ type }) => extreme('min', type),
  examples: { "SELECT min(x) FROM VALUES ('pear'), (NULL), ('fig') AS t(x)": 'fig' },
});

export const max = defineAggregate({
  name: 'max',
  doc: 'The greatest value. NaN is greater than every number.',
  params: [{ name: 'value', type: 'orderable' }],
  returns: ({ argTypes }) => argTypes[0],
  ignoresDuplicates: true,
  bind: ({ type }) => extreme('max', type),
  examples: { "SELECT max(x) FROM VALUES (1D), (double('NaN')) AS t(x)": 'NaN' },
});

function extreme(operation: 'min' | 'max', type: DataType): AccumulatorPlan | Reducer<Value> {
  if (['int32', 'float64', 'exact', 'bytes'].includes(storageOf(type))) return { accumulators: [{ operation, type }] };
  const compare = comparatorFor(type);
  const sign = operation === 'min' ? -1 : 1;
  const better = (best: Value, value: Value): Value =>
    value !== null && (best === null || sign * compare(value, best) > 0) ? value : best;
  return { stateType: type, initial: () => null, update: better, merge: better, finish: (best: Value) => best };
}
