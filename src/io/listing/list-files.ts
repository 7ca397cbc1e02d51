import { existsSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { PartitaError, unsupported } from '../../common/errors.js';
import type { AccessCheck } from '../confinement.js';
import { localPath, systemErrorCode } from '../local-path.js';
import { isMissing, unlessMissing } from '../write/disk.js';
import { readBetweenCommits, type Snapshot } from '../write/snapshot.js';
import { siteOfWorkFolder } from '../write/stage.js';
import { expandBraces, expandGlob, isGlob } from './glob.js';
import { TABLE_LOGS } from './table-logs.js';

export interface ListedFile {
  readonly path: string;
  readonly bytes: number;
  readonly modifiedMs: number;
}

export interface Listing {
  /** The given paths, with globs expanded. */
  readonly roots: readonly string[];
  readonly files: readonly ListedFile[];
  /** The folders under the roots that are named as a table format's log. */
  readonly logFolders: readonly string[];
}

interface Found {
  readonly files: ListedFile[];
  readonly logFolders: string[];
}

const MAX_ATTEMPTS = 10;

/** Spark's rule. A partition folder may start with an underscore, since a column's name may. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('=')) || name.endsWith('._COPYING_');
}

/** Lists files at every depth, as they are between two commits. */
export function listFiles(paths: readonly string[], check: AccessCheck): Promise<Listing> {
  return readBetweenCommits((snapshot) => {
    const roots: string[] = [];
    const found: Found[] = [];
    for (const path of paths.map(localPath)) {
      check(path);
      for (const root of rootsOf(path, snapshot)) {
        check(root);
        roots.push(root);
        found.push(listRoot(root, check, snapshot));
      }
    }
    return { roots, files: found.flatMap((each) => each.files), logFolders: found.flatMap((each) => each.logFolders) };
  });
}

function rootsOf(path: string, snapshot: Snapshot): string[] {
  if (!isGlob(path) || existsSync(path)) return [path];
  for (const glob of expandBraces(path)) watchGlob(glob, snapshot);
  const matches = expandGlob(path);
  if (matches.length === 0) throw new PartitaError('PATH_NOT_FOUND', `No file or folder matches ${path}.`);
  return matches.filter((match) => !isHidden(basename(match)) && !match.split(sep).some((name) => siteOfWorkFolder(name)));
}

/** Half a commit to any folder that a glob passes through would change what it matches. */
function watchGlob(glob: string, snapshot: Snapshot): void {
  if (!isGlob(glob)) return snapshot.watch(glob);
  watchGlob(dirname(glob), snapshot);
  for (const folder of expandGlob(dirname(glob))) unlessMissing(() => snapshot.namesIn(folder));
}

/** Another program may remove a file between its listing and its `stat`. */
function listRoot(root: string, check: AccessCheck, snapshot: Snapshot): Found {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    try {
      snapshot.watch(root);
      const found: Found = { files: [], logFolders: [] };
      collect(root, found, check, snapshot);
      return found;
    } catch (error) {
      if (!systemErrorCode(error)) throw error;
      if (!isMissing(error))
        throw new PartitaError('FAILED_READ_FILE.NO_HINT', `Cannot list ${root}: ${(error as Error).message}.`);
      if (!existsSync(root)) throw new PartitaError('PATH_NOT_FOUND', `${root} does not exist.`);
    }
  }
  throw new PartitaError('FAILED_READ_FILE.FILE_NOT_EXIST', `${root} keeps changing while it is listed, or holds a broken link.`);
}

function collect(path: string, found: Found, check: AccessCheck, snapshot: Snapshot): void {
  check(path);
  const stats = snapshot.stat(path);
  if (stats.isFile()) return void found.files.push({ path, bytes: stats.size, modifiedMs: stats.mtimeMs });
  if (!stats.isDirectory()) throw unsupported(`reading ${path}, which is a pipe, a socket or a device`);
  for (const name of snapshot.namesIn(path).sort()) {
    if (TABLE_LOGS.has(name)) found.logFolders.push(join(path, name));
    if (!isHidden(name)) collect(join(path, name), found, check, snapshot);
  }
}
