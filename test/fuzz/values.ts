/** The columns that every generated table has, and the awkward values that fill them. */
import { BIGINT, BOOLEAN, DATE, decimal, DOUBLE, field, INT, STRING, type Field } from '../../src/columnar/types.js';
import type { Exact, Value } from '../../src/columnar/value.js';

export type Kind = 'int' | 'bigint' | 'double' | 'decimal' | 'string' | 'boolean' | 'date';

export const SQL_TYPES: Record<Kind, string> = {
  int: 'INT',
  bigint: 'BIGINT',
  double: 'DOUBLE',
  decimal: 'DECIMAL(30,2)',
  string: 'STRING',
  boolean: 'BOOLEAN',
  date: 'DATE',
};

const PAST_DOUBLES = 2n ** 53n;
const NARROW_DECIMALS = [0, 100, 150, -150, 1, 200, 9_999_999_999];

/** The doubles are multiples of a quarter, so that their sums don't depend on the order of the rows. */
export const VALUES: Record<Kind, readonly Value[]> = {
  int: [1, 0, 2, 3, -1, 1, 2, 7],
  bigint: [1, 0, 2, -1, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER, PAST_DOUBLES, PAST_DOUBLES + 1n, -PAST_DOUBLES - 1n],
  double: [1, 0, -0, NaN, 1.5, -2.25, 2, NaN, Infinity, -Infinity],
  decimal: [...NARROW_DECIMALS, PAST_DOUBLES, PAST_DOUBLES + 1n, 10n ** 22n + 1n, -(10n ** 22n)],
  string: ['a', '', 'A', 'ab', 'b', 'a ', 'é', '\uffee', '😀', 'a long shared prefix 1', 'a long shared prefix 2'],
  boolean: [true, false],
  date: [0, -1, 1, 19_782, 19_783, 20_088],
};

/** The edges of words and of types. Arithmetic on them often overflows, so only some tables have them. */
const FULL_RANGE_LONGS = [
  2n ** 63n - 1n,
  -(2n ** 63n) + 1n,
  2n ** 62n + 1n,
  -(2n ** 61n),
  0x1a5a_5a5a_ffff_ffffn,
  2 ** 51,
  -(2 ** 51) - 1,
];
const WIDEST_DECIMALS = [
  2n ** 63n - 1n,
  2n ** 63n,
  -(2n ** 63n) - 1n,
  2n ** 64n - 1n,
  2n ** 64n,
  -(2n ** 64n),
  2n ** 96n + 5n,
  10n ** 30n - 1n,
  1n - 10n ** 30n,
];
export const EXTREMES: Readonly<Record<string, readonly Value[]>> = { l: FULL_RANGE_LONGS, w: WIDEST_DECIMALS };

export interface TableColumn {
  readonly field: Field;
  readonly kind: Kind;
  readonly values: readonly Value[];
}

const column = (of: Field, kind: Kind, values = VALUES[kind]): TableColumn => ({ field: of, kind, values });

/** `k` numbers the rows. */
export const COLUMNS: readonly TableColumn[] = [
  column(field('a', INT), 'int'),
  column(field('b', INT), 'int'),
  column(field('k', INT, false), 'int'),
  column(field('l', BIGINT), 'bigint'),
  column(field('d', DOUBLE), 'double'),
  column(field('m', decimal(10, 2)), 'decimal', NARROW_DECIMALS),
  column(field('w', decimal(30, 2)), 'decimal'),
  column(field('s', STRING), 'string'),
  column(field('f', BOOLEAN), 'boolean'),
  column(field('e', DATE), 'date'),
];

export const TABLE_NAMES = ['t0', 't1', 't2', 't3'];

export function decimalText(unscaled: Exact, scale: number): string {
  const digits = String(unscaled)
    .replace('-', '')
    .padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, digits.length - scale)}.${digits.slice(digits.length - scale)}`;
}

/** Means the same to Spark and to DuckDB. */
export function literalSql(kind: Kind, value: Value): string {
  if (value === null) return `CAST(NULL AS ${SQL_TYPES[kind]})`;
  switch (kind) {
    case 'int':
    case 'boolean':
      return String(value);
    case 'bigint':
      return `CAST(${value} AS BIGINT)`;
    case 'double':
      return `CAST('${Object.is(value, -0) ? '-0.0' : value}' AS DOUBLE)`;
    case 'decimal':
      return decimalText(value as Exact, 2);
    case 'string':
      return `'${value}'`;
    case 'date':
      return `DATE '${new Date((value as number) * 86_400_000).toISOString().slice(0, 10)}'`;
  }
}
