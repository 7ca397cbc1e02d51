/** Functions that make arrays, and that add, drop or reorder their elements. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, BOOLEAN, field, INT, STRING, structOf, type ArrayType, type DataType } from '../../columnar/types.js';
import { comparatorFor, type Value } from '../../columnar/value.js';
import { defineScalar, type CallInfo } from '../definition.js';
import { mersenneTwister } from '../math/mersenne-twister.js';
import { DRAWS, SEED, seeding, taskSeed } from '../math/seed.js';
import { requireCommonType, requireOrderable, unexpectedInputType } from '../signature.js';
import { ARRAY, arrayAt, checkedLength, firstType, indexOfZero, matchElement, sameValue, type Elements } from './elements.js';

const ELEMENT = { name: 'element', type: 'any' } as const;
const withNulls = (call: CallInfo): DataType => arrayOf(arrayAt(call).element);

export const array = defineScalar({
  name: 'array',
  doc: 'An array of the values, cast to one type.',
  params: [{ name: 'values', type: 'any', variadic: true, optional: true }],
  coerce: (call) => new Array<DataType>(call.argTypes.length).fill(requireCommonType(call, call.argTypes)),
  returns: (call) => arrayOf(requireCommonType(call, call.argTypes), call.argNullable.includes(true)),
  nulls: 'handled',
  nullable: false,
  infallible: true,
  compute: (...values: Value[]) => values,
  examples: { 'array(1, 2.5, NULL)': '[1.0, 2.5, null]' },
});

export const arrayRepeat = defineScalar({
  name: 'array_repeat',
  doc: 'An array that holds `element` `count` times.',
  params: [ELEMENT, { name: 'count', type: INT, strict: true }],
  returns: ({ argTypes, argNullable }) => arrayOf(argTypes[0], argNullable[0]),
  nulls: 'handled',
  nullable: ({ argNullable }) => argNullable[1],
  compute: (element: Value, count: number | null) =>
    count === null ? null : new Array<Value>(checkedLength('array_repeat', Math.max(count, 0))).fill(element),
  examples: { "array_repeat('ho', 3)": '[ho, ho, ho]' },
});

const ADDING = {
  params: [ARRAY, ELEMENT],
  coerce: (call: CallInfo) => matchElement(call, 1),
  returns: withNulls,
  nulls: 'handled',
  nullable: ({ argNullable }: CallInfo) => argNullable[0],
  infallible: true,
} as const;

export const arrayAppend = defineScalar({
  name: 'array_append',
  doc: 'The array with `element`, which may be NULL, at its end.',
  ...ADDING,
  compute: (elements: Elements | null, element: Value) => elements && [...elements, element],
  examples: { 'array_append(array(7), NULL)': '[7, null]' },
});

export const arrayPrepend = defineScalar({
  name: 'array_prepend',
  doc: 'The array with `element`, which may be NULL, at its start.',
  ...ADDING,
  compute: (elements: Elements | null, element: Value) => elements && [element, ...elements],
  examples: { 'array_prepend(array(7), 6)': '[6, 7]' },
});

export const arrayInsert = defineScalar({
  name: 'array_insert',
  doc: 'The array with `element` at `position`, which counts from 1, or from -1 at the end. NULLs fill any gap.',
  params: [ARRAY, { name: 'position', type: 'integral' }, ELEMENT],
  coerce(call) {
    if (call.argTypes[1].kind === 'bigint') throw unexpectedInputType(call.name, 1, 'INT', call.argTypes[1]);
    return matchElement(call, 2);
  },
  returns: withNulls,
  nulls: 'handled',
  nullable: ({ argNullable }) => argNullable[0] || argNullable[1],
  compute(elements: Elements | null, position: number | null, element: Value) {
    if (elements === null || position === null) return null;
    if (position === 0) throw indexOfZero('array_insert');
    const gap = new Array<Value>(Math.max(checkedLength('array_insert', Math.abs(position)) - 1 - elements.length, 0)).fill(null);
    const padded = position > 0 ? elements.concat(gap) : gap.concat(elements);
    return padded.toSpliced(position > 0 ? position - 1 : padded.length + position + 1, 0, element);
  },
  examples: { 'array_insert(array(7, 9), -2, 8)': '[7, 8, 9]', 'array_insert(array(7), 3, 9)': '[7, null, 9]' },
});

export const arrayRemove = defineScalar({
  name: 'array_remove',
  doc: 'The array without the elements that equal `element`.',
  params: [ARRAY, { name: 'element', type: 'orderable' }],
  coerce: (call) => matchElement(call, 1),
  returns: firstType,
  infallible: true,
  compute: (elements: Elements, unwanted: Value) => elements.filter((element) => !sameValue(element, unwanted)),
  examples: { 'array_remove(array(0, 5, NULL, 0), 0)': '[5, null]' },
});

export const arrayCompact = defineScalar({
  name: 'array_compact',
  doc: 'The array without its NULLs.',
  params: [ARRAY],
  returns: (call) => arrayOf(arrayAt(call).element, false),
  infallible: true,
  compute: (elements: Elements) => elements.filter((element) => element !== null),
  examples: { 'array_compact(array(NULL, 5, NULL))': '[5]' },
});

export const slice = defineScalar({
  name: 'slice',
  doc: 'Up to `length` elements from `start`, which counts from 1, or from -1 at the end.',
  params: [ARRAY, { name: 'start', type: INT }, { name: 'length', type: INT }],
  returns: firstType,
  compute(elements: Elements, start: number, length: number) {
    if (start === 0) throw new PartitaError('INVALID_PARAMETER_VALUE.START', '`slice` counts from 1, so it cannot start at 0.');
    if (length < 0) throw new PartitaError('INVALID_PARAMETER_VALUE.LENGTH', `The length of a \`slice\` cannot be ${length}.`);
    const first = start > 0 ? start - 1 : elements.length + start;
    return first < 0 ? [] : elements.slice(first, first + length);
  },
  examples: { 'slice(array(5, 6, 7, 8), -3, 2)': '[6, 7]' },
});

export const flatten = defineScalar({
  name: 'flatten',
  doc: 'The elements of an array of arrays, in one array. NULL if one of the arrays is NULL.',
  params: [ARRAY],
  returns(call) {
    if (arrayAt(call).element.kind !== 'array') throw unexpectedInputType(call.name, 0, 'an array of arrays', arrayAt(call));
    return arrayAt(call).element;
  },
  nullable: (call) => call.argNullable[0] || arrayAt(call).containsNull,
  infallible: true,
  compute: (arrays: readonly (Elements | null)[]) => (arrays.includes(null) ? null : arrays.flat()),
  examples: { 'flatten(array(array(5), array(), array(6, 7)))': '[5, 6, 7]' },
});

export const sortArray = defineScalar({
  name: 'sort_array',
  doc: 'The array in ascending order with NULLs first, or in the reverse order when `ascending` is false.',
  params: [ARRAY, { name: 'ascending', type: BOOLEAN, strict: true, optional: true }],
  returns(call) {
    requireOrderable(call.name, arrayAt(call).element);
    return arrayAt(call);
  },
  infallible: true,
  bind(call) {
    const compare = comparatorFor(arrayAt(call).element);
    const reversed = (a: Value, b: Value): number => compare(b, a);
    return (elements: Elements, ascending = true) => elements.toSorted(ascending ? compare : reversed);
  },
  examples: { 'sort_array(array(10, NULL, 9))': '[null, 9, 10]', 'sort_array(array(9, NULL, 10), false)': '[10, 9, null]' },
});

export const shuffle = defineScalar({
  name: 'shuffle',
  doc: 'The elements in a random order.',
  params: [ARRAY, SEED],
  rewrite: seeding('shuffle', 1),
  returns: firstType,
  ...DRAWS,
  nullable: ({ argNullable }) => argNullable[0],
  bind(call) {
    const next = mersenneTwister(taskSeed(call));
    return (elements: Elements | null) => {
      if (elements === null) return null;
      const shuffled = [...elements];
      for (let last = shuffled.length - 1; last > 0; last--) {
        const other = drawBelow(last + 1, next);
        [shuffled[last], shuffled[other]] = [shuffled[other], shuffled[last]];
      }
      return shuffled;
    };
  },
  examples: { 'sort_array(shuffle(array(5, 6, 7)))': '[5, 6, 7]' },
});

/** As Java draws it, so that a seed gives the order that Spark gives. A draw that would favour low numbers is made again. */
function drawBelow(limit: number, next: () => number): number {
  let bits = next() >>> 1;
  if ((limit & -limit) === limit) return Math.floor(bits / (2 ** 31 / limit));
  while (bits - (bits % limit) + limit > 2 ** 31) bits = next() >>> 1;
  return bits % limit;
}

export const arraysZip = defineScalar({
  name: 'arrays_zip',
  doc: 'An array of structs, of which the nth holds the nth element of each array. A field takes the name of its column, or its position.',
  params: [{ name: 'arrays', type: 'array', variadic: true, optional: true }],
  rewrite: (args, rewriter) =>
    rewriter.call('zip_named', ...args, ...args.map((arg, i) => rewriter.literal(rewriter.nameOf(arg) ?? String(i), STRING))),
  examples: { "arrays_zip(array(1, 2), array('one'))": '[{1, one}, {2, null}]' },
});

/** The arrays, and then a name for each. */
export const zipNamed = defineScalar({
  name: 'zip_named',
  params: [{ name: 'arraysAndNames', type: 'any', variadic: true, optional: true }],
  coerce: ({ argTypes }) =>
    argTypes.map((type, position) => {
      if (position >= argTypes.length / 2 || type.kind === 'array') return type;
      if (type.kind === 'void') return arrayOf(type);
      throw unexpectedInputType('arrays_zip', position, 'an array', type);
    }),
  returns({ argTypes, constants }) {
    const names = constants.slice(constants.length / 2) as string[];
    return arrayOf(structOf(names.map((name, i) => field(name, (argTypes[i] as ArrayType).element))), false);
  },
  infallible: true,
  compute(...args: Elements[]) {
    const arrays = args.slice(0, args.length / 2);
    const length = Math.max(0, ...arrays.map((elements) => elements.length));
    return Array.from({ length }, (_, i) => arrays.map((elements) => elements[i] ?? null));
  },
});
