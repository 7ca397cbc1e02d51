/**
 * The work folder beside a target, through which processes commit one at a time and clean up after each other.
 *
 *   .sales.partita/
 *     owner-…/        a stage: one write in progress, named for its process
 *     commit/         the stage that is being moved into sales/
 *       owner-…       an empty file, named for the process that is moving it
 *
 * Renaming a complete stage to `commit` is both the point of no return and the lock: the rename fails while another
 * stage has that name. Whoever finds a commit whose owner died takes it over by renaming the owner file, which
 * only one process can do, and finishes it.
 */
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PartitaError } from '../../common/errors.js';
import { canonicalPath, systemErrorCode } from '../local-path.js';
import { carryOut, deleteIntent, readIntent, UnfinishedCommit, writeIntent, type Intent } from './intent.js';
import { isOwnerName, newOwnerName, ownerState } from './owner.js';

const COMMIT = 'commit';
const INNER_WORK_FOLDER = '.partita-write';

/** Marks a commit that a live process could not finish, and left for anyone. */
const NO_OWNER = 'owner-none';

const POLL_MS = 5;

/** A commit is a few renames. One on another machine that has taken this long has lost its process. */
const COMMIT_TIMEOUT_MS = 60_000;

const outerWorkFolder = (target: string): string => join(dirname(target), `.${basename(target)}.partita`);

/** Inside the target when that can't be renamed: it is a mount point, or its parent is read-only. */
export function workFolderFor(target: string): string {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return outerWorkFolder(target);
  const canBeRenamed = dirname(target) !== target && stats.dev === statSync(dirname(target)).dev && isWritable(dirname(target));
  return canBeRenamed ? outerWorkFolder(target) : join(target, INNER_WORK_FOLDER);
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Undefined unless `path` is named like a work folder. */
export function targetOfWorkFolder(path: string): string | undefined {
  if (basename(path) === INNER_WORK_FOLDER) return dirname(path);
  const name = /^\.(.+)\.partita$/s.exec(basename(path))?.[1];
  return name === undefined || name === '.' || name === '..' ? undefined : join(dirname(path), name);
}

export function createStage(work: string): string {
  const owner = newOwnerName();
  const stage = join(work, owner);
  for (let attempt = 1; ; attempt++) {
    try {
      mkdirSync(stage, { recursive: true });
      break;
    } catch (error) {
      // Another process removes the work folder when it finds it empty.
      if (systemErrorCode(error) !== 'ENOENT' || attempt === 10) throw error;
    }
  }
  return stage;
}

/** A stage that can't be removed now is only a leftover, which a later read or write clears. */
export function removeStage(stage: string): void {
  try {
    rmSync(stage, { recursive: true, force: true, maxRetries: 3 });
    rmdirSync(dirname(stage));
  } catch (error) {
    if (!systemErrorCode(error)) throw error;
  }
}

/** Waits for its turn, and moves the stage's files into the target. False when the intent gave up. */
export async function commitStage(stage: string, target: string, intent: Intent): Promise<boolean> {
  const commit = join(dirname(stage), COMMIT);
  writeIntent(stage, intent);
  writeFileSync(join(stage, basename(stage)), '');
  while (!tryRename(stage, commit, ['ENOTEMPTY', 'EEXIST'])) await settleWrites(target);
  let mustKeep = false;
  try {
    return carryOut(intent, commit, target);
  } catch (error) {
    mustKeep = error instanceof UnfinishedCommit;
    throw error;
  } finally {
    if (mustKeep) renameSync(join(commit, basename(stage)), join(commit, NO_OWNER));
    else release(commit, stage);
  }
}

/** If the lock can't be given back, it becomes an ownerless commit with nothing to do, which the next process clears. */
function release(commit: string, stage: string): void {
  try {
    renameSync(commit, stage);
  } catch {
    deleteIntent(commit);
    renameSync(join(commit, basename(stage)), join(commit, NO_OWNER));
  }
}

function tryRename(from: string, to: string, lostRace: readonly string[]): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    const code = systemErrorCode(error) ?? '';
    // Windows reports a folder that is in the way as a lack of permission.
    if (lostRace.includes(code) || (code === 'EPERM' && existsSync(to))) return false;
    throw error;
  }
}

/** Returns once no commit to `target` is under way, and the leftovers of dead processes are gone. */
export async function settleWrites(target: string): Promise<void> {
  for (const work of [outerWorkFolder(target), join(target, INNER_WORK_FOLDER)]) {
    if (!existsSync(work)) continue;
    const deadline = Date.now() + 2 * COMMIT_TIMEOUT_MS;
    while (existsSync(join(work, COMMIT)) && !finishIfOrphaned(work, target)) {
      if (Date.now() > deadline) {
        throw new PartitaError(
          'FAILED_RENAME_PATH',
          `Another process is still committing to ${target}. Its files are in ${work}.`,
        );
      }
      await sleep(POLL_MS);
    }
    const names = namesIn(work);
    for (const name of names) if (isOwnerName(name) && ownerState(name) === 'dead') removeStage(join(work, name));
    if (names.length === 0) removeStage(join(work, newOwnerName()));
  }
}

/** Settles the writes to a path and to every folder that holds it. */
export async function settleWritesAround(path: string): Promise<void> {
  const canonical = canonicalPath(path);
  if (dirname(canonical) !== canonical) await settleWritesAround(dirname(canonical));
  await settleWrites(canonical);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function finishIfOrphaned(work: string, target: string): boolean {
  const commit = join(work, COMMIT);
  const previous = namesIn(commit).find((name) => isOwnerName(name) || name === NO_OWNER);
  if (previous === undefined || !isOrphan(commit, previous)) return false;
  const owner = newOwnerName();
  try {
    if (!tryRename(join(commit, previous), join(commit, owner), ['ENOENT'])) return false;
    try {
      carryOut(readIntent(commit), commit, target);
    } catch (error) {
      renameSync(join(commit, owner), join(commit, NO_OWNER));
      throw error;
    }
    renameSync(commit, join(work, owner));
  } catch (error) {
    throw systemErrorCode(error) ? new UnfinishedCommit(target, error) : error;
  }
  removeStage(join(work, owner));
  return true;
}

function isOrphan(commit: string, owner: string): boolean {
  const state = owner === NO_OWNER ? 'dead' : ownerState(owner);
  if (state !== 'elsewhere') return state === 'dead';
  const changedMs = statSync(commit, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
  return Date.now() - changedMs > COMMIT_TIMEOUT_MS;
}
