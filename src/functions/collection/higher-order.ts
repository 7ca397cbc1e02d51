/** Functions that take a lambda. */
import { PartitaError } from '../../common/errors.js';
import { DEFAULT_SETTINGS } from '../../common/settings.js';
import { asNullable } from '../../columnar/nullability.js';
import { arrayOf, BOOLEAN, INT, mapOf, typeSql, VOID, type DataType } from '../../columnar/types.js';
import { comparatorFor, keyOf, type Value, type ValueKey } from '../../columnar/value.js';
import { commonTypeWithoutStrings, sameStructure } from '../coercion.js';
import { defineScalar, type CallInfo } from '../definition.js';
import { differentTypes, requireOrderable, typeMismatch, unexpectedInputType } from '../signature.js';
import {
  ARRAY,
  arrayAt,
  checkedEntries,
  checkedMapType,
  firstType,
  MAP,
  mapAt,
  type Elements,
  type Entries,
} from './elements.js';

type Lambda = (...args: Value[]) => Value;

const FUNCTION = { name: 'function', type: 'lambda' } as const;

// A lambda is resolved before the other arguments are checked, so these two accept any type and leave the error to that check.

function elementOf(type: DataType): DataType {
  return type.kind === 'array' ? type.element : VOID;
}

function keyAndValueOf(type: DataType): DataType[] {
  return type.kind === 'map' ? [type.key, type.value] : [VOID, VOID];
}

function elementAndIndex([array]: readonly DataType[], _position: number, arity: number): DataType[] {
  return arity === 2 ? [elementOf(array), INT] : [elementOf(array)];
}

function checkPredicate({ name, argTypes }: CallInfo): readonly DataType[] {
  if (argTypes[1].kind === 'boolean' || argTypes[1].kind === 'void') return argTypes;
  throw unexpectedInputType(name, 1, 'a function that returns BOOLEAN', argTypes[1]);
}

const nullableAsFirst = ({ argNullable }: CallInfo): boolean => argNullable[0];

export const transform = defineScalar({
  name: 'transform',
  doc: 'The results of a function on each element. The function may also take the index, from 0.',
  params: [ARRAY, FUNCTION],
  lambdaParams: elementAndIndex,
  returns: ({ argTypes, argNullable }) => arrayOf(argTypes[1], argNullable[1]),
  nullable: nullableAsFirst,
  compute: (elements: Elements, apply: Lambda) => elements.map(apply),
  examples: { 'transform(array(5, 6), (x, i) -> x * i)': '[0, 6]' },
});

export const filter = defineScalar({
  name: 'filter',
  doc: 'The elements for which a function is true. The function may also take the index, from 0.',
  params: [ARRAY, FUNCTION],
  lambdaParams: elementAndIndex,
  coerce: checkPredicate,
  returns: firstType,
  nullable: nullableAsFirst,
  compute: (elements: Elements, test: Lambda) => elements.filter(test),
  examples: { 'filter(array(5, NULL, 6), x -> x > 5)': '[6]' },
});

/** `decisive` if the test gives it for any element; otherwise NULL if it ever gives NULL, and the opposite if not. */
function quantify(elements: Elements, test: Lambda, decisive: boolean): boolean | null {
  let result: boolean | null = !decisive;
  for (const element of elements) {
    const answer = test(element);
    if (answer === decisive) return decisive;
    if (answer === null) result = null;
  }
  return result;
}

const QUANTIFIER = {
  params: [ARRAY, FUNCTION],
  lambdaParams: ([array]: readonly DataType[]) => [elementOf(array)],
  coerce: checkPredicate,
  returns: BOOLEAN,
} as const;

export const exists = defineScalar({
  name: 'exists',
  doc: 'Whether a function is true for some element. NULL when it is true for none and NULL for one.',
  ...QUANTIFIER,
  compute: (elements: Elements, test: Lambda) => quantify(elements, test, true),
  examples: { 'exists(array(NULL, 6), x -> x > 5)': 'true' },
});

export const forall = defineScalar({
  name: 'forall',
  doc: 'Whether a function is true for every element. NULL when it is false for none and NULL for one.',
  ...QUANTIFIER,
  compute: (elements: Elements, test: Lambda) => quantify(elements, test, false),
  examples: { 'forall(array(NULL, 6), x -> x > 5)': 'NULL' },
});

export const aggregate = defineScalar({
  name: 'aggregate',
  aliases: ['reduce'],
  doc: 'Folds the elements into a state, which starts as `initial` and keeps its type. `finish` turns the last state into the result.',
  params: [
    ARRAY,
    { name: 'initial', type: 'any' },
    { name: 'merge', type: 'lambda' },
    { name: 'finish', type: 'lambda', optional: true },
  ],
  lambdaParams: ([array, initial], position) =>
    position === 2 ? [asNullable(initial), elementOf(array)] : [asNullable(initial)],
  returns({ name, argTypes: [, initial, merged, finished] }) {
    if (!sameStructure(initial, merged))
      throw unexpectedInputType(name, 2, `a function that returns ${typeSql(initial)}`, merged);
    return finished ?? asNullable(initial);
  },
  nulls: 'handled',
  nullable: true,
  compute(elements: Elements | null, initial: Value, merge: Lambda, finish?: Lambda) {
    if (elements === null) return null;
    let state = initial;
    for (const element of elements) state = merge(state, element);
    return finish ? finish(state) : state;
  },
  examples: { 'aggregate(array(2, 3, 4), 1, (product, x) -> product * x, product -> -product)': '-24' },
});

export const arraySort = defineScalar({
  name: 'array_sort',
  doc: 'The array in ascending order with NULLs last, or in the order of a function that returns a negative, zero or positive INT.',
  params: [ARRAY, { name: 'comparator', type: 'lambda', optional: true }],
  lambdaParams: ([array]) => [elementOf(array), elementOf(array)],
  returns(call) {
    const order = call.argTypes[1];
    if (!order) requireOrderable(call.name, arrayAt(call).element);
    else if (order.kind !== 'int')
      throw typeMismatch('UNEXPECTED_RETURN_TYPE', `A comparator must return INT, not ${typeSql(order)}.`);
    return arrayAt(call);
  },
  nullable: nullableAsFirst,
  bind(call) {
    if (call.argTypes.length === 1) {
      const compare = comparatorFor(arrayAt(call).element);
      return (elements: Elements) => elements.toSorted((a, b) => (a === null || b === null ? compare(b, a) : compare(a, b)));
    }
    return (elements: Elements, compare: Lambda) =>
      elements.toSorted((a, b) => {
        const order = compare(a, b);
        if (order === null)
          throw new PartitaError('COMPARATOR_RETURNS_NULL', 'The comparator of `array_sort` returned NULL, not an order.');
        return order as number;
      });
  },
  examples: { 'array_sort(array(6, NULL, 5))': '[5, 6, null]', 'array_sort(array(5, 7, 6), (a, b) -> b - a)': '[7, 6, 5]' },
});

export const zipWith = defineScalar({
  name: 'zip_with',
  doc: 'The results of a function on the elements of two arrays, pair by pair. NULLs lengthen the shorter array.',
  params: [{ name: 'left', type: 'array' }, { name: 'right', type: 'array' }, FUNCTION],
  lambdaParams: ([left, right]) => [elementOf(left), elementOf(right)],
  returns: ({ argTypes, argNullable }) => arrayOf(argTypes[2], argNullable[2]),
  nullable: ({ argNullable }) => argNullable[0] || argNullable[1],
  compute: (left: Elements, right: Elements, combine: Lambda) =>
    (left.length < right.length ? right : left).map((_, i) => combine(left[i] ?? null, right[i] ?? null)),
  examples: { 'zip_with(array(5, 6), array(2), (a, b) -> a * b)': '[10, null]' },
});

const OVER_ENTRIES = {
  params: [MAP, FUNCTION],
  lambdaParams: ([map]: readonly DataType[]) => keyAndValueOf(map),
  nullable: nullableAsFirst,
} as const;

export const mapFilter = defineScalar({
  name: 'map_filter',
  doc: 'The entries for which a function of the key and the value is true.',
  ...OVER_ENTRIES,
  coerce: checkPredicate,
  returns: firstType,
  compute: (entries: Entries, test: Lambda) => entries.filter(([key, value]) => test(key, value)),
  examples: { "map_filter(map('x', 1, 'y', 2), (k, v) -> v > 1)": '{y -> 2}' },
});

export const transformKeys = defineScalar({
  name: 'transform_keys',
  doc: 'The map with each key replaced by a function of the key and the value.',
  ...OVER_ENTRIES,
  returns: (call) => checkedMapType(call.argTypes[1], mapAt(call).value, mapAt(call).valueContainsNull),
  compute: (entries: Entries, apply: Lambda) => checkedEntries(entries.map(([key, value]) => [apply(key, value), value])),
  examples: { "transform_keys(map('x', 1), (k, v) -> upper(k))": '{X -> 1}' },
});

export const transformValues = defineScalar({
  name: 'transform_values',
  doc: 'The map with each value replaced by a function of the key and the value.',
  ...OVER_ENTRIES,
  returns: (call) => mapOf(mapAt(call).key, call.argTypes[1], call.argNullable[1]),
  compute: (entries: Entries, apply: Lambda) => entries.map(([key, value]) => [key, apply(key, value)]),
  examples: { "transform_values(map('x', 2), (k, v) -> repeat(k, v))": '{x -> xx}' },
});

/** No settings are known while a lambda is resolved, so the defaults decide. */
function sharedKeyType(maps: readonly DataType[]): DataType {
  const key = commonTypeWithoutStrings(
    maps.slice(0, 2).map((map) => keyAndValueOf(map)[0]),
    DEFAULT_SETTINGS,
  );
  if (!key) throw differentTypes('map_zip_with', maps.slice(0, 2), 'MAP_ZIP_WITH_DIFF_TYPES');
  return key;
}

export const mapZipWith = defineScalar({
  name: 'map_zip_with',
  doc: 'A map with the keys of both maps. Each value is a function of the key and its value in each, which is NULL where it is missing.',
  params: [{ name: 'left', type: 'map' }, { name: 'right', type: 'map' }, FUNCTION],
  lambdaParams: (maps) => [sharedKeyType(maps), keyAndValueOf(maps[0])[1], keyAndValueOf(maps[1])[1]],
  coerce: ({ argTypes }) =>
    argTypes.map((type, i) => (i < 2 && type.kind === 'map' ? { ...type, key: sharedKeyType(argTypes) } : type)),
  returns: (call) => mapOf(mapAt(call).key, call.argTypes[2], call.argNullable[2]),
  nullable: ({ argNullable }) => argNullable[0] || argNullable[1],
  compute(left: Entries, right: Entries, combine: Lambda) {
    const rows = new Map<ValueKey, Value[]>(left.map(([key, value]) => [keyOf(key), [key, value, null]]));
    for (const [key, value] of right) rows.set(keyOf(key), (rows.get(keyOf(key)) ?? [key, null, null]).with(2, value));
    return Array.from(rows.values(), (row) => [row[0], combine(...row)]);
  },
  examples: { "map_zip_with(map('x', 1), map('x', 2, 'y', 3), (k, a, b) -> a + b)": '{x -> 3, y -> null}' },
});
