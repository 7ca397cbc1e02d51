/** Positions in JavaScript strings, counted in characters as SQL counts them. */

const SURROGATE = /[\ud800-\udbff]/;

/** Something to index and slice by character: the string itself, unless a character takes two of its units. */
export function charactersOf(text: string): string | string[] {
  return SURROGATE.test(text) ? Array.from(text) : text;
}

export function sliceCharacters(text: string, start: number, end?: number): string {
  const part = charactersOf(text).slice(start, end);
  return typeof part === 'string' ? part : part.join('');
}
