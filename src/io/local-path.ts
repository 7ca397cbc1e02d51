import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { PartitaError, unsupported } from '../common/errors.js';

/** The absolute form of a path or a `file:` URL. */
export function localPath(path: string): string {
  if (path === '' || path.includes('\0')) throw new PartitaError('PATH_NOT_FOUND', `${JSON.stringify(path)} is not a path.`);
  if (/^file:\//i.test(path)) return resolve(fileURLToPath(path.replace(/[?#]|%(?![0-9a-f]{2})/gi, encodeURIComponent)));
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(path)?.[1];
  if (scheme) {
    const advice = "A Spark cluster can reach them: use SparkSession.builder().remote('sc://host:15002')";
    throw unsupported(`${scheme}:// paths, such as ${path}: it reads and writes local files. ${advice}`);
  }
  return resolve(path);
}

/** Follows the symbolic links in as much of an absolute path as exists. */
export function canonicalPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(canonicalPath(dirname(path)), basename(path));
  }
}

/** Whether `path` is `folder` or lies under it. Both are absolute. */
export function isWithin(path: string, folder: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== '..' && resolve(steps) !== steps;
}

/** The code of an error from the operating system, such as ENOENT. Under Jest such an error is not `instanceof Error`. */
export function systemErrorCode(error: unknown): string | undefined {
  return types.isNativeError(error) && 'syscall' in error ? (error as NodeJS.ErrnoException).code : undefined;
}
