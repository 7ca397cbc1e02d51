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
