import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { decimal, DOUBLE, INT, STRING, type DataType } from '../../src/columnar/types.js';
import type { Value } from '../../src/columnar/value.js';
import { boundCall, implementationsOf } from '../support/calls.js';

/** A call whose second argument is a constant. */
function outcomesOf(name: string, type: DataType, value: Value, format: string): Value[] {
  const call = boundCall(name, [type, STRING], DEFAULT_SETTINGS, [undefined, format]);
  return [...new Set(implementationsOf(call).map((run) => run(value, format)))];
}

test.each([
  ['S9,999.99', -1250, '   -12.50'],
  ['0,000.0', 50, '0,000.5'],
  ['99.99PR', -500, ' <5.00>'],
  ['$99.9MI', 500, '$ 5.0 '],
  ['9.9', 125, '#.#'],
  ['S99.99', -5, '  -.05'],
  ['99.S', 0, ' 0+ '],
])('the picture %s writes %d hundredths', (picture, hundredths, text) => {
  expect(outcomesOf('to_char', decimal(9, 2), hundredths, picture)).toEqual([text]);
});

test.each([
  ['9,999.99', '1,234.5', 123_450],
  ['999PR', '<12>', -12],
  ['9,999', '1234', undefined],
  ['.99', '5', undefined],
  ['999PR', '<12', undefined],
  ['S99999999999999999999', '-12\u00a0345678901234567890', -12345678901234567890n],
])('the picture %s reads %j', (picture, text, unscaled) => {
  expect(outcomesOf('try_to_number', STRING, text, picture)).toEqual([unscaled ?? null]);
});

test('a decimal pattern rounds the exact value of a double half to even', () => {
  expect([0.15, 0.25, 0.35, 0.45, -0.01].flatMap((value) => outcomesOf('format_number', DOUBLE, value, '0.0'))).toEqual([
    '0.1',
    '0.2',
    '0.3',
    '0.5',
    '-0.0',
  ]);
  expect(outcomesOf('format_number', DOUBLE, -1234.5, '$#,##0.00;(#)')).toEqual(['(1,234.50)']);
});

test.each([
  [999_999_500, '#,##0', '1,000,000'],
  [2500, '#', '2'],
  [2501, '#', '3'],
  [4, '.00', '.00'],
  [-(10n ** 21n), '#,####.#%', '-1,0000,0000,0000,0000,0000%'],
])('%d thousandths in the decimal pattern %s', (thousandths, pattern, text) => {
  expect(outcomesOf('format_number', decimal(38, 3), thousandths, pattern)).toEqual([text]);
});

test('printf rounds the shortest digits of a double half up', () => {
  const [format] = implementationsOf(boundCall('format_string', [STRING, DOUBLE, INT]));
  expect(format('%.1f %<.0e %2$(,09d %2$x', 0.15, -1234)).toBe('0.2 2e-01 (001,234) fffffb2e');
});
