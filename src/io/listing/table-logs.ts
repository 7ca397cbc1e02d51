/** Folders in which a log, not the listing, says which files hold the table's rows. */
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { warn } from '../../common/warn.js';
import { isWithin, systemErrorCode } from '../local-path.js';
import type { Listing } from './list-files.js';

interface TableLog {
  readonly table: string;
  /** For a name that other folders may have too: what one of its entries is called. */
  readonly holds?: RegExp;
}

/** By the name of the log's folder. */
export const TABLE_LOGS: ReadonlyMap<string, TableLog> = new Map([
  ['_delta_log', { table: 'a Delta Lake table' }],
  ['.hoodie', { table: 'a Hudi table' }],
  ['metadata', { table: 'an Iceberg table', holds: /\.metadata\.json(\.gz)?$/ }],
  ['snapshot', { table: 'a Paimon table', holds: /^(LATEST|EARLIEST)$/ }],
  ['_spark_metadata', { table: "a Spark stream's output" }],
]);

/** `looksAbove` also finds the table of a partition folder, a glob or a file inside it. */
export function warnOfTableLogs({ roots, logFolders }: Listing, looksAbove: boolean): void {
  const folders = new Set([...foldersAbove(looksAbove ? roots : []), ...logFolders.map((log) => dirname(log))]);
  const found = describeLog(folders, roots);
  if (!found) return;
  warn(
    `${found} They are all read here, so rows that were deleted, replaced or never committed may come back. ` +
      'Export the table with a tool that knows its format, and read that.',
  );
}

export function warnOfUnloggedFiles(target: string): void {
  const found = describeLog([target, ...foldersAbove([target])], [target]);
  if (found) warn(`${found} The files written to ${target} are not in it, so the table's readers will not see their rows.`);
}

function foldersAbove(paths: readonly string[]): Set<string> {
  const above = new Set<string>();
  for (const path of paths) for (let folder = dirname(path); !above.has(folder); folder = dirname(folder)) above.add(folder);
  return above;
}

/** A sentence on the first of `folders` that has a log. To use only the log's own files, as `paths` may, is no mistake. */
function describeLog(folders: Iterable<string>, paths: readonly string[]): string | undefined {
  for (const folder of folders) {
    for (const [name, { table, holds }] of TABLE_LOGS) {
      const log = join(folder, name);
      const isLog = existsSync(log) && (!holds || readableNamesIn(log).some((entry) => holds.test(entry)));
      if (isLog && !paths.every((path) => isWithin(path, log)))
        return `${folder} is ${table}, and only its ${name} tells which files hold its rows.`;
    }
  }
  return undefined;
}

/** The search passes through folders that the user never named, so one that can't be read is no error. */
function readableNamesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (systemErrorCode(error)) return [];
    throw error;
  }
}
