import { setImmediate } from 'node:timers/promises';
import type { DataFile } from '../../logical/relation.js';

const YIELD_MS = 10;

/** Works through files on the calling thread, with pauses, since it may be serving requests. */
export async function visitFiles(files: readonly DataFile[], visit: (file: DataFile) => void): Promise<void> {
  let yieldedAt = performance.now();
  for (const file of files) {
    visit(file);
    if (performance.now() - yieldedAt < YIELD_MS) continue;
    await setImmediate();
    yieldedAt = performance.now();
  }
}
