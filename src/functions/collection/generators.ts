/** Functions that turn one row into many. */
import { field, INT, sameType, typeSql, VOID, type Field } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { tightestType } from '../coercion.js';
import { defineGenerator, type CallInfo, type Compute } from '../definition.js';
import { nonFoldableInput, typeMismatch, unexpectedInputType, valueOutOfRange } from '../signature.js';
import type { Elements, Entries } from './elements.js';

type Rows = readonly Elements[];

function explodedColumns({ name, argTypes: [type] }: CallInfo): Field[] {
  if (type.kind === 'array') return [field('col', type.element, type.containsNull)];
  if (type.kind === 'map') return [field('key', type.key, false), field('value', type.value, type.valueContainsNull)];
  throw unexpectedInputType(name, 0, 'an array or a map', type);
}

const EXPLODE = {
  params: [{ name: 'collection', type: 'any' }],
  unnests: 'members',
  columns: explodedColumns,
  bind: ({ argTypes }: CallInfo): Compute<Rows> =>
    argTypes[0].kind === 'map'
      ? (entries: Entries | null) => entries ?? []
      : (elements: Elements | null) => elements?.map((element) => [element]) ?? [],
} as const;

const POSEXPLODE = {
  params: EXPLODE.params,
  unnests: 'positionsAndMembers',
  columns: (call: CallInfo) => [field('pos', INT, false), ...explodedColumns(call)],
  bind: ({ argTypes }: CallInfo): Compute<Rows> =>
    argTypes[0].kind === 'map'
      ? (entries: Entries | null) => entries?.map(([key, value], position) => [position, key, value]) ?? []
      : (elements: Elements | null) => elements?.map((element, position) => [position, element]) ?? [],
} as const;

function inlinedColumns({ name, argTypes: [type] }: CallInfo): readonly Field[] {
  if (type.kind !== 'array' || type.element.kind !== 'struct') throw unexpectedInputType(name, 0, 'an array of structs', type);
  return type.element.fields.map((each) => ({ ...each, nullable: each.nullable || type.containsNull }));
}

const INLINE = {
  params: [{ name: 'input', type: 'any' }],
  columns: inlinedColumns,
  bind(call: CallInfo): Compute<Rows> {
    const nulls = inlinedColumns(call).map(() => null);
    return (structs: readonly (Elements | null)[] | null) => structs?.map((struct) => struct ?? nulls) ?? [];
  },
} as const;

export const explode = defineGenerator({
  name: 'explode',
  doc: 'A row for each element of an array, in the column `col`, or for each entry of a map, in `key` and `value`.',
  ...EXPLODE,
  examples: { 'SELECT sum(col) FROM explode(array(5, 6))': '11' },
});

export const explodeOuter = defineGenerator({
  name: 'explode_outer',
  doc: '`explode`, with one row of NULLs for a collection that is empty or NULL.',
  ...EXPLODE,
  outer: true,
  examples: { 'SELECT count(*) FROM explode_outer(array())': '1' },
});

export const posexplode = defineGenerator({
  name: 'posexplode',
  doc: '`explode`, with the position of each element, from 0, in the column `pos`.',
  ...POSEXPLODE,
  examples: { "SELECT pos FROM posexplode(array('x', 'y')) WHERE col = 'y'": '1' },
});

export const posexplodeOuter = defineGenerator({
  name: 'posexplode_outer',
  doc: '`posexplode`, with one row of NULLs for a collection that is empty or NULL.',
  ...POSEXPLODE,
  outer: true,
  examples: { 'SELECT pos FROM posexplode_outer(array())': 'NULL' },
});

export const inline = defineGenerator({
  name: 'inline',
  doc: 'A row for each struct of an array, with a column for each field.',
  ...INLINE,
  examples: { "SELECT x + y FROM inline(array(named_struct('x', 5, 'y', 6)))": '11' },
});

export const inlineOuter = defineGenerator({
  name: 'inline_outer',
  doc: '`inline`, with one row of NULLs for an array that is empty or NULL.',
  ...INLINE,
  outer: true,
  examples: { 'SELECT x FROM inline_outer(CAST(NULL AS ARRAY<STRUCT<x: INT>>))': 'NULL' },
});

function stackedColumns({ name, argTypes: [, ...types], constants: [rows], settings }: CallInfo): Field[] {
  if (rows === undefined) throw nonFoldableInput(name, 'rows');
  if (typeof rows !== 'number' || rows < 1) throw valueOutOfRange(name, 'rows', 'at least 1', rows);
  const width = Math.ceil(types.length / rows);
  return Array.from({ length: width }, (_, column) => {
    const cells = types.filter((type, i) => i % width === column && type.kind !== 'void');
    const other = cells.find((type) => !sameType(type, cells[0]));
    if (!other)
      return field(
        `col${column}`,
        cells.reduce((a, b) => tightestType(a, b, settings) ?? a, VOID),
      );
    throw typeMismatch(
      'STACK_COLUMN_DIFF_TYPES',
      `Column ${column} of \`stack\` holds both ${typeSql(cells[0])} and ${typeSql(other)}.`,
    );
  });
}

export const stack = defineGenerator({
  name: 'stack',
  doc: 'Lays the values out in `rows` rows, in the columns `col0`, `col1` and so on. NULLs fill what is left.',
  params: [
    { name: 'rows', type: INT, strict: true, constant: 'required' },
    { name: 'values', type: 'any', variadic: true },
  ],
  coerce(call) {
    const columns = stackedColumns(call);
    return call.argTypes.map((type, i) => (type.kind === 'void' ? columns[(i - 1) % columns.length].type : type));
  },
  columns: stackedColumns,
  bind(call) {
    const columns = stackedColumns(call);
    return (length: number, ...values: Value[]) =>
      Array.from({ length }, (_, row) => columns.map((_column, i) => values[row * columns.length + i] ?? null));
  },
  examples: { "SELECT col1 FROM stack(2, 'x', 5, 'y', 6) WHERE col0 = 'y'": '6' },
});
