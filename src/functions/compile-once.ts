import { PartitaError } from '../common/errors.js';
import { copyBytes, decodeUtf8, equalBytes, type Bytes } from '../columnar/bytes.js';

const MAX_ENTRIES = 256;

/** Remembers what `compile` made of each pattern. The pattern is nearly always the one of the row before. */
export function compileOnce<Compiled>(
  compile: (pattern: string) => Compiled,
  maxEntries = MAX_ENTRIES,
): (pattern: string) => Compiled {
  const known = new Map<string, Compiled>();
  let lastPattern: string | undefined;
  let last: Compiled;
  return (pattern) => {
    if (pattern === lastPattern) return last;
    if (known.size >= maxEntries) known.clear();
    if (!known.has(pattern)) known.set(pattern, compile(pattern));
    lastPattern = pattern;
    return (last = known.get(pattern)!);
  };
}

/** The same for a pattern that arrives as bytes, which it decodes only when they are not those of the row before. */
export function compileBytesOnce<Compiled>(compile: (pattern: string) => Compiled): (pattern: Bytes) => Compiled {
  const compiledFor = compileOnce(compile);
  let lastBytes = new Uint8Array(0);
  let lastLength = -1;
  let last: Compiled;
  return (pattern) => {
    const { data, start, end } = pattern;
    if (equalBytes(data, start, end, lastBytes, 0, lastLength)) return last;
    last = compiledFor(pattern.toString());
    if (lastBytes.length < end - start) lastBytes = new Uint8Array(2 * (end - start));
    lastLength = copyBytes(data, start, end, lastBytes, 0);
    return last;
  };
}

/** Undefined for a pattern that is not valid, which is an error only once a row meets it. */
export function unlessInvalid<Compiled>(compile: () => Compiled): Compiled | undefined {
  try {
    return compile();
  } catch (error) {
    if (error instanceof PartitaError) return undefined;
    throw error;
  }
}

const MAX_NAMES = 4096;

/** For a name that is `data[start..end)` and changes from row to row. It is decoded only when it is new. */
export function compileRangeOnce<Compiled>(
  compile: (text: string) => Compiled,
): (data: Uint8Array, start: number, end: number) => Compiled {
  const known = new Map<number, { readonly bytes: Uint8Array; readonly compiled: Compiled }>();
  return (data, start, end) => {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 131) + data[at]) & 0x3fffffff;
    const found = known.get(hash);
    if (found && equalBytes(found.bytes, 0, found.bytes.length, data, start, end)) return found.compiled;
    if (known.size >= MAX_NAMES) known.clear();
    const compiled = compile(decodeUtf8(data, start, end));
    known.set(hash, { bytes: data.slice(start, end), compiled });
    return compiled;
  };
}
