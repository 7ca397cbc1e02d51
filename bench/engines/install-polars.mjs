import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const VERSION = '0.25.2';
const ABI = { linux: '-gnu', win32: '-msvc' }[process.platform] ?? '';

/** Polars is large, so it is installed on first use and outside the project. Returns the path to require. */
export function installPolars() {
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'partita', `polars-${VERSION}`);
  const entry = join(folder, 'node_modules', 'nodejs-polars');
  if (!existsSync(entry)) {
    // On Node 20 npm skips the native package unless it is named.
    const packages = ['nodejs-polars', `nodejs-polars-${process.platform}-${process.arch}${ABI}`];
    mkdirSync(folder, { recursive: true });
    execFileSync('npm', ['install', '--no-save', '--prefix', folder, ...packages.map((name) => `${name}@${VERSION}`)]);
  }
  return entry;
}
