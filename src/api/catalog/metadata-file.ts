/** The JSON files that describe databases, tables and views. Each appears, changes and disappears in one step. */
import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { PartitaError } from '../../common/errors.js';
import { systemErrorCode } from '../../io/local-path.js';
import { writeFailure } from '../../io/write/write-failure.js';

export const FORMAT_VERSION = 1;

const SUFFIX = '.json';

function isMissing(error: unknown): boolean {
  return systemErrorCode(error) === 'ENOENT' || systemErrorCode(error) === 'ENOTDIR';
}

export function unreadableMetadata(path: string, why: string): PartitaError {
  return new PartitaError('FAILED_READ_FILE.NO_HINT', `Cannot read the catalog file ${path}${SUFFIX}: ${why}.`);
}

/** Undefined when there is no such file. Here and below, `path` is without the suffix. */
export function readMetadata(path: string): Record<string, unknown> | undefined {
  let content: Record<string, unknown> | null;
  try {
    content = JSON.parse(readFileSync(path + SUFFIX, 'utf8'));
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw unreadableMetadata(path, (error as Error).message);
  }
  const { formatVersion, ...rest } = content ?? {};
  if (formatVersion === FORMAT_VERSION) return rest;
  if (typeof formatVersion !== 'number' || formatVersion < FORMAT_VERSION)
    throw unreadableMetadata(path, 'it has no valid formatVersion');
  const reason = `${path}${SUFFIX} has format version ${formatVersion}, and this partita reads up to ${FORMAT_VERSION}. Upgrade partita.`;
  throw new PartitaError('UNSUPPORTED_FEATURE', reason);
}

/** Without `replace`, returns false if the file exists. Of two processes that race, only one gets true. */
export function writeMetadata(path: string, content: object, replace: boolean): boolean {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...content }, null, 2)}\n`, { flush: true });
    try {
      (replace ? renameSync : linkSync)(draft, path + SUFFIX);
    } finally {
      rmSync(draft, { force: true });
    }
    return true;
  } catch (error) {
    if (systemErrorCode(error) === 'EEXIST' && (error as NodeJS.ErrnoException).syscall === 'link') return false;
    throw writeFailure(error, path + SUFFIX);
  }
}

export function removeMetadata(path: string): void {
  rmSync(path + SUFFIX, { force: true });
}

/** The names that have a file in `folder`, in order. */
export function metadataNames(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((file) => /^\w+\.json$/.test(file))
      .map((file) => file.slice(0, -SUFFIX.length))
      .sort();
  } catch (error) {
    if (isMissing(error)) return [];
    throw unreadableMetadata(folder, (error as Error).message);
  }
}
