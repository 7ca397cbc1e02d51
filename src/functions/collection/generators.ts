/** Functions that turn one row into many. */
import { field, INT, sameType, typeSql, VOID, type Field } from '../../columnar/types.js';
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { withMoreNulls } from '../../columnar/flags.js';
import { gather, slice } from '../../columnar/gather.js';
import { gatherOrNull } from '../../columnar/gather-or-null.js';
import { concatenated } from '../../columnar/interleave.js';
import { fieldsOf, NO_ROW, sizesOf } from '../../columnar/spans.js';
import { fixedVector, type Vector } from '../../columnar/vector.js';
import { tightestType } from '../coercion.js';
import { defineGenerator, type CallInfo, type GeneratorForm } from '../definition.js';
import { nonFoldableInput, typeMismatch, unexpectedInputType, valueOutOfRange } from '../signature.js';
import { spansAt } from './list-arguments.js';

/** A row for each member of the first argument. */
function unnesting(columnsOf: (members: Vector, positions: Vector, allocator: Allocator) => readonly Vector[]): GeneratorForm {
  return (args) => {
    const lists = spansAt(args, 0);
    const { starts, child } = lists;
    const membersAt = (owners: Int32Array, positions: Int32Array, count: number, allocator: Allocator): Vector => {
      const first = starts[owners[0]] + positions[0];
      if (lists.offsets) return slice(child, first, first + count);
      const members = allocator.allocate(Int32Array, count);
      for (let i = 0; i < count; i++) members[i] = starts[owners[i]] + positions[i];
      return gather(child, members, count, allocator);
    };
    return {
      counts: sizesOf(lists, args.allocator),
      columns: (owners, positions, count, allocator) =>
        columnsOf(membersAt(owners, positions, count, allocator), fixedVector(count, positions), allocator),
    };
  };
}

function exploded(members: Vector, { argTypes }: CallInfo): Vector[] {
  return argTypes[0].kind === 'map' ? fieldsOf(members) : [members];
}

function explodedColumns({ name, argTypes: [type] }: CallInfo): Field[] {
  if (type.kind === 'array') return [field('col', type.element, type.containsNull)];
  if (type.kind === 'map') return [field('key', type.key, false), field('value', type.value, type.valueContainsNull)];
  throw unexpectedInputType(name, 0, 'an array or a map', type);
}

const EXPLODE = {
  params: [{ name: 'collection', type: 'any' }],
  columns: explodedColumns,
  vector: (call: CallInfo) => unnesting((members) => exploded(members, call)),
} as const;

const POSEXPLODE = {
  params: EXPLODE.params,
  columns: (call: CallInfo) => [field('pos', INT, false), ...explodedColumns(call)],
  vector: (call: CallInfo) => unnesting((members, positions) => [positions, ...exploded(members, call)]),
} as const;

function inlinedColumns({ name, argTypes: [type] }: CallInfo): readonly Field[] {
  if (type.kind !== 'array' || type.element.kind !== 'struct') throw unexpectedInputType(name, 0, 'an array of structs', type);
  return type.element.fields.map((each) => ({ ...each, nullable: each.nullable || type.containsNull }));
}

const INLINE = {
  params: [{ name: 'input', type: 'any' }],
  columns: inlinedColumns,
  vector: () =>
    unnesting((structs, _positions, allocator) => fieldsOf(structs).map((each) => withMoreNulls(each, structs.nulls, allocator))),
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

function stacking(call: CallInfo): GeneratorForm {
  const columns = stackedColumns(call);
  return (args) => {
    const { length } = args;
    // Each holds the cells of one column: first those of every row's first generated row, and so on.
    const cells = columns.map(({ type }, column) => {
      const vectors = call.argTypes.flatMap((_, i) => (i > 0 && (i - 1) % columns.length === column ? args.vector(i) : []));
      return concatenated(vectors, type, args.allocator);
    });
    return {
      counts: allocateFilled(args.allocator, Int32Array, length, call.constants[0] as number),
      columns: (owners, positions, count, allocator) =>
        cells.map((vector, column) => {
          const [rows, filled] = [allocator.allocate(Int32Array, count), vector.length / length];
          for (let i = 0; i < count; i++) rows[i] = positions[i] < filled ? positions[i] * length + owners[i] : NO_ROW;
          return gatherOrNull(vector, columns[column].type, rows, count, allocator);
        }),
    };
  };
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
  vector: stacking,
  examples: { "SELECT col1 FROM stack(2, 'x', 5, 'y', 6) WHERE col0 = 'y'": '6' },
});
