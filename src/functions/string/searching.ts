/** Functions that find plain text, split at it, or compare strings. */
import { js } from '../../common/code.js';
import { arrayOf, BOOLEAN, INT, STRING } from '../../columnar/types.js';
import { indexOfZero } from '../collection/elements.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar } from '../definition.js';
import { rangeArguments } from './byte-scratch.js';
import { countCharacters, findBytes, skipCharacters } from './byte-search.js';
import { charactersOf } from './code-points.js';

const TEXT = { name: 'text', type: STRING } as const;
const PART = { name: 'part', type: STRING } as const;
const SEPARATOR = { name: 'separator', type: STRING } as const;

type Search = (
  data: Uint8Array,
  start: number,
  end: number,
  part: Uint8Array,
  partStart: number,
  partEnd: number,
  position: number,
) => number;

/** The character position of the first part at or after `position`, or 0. */
const positionOf: Search = (data, start, end, part, partStart, partEnd, position) => {
  if (position < 1) return 0;
  if (partStart === partEnd) return 1;
  const at = findBytes(data, skipCharacters(data, start, end, position - 1), end, part, partStart, partEnd);
  return at < 0 ? 0 : countCharacters(data, start, at) + 1;
};

/** Where the piece at `position` starts, with the part as separator. `end` if there is no such piece. */
const startOfPiece: Search = (data, start, end, part, partStart, partEnd, position) => {
  if (position === 0) throw indexOfZero('split_part');
  const length = partEnd - partStart;
  if (length === 0) return Math.abs(position) === 1 ? start : end;
  let toSkip = position - 1;
  if (position < 0) {
    toSkip = position + 1;
    for (let at = start; (at = findBytes(data, at, end, part, partStart, partEnd)) >= 0; at += length) toSkip++;
  }
  let at = start;
  for (; toSkip > 0; toSkip--) {
    const found = findBytes(data, at, end, part, partStart, partEnd);
    if (found < 0) return end;
    at = found + length;
  }
  return toSkip < 0 ? end : at;
};

export const findFrom = defineScalar({
  name: 'find_from',
  params: [TEXT, PART, { name: 'start', type: INT }],
  returns: INT,
  infallible: true,
  emit: ([text, part, start], _call, scope) =>
    js`${scope.constant(positionOf)}(${rangeArguments(text)}, ${rangeArguments(part)}, ${start.value()})`,
});

export const instr = defineScalar({
  name: 'instr',
  doc: 'The position of the first `part` in `text`, counting from 1, or 0 if there is none.',
  params: [TEXT, PART],
  rewrite: ([text, part], rewriter) => rewriter.call('find_from', text, part, rewriter.literal(1, INT)),
  examples: { "instr('😀 ok', 'ok')": '3' },
});

export const locate = defineScalar({
  name: 'locate',
  aliases: ['position'],
  doc: 'The position of the first `part` in `text` at or after `start`, counting from 1, or 0 if there is none.',
  params: [PART, TEXT, { name: 'start', type: INT, optional: true }],
  rewrite([part, text, start], rewriter) {
    const found = rewriter.call('find_from', text, part, start ?? rewriter.literal(1, INT));
    if (!start?.nullable) return found;
    return rewriter.caseWhen([{ when: rewriter.call('isnull', start), then: rewriter.literal(0, INT) }], found);
  },
  examples: { "locate('a', 'banana', 3)": '4', "position('n' IN 'banana')": '3' },
});

export const findInSet = defineScalar({
  name: 'find_in_set',
  doc: 'The position of `item` in a list separated by commas, counting from 1, or 0 if it is not there.',
  params: [
    { name: 'item', type: STRING },
    { name: 'list', type: STRING },
  ],
  returns: INT,
  infallible: true,
  compute: (item: string, list: string) => list.split(',').indexOf(item) + 1,
  examples: { "find_in_set('tue', 'mon,tue,wed')": '2' },
});

export const splitPart = defineScalar({
  name: 'split_part',
  doc: 'The piece of the text at `position`, which counts from 1, or from -1 at the end. The empty string if there are too few pieces.',
  params: [TEXT, SEPARATOR, { name: 'position', type: INT }],
  returns: STRING,
  emit([text, separator, position], _call, scope) {
    const { data, end } = text.bytes();
    const part = rangeArguments(separator);
    const start = scope.local(js`${scope.constant(startOfPiece)}(${rangeArguments(text)}, ${part}, ${position.value()})`);
    const found = scope.local(js`${scope.constant(findBytes)}(${data}, ${start}, ${end}, ${part})`);
    const isEmpty = js`${separator.bytes().start} === ${separator.bytes().end}`;
    return { data, start, end: scope.local(js`${found} < 0 || ${isEmpty} ? ${end} : ${found}`) };
  },
  examples: { "split_part('usr/local/bin', '/', -1)": 'bin' },
});

export const substringIndex = defineScalar({
  name: 'substring_index',
  doc: 'The text before the `count`th separator. When `count` is negative, the text after that separator from the end.',
  params: [TEXT, SEPARATOR, { name: 'count', type: INT }],
  returns: STRING,
  infallible: true,
  compute(text: string, separator: string, count: number) {
    if (separator === '' || count === 0) return '';
    let at = count > 0 ? -1 : text.length;
    for (let left = Math.abs(count); left > 0; left--) {
      at = count > 0 ? text.indexOf(separator, at + 1) : at === 0 ? -1 : text.lastIndexOf(separator, at - 1);
      if (at < 0) return text;
    }
    return count > 0 ? text.slice(0, at) : text.slice(at + separator.length);
  },
  examples: { "substring_index('usr/local/bin', '/', -2)": 'local/bin' },
});

export const sentences = defineScalar({
  name: 'sentences',
  doc: 'The words of each sentence of the text, by the Unicode rules for the language, which is English by default.',
  params: [TEXT, { name: 'language', type: STRING, optional: true }, { name: 'country', type: STRING, optional: true }],
  returns: arrayOf(arrayOf(STRING, false), false),
  nulls: 'handled',
  nullable: true,
  bind() {
    const segmentersFor = compileOnce((locale) =>
      (['sentence', 'word'] as const).map((granularity) => new Intl.Segmenter(locale, { granularity })),
    );
    return (text: string | null, language?: string | null) => {
      if (text === null) return null;
      const [bySentence, byWord] = segmentersFor(/^[a-z]{2,3}$/i.test(language ?? '') ? language! : 'en');
      return Array.from(bySentence.segment(text), ({ segment }) => wordsOf(segment, byWord));
    };
  },
  examples: { "sentences('It ran. Was it well-made?')": '[[It, ran], [Was, it, well-made]]' },
});

/** Java keeps a hyphenated word whole, and Unicode's rules do not. */
function wordsOf(sentence: string, segmenter: Intl.Segmenter): string[] {
  const words: string[] = [];
  for (const { segment, index, isWordLike } of segmenter.segment(sentence)) {
    if (!isWordLike) continue;
    if (/^\p{L}-\p{L}$/u.test(sentence.slice(Math.max(index - 2, 0), index + 1))) words[words.length - 1] += `-${segment}`;
    else words.push(segment);
  }
  return words;
}

export const levenshtein = defineScalar({
  name: 'levenshtein',
  doc: 'The fewest characters to insert, delete or replace to turn one string into the other, or -1 if that is more than `limit`.',
  params: [
    { name: 'left', type: STRING },
    { name: 'right', type: STRING },
    { name: 'limit', type: INT, optional: true },
  ],
  returns: INT,
  infallible: true,
  compute(left: string, right: string, limit = Infinity) {
    const [from, to] = [charactersOf(left), charactersOf(right)];
    if (Math.abs(from.length - to.length) > limit) return -1;
    // One row of the table of distances between prefixes, overwritten from left to right.
    const row = Array.from({ length: to.length + 1 }, (_, j) => j);
    for (let i = 0; i < from.length; i++) {
      let diagonal = row[0]++;
      for (let j = 0; j < to.length; j++) {
        const above = row[j + 1];
        row[j + 1] = Math.min(above + 1, row[j] + 1, diagonal + (from[i] === to[j] ? 0 : 1));
        diagonal = above;
      }
    }
    return row[to.length] > limit ? -1 : row[to.length];
  },
  examples: { "levenshtein('shuffle', 'snuffed')": '3', "levenshtein('shuffle', 'snuffed', 2)": '-1' },
});

// The digit of each letter from A to Z. A 0 separates equal digits, and a dash does not.
const SOUNDS = '0123012-02245501262301-202';

export const soundex = defineScalar({
  name: 'soundex',
  doc: 'The Soundex code, which English names that sound alike share. Text that does not start with a letter is returned as it is.',
  params: [TEXT],
  returns: STRING,
  infallible: true,
  compute(text: string) {
    if (!/^[a-z]/i.test(text)) return text;
    const sounds = text.replace(/[^]/g, (unit) => (/[a-z]/i.test(unit) ? SOUNDS[(unit.charCodeAt(0) & 31) - 1] : '0'));
    const runs = (sounds[0] + sounds.slice(1).replaceAll('-', '')).replace(/(.)\1+/g, '$1');
    return `${text[0].toUpperCase()}${runs.slice(1).replaceAll('0', '')}000`.slice(0, 4);
  },
  examples: { "soundex('Ashcraft')": 'A261' },
});

export const luhnCheck = defineScalar({
  name: 'luhn_check',
  doc: 'Whether the text is all digits and passes the Luhn check, as card numbers do.',
  params: [TEXT],
  returns: BOOLEAN,
  infallible: true,
  compute(text: string) {
    if (!/^\d+$/.test(text)) return false;
    let sum = 0;
    for (let i = 0; i < text.length; i++) {
      const weighted = Number(text[text.length - 1 - i]) << (i & 1);
      sum += weighted > 9 ? weighted - 9 : weighted;
    }
    return sum % 10 === 0;
  },
  examples: { "luhn_check('18')": 'true', "luhn_check('19')": 'false' },
});
