/** What a commit is going to do, and doing it. Every step is a rename, and running the steps again finishes a commit that was cut short. */
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { PartitaError } from '../../common/errors.js';
import { isWithin } from '../local-path.js';

const FORMAT_VERSION = 1;
const INTENT_FILE = 'intent.json';

/** The folder of a stage that mirrors the target. */
export const NEW_FILES = 'new';

export interface Intent {
  /** Each takes the place of whatever has that path under the target, in order. '' is the target itself. */
  readonly paths: readonly string[];
  /** Gives up when the target exists. */
  readonly onlyIfAbsent: boolean;
  /** Removes the target's entries that are not in `paths`. For a target that can't be renamed whole. */
  readonly clearsTarget: boolean;
}

export function writeIntent(stage: string, intent: Intent): void {
  writeFileSync(join(stage, INTENT_FILE), JSON.stringify({ version: FORMAT_VERSION, ...intent }));
}

/** Leaves a commit with nothing to do. Unlike a write, it needs no room on the disk. */
export function deleteIntent(stage: string): void {
  rmSync(join(stage, INTENT_FILE));
}

export function readIntent(stage: string): Intent {
  const file = join(stage, INTENT_FILE);
  if (!existsSync(file)) return { paths: [], onlyIfAbsent: false, clearsTarget: false };
  const refuse = (cause: string): PartitaError =>
    new PartitaError('FAILED_READ_FILE.NO_HINT', `An unfinished write left ${file}, ${cause}.`);
  let intent: Intent & { version?: unknown };
  try {
    intent = { ...JSON.parse(readFileSync(file, 'utf8')) };
  } catch {
    throw refuse('which cannot be read. The old and new files are in the folders beside it');
  }
  if (intent.version !== FORMAT_VERSION)
    throw refuse(`in format ${intent.version}. Open the path with the partita that wrote it`);
  const staysInside = (path: unknown): boolean =>
    typeof path === 'string' && isWithin(resolve(stage, NEW_FILES, path), join(stage, NEW_FILES));
  if (!Array.isArray(intent.paths) || !intent.paths.every(staysInside)) throw refuse('which names paths outside its target');
  return intent;
}

export function entryExists(path: string): boolean {
  return existsSync(dirname(path)) && lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** Moves the new files in and the old ones into the stage. False when it gave up. After an error, it has undone its own renames. */
export function carryOut(intent: Intent, stage: string, target: string): boolean {
  if (intent.onlyIfAbsent && entryExists(target)) return false;
  const done: [from: string, to: string][] = [];
  const move = (from: string, to: string): void => {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
    done.push([from, to]);
  };
  try {
    if (intent.clearsTarget) {
      const kept = new Set(intent.paths);
      for (const name of readdirSync(target)) {
        if (!kept.has(name) && !isWithin(stage, join(target, name))) move(join(target, name), join(stage, 'cleared', name));
      }
    }
    for (const [i, path] of intent.paths.entries()) {
      // While the new entry is still staged, whatever has its place in the target is old.
      if (!entryExists(join(stage, NEW_FILES, path))) continue;
      if (entryExists(join(target, path))) move(join(target, path), join(stage, `old-${i}`));
      move(join(stage, NEW_FILES, path), join(target, path));
    }
    return true;
  } catch (error) {
    try {
      for (const [from, to] of done.reverse()) renameSync(to, from);
    } catch {
      throw new UnfinishedCommit(target, error);
    }
    throw error;
  }
}

/** The target is neither old nor new, so the stage must be kept. */
export class UnfinishedCommit extends PartitaError {
  constructor(target: string, cause: unknown) {
    super(
      'FAILED_RENAME_PATH',
      `A write to ${target} is half committed: ${(cause as Error).message}. ` +
        'No file is lost. Once the cause is gone, the next read or write of that path finishes it.',
    );
  }
}
