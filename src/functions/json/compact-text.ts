import { formatDouble } from '../cast/float-text.js';
import { CLOSE_BRACE, CLOSE_BRACKET, Token, type JsonLexer } from './lexer.js';

// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /["\\\x00-\x1f]/g;
const SURROGATE = /[\ud800-\udfff]/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '"',
  '\\': '\\',
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
};

export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** A JSON string, escaped as Spark escapes it. */
export function quoteJson(text: string): string {
  return `"${text.replace(NEEDS_ESCAPE, (char) => (SHORT_ESCAPES[char] ? `\\${SHORT_ESCAPES[char]}` : unicodeEscape(char)))}"`;
}

/** A double in JSON, where one that is not finite has to be a string. */
export function jsonDouble(value: number, text = formatDouble(value)): string {
  return Number.isFinite(value) ? text : `"${text}"`;
}

/**
 * The value that `token` began, written again without white space. Unless `keepsDigits`, it changes as in Spark's
 * functions: a fraction passes through a double, and a character beyond U+FFFF becomes a pair of escapes.
 */
export function compactText(lexer: JsonLexer, token: Token, keepsDigits: boolean): string {
  const quote = (text: string): string => (keepsDigits ? quoteJson(text) : quoteJson(text).replace(SURROGATE, unicodeEscape));
  if (token === Token.string) return quote(lexer.stringText());
  if (token < Token.array) {
    const text = lexer.tokenText();
    if (keepsDigits || token < Token.integer) return text;
    if (token === Token.integer) return text.replace(/^-0+$/, '0').replace(/^(-?)0+(?=\d)/, '$1');
    return jsonDouble(Number(text.replace('INF', 'Infinity')));
  }
  const closer = token === Token.array ? CLOSE_BRACKET : CLOSE_BRACE;
  const members: string[] = [];
  for (let more = lexer.hasFirst(closer); more; more = lexer.hasNext(closer)) {
    const key = token === Token.object ? `${quote(lexer.readKey())}:` : '';
    members.push(key + compactText(lexer, lexer.next(), keepsDigits));
  }
  return token === Token.array ? `[${members.join(',')}]` : `{${members.join(',')}}`;
}
