import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDouble, formatFloat, parseDouble, parseFloat32 } from '../../src/functions/cast/float-text.js';

test('doubles print as Java prints them', () => {
  expect([0.001, 0.00099, 9999999, 1e7, -0, 5e-324, 2 ** 62, 1.5e300].map(formatDouble)).toEqual([
    '0.001',
    '9.9E-4',
    '9999999.0',
    '1.0E7',
    '-0.0',
    '4.9E-324',
    '4.6116860184273879E18',
    '1.5E300',
  ]);
});

test('floats print as Java prints them', () => {
  expect([0.1, 1 / 3, 2 ** 31, 1e11, 1.4e-45, 3.4028235e38].map((value) => formatFloat(Math.fround(value)))).toEqual([
    '0.1',
    '0.33333334',
    '2.14748365E9',
    '9.9999998E10',
    '1.4E-45',
    '3.4028235E38',
  ]);
});

test('what is printed reads back as the same value', () => {
  fc.assert(
    fc.property(fc.double(), fc.float(), (double, float) => {
      expect(parseDouble(formatDouble(double))).toBe(double);
      expect(parseFloat32(formatFloat(float))).toBe(float);
    }),
    { numRuns: 1000 },
  );
});

test('text just past the midpoint of two floats rounds once, not twice', () => {
  expect(['16777217', '16777217.0000000001', '-16777218.9999999999'].map(parseFloat32)).toEqual([16777216, 16777218, -16777218]);
});

test("Java's suffixes and hexadecimal form are numbers, and JavaScript's own forms are not", () => {
  expect(['1.5f', '0x1.8p1', ' -INF ', '0x10', '', '1_0'].map(parseDouble)).toEqual([
    1.5,
    3,
    -Infinity,
    undefined,
    undefined,
    undefined,
  ]);
});
