/**
 * The folder of `spark.sql.warehouse.dir`. Nothing about it is kept in memory, so processes that share it see each other's tables.
 *
 *   sales/                        the files of default.sales
 *   shop.db/orders/               the files of shop.orders
 *   .catalog/default/sales.json   apart from the files, since an overwrite replaces their whole folder
 *   .catalog/shop.json
 *   .catalog/shop/orders.json
 */
import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PartitaError } from '../../common/errors.js';
import { quoteName, suggestion } from '../../common/names.js';
import { localPath } from '../../io/local-path.js';
import { settleWritesAround } from '../../io/write/journal.js';
import { checkOverwritable } from '../../io/write/overwrite-guard.js';
import { writeFailure } from '../../io/write/write-failure.js';
import {
  DEFAULT_DATABASE,
  fromStored,
  quoteId,
  toStored,
  type DatabaseDefinition,
  type Definition,
  type TableDefinition,
  type TableId,
} from './definitions.js';
import { metadataNames, readMetadata, removeMetadata, writeMetadata } from './metadata-file.js';

/** Names become folder names, so nothing else is ever stored or looked up. */
const STORABLE_NAME = /^\w{1,128}$/;

export function checkStorableName(name: string): void {
  if (STORABLE_NAME.test(name)) return;
  const reason = `${quoteName(name)} cannot name a table or a database. Use up to 128 ASCII letters, digits and underscores.`;
  throw new PartitaError('INVALID_SCHEMA_OR_RELATION_NAME', reason);
}

export function alreadyExists(id: TableId): PartitaError {
  return new PartitaError('TABLE_OR_VIEW_ALREADY_EXISTS', `${quoteId(id)} exists. Drop it first, or add IF NOT EXISTS.`);
}

export class Warehouse {
  private readonly root: string;

  constructor(folder: string) {
    this.root = localPath(folder);
  }

  databaseNames(): string[] {
    return [...new Set([DEFAULT_DATABASE, ...metadataNames(this.catalogPath())])].sort();
  }

  findDatabase(name: string): DatabaseDefinition | undefined {
    if (name === DEFAULT_DATABASE) return { comment: 'default database', properties: {} };
    return STORABLE_NAME.test(name) ? (readMetadata(this.catalogPath(name)) as DatabaseDefinition | undefined) : undefined;
  }

  database(name: string): DatabaseDefinition {
    const found = this.findDatabase(name);
    if (found) return found;
    throw new PartitaError(
      'SCHEMA_NOT_FOUND',
      `No database is named ${quoteName(name)}.${suggestion(name, this.databaseNames())}`,
    );
  }

  databaseFolder(name: string): string {
    return this.database(name).location ?? (name === DEFAULT_DATABASE ? this.root : join(this.root, `${name}.db`));
  }

  /** False if it exists. */
  createDatabase(name: string, definition: DatabaseDefinition): boolean {
    checkStorableName(name);
    return name !== DEFAULT_DATABASE && writeMetadata(this.catalogPath(name), definition, false);
  }

  /** Drops its tables too. Files in its folder that belong to no table stay. */
  async dropDatabase(database: string): Promise<void> {
    const folder = this.databaseFolder(database);
    const tables = this.tableNames(database).map((name) => ({
      id: { database, name },
      definition: this.find({ database, name }),
    }));
    for (const { id, definition } of tables) if (definition) await this.drop(id, definition);
    removeMetadata(this.catalogPath(database));
    removeIfEmpty(this.catalogPath(database));
    removeIfEmpty(folder);
  }

  tableNames(database: string): string[] {
    return STORABLE_NAME.test(database) ? metadataNames(this.catalogPath(database)) : [];
  }

  find({ database, name }: TableId): Definition | undefined {
    if (!STORABLE_NAME.test(database) || !STORABLE_NAME.test(name)) return undefined;
    const path = this.catalogPath(database, name);
    const stored = readMetadata(path);
    return stored && fromStored(stored, path);
  }

  folderOf(id: TableId, table: Pick<TableDefinition, 'location'>): string {
    return table.location ?? join(this.databaseFolder(id.database), id.name);
  }

  /** Dropping a table deletes its folder, so a new one never adopts files that are there already. */
  async checkVacant(id: TableId, folder: string): Promise<void> {
    await settleWritesAround(folder);
    removeIfEmpty(folder);
    if (!existsSync(folder)) return;
    const advice = 'Remove it, or read those files by making a table with that LOCATION and no query.';
    throw new PartitaError('LOCATION_ALREADY_EXISTS', `${quoteId(id)} needs the folder ${folder}, which is not empty. ${advice}`);
  }

  put(id: TableId, definition: Definition, replace: boolean): void {
    checkStorableName(id.name);
    this.database(id.database);
    if (isManaged(definition)) onDisk(this.folderOf(id, definition), (folder) => mkdirSync(folder, { recursive: true }));
    if (!writeMetadata(this.catalogPath(id.database, id.name), toStored(definition), replace)) throw alreadyExists(id);
  }

  async drop(id: TableId, definition: Definition): Promise<void> {
    const folder = isManaged(definition) ? this.folderOf(id, definition) : undefined;
    if (folder) checkOverwritable(folder);
    // First, so that a crash leaves spare files and never a table that lacks some.
    onDisk(this.catalogPath(id.database, id.name), removeMetadata);
    if (folder) await this.removeFiles(folder);
  }

  async removeFiles(folder: string): Promise<void> {
    checkOverwritable(folder);
    await settleWritesAround(folder);
    onDisk(folder, (path) => rmSync(path, { recursive: true, force: true }));
  }

  async rename(from: TableId, to: TableId, definition: Definition): Promise<void> {
    checkStorableName(to.name);
    this.database(to.database);
    if (this.find(to)) throw alreadyExists(to);
    const move = isManaged(definition) ? { from: this.folderOf(from, definition), to: this.folderOf(to, definition) } : undefined;
    if (move) await Promise.all([settleWritesAround(move.from), this.checkVacant(to, move.to)]);
    // Both names exist until the files have moved, so a crash leaves them under one or the other.
    if (!writeMetadata(this.catalogPath(to.database, to.name), toStored(definition), false)) throw alreadyExists(to);
    try {
      if (move) mkdirSync(dirname(move.to), { recursive: true });
      if (move) renameSync(move.from, move.to);
    } catch (error) {
      removeMetadata(this.catalogPath(to.database, to.name));
      throw writeFailure(error, move!.to);
    }
    removeMetadata(this.catalogPath(from.database, from.name));
  }

  private catalogPath(...names: string[]): string {
    return join(this.root, '.catalog', ...names);
  }
}

export function isManaged(definition: Definition): definition is TableDefinition {
  return definition.kind === 'table' && definition.location === undefined;
}

function onDisk(path: string, change: (path: string) => void): void {
  try {
    change(path);
  } catch (error) {
    throw writeFailure(error, path);
  }
}

function removeIfEmpty(folder: string): void {
  try {
    if (readdirSync(folder).length === 0) rmdirSync(folder);
  } catch {
    // It is missing, or it is not ours to remove. Either way it stays as it is.
  }
}
