import { expect, test } from 'vitest';
import { JavaRegex } from '../../src/functions/string/java-regex.js';

// Each of these means something else, or nothing, to a JavaScript RegExp.
test.each([
  ['a$', 'a\n', '<a>\n'],
  ['(?m)^', 'a\r\nb\n', '<>a\r\n<>b\n'],
  ['(?m)^|$', '😀', '<>😀<>'],
  ['.+', 'a\u0085b', '<a>\u0085<b>'],
  ['.', '😀', '<😀>'],
  ['\\s', '\u00a0 ', '\u00a0< >'],
  ['\\bt', 'été t', 'été <t>'],
  ['a(?i)b', 'aB AB', '<aB> AB'],
  ['(?i)é', 'É', 'É'],
  ['(?iu)é', 'É', '<É>'],
  ['(?i)[^a]', 'Ab', 'A<b>'],
  ['(?:a[^x])+', 'axabac', 'ax<abac>'],
  ['(?:a.){2}', 'abac', '<abac>'],
  ['a++a', 'aaa', 'aaa'],
  ['(?>a|ab)c', 'abc ac', 'abc <ac>'],
  ['[a-z&&[^aeiou]]+', 'strap', '<str>a<p>'],
  ['[]\\w-.]+', 'a]-.,', '<a]-.>,'],
  ['\\p{Punct}\\p{IsGreek}', '$λ', '<$λ>'],
  ['\\Q1+1\\E+', '1+11', '<1+11>'],
  ['(?x) a \\  b # note', 'a b', '<a b>'],
  ['\\Aa|a\\z', 'aaa', '<a>a<a>'],
])('%j on %j', (pattern, text, marked) => {
  expect(new JavaRegex(pattern).replacer('<$0>')(text)).toBe(marked);
});

test('groups keep their numbers around an atomic group', () => {
  expect(new JavaRegex('(a)++(?<second>b)\\1').replacer('$2${second}$10\\$')('aaba')).toBe('bba0$');
});

test.each(['(', ')', '[a', '*a', 'a{', '\\y', '[z-a]', 'a{3,1}', '\\p{Nope}', '(?<n>a)(?<n>b)'])('%j is not valid', (pattern) => {
  expect(() => new JavaRegex(pattern)).toThrow('INVALID_PARAMETER_VALUE.PATTERN');
});

test.each(['\\Ga', '\\X', '(?i)(a)\\1', '(?<=a?+)b'])('%j is refused', (pattern) => {
  expect(() => new JavaRegex(pattern)).toThrow('UNSUPPORTED_FEATURE');
});

test('split keeps empty pieces, but none before an empty match at the start', () => {
  expect(new JavaRegex(',').split(',a,,', -1)).toEqual(['', 'a', '', '']);
  expect(new JavaRegex('(?=[A-Z])').split('AbCd', 0)).toEqual(['Ab', 'Cd']);
  expect(new JavaRegex('').split('a😀bc', 3)).toEqual(['a', '😀', 'bc']);
});
