import type { CatalogEntry } from '../../logical/analyzer/catalog.js';
import type { SessionCatalog } from './session-catalog.js';

/** The databases, tables and views that outlive a session. There are none yet: nothing creates one. */
export class PersistentCatalog {
  /** `names.scope.database` is the current database. Earlier commands have finished. */
  lookUp(_nameParts: readonly string[], _names: SessionCatalog): CatalogEntry | undefined | Promise<CatalogEntry | undefined> {
    return undefined;
  }

  tableNames(_database: string): readonly string[] {
    return [];
  }
}
