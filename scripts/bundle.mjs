import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildWasm } from './wasm.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Bundles the entry and the worker: one file loads many times faster than hundreds of modules. */
export async function bundle() {
  await buildWasm();
  await build({
    absWorkingDir: root,
    entryPoints: { index: 'src/index.ts', worker: 'src/exec/worker.ts' },
    outdir: 'dist',
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    minifySyntax: true, // Inlines constants, which bundling would otherwise turn into variables that hot loops reload.
    external: ['apache-arrow', 'piscina'],
    logLevel: 'warning',
  });
}
