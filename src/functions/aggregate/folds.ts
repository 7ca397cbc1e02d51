/** Aggregates that fold their values with one operator. */
import { BOOLEAN, DOUBLE, type DataType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { defineAggregate, type AggregateFunction, type CallInfo, type Reducer } from '../definition.js';
import { andBits, orBits, xorBits } from '../math/bits.js';
import { castArguments } from '../signature.js';

const CONDITION = [{ name: 'condition', type: BOOLEAN }] as const;
const WHOLE_NUMBER = [{ name: 'value', type: 'integral' }] as const;

function folding<T extends boolean | Exact>(combine: (a: T, b: T) => T): Pick<AggregateFunction, 'returns' | 'bind'> {
  const update = (state: T | null, value: T | null): T | null =>
    state === null ? value : value === null ? state : combine(state, value);
  return {
    returns: ({ argTypes }: CallInfo): DataType => argTypes[0],
    bind: ({ type }): Reducer<T | null> => ({
      stateType: type,
      initial: () => null,
      update,
      merge: update,
      finish: (state) => state,
    }),
  };
}

export const countIf = defineAggregate({
  name: 'count_if',
  doc: 'The number of rows where the condition is true.',
  params: CONDITION,
  rewrite(args, rewriter) {
    const [when] = castArguments({ name: 'count_if', params: CONDITION }, args, rewriter);
    return rewriter.call('count', rewriter.caseWhen([{ when, then: rewriter.literal(true, BOOLEAN) }]));
  },
  examples: { 'SELECT count_if(x > 4) FROM VALUES (3), (5), (NULL), (9) AS t(x)': '2' },
});

export const boolAnd = defineAggregate({
  name: 'bool_and',
  aliases: ['every'],
  doc: 'Whether the condition is true wherever it is not NULL.',
  params: CONDITION,
  ignoresDuplicates: true,
  ...folding((a: boolean, b) => a && b),
  examples: { 'SELECT bool_and(x > 2) FROM VALUES (3), (NULL) AS t(x)': 'true' },
});

export const boolOr = defineAggregate({
  name: 'bool_or',
  aliases: ['any', 'some'],
  doc: 'Whether the condition is true in some row.',
  params: CONDITION,
  ignoresDuplicates: true,
  ...folding((a: boolean, b) => a || b),
  examples: { 'SELECT bool_or(x > 4) FROM VALUES (3), (NULL) AS t(x)': 'false' },
});

export const bitAnd = defineAggregate({
  name: 'bit_and',
  doc: 'The bits that are set in every value.',
  params: WHOLE_NUMBER,
  ignoresDuplicates: true,
  ...folding(andBits),
  examples: { 'SELECT bit_and(x) FROM VALUES (12), (10) AS t(x)': '8' },
});

export const bitOr = defineAggregate({
  name: 'bit_or',
  doc: 'The bits that are set in some value.',
  params: WHOLE_NUMBER,
  ignoresDuplicates: true,
  ...folding(orBits),
  examples: { 'SELECT bit_or(x) FROM VALUES (12), (10) AS t(x)': '14' },
});

export const bitXor = defineAggregate({
  name: 'bit_xor',
  doc: 'The bits that are set in an odd number of values.',
  params: WHOLE_NUMBER,
  ...folding(xorBits),
  examples: { 'SELECT bit_xor(x) FROM VALUES (12), (10) AS t(x)': '6' },
});

export const product = defineAggregate({
  name: 'product',
  doc: 'The product of the values, as a double.',
  params: [{ name: 'value', type: DOUBLE }],
  ...folding((a: number, b) => a * b),
  examples: { 'SELECT product(x) FROM VALUES (1.5), (NULL), (-4) AS t(x)': '-6.0' },
});
