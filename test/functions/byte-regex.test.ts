import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeUtf8, encodeUtf8 } from '../../src/columnar/bytes.js';
import { byteRegexFor, type ByteResult } from '../../src/functions/string/byte-regex.js';
import { JavaRegex } from '../../src/functions/string/java-regex.js';
import { MATCH, NO_MATCH, UNSURE } from '../../src/functions/string/regex-automaton.js';

const ATOMS = [
  'a',
  'b',
  'ab',
  '1',
  ' ',
  'é',
  '😀',
  '.',
  '\\d',
  '\\w',
  '\\W',
  '\\s',
  '[ab]',
  '[^a]',
  '\\p{L}',
  '[a-z&&[^b]]',
  '\\n',
];
const QUANTIFIERS = ['', '', '', '*', '+', '?', '*?', '+?', '??', '{2}', '{0,2}', '{1,3}?', '{2,}'];

const { branch } = fc.letrec<{ branch: string; piece: string }>((tie) => ({
  branch: fc.array(tie('piece'), { maxLength: 4 }).map((pieces) => pieces.join('')),
  piece: fc.oneof(
    { maxDepth: 3 },
    { weight: 6, arbitrary: fc.tuple(fc.constantFrom(...ATOMS), fc.constantFrom(...QUANTIFIERS)).map((parts) => parts.join('')) },
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B', '\\z') },
    {
      weight: 3,
      arbitrary: fc
        .tuple(
          fc.constantFrom('(', '(?:'),
          fc.array(tie('branch'), { minLength: 1, maxLength: 3 }),
          fc.constantFrom(...QUANTIFIERS),
        )
        .map(([opening, branches, quantifier]) => `${opening}${branches.join('|')})${quantifier}`),
    },
  ),
}));
const patterns = fc.tuple(fc.constantFrom('', '', '(?i)', '(?s)', '(?iu)'), branch).map((parts) => parts.join(''));

// The last stands for a byte that is not valid UTF-8.
const texts = fc.string({ unit: fc.constantFrom(...'aaabbAB11 _-\n\réÉ😀\u2028', '\udcc3'), maxLength: 10 });

/** Between other bytes, as in a vector. */
function rangeOf(text: string): [Uint8Array, number, number] {
  const data = encodeUtf8(`a${text}b`);
  return [data, 1, data.length - 1];
}

const textOf = ({ data, start, end }: ByteResult): string => decodeUtf8(data, start, end);

test('an automaton finds the matches and groups that a RegExp does', () => {
  const law = fc.property(patterns, fc.array(texts, { minLength: 8 }), (pattern, samples) => {
    const regex = byteRegexFor(pattern);
    fc.pre(regex !== undefined);
    const general = new JavaRegex(pattern);
    const groups = Array.from({ length: regex.tree.groups }, (_, group) => group);
    const replacement = `<${groups.map((group) => `$${group}`).join(',')}>`;
    // V8 may find an empty match between the halves of a surrogate pair, which bytes have no place for.
    for (const text of samples.filter((each) => !(each.includes('😀') && pattern.includes('\\B')))) {
      const match = general.first(text);
      expect(regex.test(...rangeOf(text))).toBe(match !== null);
      expect(regex.count(...rangeOf(text))).toBe(general.count(text));
      expect(textOf(regex.replacer(replacement)!(...rangeOf(text)))).toBe(general.replacer(replacement)(text));
      for (const group of groups)
        expect(textOf(regex.extractor(group)!(...rangeOf(text)))).toBe(match ? general.group(match, group) : '');
    }
  });
  fc.assert(law, { numRuns: 600 });
});

test.each(['(?=a)', '(a)\\1', 'a++', '(?m)^a', '(a*)*', '(?:(a)|b)+', 'a{5000}', '('])('%j is left to a RegExp', (pattern) => {
  expect(byteRegexFor(pattern)).toBeUndefined();
});

test.each([
  ['\\bé\\w+$', 'un été', NO_MATCH],
  ['\\bé\\p{L}+$', 'un été', MATCH],
  ['a$', 'a\n', UNSURE],
  ['b', '\udcffb', UNSURE],
])('%j on %j', (pattern, text, outcome) => {
  expect(byteRegexFor(pattern)!.tester.test(...rangeOf(text))).toBe(outcome);
});

test('a pattern with too many states still gives the right answers', () => {
  const regex = byteRegexFor('a[ab]{12}c')!;
  for (let seed = 1; seed < 2000; seed++) {
    const text = `${((seed * 2654435761) % 2 ** 30).toString(2).replaceAll('0', 'a').replaceAll('1', 'b')}c`;
    expect(regex.test(...rangeOf(text))).toBe(text.at(-14) === 'a');
  }
});
