import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildWasm } from './wasm.mjs';

const SHARED_OPTIONS = {
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  minifySyntax: true, // Inlines constants, which bundling would otherwise turn into variables that hot loops reload.
  external: ['apache-arrow', 'piscina', '@bufbuild/protobuf', '@connectrpc/connect', '@connectrpc/connect-node'],
  metafile: true,
  logLevel: 'warning',
};

/** Bundles each entry, since one file loads many times faster than hundreds of modules. Returns the paths of what went in. */
export async function bundle() {
  await buildWasm();
  await bundleUi();
  // Splitting gives the Spark Connect client a file of its own, which only a remote session loads.
  const { metafile } = await build({ ...SHARED_OPTIONS, entryPoints: { index: 'src/index.ts' }, format: 'esm', splitting: true });
  const worker = await build({ ...SHARED_OPTIONS, entryPoints: { worker: 'src/exec/worker.ts' }, format: 'esm' });
  const command = await build({
    ...SHARED_OPTIONS,
    entryPoints: { cli: 'src/cli/main.ts', 'program-hooks': 'src/cli/program-hooks.ts' },
    format: 'esm',
    splitting: true,
    // Commander and Sucrase are CommonJS, and require Node's own modules.
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
  });
  return Object.keys({ ...metafile.inputs, ...worker.metafile.inputs, ...command.metafile.inputs });
}

/** The web UI's server, with its page inside. It is CommonJS so that a session can load it at once, and only when it is on. */
async function bundleUi() {
  const entryPoints = ['src/ui/page/main.ts', 'src/ui/page/page.css'];
  const page = await build({ ...SHARED_OPTIONS, entryPoints, platform: 'browser', target: 'es2023', minify: true, write: false });
  const textOf = (extension) => JSON.stringify(page.outputFiles.find(({ path }) => path.endsWith(extension)).text);
  await build({
    ...SHARED_OPTIONS,
    entryPoints: { ui: 'src/ui/index.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { PAGE_SCRIPT: textOf('.js'), PAGE_STYLE: textOf('.css') },
  });
}

/** For loaders that cannot `require` an ES module, as Jest's cannot. Node itself always takes the ES module. */
export async function bundleCommonJs() {
  await build({
    ...SHARED_OPTIONS,
    entryPoints: { index: 'src/index.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': '__filename' },
    supported: { 'dynamic-import': false },
  });
}
