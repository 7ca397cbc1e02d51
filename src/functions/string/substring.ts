/** Parts of strings and binaries. None of these decodes or copies: a result is a range of its argument's bytes. */
import { js, type Code } from '../../common/code.js';
import { encodeUtf8, equalBytes } from '../../columnar/bytes.js';
import { BINARY, BOOLEAN, INT, STRING } from '../../columnar/types.js';
import { defineScalar, type ByteRange, type EmitScope, type CodeOperand, type Template } from '../definition.js';
import { countCharacters, findBytes, Needle, skipCharacters } from './byte-search.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { searchForPart } from './search-text.js';

const TEXT = { name: 'text', type: [STRING, BINARY] } as const;
const LENGTH = { name: 'length', type: INT } as const;

function countBytes(_data: Uint8Array, start: number, end: number): number {
  return end - start;
}

function skipBytes(_data: Uint8Array, start: number, end: number, count: number): number {
  return count >= end - start ? end : start + Math.max(count, 0);
}

/** `position` counts from 1, or from the end when negative. Whatever lies outside the text is left out. */
function emitSlice(text: CodeOperand, position: Code, length: Code | undefined, scope: EmitScope): ByteRange {
  const { data, start, end } = text.bytes();
  const count = scope.constant(text.type.kind === 'binary' ? countBytes : countCharacters);
  const skip = scope.constant(text.type.kind === 'binary' ? skipBytes : skipCharacters);
  const first = scope.local(
    js`${position} < 0 ? ${count}(${data}, ${start}, ${end}) + ${position} : Math.max(${position} - 1, 0)`,
  );
  const from = scope.local(js`${skip}(${data}, ${start}, ${end}, ${first})`);
  return {
    data,
    start: from,
    end: length ? scope.local(js`${skip}(${data}, ${from}, ${end}, ${length} + Math.min(${first}, 0))`) : end,
  };
}

export const substring = defineScalar({
  name: 'substring',
  aliases: ['substr'],
  doc: 'Up to `length` characters, or bytes of a binary, from `position`. Positions count from 1, and negative ones from the end.',
  params: [TEXT, { name: 'position', type: INT }, { ...LENGTH, optional: true }],
  returns: ({ argTypes }) => (argTypes[0].kind === 'binary' ? BINARY : STRING),
  infallible: true,
  emit: ([text, position, length], _call, scope) => emitSlice(text, position.value(), length?.value(), scope),
  examples: { "substring('naïveté', 3, 3)": 'ïve', "substr('partition', -4)": 'tion', "substring('abc', -5, 3)": 'a' },
});

export const left = defineScalar({
  name: 'left',
  doc: 'The first `length` characters, or bytes of a binary.',
  params: [TEXT, LENGTH],
  rewrite: ([text, length], rewriter) => rewriter.call('substring', text, rewriter.literal(1, INT), length),
  examples: { "left('partition', 4)": 'part' },
});

export const right = defineScalar({
  name: 'right',
  doc: 'The last `length` characters.',
  params: [{ name: 'text', type: STRING }, LENGTH],
  returns: STRING,
  infallible: true,
  emit: ([text, length], _call, scope) => emitSlice(text, js`(0 - ${length.value()})`, length.value(), scope),
  examples: { "right('partition', 3)": 'ion', "right('ab', 5)": 'ab' },
});

const PART = { name: 'part', type: [STRING, BINARY], constant: 'preferred' } as const;
const SEARCH = { params: [TEXT, PART], returns: BOOLEAN, infallible: true } as const;

type RangeTest = (data: Uint8Array, start: number, end: number, part: Uint8Array, partStart: number, partEnd: number) => boolean;

const hasPrefix: RangeTest = (data, start, end, part, partStart, partEnd) =>
  equalBytes(data, start, Math.min(end, start + partEnd - partStart), part, partStart, partEnd);

const hasSuffix: RangeTest = (data, start, end, part, partStart, partEnd) =>
  equalBytes(data, Math.max(start, end - (partEnd - partStart)), end, part, partStart, partEnd);

const hasPart: RangeTest = (data, start, end, part, partStart, partEnd) =>
  findBytes(data, start, end, part, partStart, partEnd) >= 0;

function testingRanges(test: RangeTest): Template {
  return ([text, part], _call, scope) => {
    const [a, b] = [text.bytes(), part.bytes()];
    return js`${scope.constant(test)}(${a.data}, ${a.start}, ${a.end}, ${b.data}, ${b.start}, ${b.end})`;
  };
}

export const startswith = defineScalar({
  name: 'startswith',
  doc: 'Whether `text` starts with `part`.',
  ...SEARCH,
  emit: testingRanges(hasPrefix),
  examples: { "startswith('shuffle', 'shu')": 'true' },
});

export const endswith = defineScalar({
  name: 'endswith',
  doc: 'Whether `text` ends with `part`.',
  ...SEARCH,
  emit: testingRanges(hasSuffix),
  examples: { "endswith('data.csv', '.CSV')": 'false' },
});

export const contains = defineScalar({
  name: 'contains',
  doc: 'Whether `part` occurs in `text`.',
  ...SEARCH,
  emit(args, call, scope) {
    const part = call.constants[1] as string | Uint8Array | null | undefined;
    if (part === undefined || part === null) return testingRanges(hasPart)(args, call, scope);
    const needle = scope.constant(new Needle(typeof part === 'string' ? encodeUtf8(part) : part));
    const { data, start, end } = args[0].bytes();
    return js`(${needle}.findEnd(${data}, ${start}, ${end}) >= 0)`;
  },
  vector: ofFirstArgument(searchForPart),
  examples: { "contains('broadcast', 'road')": 'true' },
});
