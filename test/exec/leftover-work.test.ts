/** Work that a function starts on a worker and does not wait for. These run the bundle, in a process of their own. */
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { useFolder } from '../physical/support.js';

const folder = useFolder();
const MODULE = join(folder, 'work.mjs');
writeFileSync(
  MODULE,
  `import { randomBytes } from 'node:crypto';
  import { createWriteStream, promises, writeFileSync } from 'node:fs';
  import { createGzip } from 'node:zlib';
  export function stream(path) { createWriteStream(path).end('done'); }
  export function chain(path) { promises.writeFile(path + '.tmp', 'done').then(() => promises.rename(path + '.tmp', path)); }
  export function timer(path) { setTimeout(() => writeFileSync(path, 'done'), 100); }
  export function gzip(path) { const zip = createGzip(); zip.pipe(createWriteStream(path)); zip.end(randomBytes(4e6)); }
  export function print(path) { for (let i = 0; i < 3; i++) console.log(i); }
  export function endless() { setInterval(() => {}, 10); }
  export function lateFailure() { setTimeout(() => { throw new Error('disk full'); }, 100); }`,
);

/** In `body`, `run(name, file)` has a worker call that function with the file's path. */
function script(body: string): Promise<{ stdout: string; stderr: string }> {
  const source = `const { SparkSession, moduleExport } = require('partita');
    const spark = SparkSession.builder().master('local[2]').getOrCreate();
    const pathOf = (file) => require('path').join(${JSON.stringify(folder)}, file);
    const read = (file) => require('fs').readFileSync(pathOf(file), 'utf8');
    const run = (name, file = '') => spark.sparkContext.parallelize([pathOf(file)], 1).foreach(moduleExport(${JSON.stringify(MODULE)}, name));
    (async () => { ${body} })();`;
  return promisify(execFile)(process.execPath, ['-e', source]);
}

describe.concurrent('work that is not awaited', () => {
  test('is done when the action ends, if it is a read, a write or printing', async () => {
    const { stdout } = await script(`await run('print');
      for (const name of ['stream', 'chain']) { await run(name, name); console.log(read(name)); }
      process.exit();`);
    expect(stdout).toBe('0\n1\n2\ndone\ndone\n');
  });

  test('is done when the session has stopped, if a timer holds it back', async () => {
    const output = await script(`await run('timer', 'stopped'); await spark.stop(); console.log(read('stopped'));`);
    expect(output).toEqual({ stdout: 'done\n', stderr: '' });
  });

  test('is done when a script that never stops its session exits', async () => {
    const { stderr } = await script(`await run('timer', 'exited'); await run('gzip', 'exited.gz');`);
    expect([stderr, readFileSync(join(folder, 'exited'), 'utf8')]).toEqual(['', 'done']);
    expect(gunzipSync(readFileSync(join(folder, 'exited.gz')))).toHaveLength(4e6);
  });

  test('is cut short with a warning if it never ends', async () => {
    expect((await script(`await run('endless');`)).stderr).toContain('still open (Timeout)');
  });

  test('is reported when it fails', async () => {
    expect((await script(`await run('lateFailure'); await spark.stop();`)).stderr).toContain('disk full');
  });
});
