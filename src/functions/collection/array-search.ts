/** Functions that measure arrays, find things in them, and treat them as sets. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, BIGINT, BOOLEAN, INT, isIntegral, mapOf, STRING, type DataType } from '../../columnar/types.js';
import { comparatorFor, keyOf, type Value, type ValueKey } from '../../columnar/value.js';
import { commonTypeWithoutStrings, implicitType, isAnsi, tightestType } from '../coercion.js';
import { defineScalar, type Argument, type BoundCall, type CallInfo, type Compute, type Rewriter } from '../definition.js';
import { differentTypes, requireOrderable, typeMismatch, unexpectedInputType } from '../signature.js';
import { ARRAY, arrayAt, indexOfZero, matchElement, sameValue, type Elements } from './elements.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { itemsAtPosition, sizes } from './members.js';

export const size = defineScalar({
  name: 'size',
  aliases: ['cardinality'],
  doc: 'The number of elements of an array, or of entries of a map. Without ANSI mode, the size of NULL is -1.',
  params: [{ name: 'collection', type: ['array', 'map'] }],
  returns: INT,
  nulls: 'handled',
  nullable: ({ argNullable, settings }) => argNullable[0] && isAnsi(settings),
  infallible: true,
  bind({ settings }) {
    const sizeOfNull = isAnsi(settings) ? null : -1;
    return (elements: Elements | null) => (elements === null ? sizeOfNull : elements.length);
  },
  vector: ofFirstArgument(sizes),
  examples: { 'size(array(5, NULL))': '2', 'cardinality(map())': '0' },
});

export const arraySize = defineScalar({
  name: 'array_size',
  doc: 'The number of elements of an array.',
  params: [ARRAY],
  returns: INT,
  infallible: true,
  compute: (elements: Elements) => elements.length,
  vector: ofFirstArgument(sizes),
  examples: { 'array_size(array(5, 6, 7))': '3' },
});

export const get = defineScalar({
  name: 'get',
  doc: 'The element at `index`, which counts from 0, or NULL if there is none.',
  params: [
    { name: 'array', type: 'any' },
    { name: 'index', type: ['integral', INT] },
  ],
  returns({ name, argTypes: [type] }) {
    if (type.kind !== 'array') throw unexpectedInputType(name, 0, 'an array', type);
    return type.element;
  },
  nullable: true,
  infallible: true,
  compute: (elements: Elements, index: number) => (index < 0 ? null : (elements[index] ?? null)),
  examples: { 'get(array(5, 6), 1)': '6', 'get(array(5, 6), 2)': 'NULL' },
});

function lookUpInMap([collection, key]: readonly Argument[], rewriter: Rewriter): Argument | undefined {
  const map = collection.type;
  if (map.kind !== 'map') return undefined;
  const type = tightestType(map.key, key.type, rewriter.settings);
  if (!type) throw differentTypes('element_at', [map, key.type], 'MAP_FUNCTION_DIFF_TYPES');
  return rewriter.call(
    'get_map_value',
    rewriter.cast(collection, mapOf(type, map.value, map.valueContainsNull)),
    rewriter.cast(key, type),
  );
}

const LOOKUP = {
  params: [
    { name: 'collection', type: 'any' },
    { name: 'key', type: 'any' },
  ],
  rewrite: lookUpInMap,
  returns({ name, argTypes: [type, index] }: CallInfo): DataType {
    if (type.kind !== 'array') throw unexpectedInputType(name, 0, 'an array or a map', type);
    if (!isIntegral(index) || index.kind === 'bigint') throw unexpectedInputType(name, 1, 'INT', index);
    return type.element;
  },
  nullable: true,
  bind({ name, settings }: BoundCall): Compute {
    const fails = name === 'element_at' && isAnsi(settings);
    return (elements: Elements, position: number) => {
      if (position === 0) throw indexOfZero(name);
      if (Math.abs(position) <= elements.length) return elements[position > 0 ? position - 1 : elements.length + position];
      if (!fails) return null;
      const reason = `Position ${position} is outside an array of ${elements.length}. Use try_element_at to get NULL.`;
      throw new PartitaError('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', reason);
    };
  },
} as const;

export const elementAt = defineScalar({
  name: 'element_at',
  doc: 'The element of an array at a position that counts from 1, or from -1 at the end; or the value of a map for a key, if it has one.',
  ...LOOKUP,
  vector: ofFirstArgument(itemsAtPosition),
  examples: { 'element_at(array(5, 6, 7), -1)': '7', "element_at(map('k', 5), 'j')": 'NULL' },
});

export const tryElementAt = defineScalar({
  name: 'try_element_at',
  doc: '`element_at`, with NULL for a position outside the array.',
  ...LOOKUP,
  vector: ofFirstArgument(itemsAtPosition),
  examples: { 'try_element_at(array(5), 2)': 'NULL' },
});

function refuseUntypedNull(args: readonly Argument[]): undefined {
  if (args.some(({ type }) => type.kind === 'void'))
    throw typeMismatch('NULL_TYPE', 'To search an array, cast NULL to a type first.');
}

const SEARCH = {
  params: [ARRAY, { name: 'value', type: 'orderable' }],
  infallible: true,
} as const;

export const arrayContains = defineScalar({
  name: 'array_contains',
  doc: 'Whether the array holds `value`. NULL when it does not, but holds a NULL.',
  ...SEARCH,
  rewrite: refuseUntypedNull,
  coerce: (call) => matchElement(call, 1, (a, b, settings) => commonTypeWithoutStrings([a, b], settings)),
  returns: BOOLEAN,
  nullable: (call) => call.argNullable.includes(true) || arrayAt(call).containsNull,
  compute(elements: Elements, value: Value) {
    const found = typeof value === 'object' ? elements.some((element) => sameValue(element, value)) : elements.includes(value);
    return found || (elements.includes(null) ? null : false);
  },
  examples: { 'array_contains(array(5, 6), 6.0)': 'true', 'array_contains(array(5, NULL), 6)': 'NULL' },
});

export const arrayPosition = defineScalar({
  name: 'array_position',
  doc: 'The position of the first element that equals `value`, counting from 1, or 0 if there is none.',
  ...SEARCH,
  rewrite: ([array]) => refuseUntypedNull([array]),
  coerce: (call) => matchElement(call, 1),
  returns: BIGINT,
  compute: (elements: Elements, value: Value) => elements.findIndex((element) => sameValue(element, value)) + 1,
  examples: { "array_position(array('x', 'y', 'y'), 'y')": '2' },
});

function orderedElement(call: CallInfo): DataType {
  requireOrderable(call.name, arrayAt(call).element);
  return arrayAt(call).element;
}

function extreme({ type }: BoundCall, sign: number): Compute {
  const compare = comparatorFor(type);
  return (elements: Elements) => {
    let best: Value = null;
    for (const element of elements) if (element !== null && (best === null || sign * compare(element, best) > 0)) best = element;
    return best;
  };
}

const EXTREME = { params: [ARRAY], returns: orderedElement, nullable: true, infallible: true } as const;

export const arrayMin = defineScalar({
  name: 'array_min',
  doc: 'The least element that is not NULL.',
  ...EXTREME,
  bind: (call) => extreme(call, -1),
  examples: { 'array_min(array(6, NULL, 5))': '5' },
});

export const arrayMax = defineScalar({
  name: 'array_max',
  doc: 'The greatest element that is not NULL. NaN is greater than every number.',
  ...EXTREME,
  bind: (call) => extreme(call, 1),
  examples: { 'array_max(array(6, NULL, 5))': '6' },
});

export const arrayJoin = defineScalar({
  name: 'array_join',
  doc: 'The elements as one string, with `separator` between them. A NULL is left out, unless `nullText` is given to stand for it.',
  params: [ARRAY, { name: 'separator', type: STRING }, { name: 'nullText', type: STRING, optional: true }],
  coerce(call) {
    const texts = arrayOf(STRING, arrayAt(call).containsNull);
    if (!implicitType(arrayAt(call), texts, call.settings))
      throw unexpectedInputType(call.name, 0, 'ARRAY<STRING>', arrayAt(call));
    return call.argTypes.with(0, texts);
  },
  returns: STRING,
  infallible: true,
  compute: (texts: readonly (string | null)[], separator: string, nullText?: string) =>
    (nullText === undefined ? texts.filter((text) => text !== null) : texts.map((text) => text ?? nullText)).join(separator),
  examples: { "array_join(array('x', NULL, 'z'), '-')": 'x-z', "array_join(array('x', NULL), '-', '?')": 'x-?' },
});

/** The set functions of Spark 4.1 tell -0.0 from 0.0, although `=` does not. */
function memberKey(element: Value): ValueKey {
  return Object.is(element, -0) ? '-0' : keyOf(element);
}

/** The first of each value that is not in `seen`. */
function distinct(elements: Elements, seen = new Set<ValueKey>()): Elements {
  return elements.filter((element) => seen.size < seen.add(memberKey(element)).size);
}

const keysOf = (elements: Elements): Set<ValueKey> => new Set(elements.map(memberKey));

export const arrayDistinct = defineScalar({
  name: 'array_distinct',
  doc: 'The array with only the first of each value.',
  params: [ARRAY],
  returns: (call) => arrayOf(orderedElement(call), arrayAt(call).containsNull),
  infallible: true,
  compute: (elements: Elements) => distinct(elements),
  examples: { 'array_distinct(array(6, NULL, 5, 6, NULL))': '[6, null, 5]' },
});

const TWO_SETS = {
  params: [
    { name: 'left', type: 'array' },
    { name: 'right', type: 'array' },
  ],
  coerce(call: CallInfo): DataType[] {
    const [left, right] = [arrayAt(call, 0), arrayAt(call, 1)];
    const element = tightestType(left.element, right.element, call.settings);
    if (!element) throw differentTypes(call.name, call.argTypes, 'BINARY_ARRAY_DIFF_TYPES');
    requireOrderable(call.name, element);
    return [arrayOf(element, left.containsNull), arrayOf(element, right.containsNull)];
  },
  infallible: true,
} as const;

export const arrayUnion = defineScalar({
  name: 'array_union',
  doc: 'The distinct elements of both arrays, in the order in which they first appear.',
  ...TWO_SETS,
  returns: (call) => tightestType(arrayAt(call, 0), arrayAt(call, 1), call.settings)!,
  compute: (left: Elements, right: Elements) => distinct(left.concat(right)),
  examples: { 'array_union(array(6, 6, 5), array(7, 5))': '[6, 5, 7]' },
});

export const arrayIntersect = defineScalar({
  name: 'array_intersect',
  doc: 'The distinct elements of `left` that are also in `right`.',
  ...TWO_SETS,
  returns: (call) => arrayOf(arrayAt(call).element, arrayAt(call, 0).containsNull && arrayAt(call, 1).containsNull),
  compute(left: Elements, right: Elements) {
    const wanted = keysOf(right);
    return left.filter((element) => wanted.delete(memberKey(element)));
  },
  examples: { 'array_intersect(array(6, 5, 5), array(5, 7))': '[5]' },
});

export const arrayExcept = defineScalar({
  name: 'array_except',
  doc: 'The distinct elements of `left` that are not in `right`.',
  ...TWO_SETS,
  returns: (call) => arrayAt(call),
  compute: (left: Elements, right: Elements) => distinct(left, keysOf(right)),
  examples: { 'array_except(array(6, 6, 5), array(5, 7))': '[6]' },
});

export const arraysOverlap = defineScalar({
  name: 'arrays_overlap',
  doc: 'Whether the arrays share an element that is not NULL. NULL when they do not, neither is empty, and one holds a NULL.',
  ...TWO_SETS,
  returns: BOOLEAN,
  nullable: (call) => call.argNullable.includes(true) || arrayAt(call, 0).containsNull || arrayAt(call, 1).containsNull,
  compute(left: Elements, right: Elements) {
    if (left.length === 0 || right.length === 0) return false;
    const keys = keysOf(right);
    if (left.some((element) => element !== null && keys.has(memberKey(element)))) return true;
    return keys.has(null) || left.includes(null) ? null : false;
  },
  examples: { 'arrays_overlap(array(5, 6), array(6))': 'true', 'arrays_overlap(array(5), array(6, NULL))': 'NULL' },
});
