import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { DOUBLE, INT, STRING } from '../../src/columnar/types.js';
import { boundCall, implementationsOf } from '../support/calls.js';

const textOf = (...characters: string[]) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 8 });
const texts = textOf('a', 'a', 'b', 'B', 'é', 'É', '😀', '～', '%');

test.each([
  ['like', 'su'],
  ['ilike', 'sui'],
])('%s agrees with a regular expression', (name, flags) => {
  const patterns = textOf('a', 'b', 'é', '😀', '%', '%', '_', '\\%');
  fc.assert(
    fc.property(patterns, fc.array(texts, { minLength: 20 }), (pattern, rows) => {
      const source = pattern.replace(/\\%|%|_/g, (token) => ({ '%': '.*', _: '.' })[token] ?? '%');
      const expected = rows.map((text) => new RegExp(`^${source}$`, flags).test(text));
      for (const run of implementationsOf(boundCall(name, [STRING, STRING], DEFAULT_SETTINGS, [undefined, pattern]))) {
        expect(rows.map((text) => run(text, pattern))).toEqual(expected);
      }
    }),
    { numRuns: 300 },
  );
});

test('a pattern of many wildcards finishes on text that nearly matches', () => {
  const [run] = implementationsOf(boundCall('like', [STRING, STRING]));
  expect(run('a'.repeat(5000), `${'%a_'.repeat(200)}%b%`)).toBe(false);
});

test('searches agree with JavaScript strings, whether or not the part is constant', () => {
  fc.assert(
    fc.property(
      texts,
      textOf('a', 'b').map((part) => part.slice(0, 3)),
      fc.boolean(),
      (text, part, isConstant) => {
        const results = ['startswith', 'endswith', 'contains'].map((name) =>
          implementationsOf(boundCall(name, [STRING, STRING], DEFAULT_SETTINGS, isConstant ? [undefined, part] : []))[0](
            text,
            part,
          ),
        );
        expect(results).toEqual([text.startsWith(part), text.endsWith(part), text.includes(part)]);
      },
    ),
    { numRuns: 300 },
  );
});

test('substring counts characters, and leaves out what lies beyond the text', () => {
  const [substring] = implementationsOf(boundCall('substring', [STRING, INT, INT]));
  fc.assert(
    fc.property(texts, fc.integer({ min: -10, max: 10 }), fc.integer({ min: -2, max: 12 }), (text, position, length) => {
      const characters = [...text];
      const first = position < 0 ? characters.length + position : Math.max(position - 1, 0);
      expect(substring(text, position, length)).toBe(characters.filter((_, i) => i >= first && i < first + length).join(''));
    }),
    { numRuns: 500 },
  );
});

test.each([
  [DOUBLE, [[-Infinity], [-1.5], [-0, 0], [1e-300], [Infinity], [NaN]]],
  [STRING, [[''], ['B'], ['a'], ['ab'], ['é'], ['～'], ['😀']]],
])('comparisons follow the order of %o', (type, ascending) => {
  const holds = { '=': [0], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] };
  const ranked = ascending.flatMap((equals, rank) => equals.map((value) => ({ value, rank })));
  for (const [name, signs] of Object.entries(holds)) {
    for (const run of implementationsOf(boundCall(name, [type, type]))) {
      for (const a of ranked)
        for (const b of ranked) expect(run(a.value, b.value)).toBe(signs.includes(Math.sign(a.rank - b.rank)));
    }
  }
});
