/** Window functions that read another row's value. */
import { BOOLEAN, INT, typeSql, type DataType } from '../../columnar/types.js';
import { implicitType } from '../coercion.js';
import { defineWindow, type CallInfo, type WindowFunction, type WindowPartition } from '../definition.js';
import { unexpectedInputType, unexpectedNull, valueOutOfRange } from '../signature.js';

const VALUE = { name: 'value', type: 'any' } as const;
const IGNORE_NULLS = { name: 'ignoreNulls', type: BOOLEAN, optional: true, constant: 'required' } as const;

/** The rows that count, which under IGNORE NULLS are those that have a value. */
interface CountedRows {
  /** How many come before `row`. */
  before(row: number): number;
  /** The row that has `index` of them before it, if any has. */
  at(index: number): number | undefined;
}

function countedRows(partition: WindowPartition, ignoreNulls: boolean): CountedRows {
  if (!ignoreNulls) return { before: (row) => row, at: (index) => (index >= 0 && index < partition.length ? index : undefined) };
  const rows: number[] = [];
  const countBefore = new Int32Array(partition.length + 1);
  for (let row = 0; row < partition.length; row++) {
    if (partition.argument(0, row) !== null) rows.push(row);
    countBefore[row + 1] = rows.length;
  }
  return { before: (row) => countBefore[row], at: (index) => rows[index] };
}

const NEIGHBOUR = {
  params: [
    VALUE,
    { name: 'offset', type: INT, optional: true, constant: 'required' },
    { name: 'fallback', type: 'any', optional: true },
    IGNORE_NULLS,
  ],
  acceptsIgnoreNulls: true,
  coerce({ name, argTypes, settings }: CallInfo): readonly DataType[] {
    if (argTypes.length < 3) return argTypes;
    if (!implicitType(argTypes[2], argTypes[0], settings)) throw unexpectedInputType(name, 2, typeSql(argTypes[0]), argTypes[2]);
    return argTypes.with(2, argTypes[0]);
  },
  returns({ name, argTypes, constants }: CallInfo): DataType {
    if (constants[1] === null) throw unexpectedNull(name, 'offset');
    return argTypes[0];
  },
  nullable: ({ argNullable: [value, , fallback = true] }: CallInfo): boolean => value || fallback,
} as const;

function neighbour(direction: 1 | -1): WindowFunction['bind'] {
  return ({ argTypes, constants, ignoreNulls }) =>
    (partition) => {
      const offset = direction * ((constants[1] as number | undefined) ?? 1);
      const counted = countedRows(partition, offset !== 0 && (ignoreNulls || constants[3] === true));
      return (row) => {
        const source = counted.at(offset > 0 ? counted.before(row + 1) + offset - 1 : counted.before(row) + offset);
        if (source !== undefined) return partition.argument(0, source);
        return argTypes.length > 2 ? partition.argument(2, row) : null;
      };
    };
}

const ROWS = 'FROM VALUES (1, 10), (2, NULL), (3, 30) AS t(day, x)';

export const lag = defineWindow({
  name: 'lag',
  doc: 'The value `offset` rows earlier, by default one, or `fallback` when there is no such row.',
  ...NEIGHBOUR,
  bind: neighbour(-1),
  examples: { [`SELECT lag(x) IGNORE NULLS OVER (ORDER BY day) ${ROWS} ORDER BY day DESC LIMIT 1`]: '10' },
});

export const lead = defineWindow({
  name: 'lead',
  doc: 'The value `offset` rows later, by default one, or `fallback` when there is no such row.',
  ...NEIGHBOUR,
  bind: neighbour(1),
  examples: { [`SELECT lead(x, 1, -1) OVER (ORDER BY day) ${ROWS} ORDER BY day DESC LIMIT 1`]: '-1' },
});

export const nthValue = defineWindow({
  name: 'nth_value',
  doc: 'The value in row `n` of the frame, counted from 1, or NULL when the frame is shorter.',
  params: [VALUE, { name: 'n', type: INT, constant: 'required' }, IGNORE_NULLS],
  acceptsIgnoreNulls: true,
  usesFrame: true,
  returns({ name, argTypes, constants }) {
    if (!((constants[1] as number) > 0)) throw valueOutOfRange(name, 'n', 'positive', constants[1]);
    return argTypes[0];
  },
  bind:
    ({ constants, ignoreNulls }) =>
    (partition) => {
      const counted = countedRows(partition, ignoreNulls || constants[2] === true);
      return (row) => {
        const source = counted.at(counted.before(partition.frameStart(row)) + (constants[1] as number) - 1);
        return source !== undefined && source < partition.frameEnd(row) ? partition.argument(0, source) : null;
      };
    },
  examples: { [`SELECT nth_value(x, 2) IGNORE NULLS OVER (ORDER BY day) ${ROWS} ORDER BY day DESC LIMIT 1`]: '30' },
});
