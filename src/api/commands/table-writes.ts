/** `saveAsTable` and `insertInto`, as the SQL statements that they stand for. */
import { PartitaError } from '../../common/errors.js';
import { withLowerCaseKeys, withoutOptions } from '../../common/options.js';
import type { ParsedPlan } from '../../logical/syntax.js';
import type { CreateTable, Insert } from '../../sql/statement.js';
import { localPath } from '../../io/local-path.js';
import type { SaveMode } from '../../io/write/commit.js';
import type { JobPurpose } from '../../exec/monitor/job-record.js';
import { quoteId, type TableDefinition } from '../catalog/definitions.js';
import { requireTable, tableId, type Stored } from '../catalog/relation-names.js';
import type { QueryContext } from '../session/query-context.js';
import type { SessionState } from '../session/state.js';
import { createTable } from './create-table.js';
import { insert } from './insert.js';
import { enqueueRemote } from './remote-commands.js';

/** What a DataFrameWriter was told. */
export interface TableWrite {
  readonly plan: ParsedPlan;
  readonly purpose?: JobPurpose;
  /** Absent unless the user chose one. */
  readonly format?: string;
  readonly mode: SaveMode;
  /** `path` makes the table external. */
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy: readonly string[];
  readonly buckets?: { readonly count: number; readonly columns: readonly string[]; readonly sortBy: readonly string[] };
}

export function saveAsTable(
  state: SessionState,
  nameParts: readonly string[],
  write: TableWrite,
  signal?: AbortSignal,
): Promise<void> {
  if (state.isRemote) {
    return enqueueRemote(state, (server, context) => server.write(write, { method: 'saveAsTable', nameParts }, context), signal);
  }
  const { plan: query, format, mode, options, partitionBy, buckets } = write;
  return state.enqueue(
    async (context) => {
      const id = tableId(nameParts, context);
      if (mode === 'append' && context.warehouse.find(id)) return appendByName([id.database, id.name], write, context);
      const bucketing = buckets && { count: buckets.count, columns: buckets.columns, sortColumns: buckets.sortBy };
      const statement: CreateTable = {
        kind: 'CreateTable',
        nameParts,
        ifNotExists: mode === 'ignore',
        format,
        options,
        partitionBy,
        bucketing,
        properties: {},
        query,
      };
      return createTable(statement, context, mode);
    },
    signal,
    write.purpose,
  );
}

/** The mode is 'append' or 'overwrite'. */
export function insertInto(
  state: SessionState,
  nameParts: readonly string[],
  write: TableWrite,
  signal?: AbortSignal,
): Promise<void> {
  if (state.isRemote) {
    return enqueueRemote(state, (server, context) => server.write(write, { method: 'insertInto', nameParts }, context), signal);
  }
  const overwrite = write.mode === 'overwrite';
  const statement: Insert = { kind: 'Insert', nameParts, overwrite, partition: [], byName: false, query: write.plan };
  return state.enqueue(
    (context) => {
      const table = requireTable(nameParts, context, 'insertInto');
      return insert(statement, context, optionsFor(table, write, context));
    },
    signal,
    write.purpose,
  );
}

async function appendByName(nameParts: readonly string[], write: TableWrite, context: QueryContext): Promise<void> {
  const table = requireTable(nameParts, context, 'saveAsTable');
  const options = optionsFor(table, write, context);
  const [given, expected] = [(await context.schema(write.plan)).length, table.definition.columns.length];
  if (given < expected) {
    const reason = `The DataFrame has ${given} columns, and ${quoteId(table.id)} has ${expected}.`;
    throw new PartitaError('INSERT_COLUMN_ARITY_MISMATCH.NOT_ENOUGH_DATA_COLUMNS', reason);
  }
  return insert(
    { kind: 'Insert', nameParts, overwrite: false, partition: [], byName: true, query: write.plan },
    context,
    options,
  );
}

/** Options that change how files are made, and not how they are read back. */
const PER_WRITE_OPTIONS = ['compression', 'maxRecordsPerFile', 'partitionOverwriteMode'];

/** A table that exists decides how its rows are stored. The writer may repeat that, but not contradict it. */
function optionsFor(
  { id, definition }: Stored<TableDefinition>,
  write: TableWrite,
  context: QueryContext,
): TableWrite['options'] {
  const { path, ...options } = withLowerCaseKeys(write.options);
  const { bucketing } = definition;
  const same = (a: unknown, b: unknown): boolean => JSON.stringify(a).toLowerCase() === JSON.stringify(b ?? null).toLowerCase();
  const conflicts = [
    write.format !== undefined && !same(write.format, definition.format) && 'format',
    write.partitionBy.length > 0 && !same(write.partitionBy, definition.partitionBy) && 'partitioning',
    write.buckets &&
      !same(
        [write.buckets.count, write.buckets.columns, write.buckets.sortBy],
        bucketing && [bucketing.count, bucketing.columns, bucketing.sortColumns],
      ) &&
      'bucketing',
    path !== undefined && localPath(path) !== context.warehouse.folderOf(id, definition) && 'path',
    ...Object.keys(withoutOptions(options, PER_WRITE_OPTIONS)).map(
      (key) => options[key] !== definition.options[key] && `option ${key}`,
    ),
  ].filter((conflict) => typeof conflict === 'string');
  if (conflicts.length === 0) return options;
  const reason = `The writer's ${conflicts[0]} differs from that of ${quoteId(id)}. Leave it out to use the table's.`;
  throw new PartitaError('INVALID_OPTIONS', reason);
}
