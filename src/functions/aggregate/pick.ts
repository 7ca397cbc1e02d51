/** Aggregates whose result is one of their input values. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, BIGINT, BOOLEAN, field, structOf, typeSql, type DataType } from '../../columnar/types.js';
import { comparatorFor, keyOf, type Value, type ValueKey } from '../../columnar/value.js';
import { defineAggregate, type AggregateInfo, type CallInfo, type Reducer } from '../definition.js';
import { nonFoldableArgument, unexpectedNull } from '../signature.js';

const firstArgumentType = ({ argTypes }: CallInfo): DataType => argTypes[0];

const BY_POSITION = {
  params: [
    { name: 'value', type: 'any' },
    { name: 'ignoreNulls', type: BOOLEAN, strict: true, optional: true, constant: 'required' },
  ],
  returns: firstArgumentType,
  nulls: 'handled',
  acceptsIgnoreNulls: true,
  orderSensitive: true,
} as const;

/** The state is undefined until a row counts. */
function byPosition({ type, ignoreNulls, constants }: AggregateInfo, keep: 'first' | 'last'): Reducer<Value | undefined> {
  const skipsNulls = ignoreNulls || constants[1] === true;
  const take = (kept: Value | undefined, value: Value | undefined): Value | undefined =>
    value === undefined || (value === null && skipsNulls) || (keep === 'first' && kept !== undefined) ? kept : value;
  return {
    stateType: structOf([field('value', type)]),
    initial: () => undefined,
    update: take,
    merge: take,
    finish: (kept) => kept ?? null,
    save: (kept) => (kept === undefined ? null : [kept]),
    load: (saved) => (saved as readonly Value[] | null)?.[0],
  };
}

export const first = defineAggregate({
  name: 'first',
  aliases: ['first_value'],
  doc: 'The value in the first row, or with `ignoreNulls` the first that is not NULL.',
  ...BY_POSITION,
  bind: (call) => byPosition(call, 'first'),
  examples: { 'SELECT first(x, true) FROM VALUES (NULL), (6), (2) AS t(x)': '6' },
});

export const last = defineAggregate({
  name: 'last',
  aliases: ['last_value'],
  doc: 'The value in the last row, or with `ignoreNulls` the last that is not NULL.',
  ...BY_POSITION,
  bind: (call) => byPosition(call, 'last'),
  examples: { 'SELECT last(x) FROM VALUES (6), (2), (NULL) AS t(x)': 'NULL' },
});

export const anyValue = defineAggregate({
  name: 'any_value',
  doc: 'The value in one of the rows, or with `ignoreNulls` one that is not NULL.',
  ...BY_POSITION,
  bind: (call) => byPosition(call, 'first'),
  examples: { 'SELECT any_value(x, true) FROM VALUES (NULL), (6) AS t(x)': '6' },
});

const BY_KEY = {
  params: [
    { name: 'value', type: 'any' },
    { name: 'key', type: 'orderable' },
  ],
  returns: firstArgumentType,
  nulls: 'handled',
  orderSensitive: true,
} as const;

type Keyed = [value: Value, key: Value] | null;

function byKey({ argTypes }: AggregateInfo, sign: 1 | -1): Reducer<Keyed> {
  const compare = comparatorFor(argTypes[1]);
  // As in Spark, a tie goes to the later row.
  const update = (best: Keyed, value: Value, key: Value): Keyed => {
    if (key === null) return best;
    if (best === null) return [value, key];
    if (sign * compare(key, best[1]) >= 0) {
      best[0] = value;
      best[1] = key;
    }
    return best;
  };
  return {
    stateType: structOf([field('value', argTypes[0]), field('key', argTypes[1])]),
    initial: () => null,
    update,
    merge: (best, other) => (other ? update(best, ...other) : best),
    finish: (best) => best && best[0],
  };
}

export const maxBy = defineAggregate({
  name: 'max_by',
  doc: 'The value in the row with the greatest key.',
  ...BY_KEY,
  bind: (call) => byKey(call, 1),
  examples: { "SELECT max_by(city, km) FROM VALUES ('Oslo', 40), ('Lima', 95), ('Rome', NULL) AS t(city, km)": 'Lima' },
});

export const minBy = defineAggregate({
  name: 'min_by',
  doc: 'The value in the row with the least key.',
  ...BY_KEY,
  bind: (call) => byKey(call, -1),
  examples: { "SELECT min_by(city, km) FROM VALUES ('Oslo', 40), ('Lima', 95), ('Rome', NULL) AS t(city, km)": 'Oslo' },
});

type Tally = Map<ValueKey, [value: Value, count: number]>;

function tally(counts: Tally, value: Value, count: number): Tally {
  const entry = counts.get(keyOf(value));
  if (entry) entry[1] += count;
  else counts.set(keyOf(value), [value, count]);
  return counts;
}

function tallyAll(counts: Tally, entries: Iterable<[Value, number]>): Tally {
  for (const [value, count] of entries) tally(counts, value, count);
  return counts;
}

export const mode = defineAggregate({
  name: 'mode',
  doc: 'The most frequent value. A tie goes to the least, or with `mode() WITHIN GROUP (ORDER BY value)` to the first in that order.',
  params: [
    { name: 'value', type: 'any' },
    { name: 'deterministic', type: 'any', optional: true, constant: 'preferred' },
  ],
  withinGroup: 'optional',
  returns({ argTypes, constants }) {
    if (argTypes.length === 1) return argTypes[0];
    if (constants[1] === undefined) throw nonFoldableArgument('mode', 'deterministic');
    if (constants[1] === null) throw unexpectedNull('mode', 'deterministic');
    if (typeof constants[1] === 'boolean') return argTypes[0];
    throw new PartitaError(
      'UNEXPECTED_INPUT_TYPE',
      `The second argument of \`mode\` must be true or false, not ${typeSql(argTypes[1])}.`,
    );
  },
  bind({ type, withinGroup }): Reducer<Tally> {
    const compare = comparatorFor(type);
    const sign = withinGroup?.[0].descending ? -1 : 1;
    return {
      stateType: arrayOf(structOf([field('value', type), field('count', BIGINT)])),
      keepsRows: true,
      initial: () => new Map(),
      update: (counts, value: Value) => tally(counts, value, 1),
      merge: (counts, other) => tallyAll(counts, other.values()),
      finish(counts) {
        let best: [Value, number] = [null, 0];
        for (const entry of counts.values()) if ((best[1] - entry[1] || sign * compare(entry[0], best[0])) < 0) best = entry;
        return best[0];
      },
      save: (counts) => [...counts.values()],
      load: (saved) => tallyAll(new Map(), saved as [Value, number][]),
    };
  },
  examples: { 'SELECT mode(x) FROM VALUES (3), (8), (8), (NULL) AS t(x)': '8' },
});
