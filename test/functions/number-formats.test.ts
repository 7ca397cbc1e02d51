import { expect, test } from 'vitest';
import { DOUBLE, INT, STRING } from '../../src/columnar/types.js';
import { decimalFormatter } from '../../src/functions/string/decimal-pattern.js';
import { NumberPicture } from '../../src/functions/string/number-picture.js';
import { boundCall, implementationsOf } from '../support/calls.js';

test.each([
  ['S9,999.99', -1250, '   -12.50'],
  ['0,000.0', 50, '0,000.5'],
  ['99.99PR', -500, ' <5.00>'],
  ['$99.9MI', 500, '$ 5.0 '],
  ['9.9', 125, '#.#'],
])('the picture %s writes %d hundredths', (picture, hundredths, text) => {
  expect(new NumberPicture(picture).format(hundredths, 2)).toBe(text);
});

test.each([
  ['9,999.99', '1,234.5', 123_450],
  ['999PR', '<12>', -12],
  ['9,999', '1234', undefined],
  ['.99', '5', undefined],
  ['999PR', '<12', undefined],
])('the picture %s reads %j', (picture, text, unscaled) => {
  expect(new NumberPicture(picture).parse(text)).toBe(unscaled);
});

test('a decimal pattern rounds the exact value of a double half to even', () => {
  expect([0.15, 0.25, 0.35, 0.45, -0.01].map(decimalFormatter('0.0'))).toEqual(['0.1', '0.2', '0.3', '0.5', '-0.0']);
  expect(decimalFormatter('$#,##0.00;(#)')(-1234.5)).toBe('(1,234.50)');
});

test('printf rounds the shortest digits of a double half up', () => {
  const [format] = implementationsOf(boundCall('format_string', [STRING, DOUBLE, INT]));
  expect(format('%.1f %<.0e %2$(,09d %2$x', 0.15, -1234)).toBe('0.2 2e-01 (001,234) fffffb2e');
});
