/** The commands that create, choose and drop databases, and that drop and rename what is stored in them. */
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import type { CreateDatabase, NameParts, Statement } from '../../sql/statement.js';
import { allowedLocation } from '../../io/confinement.js';
import { CATALOG_NAME, DEFAULT_DATABASE, quoteId } from '../catalog/definitions.js';
import { databaseName, findTableId, requireRelation, tableId, type Stored } from '../catalog/relation-names.js';
import { GLOBAL_TEMP } from '../catalog/temp-views.js';
import type { QueryContext } from '../session/query-context.js';
import type { SessionState } from '../session/state.js';
import { uncacheStored } from './cache.js';

export function createDatabase(
  { nameParts, ifNotExists, location, comment, properties }: CreateDatabase,
  context: QueryContext,
): void {
  const name = databaseName(nameParts);
  if (name === GLOBAL_TEMP)
    throw new PartitaError('SCHEMA_ALREADY_EXISTS', `${GLOBAL_TEMP} is reserved for global temporary views.`);
  if (location === '') throw new PartitaError('INVALID_EMPTY_LOCATION', 'The location of a database cannot be empty.');
  const folder = location && allowedLocation(location, context.settings);
  if (context.warehouse.createDatabase(name, { location: folder, comment, properties }) || ifNotExists) return;
  throw new PartitaError('SCHEMA_ALREADY_EXISTS', `The database ${quoteName(name)} exists. Drop it first, or add IF NOT EXISTS.`);
}

export async function dropDatabase(statement: Statement & { kind: 'DropDatabase' }, context: QueryContext): Promise<void> {
  const { nameParts, ifExists, cascade } = statement;
  const { warehouse } = context;
  const name = databaseName(nameParts);
  if (name === DEFAULT_DATABASE)
    throw new PartitaError('UNSUPPORTED_FEATURE.DROP_DATABASE', 'The default database cannot be dropped.');
  if (ifExists && !warehouse.findDatabase(name)) return;
  if (!cascade && warehouse.tableNames(name).length > 0) {
    throw new PartitaError(
      'SCHEMA_NOT_EMPTY',
      `The database ${quoteName(name)} holds tables or views. Add CASCADE to drop them with it.`,
    );
  }
  for (const table of warehouse.tableNames(name)) await uncacheStored([name, table], context);
  await warehouse.dropDatabase(name);
}

/** The next statement must see the change even if this one isn't awaited. So it is made now, and undone if there is no such database. */
export function useDatabase(nameParts: NameParts, state: SessionState): Promise<void> {
  const previous = state.database;
  const name = nameParts.length === 1 && nameParts[0].toLowerCase() === CATALOG_NAME ? previous : databaseName(nameParts);
  const checked = state.enqueue(async ({ warehouse }) => {
    if (!warehouse.findDatabase(name) && state.database === name) state.database = previous;
    warehouse.database(name);
  });
  state.database = name;
  return checked;
}

/** The caller has seen to temporary views. */
export async function dropStored(
  nameParts: NameParts,
  kind: 'table' | 'view',
  ifExists: boolean,
  context: QueryContext,
): Promise<void> {
  if (ifExists && !context.warehouse.find(tableId(nameParts, context))) return;
  const { id, definition } = requireRelation(nameParts, context) as Stored;
  if (definition.kind !== kind) {
    const reason = `${quoteId(id)} is a ${definition.kind}. Use DROP ${definition.kind.toUpperCase()}.`;
    throw new PartitaError('WRONG_COMMAND_FOR_OBJECT_TYPE', reason);
  }
  await uncacheStored([id.database, id.name], context);
  await context.warehouse.drop(id, definition);
}

/** The caller has seen to temporary views. */
export async function renameStored(nameParts: NameParts, to: NameParts, isView: boolean, context: QueryContext): Promise<void> {
  const { id, definition } = requireRelation(nameParts, context) as Stored;
  if (isView && definition.kind === 'table') {
    throw new PartitaError('EXPECT_VIEW_NOT_TABLE.USE_ALTER_TABLE', `${quoteId(id)} is a table. Use ALTER TABLE.`);
  }
  await uncacheStored([id.database, id.name], context);
  await context.warehouse.rename(id, findTableId(to, id.database) ?? tableId(to, context), definition);
}
