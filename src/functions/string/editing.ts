/** Functions that make one string from another. */
import { js, type Code } from '../../common/code.js';
import { BIGINT, BINARY, INT, STRING } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar, type BoundCall, type CallInfo, type Compute, type Template } from '../definition.js';
import { differentTypes, typeMismatch } from '../signature.js';
import { checkedSize, emitIntoScratch, rangeArguments } from './byte-scratch.js';
import { countCharacters, skipCharacters } from './byte-search.js';
import { charactersOf, sliceCharacters } from './code-points.js';

const TEXT = { name: 'text', type: STRING } as const;

/** Runs a function of strings on binaries, with each byte standing as one character. */
function forType({ type }: BoundCall, compute: Compute<string>): Compute {
  if (type.kind !== 'binary') return compute;
  return (...args: unknown[]) =>
    Buffer.from(compute(...args.map((arg) => (arg instanceof Uint8Array ? Buffer.from(arg).toString('latin1') : arg))), 'latin1');
}

const emitPad: Template = ([text, length, fill], { name, type }, scope) => {
  const isText = type.kind === 'string';
  const { data, start, end } = text.bytes();
  const wanted = scope.local(js`Math.max(${length.value()}, 0)`);
  const size = isText ? js`${scope.constant(countCharacters)}(${data}, ${start}, ${end})` : js`(${end} - ${start})`;
  const cut = isText
    ? js`${scope.constant(skipCharacters)}(${data}, ${start}, ${end}, ${wanted})`
    : js`Math.min(${end}, ${start} + ${wanted})`;
  const filler = fill ? rangeArguments(fill) : js`${scope.constant(Uint8Array.of(isText ? 0x20 : 0))}, 0, 1`;
  return emitIntoScratch(scope, (scratch) => {
    const withText = (at: Code): Code => js`${scratch}.append(${at}, ${data}, ${start}, ${cut})`;
    const withFill = (at: Code): Code =>
      js`${scratch}.appendFill(${at}, ${wanted} - ${size}, ${filler}, ${scope.constant(isText)})`;
    return name === 'lpad' ? withText(withFill(js`0`)) : withFill(withText(js`0`));
  });
};

const PAD = {
  params: [
    { name: 'text', type: [STRING, BINARY] },
    { name: 'length', type: INT },
    { name: 'fill', type: [STRING, BINARY], optional: true },
  ],
  coerce: ({ argTypes }: CallInfo) =>
    argTypes.some(({ kind }) => kind === 'string') ? [STRING, INT, STRING].slice(0, argTypes.length) : argTypes,
  returns: ({ argTypes }: CallInfo) => argTypes[0],
  emit: emitPad,
} as const;

export const lpad = defineScalar({
  name: 'lpad',
  doc: 'The text cut to `length`, or lengthened at its start with `fill`: by default a space, or a zero byte for a binary.',
  ...PAD,
  examples: { "lpad('7', 3, '0')": '007', "lpad('1234', 3)": '123' },
});

export const rpad = defineScalar({
  name: 'rpad',
  doc: 'The text cut to `length`, or lengthened at its end with `fill`: by default a space, or a zero byte for a binary.',
  ...PAD,
  examples: { "rpad('x', 4, '-=')": 'x-=-' },
});

export const overlay = defineScalar({
  name: 'overlay',
  doc: 'The text with `replacement` in place of `length` characters from `position`. By default it replaces as many as it has.',
  params: [
    { name: 'text', type: [STRING, BINARY] },
    { name: 'replacement', type: [STRING, BINARY] },
    { name: 'position', type: INT },
    { name: 'length', type: INT, optional: true },
  ],
  returns({ name, argTypes: [text, replacement] }) {
    if (text.kind !== replacement.kind) throw differentTypes(name, [text, replacement]);
    return text;
  },
  infallible: true,
  bind: (call) =>
    forType(call, (text: string, replacement: string, position: number, length = -1) => {
      const resume = position + (length >= 0 ? length : charactersOf(replacement).length);
      return (
        sliceCharacters(text, 0, Math.max(position - 1, 0)) +
        replacement +
        sliceCharacters(text, resume > 0 ? resume - 1 : resume)
      );
    }),
  examples: { "overlay('2024-01-15' PLACING '12' FROM 6)": '2024-12-15' },
});

export const repeat = defineScalar({
  name: 'repeat',
  doc: 'The text `count` times.',
  params: [TEXT, { name: 'count', type: INT }],
  returns: STRING,
  compute: (text: string, count: number) =>
    count > 0 && checkedSize('repeat', text.length * count) > 0 ? text.repeat(count) : '',
  examples: { "repeat('ab', 3)": 'ababab' },
});

export const space = defineScalar({
  name: 'space',
  doc: 'A string of `count` spaces.',
  params: [{ name: 'count', type: INT }],
  rewrite: ([count], rewriter) => rewriter.call('repeat', rewriter.literal(' ', STRING), count),
  examples: { "'[' || space(2) || ']'": '[  ]' },
});

export const replace = defineScalar({
  name: 'replace',
  doc: 'The text with every `search` replaced, or removed when there is no `replacement`.',
  params: [TEXT, { name: 'search', type: STRING }, { name: 'replacement', type: STRING, optional: true }],
  returns: STRING,
  infallible: true,
  emit: ([text, search, replacement], _call, scope) =>
    emitIntoScratch(scope, (scratch) => {
      const inserted = replacement ? rangeArguments(replacement) : js`${scratch}.data, 0, 0`;
      return js`${scratch}.replace(${rangeArguments(text)}, ${rangeArguments(search)}, ${inserted})`;
    }),
  examples: { "replace('1.000.000', '.', ',')": '1,000,000' },
});

export const translate = defineScalar({
  name: 'translate',
  doc: 'The text with each character of `from` replaced by the one at its position in `to`, or removed if `to` is too short.',
  params: [TEXT, { name: 'from', type: STRING }, { name: 'to', type: STRING }],
  returns: STRING,
  infallible: true,
  bind() {
    const tableFor = compileOnce((from) =>
      compileOnce((to) => {
        const targets = Array.from(to);
        // Reversed, so that the first of a repeated character wins. As in Spark, U+0000 stands for removal.
        return new Map(Array.from(from, (character, i) => [character, (targets[i] ?? '').replace('\0', '')] as const).reverse());
      }),
    );
    return (text: string, from: string, to: string) => {
      const table = tableFor(from)(to);
      let result = '';
      for (const character of text) result += table.get(character) ?? character;
      return result;
    };
  },
  examples: { "translate('(555) 01', ' ()', '-')": '555-01' },
});

// The letters that stand for two, and have a third case in which only the first is a capital.
const DIGRAPH_TITLES: Readonly<Record<string, string>> = { ǆ: 'ǅ', ǉ: 'ǈ', ǌ: 'ǋ', ǳ: 'ǲ' };

function titleCase(word: string): string {
  const lower = word.toLowerCase();
  if (word.charCodeAt(0) < 0x80) return word[0].toUpperCase() + lower.slice(1);
  const [letter] = word;
  const [capital, ...rest] = letter.toUpperCase();
  return (
    (DIGRAPH_TITLES[letter.toLowerCase()] ?? capital + rest.join('').toLowerCase()) + lower.slice(letter.toLowerCase().length)
  );
}

export const initcap = defineScalar({
  name: 'initcap',
  doc: 'The text with the first character of each word in upper case, and the rest in lower case. Spaces separate words.',
  params: [TEXT],
  returns: STRING,
  infallible: true,
  compute: (text: string) => text.replace(/[^ ]+/g, titleCase),
  examples: { "initcap('jean-LUC picard')": 'Jean-luc Picard' },
});

type Mask = string | null;

const MASK_CLASSES = [/\p{Lu}/u, /\p{Ll}/u, /\p{Nd}/u];
const MASK = { type: STRING, strict: true, optional: true, constant: 'required' } as const;

export const mask = defineScalar({
  name: 'mask',
  doc: 'The text with capitals replaced by X, small letters by x and digits by n, or by the characters given. NULL leaves a class alone.',
  params: [
    { name: 'str', type: STRING, strict: true },
    { name: 'upperChar', ...MASK },
    { name: 'lowerChar', ...MASK },
    { name: 'digitChar', ...MASK },
    { name: 'otherChar', ...MASK },
  ],
  returns({ constants }) {
    if (constants.slice(1).every((each) => typeof each !== 'string' || charactersOf(each).length === 1)) return STRING;
    throw typeMismatch('INPUT_SIZE_NOT_ONE', 'Each replacement that `mask` is given must be one character.');
  },
  nulls: 'handled',
  nullable: true,
  infallible: true,
  compute(text: string | null, upper: Mask = 'X', lower: Mask = 'x', digit: Mask = 'n', other: Mask = null) {
    const masks = [upper, lower, digit, other];
    // Spark masks UTF-16 units, so a character beyond them counts as two of the last class.
    return text && text.replace(/[^]/g, (unit) => masks.at(MASK_CLASSES.findIndex((form) => form.test(unit))) ?? unit);
  },
  examples: { "mask('Ab-12')": 'Xx-nn', "mask('Ab-12', NULL, NULL, '#')": 'Ab-##' },
});

export const quote = defineScalar({
  name: 'quote',
  doc: 'The text in single quotes, with a backslash before each single quote in it.',
  params: [TEXT],
  returns: STRING,
  infallible: true,
  compute: (text: string) => `'${text.replaceAll("'", "\\'")}'`,
  examples: { 'quote("o\'clock")': "'o\\'clock'" },
});

export const chr = defineScalar({
  name: 'chr',
  aliases: ['char'],
  doc: 'The character whose code is `code` modulo 256, or the empty string for a negative code.',
  params: [{ name: 'code', type: BIGINT }],
  returns: STRING,
  infallible: true,
  compute: (code: Exact) => (code < 0 ? '' : String.fromCharCode(typeof code === 'number' ? code % 256 : Number(code % 256n))),
  examples: { 'chr(233)': 'é' },
});

export const ascii = defineScalar({
  name: 'ascii',
  doc: 'The code point of the first character, or 0 for the empty string.',
  params: [TEXT],
  returns: INT,
  infallible: true,
  compute: (text: string) => text.codePointAt(0) ?? 0,
  examples: { "ascii('€5')": '8364' },
});
