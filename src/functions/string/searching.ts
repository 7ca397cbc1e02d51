/** Functions that find plain text, split at it, or compare strings. */
import { arrayOf, BOOLEAN, INT, STRING } from '../../columnar/types.js';
import { indexOfZero } from '../collection/elements.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar } from '../definition.js';
import { charactersOf, sliceCharacters } from './code-points.js';

const TEXT = { name: 'text', type: STRING } as const;
const PART = { name: 'part', type: STRING } as const;
const SEPARATOR = { name: 'separator', type: STRING } as const;

function positionOf(text: string, part: string, start: number): number {
  if (part === '') return 1;
  const at = text.indexOf(part, start === 1 ? 0 : sliceCharacters(text, 0, start - 1).length);
  return at < 0 ? 0 : charactersOf(text.slice(0, at)).length + 1;
}

export const instr = defineScalar({
  name: 'instr',
  doc: 'The position of the first `part` in `text`, counting from 1, or 0 if there is none.',
  params: [TEXT, PART],
  returns: INT,
  infallible: true,
  compute: (text: string, part: string) => positionOf(text, part, 1),
  examples: { "instr('😀 ok', 'ok')": '3' },
});

export const locate = defineScalar({
  name: 'locate',
  aliases: ['position'],
  doc: 'The position of the first `part` in `text` at or after `start`, counting from 1, or 0 if there is none.',
  params: [PART, TEXT, { name: 'start', type: INT, optional: true }],
  returns: INT,
  nulls: 'handled',
  infallible: true,
  compute(part: string | null, text: string | null, start: number | null = 1) {
    if (start === null) return 0;
    if (part === null || text === null) return null;
    return start < 1 ? 0 : positionOf(text, part, start);
  },
  examples: { "locate('a', 'banana', 3)": '4', "position('n' IN 'banana')": '3' },
});

export const findInSet = defineScalar({
  name: 'find_in_set',
  doc: 'The position of `item` in a list separated by commas, counting from 1, or 0 if it is not there.',
  params: [{ name: 'item', type: STRING }, { name: 'list', type: STRING }],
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
  compute(text: string, separator: string, position: number) {
    if (position === 0) throw indexOfZero('split_part');
    return (separator === '' ? [text] : text.split(separator)).at(position > 0 ? position - 1 : position) ?? '';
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
      (['sentence', 'word'] as const).map((granularity) => new Intl.Segmenter(locale, { granularity })));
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
  params: [{ name: 'left', type: STRING }, { name: 'right', type: STRING }, { name: 'limit', type: INT, optional: true }],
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
