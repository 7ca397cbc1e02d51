import { unsupported } from '../../common/errors.js';
import type { ParsedPlan } from '../../logical/syntax.js';
import type { SaveMode } from '../../io/write/commit.js';
import type { SessionState } from '../session/state.js';

/** What a DataFrameWriter was told. */
export interface TableWrite {
  readonly plan: ParsedPlan;
  /** Absent unless the user chose one. */
  readonly format?: string;
  readonly mode: SaveMode;
  /** `path` makes the table external. */
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy: readonly string[];
  readonly buckets?: { readonly count: number; readonly columns: readonly string[]; readonly sortBy: readonly string[] };
}

export function saveAsTable(_state: SessionState, _nameParts: readonly string[], _write: TableWrite, _signal?: AbortSignal): Promise<void> {
  throw unsupported('saveAsTable');
}

/** The mode is 'append' or 'overwrite'. */
export function insertInto(_state: SessionState, _nameParts: readonly string[], _write: TableWrite, _signal?: AbortSignal): Promise<void> {
  throw unsupported('insertInto');
}
