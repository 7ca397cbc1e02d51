/** Node's module hooks for a submitted program. They run TypeScript, and supply partita to a program that has not installed it. */
import { readFileSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { transform, type Transform } from 'sucrase';

const TYPESCRIPT = /\.[cm]?ts$/;

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    for (const other of otherSpellings(specifier, context.parentURL ?? '')) {
      try {
        return await next(other, context);
      } catch {
        // The first failure is the one that names what the program wrote.
      }
    }
    throw error;
  }
};

function otherSpellings(specifier: string, parentUrl: string): string[] {
  if (specifier === 'partita') return [new URL('index.js', import.meta.url).href];
  if (!specifier.startsWith('.') || !TYPESCRIPT.test(parentUrl)) return [];
  return [specifier.replace(/\.([cm]?)js$/, '.$1ts'), `${specifier}.ts`, `${specifier}.js`, `${specifier}/index.ts`];
}

/** Sucrase keeps every line where it was, so a stack trace needs no source map. */
export const load: LoadHook = (url, context, next) => {
  if (!url.startsWith('file:') || !TYPESCRIPT.test(url)) return next(url, context);
  const filePath = fileURLToPath(url);
  const isCommonJs = url.endsWith('.cts');
  const transforms: Transform[] = isCommonJs ? ['typescript', 'imports'] : ['typescript'];
  const { code } = transform(readFileSync(filePath, 'utf8'), { transforms, filePath, disableESTransforms: true });
  return { format: isCommonJs ? 'commonjs' : 'module', source: code, shortCircuit: true };
};
