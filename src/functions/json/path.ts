/** The path language of get_json_object, which Spark took from Hive: `$.a['b c'][0][*]`. */
import { SPACE } from '../text/text-buffer.js';
import { compactText } from './compact-text.js';
import { CLOSE_BRACE, CLOSE_BRACKET, Token, type JsonLexer } from './lexer.js';

const EVERY_ELEMENT = -1;

/** A key, an index or `EVERY_ELEMENT`. */
export type PathStep = string | number;

/** Undefined for a path that can match nothing. */
export function parsePath(path: string): PathStep[] | undefined {
  const step = /\s*(?:\[(\d+|\*)\]|\['\s*([^']+)'\]|\.\s*([^.[]+))/y;
  if (path[0] !== '$') return undefined;
  const steps: PathStep[] = [];
  for (step.lastIndex = 1; step.lastIndex < path.length;) {
    const match = step.exec(path);
    if (!match || match[2] === '*' || match[3]?.[0] === '*') return undefined;
    steps.push(match[2] ?? match[3] ?? (match[1] === '*' ? EVERY_ELEMENT : Number(match[1])));
  }
  return steps;
}

/** How a match is written: a string without quotes, as JSON, or an array as its elements. */
type Style = 'raw' | 'quoted' | 'flat';

/** The text of what the path finds in the lexer's next value, or null. */
export function extractPath(lexer: JsonLexer, steps: readonly PathStep[]): string | null {
  /** Adds what it finds to `out`, and says whether anything matched. */
  const visit = (position: number, style: Style, out: string[], token = lexer.next()): boolean => {
    const step = steps[position];
    if (step === undefined && !(style === 'flat' && token === Token.array)) {
      out.push(token === Token.string && style === 'raw' ? lexer.stringText() : compactText(lexer, token, false));
      return true;
    }
    if (typeof step === 'string' && token === Token.object) return visitKey(position, style, out);
    if (typeof step === 'string' || token !== Token.array) {
      lexer.skipRest(token);
      return false;
    }
    if (step === undefined) return countMatches(() => visit(position, style, out)) > 0;
    const spreadsNext = steps[position + 1] === EVERY_ELEMENT;
    if (step !== EVERY_ELEMENT) {
      return countMatches((index) => (index === step ? visit(position + 1, spreadsNext ? 'quoted' : style, out) : skip())) > 0;
    }
    const found: string[] = [];
    const matches = countMatches(() =>
      visit(position + (spreadsNext ? 2 : 1), spreadsNext || style === 'flat' ? 'flat' : 'quoted', found),
    );
    // The outermost wildcard gives a single match without brackets.
    if (spreadsNext || style === 'quoted' || matches > 1) out.push(`[${found.join(',')}]`);
    else if (matches === 1) out.push(found.join(','));
    return matches > 0;
  };
  const visitKey = (position: number, style: Style, out: string[]): boolean => {
    let isFound = false;
    for (let more = lexer.hasFirst(CLOSE_BRACE); more; more = lexer.hasNext(CLOSE_BRACE)) {
      const isWanted = lexer.readKey() === steps[position] && !isFound;
      const token = lexer.next();
      if (isWanted && token !== Token.null) isFound = visit(position + 1, style, out, token);
      else lexer.skipRest(token);
    }
    return isFound;
  };
  const countMatches = (visitElement: (index: number) => boolean): number => {
    let matches = 0;
    for (let index = 0, more = lexer.hasFirst(CLOSE_BRACKET); more; index++, more = lexer.hasNext(CLOSE_BRACKET)) {
      if (visitElement(index)) matches++;
    }
    return matches;
  };
  const skip = (): boolean => {
    lexer.skipValue();
    return false;
  };
  const out: string[] = [];
  const first = lexer.next();
  // What follows the value is ignored, unless it runs on from a number or a word, as in 12x.
  if (first < Token.string && lexer.data[lexer.at] > SPACE) return null;
  return visit(0, 'raw', out, first) ? out.join(' ') : null;
}
