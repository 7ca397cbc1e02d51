/** Functions that take a Java regular expression. */
import { js, type Code } from '../../common/code.js';
import { arrayOf, BOOLEAN, INT, STRING } from '../../columnar/types.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar, type ByteRange, type Compute, type EmitScope } from '../definition.js';
import { valueOutOfRange } from '../signature.js';
import { byteRegexFor } from './byte-regex.js';
import { rangeArguments } from './byte-scratch.js';
import { JavaRegex } from './java-regex.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { searchRlike } from './search-text.js';
import { splitText } from './split-text.js';

const TEXT_AND_PATTERN = [
  { name: 'text', type: STRING },
  { name: 'pattern', type: STRING },
] as const;
const WITH_GROUP = [...TEXT_AND_PATTERN, { name: 'group', type: INT, optional: true }] as const;

/** A `bind` that hands `compute` the pattern compiled. */
function withRegex(compute: (text: string, regex: JavaRegex, number?: number) => ReturnType<Compute>): () => Compute {
  return () => {
    const regexFor = compileOnce((pattern) => new JavaRegex(pattern));
    return (text: string, pattern: string, number?: number) => compute(text, regexFor(pattern), number);
  };
}

function allMatches(text: string, regex: JavaRegex, group: number): string[] {
  const found: string[] = [];
  for (let match = regex.first(text); match; match = regex.next(text, match)) found.push(regex.group(match, group));
  return found;
}

/** `call` gives a `ByteResult`. */
function emitRange(call: Code, scope: EmitScope): ByteRange {
  const result = scope.local(call);
  return { data: scope.local(js`${result}.data`), start: scope.local(js`${result}.start`), end: scope.local(js`${result}.end`) };
}

export const rlike = defineScalar({
  name: 'rlike',
  aliases: ['regexp', 'regexp_like'],
  doc: 'Whether a Java regular expression matches some part of the text.',
  params: TEXT_AND_PATTERN,
  returns: BOOLEAN,
  bind: withRegex((text, regex) => regex.test(text)),
  emit([text], { constants: [, pattern] }, scope) {
    const regex = byteRegexFor(pattern);
    return regex && js`${scope.constant(regex)}.test(${rangeArguments(text)})`;
  },
  vector: ofFirstArgument(searchRlike),
  examples: { "'Report.CSV' RLIKE '(?i)[.]csv$'": 'true' },
});

export const regexpExtract = defineScalar({
  name: 'regexp_extract',
  doc: 'What `group`, by default 1, took of the first match, or the empty string if nothing matches. Group 0 is the whole match.',
  params: WITH_GROUP,
  returns: STRING,
  bind: withRegex((text, regex, group = 1) => {
    const match = regex.first(text);
    return match ? regex.group(match, group) : '';
  }),
  emit([text, , given], { constants }, scope) {
    const extractor = byteRegexFor(constants[1])?.extractor(given ? constants[2] : 1);
    return extractor && emitRange(js`${scope.constant(extractor)}(${rangeArguments(text)})`, scope);
  },
  examples: { "regexp_extract('id=42;', 'id=([0-9]+)')": '42' },
});

export const regexpExtractAll = defineScalar({
  name: 'regexp_extract_all',
  doc: 'What `group`, by default 1, took of each match.',
  params: WITH_GROUP,
  returns: arrayOf(STRING),
  bind: withRegex((text, regex, group = 1) => allMatches(text, regex, group)),
  examples: { "regexp_extract_all('x=1, y=2', '(.)=(.)', 2)": '[1, 2]' },
});

export const regexpSubstr = defineScalar({
  name: 'regexp_substr',
  doc: 'The first match, or NULL if there is none or it is empty.',
  params: TEXT_AND_PATTERN,
  returns: STRING,
  nullable: true,
  bind: withRegex((text, regex) => regex.first(text)?.[0] || null),
  examples: { "regexp_substr('room 101', '[0-9]+')": '101' },
});

export const regexpCount = defineScalar({
  name: 'regexp_count',
  doc: 'The number of matches.',
  params: TEXT_AND_PATTERN,
  returns: INT,
  bind: withRegex((text, regex) => regex.count(text)),
  emit([text], { constants: [, pattern] }, scope) {
    const regex = byteRegexFor(pattern);
    return regex && js`${scope.constant(regex)}.count(${rangeArguments(text)})`;
  },
  examples: { "regexp_count('banana', 'an')": '2' },
});

export const regexpInstr = defineScalar({
  name: 'regexp_instr',
  doc: 'The position of the first match, counting UTF-16 units from 1, or 0 if there is none. As in Spark, `group` has no effect.',
  params: WITH_GROUP,
  returns: INT,
  bind: withRegex((text, regex) => (regex.first(text)?.index ?? -1) + 1),
  examples: { "regexp_instr('room 101', '[0-9]')": '6' },
});

export const regexpReplace = defineScalar({
  name: 'regexp_replace',
  doc: 'The text with each match from `position` on replaced. In `replacement`, `$1` stands for group 1.',
  params: [
    ...TEXT_AND_PATTERN,
    { name: 'replacement', type: STRING },
    { name: 'position', type: INT, optional: true, constant: 'required' },
  ],
  returns({ name, constants: [, , , position] }) {
    if (typeof position === 'number' && position < 1) throw valueOutOfRange(name, 'position', 'at least 1', position);
    return STRING;
  },
  bind() {
    const replacerFor = compileOnce((pattern) => {
      const regex = new JavaRegex(pattern);
      return compileOnce((replacement) => regex.replacer(replacement));
    });
    return (text: string, pattern: string, replacement: string, position = 1) => {
      const replace = replacerFor(pattern)(replacement);
      if (position === 1) return replace(text);
      return position > text.length ? text : text.slice(0, position - 1) + replace(text.slice(position - 1));
    };
  },
  emit([text, , , position], { constants }, scope) {
    const replacer = !position || constants[3] === 1 ? byteRegexFor(constants[1])?.replacer(constants[2]) : undefined;
    return replacer && emitRange(js`${scope.constant(replacer)}(${rangeArguments(text)})`, scope);
  },
  examples: { "regexp_replace('Doe, Jane', '(.+), (.+)', '$2 $1')": 'Jane Doe' },
});

export const split = defineScalar({
  name: 'split',
  doc: 'The pieces of the text between matches. With a positive `limit` there are at most that many, and the last holds the rest.',
  params: [...TEXT_AND_PATTERN, { name: 'limit', type: INT, optional: true }],
  returns: arrayOf(STRING, false),
  bind: withRegex((text, regex, limit = -1) => regex.split(text, limit)),
  vector: ofFirstArgument(splitText),
  examples: { "split('x, y,z', ', ?')": '[x, y, z]', "split('x=y=z', '=', 2)": '[x, y=z]' },
});
