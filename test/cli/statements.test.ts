import { expect, test } from 'vitest';
import { onOneLine, splitStatements, tableTokens } from '../../src/cli/statements.js';
import { tableText } from '../../src/cli/table.js';

test.each([
  ['SELECT 1; SELECT 2', ['SELECT 1'], 'SELECT 2'],
  ['SELECT \';\', `;`, "\\";" /* ; /* ; */ ; */ -- ;\n;', ['SELECT \';\', `;`, "\\";" /* ; /* ; */ ; */ -- ;\n'], undefined],
  [';; -- nothing\n', [], undefined],
  ["SELECT 1; SELECT 'a; b;", ['SELECT 1'], "SELECT 'a; b;"],
  ['/* a; b;', [], '/* a; b;'],
])('%j splits at the semicolons that end statements', (script, finished, unfinished) => {
  const split = splitStatements(script);
  expect([split.finished.map(({ text }) => text), split.unfinished?.text]).toEqual([finished, unfinished]);
});

test('a statement means the same on one line', () => {
  expect(onOneLine("SELECT 'a\nb', -- why\n  x\nFROM t")).toBe("SELECT 'a\\nb', x FROM t");
  expect(onOneLine("SELECT r'a\nb'")).toBeUndefined();
});

test.each([
  ["SELECT 'x', 'y' FROM 'a' a, 'b' JOIN 'c' ON f(1, 'x'), 'd' GROUP BY 1, 'x'", "'a' 'b' 'c' 'd'"],
  ["SELECT trim(BOTH 'x' FROM 'x'), extract(year FROM '2020'), a IS DISTINCT FROM 'x' FROM stdin", 'stdin'],
  ["SELECT trim((SELECT a FROM 'a')), 'x' FROM VALUES 'x', 'y'", "'a' VALUES"],
  ["DESCRIBE 'a'", "'a'"],
])('the tables of %s', (text, tables) => {
  expect(
    tableTokens(text)
      .map(({ image }) => image)
      .join(' '),
  ).toBe(tables);
});

test('a table aligns wide, joined and combining characters by their width', () => {
  expect(
    tableText(
      ['s', 'n'],
      [
        ['日本', '1'],
        ['👩‍👩‍👧', '22'],
        ['e\u0301', '3'],
      ],
      [false, true],
      80,
    ),
  ).toBe(
    [
      '+------+----+',
      '| s    |  n |',
      '+------+----+',
      '| 日本 |  1 |',
      '| 👩‍👩‍👧   | 22 |',
      '| e\u0301    |  3 |',
      '+------+----+',
      '',
    ].join('\n'),
  );
});

test('a narrow screen cuts text but no number, and then gives each cell a line', () => {
  const rows = [
    ['日'.repeat(30), '12345678901234567'],
    ['b', '2'],
  ];
  expect(tableText(['s', 'n'], rows, [false, true], 37).split('\n')[3]).toBe('| 日日日日日日… | 12345678901234567 |');
  expect(tableText(['s', 'n'], rows, [false, true], 20)).toBe(
    `--+--\ns | ${rows[0][0]}\nn | ${rows[0][1]}\n--+--\ns | b\nn | 2\n`,
  );
});
