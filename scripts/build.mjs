// Builds dist/. `--no-types` leaves out the declarations, which take most of the time.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundle } from './bundle.mjs';

rmSync(new URL('../dist', import.meta.url), { recursive: true, force: true });
await bundle();
if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const options = ['--declaration', '--emitDeclarationOnly', '--stripInternal', '--noCheck', '--outDir', 'dist/types'];
  execFileSync(process.execPath, [tsc, ...options], { stdio: 'inherit' });
}
