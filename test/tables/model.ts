/** Random table commands, each with what it does to a plain model of the warehouse. */
import type { Choices } from '../fuzz/choices.js';
import type { Command, Outcome } from './actor.js';

/** Each names its first column differently, so files under another shape's definition read as NULLs or not at all. */
const SHAPES = [
  { column: 'plain', format: 'json', isPartitioned: false },
  { column: 'parted', format: 'parquet', isPartitioned: true },
  { column: 'hashed', format: 'json', isPartitioned: true, buckets: 2 },
] as const;

export const TABLES = ['a', 'b', 'd.c'];

type Row = readonly [value: number, p: number];

interface Table {
  readonly shape: number;
  readonly rows: readonly Row[];
}

export interface State {
  readonly hasDatabase: boolean;
  readonly tables: Readonly<Record<string, Table | undefined>>;
}

export const EMPTY: State = { hasDatabase: false, tables: {} };

/** `answer` is the rows as text, or the kind of error. */
interface Effect {
  readonly state: State;
  readonly answer: string;
}

export interface Operation {
  readonly command: Command;
  readonly isRead: boolean;
  apply(state: State): Effect;
}

const KINDS_OF_ERROR: Readonly<Record<string, string>> = {
  TABLE_OR_VIEW_NOT_FOUND: 'missing',
  SCHEMA_NOT_FOUND: 'no database',
  TABLE_OR_VIEW_ALREADY_EXISTS: 'exists',
  NON_PARTITION_COLUMN: 'misfit',
  INVALID_OPTIONS: 'misfit',
  INCOMPATIBLE_DATA_FOR_TABLE: 'misfit',
};

const textOf = (rows: readonly object[]): string =>
  rows
    .map((row) => JSON.stringify(row))
    .sort()
    .join();

export function answerOf({ rows, condition }: Outcome): string {
  return rows ? textOf(rows) : (KINDS_OF_ERROR[condition!.split('.')[0]] ?? condition!);
}

const refuse = (state: State, answer: string): Effect => ({ state, answer });
const set = (state: State, tables: State['tables']): Effect => ({
  state: { ...state, tables: { ...state.tables, ...tables } },
  answer: '',
});
const lacksDatabase = (state: State, name: string): boolean => name.includes('.') && !state.hasDatabase;

function onTable(name: string, sql: string, change: (table: Table, state: State) => Effect | readonly Row[]): Operation {
  const apply = (state: State): Effect => {
    const table = state.tables[name];
    if (!table) return refuse(state, 'missing');
    const changed = change(table, state);
    return 'state' in changed ? changed : set(state, { [name]: { ...table, rows: changed } });
  };
  return { command: { sql }, isRead: false, apply };
}

export function read(name: string): Operation {
  const answer = ({ shape, rows }: Table): string => textOf(rows.map(([value, p]) => ({ [SHAPES[shape].column]: value, p })));
  return { ...onTable(name, `SELECT * FROM ${name}`, (table, state) => ({ state, answer: answer(table) })), isRead: true };
}

const SHOW_TABLES: Operation = {
  command: { sql: 'SHOW TABLES' },
  isRead: true,
  apply(state) {
    const names = TABLES.filter((name) => !name.includes('.') && state.tables[name]);
    return { state, answer: textOf(names.map((tableName) => ({ namespace: 'default', tableName, isTemporary: false }))) };
  },
};

export const CREATE_DATABASE: Operation = {
  command: { sql: 'CREATE DATABASE IF NOT EXISTS d' },
  isRead: false,
  apply: (state) => ({ state: { ...state, hasDatabase: true }, answer: '' }),
};

const DROP_DATABASE: Operation = {
  command: { sql: 'DROP DATABASE IF EXISTS d CASCADE' },
  isRead: false,
  apply: (state) => set({ ...state, hasDatabase: false }, { 'd.c': undefined }),
};

const valuesOf = (rows: readonly Row[]): string => `VALUES ${rows.map((row) => `(${row})`)}`;

export function save(
  name: string,
  shape: number,
  rows: readonly Row[],
  how: 'error' | 'ignore' | 'append' | 'overwrite' | 'dynamic',
): Operation {
  const { column, format, isPartitioned, ...rest } = SHAPES[shape];
  const mode = how === 'dynamic' ? { mode: 'overwrite', partitionOverwriteMode: 'dynamic' } : { mode: how };
  const command: Command = {
    sql: `SELECT * FROM ${valuesOf(rows)} AS t(${column}, p)`,
    table: name,
    buckets: 'buckets' in rest ? [rest.buckets, column] : undefined,
    options: { format, ...mode, partitionBy: isPartitioned ? ['p'] : [] },
  };
  const apply = (state: State): Effect => {
    const old = state.tables[name];
    if (lacksDatabase(state, name)) return refuse(state, 'no database');
    if (!old || how === 'overwrite' || (how === 'dynamic' && !SHAPES[old.shape].isPartitioned))
      return set(state, { [name]: { shape, rows } });
    if (how === 'error' || how === 'ignore') return refuse(state, how === 'error' ? 'exists' : '');
    if (old.shape !== shape) return refuse(state, 'misfit');
    const kept = old.rows.filter(([, p]) => how === 'append' || !rows.some((row) => row[1] === p));
    return set(state, { [name]: { shape, rows: [...kept, ...rows] } });
  };
  return { command, isRead: false, apply };
}

function createEmpty(name: string): Operation {
  const { apply } = save(name, 1, [], 'error');
  return { command: { sql: `CREATE TABLE ${name} (parted INT, p INT) PARTITIONED BY (p)` }, isRead: false, apply };
}

function rename(from: string, to: string): Operation {
  return onTable(from, `ALTER TABLE ${from} RENAME TO ${to.includes('.') ? to : `default.${to}`}`, (table, state) => {
    if (lacksDatabase(state, to)) return refuse(state, 'no database');
    return state.tables[to] ? refuse(state, 'exists') : set(state, { [from]: undefined, [to]: table });
  });
}

/** `serial` is different for each, so that every row shows which command wrote it. */
export function randomOperation(choices: Choices, serial: number, names: readonly string[]): Operation {
  const name = choices.pick(names);
  const shape = choices.pick([0, 1, 1, 2]);
  const first = choices.below(3);
  const rows: Row[] = [
    [serial, first],
    [serial, (first + 1) % 3],
  ];
  const insert = (): Operation => onTable(name, `INSERT INTO ${name} ${valuesOf(rows)}`, (table) => [...table.rows, ...rows]);
  return choices.oneOf<Operation>(
    ...Array.from({ length: 5 }, () => () => read(name)),
    () => SHOW_TABLES,
    insert,
    insert,
    () =>
      onTable(name, `INSERT INTO ${name} SELECT count(*), ${serial} FROM ${name}`, (table) => [
        ...table.rows,
        [table.rows.length, serial],
      ]),
    () =>
      onTable(name, `INSERT OVERWRITE ${name} TABLE ${name} UNION ALL ${valuesOf(rows)}`, (table) => [...table.rows, ...rows]),
    () =>
      onTable(name, `INSERT OVERWRITE ${name} PARTITION (p = ${first}) VALUES (${serial})`, (table, state) =>
        SHAPES[table.shape].isPartitioned ? [...table.rows.filter(([, p]) => p !== first), rows[0]] : refuse(state, 'misfit'),
      ),
    () => onTable(name, `TRUNCATE TABLE ${name}`, () => []),
    () => onTable(name, `DROP TABLE ${name}`, (_, state) => set(state, { [name]: undefined })),
    () => rename(name, choices.pick(TABLES.filter((other) => other !== name))),
    () => createEmpty(name),
    () => save(name, shape, rows, 'append'),
    () => save(name, shape, rows, 'overwrite'),
    () => save(name, shape, rows, choices.pick(['error', 'ignore', 'append', 'overwrite', 'dynamic', 'dynamic'])),
    () => choices.pick([CREATE_DATABASE, DROP_DATABASE]),
  );
}
