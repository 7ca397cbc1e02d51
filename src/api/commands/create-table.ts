import { PartitaError } from '../../common/errors.js';
import { quoteName, suggestion } from '../../common/names.js';
import { withLowerCaseKeys, withoutOptions, type Options } from '../../common/options.js';
import { asNullable } from '../../columnar/nullability.js';
import { isOrderable, typeSql, withoutBounds, type Field } from '../../columnar/types.js';
import { outputOf } from '../../logical/plan.js';
import type { CreateTable } from '../../sql/statement.js';
import { formatNamed } from '../../io/formats.js';
import type { Settings } from '../../common/settings.js';
import { allowedLocation } from '../../io/confinement.js';
import { isWithin } from '../../io/local-path.js';
import { checkDistinctNames, resolveRelation } from '../../io/resolve-relation.js';
import { checkColumns, WRITE_OPTIONS, type SaveMode } from '../../io/write/commit.js';
import { quoteId, type TableDefinition, type TableId } from '../catalog/definitions.js';
import { requireRelation, tableId } from '../catalog/relation-names.js';
import { nameKey } from '../catalog/temp-views.js';
import { alreadyExists, checkStorableName, isManaged } from '../catalog/warehouse.js';
import { fieldsOf, type QueryContext } from '../session/query-context.js';
import { checkNotRead, writeRows } from './insert.js';

const MAX_BUCKETS = 100_000;

/**
 * `mode` is for `saveAsTable`: 'overwrite' replaces a table of that name, and both it and 'append' accept a location that
 * holds files. A table is in the catalog only once its rows are written.
 */
export async function createTable(
  statement: CreateTable,
  context: QueryContext,
  mode: SaveMode = 'errorifexists',
): Promise<void> {
  const { warehouse } = context;
  const id = tableId(statement.nameParts, context);
  checkStorableName(id.name);
  warehouse.database(id.database);
  const old = warehouse.find(id);
  if (old && statement.ifNotExists) return;
  if (old && (mode !== 'overwrite' || old.kind === 'view')) throw alreadyExists(id);

  const query = statement.query && (await context.analyze(statement.query));
  const complete = query ? { ...statement, columns: fieldsOf(query).map(nullable) } : await withColumns(statement, context);
  const definition = define(id, complete, context);
  const folder = warehouse.folderOf(id, definition);
  const oldFolder = old && isManaged(old) ? warehouse.folderOf(id, old) : undefined;
  const mayHoldFiles = isManaged(definition) ? folder === oldFolder : !query || mode === 'overwrite' || mode === 'append';
  if (!mayHoldFiles) await warehouse.checkVacant(id, folder);

  if (query) {
    if (oldFolder) checkNotRead(query, oldFolder, id);
    const output = outputOf(query);
    const values = definition.columns.map(({ name }) => output.find((attribute) => attribute.name === name)!);
    // The new table may have other columns, so no old partition can stay.
    const options = old ? { partitionOverwriteMode: 'STATIC' } : undefined;
    await writeRows(
      { id, definition },
      { values, query, byName: false, mode: mayHoldFiles ? mode : 'errorifexists', options },
      context,
    );
  }
  warehouse.put(id, definition, old !== undefined);
  if (oldFolder && !isWithin(folder, oldFolder)) await warehouse.removeFiles(oldFolder);
}

function nullable(column: Field): Field {
  return { ...column, type: asNullable(column.type), nullable: true };
}

function formatOptions({ options }: CreateTable): Options {
  return withoutOptions(withLowerCaseKeys(options), ['path']);
}

function locationOf({ location, options }: CreateTable, settings: Settings): string | undefined {
  const { path } = withLowerCaseKeys(options);
  if (location !== undefined && path !== undefined)
    throw new PartitaError('INVALID_OPTIONS', 'Give LOCATION or a path, not both.');
  if ((location ?? path) === '') throw new PartitaError('INVALID_EMPTY_LOCATION', 'The location of a table cannot be empty.');
  return (location ?? path) === undefined ? undefined : allowedLocation(location ?? path, settings);
}

/** Takes the columns from the table after LIKE, or from the files at the location, when the statement lists none. */
async function withColumns(statement: CreateTable, context: QueryContext): Promise<CreateTable> {
  if (statement.columns) return statement;
  if (statement.like) {
    const model = requireRelation(statement.like, context);
    if (!('id' in model) || model.definition.kind === 'view') {
      return { ...statement, columns: (await context.schema({ kind: 'Table', nameParts: statement.like })).map(nullable) };
    }
    const { columns, partitionBy, bucketing, format, options } = model.definition;
    const storage =
      statement.format === undefined ? { format, options: { ...options, ...withLowerCaseKeys(statement.options) } } : {};
    return { ...statement, columns, partitionBy, bucketing, ...storage };
  }
  const location = locationOf(statement, context.settings);
  if (location === undefined) {
    throw new PartitaError('UNABLE_TO_INFER_SCHEMA', 'A table needs a list of columns, a query, or a LOCATION that holds files.');
  }
  if (statement.partitionBy.length > 0) {
    throw new PartitaError(
      'SPECIFY_PARTITION_IS_NOT_ALLOWED',
      'List the columns too, or leave out PARTITIONED BY: the folders give it.',
    );
  }
  const source = { format: statement.format ?? 'parquet', paths: [location], options: formatOptions(statement) };
  const { dataSchema, partitionSchema, detected } = await resolveRelation(
    source,
    context.settings,
    context.state.shared.engine.jobRunner(context.signal),
  );
  return {
    ...statement,
    columns: [...dataSchema, ...partitionSchema].map(nullable),
    partitionBy: partitionSchema.map(({ name }) => name),
    options: { ...statement.options, ...detected },
  };
}

function define(id: TableId, statement: CreateTable, { settings }: QueryContext): TableDefinition {
  const { columns: given = [], bucketing: buckets, comment, properties } = statement;
  checkDistinctNames(given, settings);
  const columnNamed = (name: string): Field => {
    const column = given.find((each) => nameKey(each.name, settings) === nameKey(name, settings));
    if (column) return column;
    const closest = suggestion(
      name,
      given.map((each) => each.name),
    );
    throw new PartitaError('COLUMN_NOT_DEFINED_IN_TABLE', `${quoteId(id)} has no column ${quoteName(name)}.${closest}`);
  };
  const partitions = statement.partitionBy.map(columnNamed);
  const data = given.filter((column) => !partitions.includes(column));
  const columns = [...data, ...partitions];
  checkColumns(
    columns,
    partitions.map((_, i) => data.length + i),
    settings,
  );

  const bucketColumn = (name: string): string => {
    const column = columnNamed(name);
    if (!partitions.includes(column) && isOrderable(column.type)) return column.name;
    const what = partitions.includes(column) ? 'a partition column' : typeSql(column.type);
    throw new PartitaError('INVALID_BUCKET_COLUMN_DATA_TYPE', `Buckets cannot use ${quoteName(name)}, which is ${what}.`);
  };
  if (buckets && !(buckets.count >= 1 && buckets.count <= MAX_BUCKETS)) {
    throw new PartitaError('INVALID_BUCKET_COUNT', `A table has from 1 to ${MAX_BUCKETS} buckets, not ${buckets.count}.`);
  }
  const bucketing = buckets && {
    ...buckets,
    columns: buckets.columns.map(bucketColumn),
    sortColumns: buckets.sortColumns.map(bucketColumn),
  };

  const format = formatNamed(statement.format ?? 'parquet');
  const location = locationOf(statement, settings);
  const options = formatOptions(statement);
  if (location === undefined) {
    // A table that can never be written is refused now, not at its first INSERT.
    const stored = data.map((column) => ({ ...column, type: withoutBounds(column.type) }));
    format.prepareWrite(stored, withoutOptions(options, WRITE_OPTIONS), settings);
  }
  const partitionBy = partitions.map(({ name }) => name);
  return { kind: 'table', columns, format: format.name, options, partitionBy, bucketing, location, comment, properties };
}
