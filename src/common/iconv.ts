import type { Iconv } from 'iconv-lite';
import { packageFile, packageRequire } from './package-files.js';

let loaded: Iconv | undefined;

/** iconv-lite, loaded on first use. It is an ES module, which Jest cannot `require`, so the build makes CommonJS of it. */
export function iconv(): Iconv {
  return (loaded ??= packageRequire()(packageFile('iconv.cjs')).default as Iconv);
}
