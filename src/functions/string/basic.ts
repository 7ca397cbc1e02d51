/** The commonest string functions, which work on the bytes. */
import { js, type Code } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { arrayOf, BINARY, INT, STRING, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { implicitType, isAnsi } from '../coercion.js';
import { defineScalar, type CallInfo, type Template } from '../definition.js';
import { requireCommonType, unexpectedInputType } from '../signature.js';
import { emitIntoScratch, rangeArguments } from './byte-scratch.js';
import { countCharacters } from './byte-search.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { asciiLengths } from './measure-text.js';
import { concatArrays } from '../collection/joining.js';
import { reversedArrays } from '../collection/reshaping.js';

const TEXT = { name: 'text', type: STRING } as const;
const MEASURE = { params: [{ name: 'value', type: [STRING, BINARY] }], returns: INT, infallible: true } as const;
const TO_TEXT = { params: [TEXT], returns: STRING, infallible: true } as const;

export const length = defineScalar({
  name: 'length',
  aliases: ['len', 'char_length', 'character_length'],
  doc: 'The number of characters of a string, or of bytes of a binary.',
  ...MEASURE,
  emit([value], _call, scope) {
    const { data, start, end } = value.bytes();
    return value.type.kind === 'binary'
      ? js`(${end} - ${start})`
      : js`${scope.constant(countCharacters)}(${data}, ${start}, ${end})`;
  },
  vector: ofFirstArgument(asciiLengths),
  examples: { "length('né😀')": '3' },
});

export const octetLength = defineScalar({
  name: 'octet_length',
  doc: 'The number of bytes of a binary, or of a string in UTF-8.',
  ...MEASURE,
  emit: ([value]) => js`(${value.bytes().end} - ${value.bytes().start})`,
  examples: { "octet_length('né😀')": '7' },
});

export const bitLength = defineScalar({
  name: 'bit_length',
  doc: 'The number of bits of a binary, or of a string in UTF-8.',
  ...MEASURE,
  emit: ([value]) => js`((${value.bytes().end} - ${value.bytes().start}) << 3)`,
  examples: { "bit_length('né')": '24' },
});

function changingCase(toUpper: Code): Template {
  return ([text], _call, scope) =>
    emitIntoScratch(scope, (scratch) => js`${scratch}.changeCase(${rangeArguments(text)}, ${toUpper})`);
}

export const upper = defineScalar({
  name: 'upper',
  aliases: ['ucase'],
  doc: 'The text in upper case.',
  ...TO_TEXT,
  emit: changingCase(js`true`),
  examples: { "upper('a-z')": 'A-Z', "upper('große')": 'GROSSE' },
});

export const lower = defineScalar({
  name: 'lower',
  aliases: ['lcase'],
  doc: 'The text in lower case.',
  ...TO_TEXT,
  emit: changingCase(js`false`),
  examples: { "lower('ÉTÉ')": 'été' },
});

const SPACE = 0x20;

/** Spaces come off without a copy. A set of characters is left to `trimCharacters`. */
function trimmingSpaces(sides: 'start' | 'end' | 'both'): Template {
  return (args, _call, scope) => {
    if (args.length > 1) return undefined;
    const { data, ...range } = args[0].bytes();
    const [start, end] = [scope.local(range.start), scope.local(range.end)];
    if (sides !== 'end') scope.statement(js`while (${start} < ${end} && ${data}[${start}] === ${SPACE}) ${start}++;`);
    if (sides !== 'start') scope.statement(js`while (${start} < ${end} && ${data}[${end} - 1] === ${SPACE}) ${end}--;`);
    return { data, start, end };
  };
}

function trimCharacters(text: string, unwanted: string, sides: 'start' | 'end' | 'both'): string {
  const characters = Array.from(text);
  const kept = (character: string): boolean => !unwanted.includes(character);
  const first = characters.findIndex(kept);
  if (first < 0) return '';
  return characters
    .slice(sides === 'end' ? 0 : first, sides === 'start' ? undefined : characters.findLastIndex(kept) + 1)
    .join('');
}

const TRIM = {
  ...TO_TEXT,
  params: [
    { name: 'charactersOrText', type: STRING },
    { ...TEXT, optional: true },
  ],
} as const;

export const trim = defineScalar({
  name: 'trim',
  doc: 'The text without spaces at either end. `trim(characters FROM text)` takes off any of those characters.',
  ...TRIM,
  emit: trimmingSpaces('both'),
  compute: (unwanted: string, text: string) => trimCharacters(text, unwanted, 'both'),
  examples: { "trim('  a b ')": 'a b', "trim('<>' FROM '<<a>')": 'a' },
});

export const ltrim = defineScalar({
  name: 'ltrim',
  doc: 'The text without spaces at its start. `ltrim(characters, text)` takes off any of those characters.',
  ...TRIM,
  emit: trimmingSpaces('start'),
  compute: (unwanted: string, text: string) => trimCharacters(text, unwanted, 'start'),
  examples: { "ltrim('0', '00100')": '100' },
});

export const rtrim = defineScalar({
  name: 'rtrim',
  doc: 'The text without spaces at its end. `rtrim(characters, text)` takes off any of those characters.',
  ...TRIM,
  emit: trimmingSpaces('end'),
  compute: (unwanted: string, text: string) => trimCharacters(text, unwanted, 'end'),
  examples: { "rtrim('0', '00100')": '001' },
});

export const btrim = defineScalar({
  name: 'btrim',
  doc: 'The text without any of `characters`, by default spaces, at either end.',
  params: [TEXT, { name: 'characters', type: STRING, optional: true }],
  rewrite: (args, rewriter) => rewriter.call('trim', ...args.toReversed()),
  examples: { "btrim('/usr/bin/', '/')": 'usr/bin' },
});

/** The arguments from `first` on are binaries if all of them are, and otherwise strings. */
function textTypes({ name, argTypes, settings }: CallInfo, first = 0): readonly DataType[] {
  if (argTypes.slice(first).every(({ kind }) => kind === 'binary')) return argTypes;
  return argTypes.map((type, position) => {
    if (position < first) return type;
    if (!implicitType(type, STRING, settings)) throw unexpectedInputType(name, position, 'STRING', type);
    return STRING;
  });
}

export const concat = defineScalar({
  name: 'concat',
  doc: 'Strings, binaries or arrays, one after another. `a || b` means the same.',
  params: [{ name: 'values', type: 'any', variadic: true, optional: true }],
  coerce(call) {
    if (!call.argTypes.some(({ kind }) => kind === 'array')) return textTypes(call);
    const other = call.argTypes.findIndex(({ kind }) => kind !== 'array');
    if (other >= 0) throw unexpectedInputType(call.name, other, 'an array, as the others are', call.argTypes[other]);
    return call.argTypes.map(() => requireCommonType(call, call.argTypes));
  },
  returns: (call) => (call.argTypes.length === 0 ? STRING : requireCommonType(call, call.argTypes)),
  infallible: true,
  emit(args, { type }, scope) {
    if (type.kind === 'array') return undefined;
    return emitIntoScratch(scope, (scratch) =>
      args.reduce((at, arg) => scope.local(js`${scratch}.append(${at}, ${rangeArguments(arg)})`), js`0`),
    );
  },
  vector: (call) => (call.type.kind === 'array' ? concatArrays(call) : undefined),
  examples: { "concat('part', '-', 7)": 'part-7', 'array(5) || array(6, 7)': '[5, 6, 7]' },
});

export const concatWs = defineScalar({
  name: 'concat_ws',
  doc: 'Strings, and the elements of arrays of strings, with `separator` between them. NULLs are left out.',
  params: [
    { name: 'separator', type: STRING },
    { name: 'values', type: [STRING, arrayOf(STRING)], variadic: true, optional: true },
  ],
  returns: STRING,
  nulls: 'handled',
  nullable: ({ argNullable }) => argNullable[0],
  infallible: true,
  emit([separator, ...values], { argNullable }, scope) {
    if (argNullable[0] || values.some(({ type }) => type.kind === 'array')) return undefined;
    return emitIntoScratch(scope, (scratch) => {
      const [between, ...ranges] = [separator, ...values].map(rangeArguments);
      const at = scope.local(js`-1`); // Until a value is written.
      for (const [i, range] of ranges.entries()) {
        const start = js`${at} < 0 ? 0 : ${scratch}.append(${at}, ${between})`;
        scope.statement(js`if (!(${values[i].isNull})) ${at} = ${scratch}.append(${start}, ${range});`);
      }
      return js`Math.max(${at}, 0)`;
    });
  },
  compute(separator: string | null, ...values: (string | null | readonly (string | null)[])[]) {
    if (separator === null) return null;
    let joined: string | undefined;
    for (const value of values) {
      for (const text of typeof value === 'string' || value === null ? [value] : value) {
        if (text !== null) joined = joined === undefined ? text : joined + separator + text;
      }
    }
    return joined ?? '';
  },
  examples: { "concat_ws('/', 'usr', NULL, array('local', 'bin'))": 'usr/local/bin' },
});

export const elt = defineScalar({
  name: 'elt',
  doc: 'The value at `position`, which counts from 1.',
  params: [
    { name: 'position', type: INT },
    { name: 'values', type: 'any', variadic: true },
  ],
  coerce: (call) => textTypes(call, 1),
  returns: ({ argTypes }) => argTypes[1],
  nulls: 'handled',
  nullable: true,
  bind:
    ({ settings }) =>
    (position: number | null, ...values: Value[]) => {
      if (position !== null && position >= 1 && position <= values.length) return values[position - 1];
      if (position === null || !isAnsi(settings)) return null;
      throw new PartitaError(
        'INVALID_ARRAY_INDEX',
        `\`elt\` has ${values.length} values, so it has none at position ${position}.`,
      );
    },
  examples: { "elt(2, 'low', 'high')": 'high' },
});

export const reverse = defineScalar({
  name: 'reverse',
  doc: 'The characters of a string, or the elements of an array, in reverse order.',
  params: [{ name: 'value', type: [STRING, 'array'] }],
  returns: ({ argTypes }) => argTypes[0],
  infallible: true,
  vector: ({ type }) => (type.kind === 'array' ? reversedArrays : undefined),
  compute: (value: string) => Array.from(value).reverse().join(''),
  examples: { "reverse('ab😀')": '😀ba', 'reverse(array(5, 6))': '[6, 5]' },
});
