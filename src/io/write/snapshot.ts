/** Reads folders as they are between two commits, without holding up a writer unless writers would starve the reader. */
import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PartitaError } from '../../common/errors.js';
import { canonicalPath, systemErrorCode } from '../local-path.js';
import { SUCCESS } from './changes.js';
import { entryAt } from './disk.js';
import type { Lock } from './lock.js';
import { isCommitting, pause, settleWritesAround, sweep } from './recovery.js';
import { siteOfWorkFolder, Stage, workFolderOf, type Site } from './stage.js';
import { commit } from './transaction.js';

/** After so many reads that a commit spoilt, the reader queues for the lock like a writer. */
const ATTEMPTS_WITHOUT_LOCK = 2;

const RENEW_EVERY_MS = 1000;
const TIMEOUT_MS = 60_000;

class CommitUnderWay extends Error {
  constructor(readonly target: string) {
    super();
  }
}

/** Differs whenever the entry was replaced or moved. */
export function stampOf(path: string): string | undefined {
  const stats = existsSync(path) ? lstatSync(path, { bigint: true, throwIfNoEntry: false }) : undefined;
  return stats && `${stats.ino} ${stats.ctimeNs}`;
}

function sitesOf(target: string): Site[] {
  return [false, true].map((isInner) => ({ target, isInner })).filter((site) => existsSync(workFolderOf(site)));
}

/** Every commit renews the marker. While there is none, the work folder shows commits come and go. */
function versionOf(target: string, marker: string): string | undefined {
  return stampOf(join(target, marker)) ?? stampOf(workFolderOf({ target, isInner: true }));
}

export class Snapshot {
  private readonly watched = new Map<string, { readonly marker: string; readonly version: string | undefined }>();
  private renewedMs = performance.now();

  constructor(private readonly locks: readonly Lock[] = []) {}

  /** Call it before reading at or under `path`. It covers commits to the folders around the path too. */
  watch(path: string, marker = SUCCESS): void {
    this.watchCanonical(canonicalPath(path), marker);
  }

  /** The names in a folder, which is watched first if it shows signs of being written to. */
  namesIn(folder: string): string[] {
    this.renewLocks();
    const names = readdirSync(folder);
    const before = this.watched.size;
    for (const name of names) {
      const target = name === SUCCESS ? folder : name[0] === '.' && siteOfWorkFolder(join(folder, name))?.target;
      if (target) this.watch(target);
    }
    return this.watched.size > before ? readdirSync(folder) : names;
  }

  /** The targets that a commit has touched since they were watched. */
  changed(): string[] {
    return [...this.watched]
      .filter(([target, { marker, version }]) => sitesOf(target).some(isCommitting) || versionOf(target, marker) !== version)
      .map(([target]) => target);
  }

  private watchCanonical(target: string, marker: string): void {
    if (this.watched.has(target)) return;
    if (dirname(target) !== target) this.watchCanonical(dirname(target), SUCCESS);
    const sites = sitesOf(target);
    if (sites.some(isCommitting)) throw new CommitUnderWay(target);
    sites.forEach(sweep);
    // A commit that begins now is either still under way when the read ends, or has renewed the marker since.
    this.watched.set(target, { marker, version: versionOf(target, marker) });
    if (sitesOf(target).some(isCommitting)) throw new CommitUnderWay(target);
  }

  private renewLocks(): void {
    if (this.locks.length === 0 || performance.now() - this.renewedMs < RENEW_EVERY_MS) return;
    for (const lock of this.locks) lock.renew();
    this.renewedMs = performance.now();
  }
}

type Attempt<Result> = { readonly finish: () => Result } | { readonly spoiltBy: readonly string[] };

function attempt<Result>(read: (snapshot: Snapshot) => Result, locks?: readonly Lock[]): Attempt<Result> {
  const snapshot = new Snapshot(locks);
  let finish: () => Result;
  try {
    const result = read(snapshot);
    finish = () => result;
  } catch (error) {
    if (error instanceof CommitUnderWay) return { spoiltBy: [error.target] };
    // Half a commit can make a read fail, so a failure counts only if the snapshot held.
    finish = () => {
      throw error;
    };
  }
  const spoiltBy = snapshot.changed();
  return spoiltBy.length > 0 ? { spoiltBy } : { finish };
}

/** The locks only keep writers away. The snapshot still decides whether the read counts, so one that is lost does no harm. */
async function attemptWithLocks<Result>(
  read: (snapshot: Snapshot) => Result,
  targets: Iterable<string>,
): Promise<Attempt<Result>> {
  const stages: Stage[] = [];
  try {
    for (const target of targets) if (entryAt(target)?.isDirectory()) stages.push(new Stage(target));
    let outcome: Attempt<Result> | undefined;
    await commit(stages, ({ locks }) => (outcome = attempt(read, locks)));
    return outcome!;
  } catch (error) {
    if (!systemErrorCode(error)) throw error;
    return attempt(read); // This process may only read.
  } finally {
    for (const stage of stages) stage.remove();
  }
}

/** Runs `read` until no commit has touched what it watched. It must change nothing. */
export async function readBetweenCommits<Result>(read: (snapshot: Snapshot) => Result): Promise<Result> {
  const busy = new Set<string>();
  let deadline = Infinity;
  for (let attempts = 0; ; attempts++) {
    const outcome = attempts < ATTEMPTS_WITHOUT_LOCK ? attempt(read) : await attemptWithLocks(read, busy);
    if ('finish' in outcome) return outcome.finish();
    if (performance.now() > deadline) {
      const reason = `${outcome.spoiltBy[0]} keeps changing while it is listed. With leave to write there, a reader would take its turn.`;
      throw new PartitaError('FAILED_READ_FILE.NO_HINT', reason);
    }
    if (attempts > ATTEMPTS_WITHOUT_LOCK) {
      deadline = Math.min(deadline, performance.now() + TIMEOUT_MS);
      await pause();
    }
    for (const target of outcome.spoiltBy) {
      busy.add(target);
      await settleWritesAround(target);
    }
  }
}
