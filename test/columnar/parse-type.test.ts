import { expect, test } from 'vitest';
import { parseTypeText } from '../../src/columnar/parse-type.js';
import { typeSql } from '../../src/columnar/types.js';

test.each([
  ['Long', 'BIGINT'],
  ['dec', 'DECIMAL(10,0)'],
  ['numeric( 5 /* digits */, 2)', 'DECIMAL(5,2)'],
  ['timestamp without time zone', 'TIMESTAMP_NTZ'],
  ['interval day to minute', 'INTERVAL DAY TO MINUTE'],
  ['map<char(2),array<struct<>>>', 'MAP<CHAR(2), ARRAY<STRUCT<>>>'],
  ["date date NOT NULL COMMENT 'when', `a b`: interval", 'STRUCT<date: DATE NOT NULL, `a b`: INTERVAL>'],
])('%s is %s, and reads back from that', (text, sql) => {
  expect(typeSql(parseTypeText(text))).toBe(sql);
  expect(typeSql(parseTypeText(sql))).toBe(sql);
});

test.each([
  ['number', 'UNSUPPORTED_DATATYPE'],
  ['a number', 'PARSE_SYNTAX_ERROR'],
  ['a int,', 'PARSE_SYNTAX_ERROR'],
  ['array<int', 'PARSE_SYNTAX_ERROR'],
  ['interval month to day', 'PARSE_SYNTAX_ERROR'],
  ['array', 'INCOMPLETE_TYPE_DEFINITION.ARRAY'],
  ['a varchar', 'DATATYPE_MISSING_SIZE'],
  ['decimal(39)', 'DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION'],
])('%s fails with %s', (text, condition) => {
  expect(() => parseTypeText(text)).toThrow(`[${condition}]`);
});

test('a type that nests without end is refused', () => {
  expect(() => parseTypeText('array<'.repeat(50_000))).toThrow('FAILED_TO_PARSE_TOO_COMPLEX');
});
