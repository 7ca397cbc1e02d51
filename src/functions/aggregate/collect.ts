import { arrayOf, BINARY, field, STRING, structOf, type ArrayType } from '../../columnar/types.js';
import { comparatorFor, keyOf, type Value, type ValueKey } from '../../columnar/value.js';
import { containsMap } from '../coercion.js';
import { defineAggregate, type AggregateInfo, type CallInfo, type Reducer } from '../definition.js';
import { differentTypes, typeMismatch } from '../signature.js';

const VALUE = [{ name: 'value', type: 'any' }] as const;

const listType = ({ argTypes }: CallInfo): ArrayType => arrayOf(argTypes[0], false);

function appendAll<T>(list: T[], more: Iterable<T>): T[] {
  for (const item of more) list.push(item);
  return list;
}

export const collectList = defineAggregate({
  name: 'collect_list',
  aliases: ['array_agg'],
  doc: 'An array of the values that are not NULL, in the order of the rows.',
  params: VALUE,
  returns: listType,
  nullable: false,
  orderSensitive: true,
  bind: ({ type }): Reducer<Value[]> => ({
    stateType: type,
    keepsRows: true,
    initial: () => [],
    update(values, value: Value) {
      values.push(value);
      return values;
    },
    merge: appendAll,
    finish: (values) => values.slice(),
  }),
  examples: { 'SELECT collect_list(x) FROM VALUES (4), (NULL), (4) AS t(x)': '[4, 4]' },
});

type ValueSet = Map<ValueKey, Value>;

function addToSet(set: ValueSet, values: Iterable<Value>): ValueSet {
  for (const value of values) set.set(keyOf(value), value);
  return set;
}

export const collectSet = defineAggregate({
  name: 'collect_set',
  doc: 'An array of the distinct values that are not NULL, in no promised order.',
  params: VALUE,
  returns(call) {
    if (containsMap(call.argTypes[0]))
      throw typeMismatch('UNSUPPORTED_INPUT_TYPE', "`collect_set` can't compare maps. Use collect_list.");
    return listType(call);
  },
  nullable: false,
  ignoresDuplicates: true,
  orderSensitive: true,
  bind: ({ type }): Reducer<ValueSet> => ({
    stateType: type,
    keepsRows: true,
    initial: () => new Map(),
    update: (set, value: Value) => set.set(keyOf(value), value),
    merge: (set, other) => addToSet(set, other.values()),
    finish: (set) => [...set.values()],
    save: (set) => [...set.values()],
    load: (saved) => addToSet(new Map(), saved as readonly Value[]),
  }),
  examples: { 'SELECT collect_set(x) FROM VALUES (4), (NULL), (4) AS t(x)': '[4]' },
});

/** A value, followed by its sort keys. */
type Entry = readonly Value[];

function entryOrder({ argTypes, withinGroup = [] }: AggregateInfo): (a: Entry, b: Entry) => number {
  const comparators = argTypes.slice(argTypes.length - withinGroup.length).map(comparatorFor);
  return (a, b) => {
    for (const [i, { descending, nullsFirst }] of withinGroup.entries()) {
      const [x, y] = [a[i + 1], b[i + 1]];
      const order = comparators[i](x, y);
      if (order !== 0) return (x === null || y === null ? !nullsFirst : descending) ? -order : order;
    }
    return 0;
  };
}

export const listagg = defineAggregate({
  name: 'listagg',
  aliases: ['string_agg'],
  doc: 'Joins the strings or binaries that are not NULL, in the order that WITHIN GROUP gives.',
  params: [
    { name: 'value', type: [STRING, BINARY] },
    { name: 'delimiter', type: 'any', optional: true, constant: 'required' },
  ],
  withinGroup: 'optional',
  nulls: 'handled',
  orderSensitive: true,
  coerce({ name, argTypes: [value, delimiter] }) {
    if (!delimiter) return [value];
    const mixesBytesWithText = delimiter.kind !== 'void' && (delimiter.kind === 'binary') !== (value.kind === 'binary');
    if (mixesBytesWithText) throw differentTypes(name, [value, delimiter]);
    return [value, value];
  },
  returns: ({ argTypes }) => argTypes[0],
  bind(call): Reducer<Entry[]> {
    const { argTypes, constants, type, withinGroup = [] } = call;
    const firstKey = argTypes.length - withinGroup.length;
    const delimiter = firstKey > 1 ? constants[1] : null;
    const order = entryOrder(call);
    return {
      stateType: arrayOf(structOf([type, ...argTypes.slice(firstKey)].map((each, i) => field(`_${i}`, each)))),
      keepsRows: true,
      initial: () => [],
      update(entries, ...args: Value[]) {
        if (args[0] !== null) entries.push([args[0], ...args.slice(firstKey)]);
        return entries;
      },
      merge: appendAll,
      finish(entries) {
        if (entries.length === 0) return null;
        const values = entries.toSorted(order).map(([value]) => value);
        if (type.kind === 'string') return values.join((delimiter as string | null) ?? '');
        const parts = values.flatMap((value, i) => (i > 0 && delimiter ? [delimiter, value] : [value]));
        return new Uint8Array(Buffer.concat(parts as Uint8Array[]));
      },
    };
  },
  examples: { "SELECT listagg(x, '/') WITHIN GROUP (ORDER BY x DESC) FROM VALUES ('a'), (NULL), ('c') AS t(x)": 'c/a' },
});
