// Runs the long-search.ts of a test folder, by default test/fuzz, as a bundle, which is much quicker than running the source under Vitest.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundle } from './bundle.mjs';

const entry = fileURLToPath(new URL(`../test/${process.argv[2] ?? 'fuzz'}/long-search.ts`, import.meta.url));
const output = new URL(`../dist/fuzz-${process.pid}.js`, import.meta.url);

await bundle();
await build({
  entryPoints: [entry],
  outfile: fileURLToPath(output),
  bundle: true,
  platform: 'node',
  format: 'esm',
  packages: 'external',
});
try {
  await import(output);
} finally {
  rmSync(output, { force: true });
}
