import { existsSync, readdirSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { PartitaError, unsupported } from '../../common/errors.js';
import type { AccessCheck } from '../confinement.js';
import { localPath, systemErrorCode } from '../local-path.js';
import { settleWrites, settleWritesAround, targetOfWorkFolder } from '../write/journal.js';
import { expandGlob, isGlob } from './glob.js';

export interface ListedFile {
  readonly path: string;
  readonly bytes: number;
  readonly modifiedMs: number;
}

export interface Listing {
  /** The given paths, with globs expanded. */
  readonly roots: readonly string[];
  readonly files: readonly ListedFile[];
}

const MAX_ATTEMPTS = 10;

/** Spark's rule. A partition folder may start with an underscore, since a column's name may. */
function isHidden(name: string): boolean {
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('=')) || name.endsWith('._COPYING_');
}

/** Lists files at every depth, as they are between two commits. */
export async function listFiles(paths: readonly string[], check: AccessCheck): Promise<Listing> {
  const roots: string[] = [];
  const files: ListedFile[] = [];
  for (const path of paths.map(localPath)) {
    check(path);
    for (const root of await rootsOf(path)) {
      check(root);
      roots.push(root);
      for (const file of await listRoot(root, check)) files.push(file);
    }
  }
  return { roots, files };
}

async function rootsOf(path: string): Promise<string[]> {
  if (!isGlob(path) || existsSync(path)) return [path];
  await settleWritesAround(path);
  // A killed overwrite may have left its target missing, and then only the work folder beside it shows that it should match.
  for (let level = path; isGlob(level); level = dirname(level)) {
    for (const work of expandGlob(join(dirname(level), '.*'))) {
      const target = targetOfWorkFolder(work);
      if (target) await settleWrites(target);
    }
  }
  const matches = expandGlob(path);
  if (matches.length === 0) throw new PartitaError('PATH_NOT_FOUND', `No file or folder matches ${path}.`);
  return matches.filter((match) => !isHidden(basename(match)) && !targetOfWorkFolder(dirname(match)));
}

async function listRoot(root: string, check: AccessCheck): Promise<ListedFile[]> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    await settleWritesAround(root);
    const before = commitStamp(root);
    const files: ListedFile[] = [];
    try {
      await collect(root, files, check);
    } catch (error) {
      const code = systemErrorCode(error);
      if (!code) throw error;
      const missing = code === 'ENOENT' || code === 'ENOTDIR';
      if (!missing) throw new PartitaError('FAILED_READ_FILE.NO_HINT', `Cannot list ${root}: ${(error as Error).message}.`);
      await settleWritesAround(root);
      if (existsSync(root)) continue;
      throw new PartitaError('PATH_NOT_FOUND', `${root} does not exist.`);
    }
    await settleWritesAround(root);
    if (commitStamp(root) === before) return files;
  }
  throw new PartitaError('FAILED_READ_FILE.FILE_NOT_EXIST', `${root} keeps changing while it is listed, or holds a broken link.`);
}

/** Changes with every commit, since each brings a new _SUCCESS. */
function commitStamp(root: string): string {
  const marker = join(root, '_SUCCESS');
  const stats = existsSync(marker) ? statSync(marker, { throwIfNoEntry: false }) : undefined;
  return `${stats?.ino} ${stats?.ctimeMs}`;
}

async function collect(path: string, files: ListedFile[], check: AccessCheck): Promise<void> {
  check(path);
  const stats: Stats = statSync(path);
  if (stats.isFile()) return void files.push({ path, bytes: stats.size, modifiedMs: stats.mtimeMs });
  if (!stats.isDirectory()) throw unsupported(`reading ${path}, which is a pipe, a socket or a device`);
  let names = readdirSync(path);
  const written = names.flatMap((name) => targetOfWorkFolder(join(path, name)) ?? []);
  for (const target of written) await settleWrites(target);
  if (written.length > 0) names = readdirSync(path);
  for (const name of names.sort()) if (!isHidden(name)) await collect(join(path, name), files, check);
}
