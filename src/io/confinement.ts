import { dirname, resolve } from 'node:path';
import { PartitaError } from '../common/errors.js';
import type { Settings } from '../common/settings.js';
import { expandBraces } from './listing/glob.js';
import { canonicalPath, isWithin, localPath } from './local-path.js';

/** Throws for an absolute path that the session may not touch. */
export type AccessCheck = (path: string) => void;

/** Symbolic links are followed first, so one inside an allowed folder does not lead out of it. */
export function accessCheck(settings: Settings): AccessCheck {
  const listed = settings['partita.files.allowedFolders'];
  if (listed === undefined) return () => {};
  const names = [
    ...listed
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean),
    settings['spark.sql.warehouse.dir'],
  ];
  const folders = names.map((name) => canonicalPath(localPath(name)));
  return (path) => {
    const isAllowed = (each: string): boolean => folders.some((folder) => isWithin(canonicalPath(resolve(each)), folder));
    // A glob's braces can hold `..`.
    if (isAllowed(path) && expandBraces(path).every(isAllowed)) return;
    throw new PartitaError('PATH_NOT_ALLOWED', `${path} is outside the folders of partita.files.allowedFolders.`);
  };
}

/** A write stages its files beside its target, so the target's parent must be allowed too. */
export function checkWritable(target: string, settings: Settings): void {
  const check = accessCheck(settings);
  check(target);
  check(dirname(target));
}

/** The absolute form of a LOCATION that a statement gives. */
export function allowedLocation(location: string, settings: Settings): string {
  const path = localPath(location);
  accessCheck(settings)(path);
  return path;
}
