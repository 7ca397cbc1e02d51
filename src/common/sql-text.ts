/** The lexical rules that SQL text and type text share. */
import type { Dialect } from './dialect.js';

export const STRING_PATTERN = /R'[^']*'|R"[^"]*"|'[^'\\]*(?:(?:\\[\s\S]|'')[^'\\]*)*'|"[^"\\]*(?:(?:\\[\s\S]|"")[^"\\]*)*"/i;
export const QUOTED_NAME_PATTERN = /`[^`]*(?:``[^`]*)*`/;
/** White space and `--` comments. A backslash continues a comment on the next line. */
export const SPACE_PATTERN = /\s+|--(?:\\\n|[^\r\n])*/;

// `\%` and `\_` keep their backslash, so that LIKE sees it.
const ESCAPES: Readonly<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** The value of a string literal that matches `STRING_PATTERN`. */
export function unquoteString(literal: string, dialect: Dialect): string {
  const quote = literal[0];
  if (quote === 'r' || quote === 'R') return literal.slice(2, -1);
  if (dialect['spark.sql.parser.escapedStringLiterals']) return literal.slice(1, -1);
  return literal
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|[\s\S])|''|""/g, (match, escape?: string) => {
      if (escape === undefined) return match[0] === quote ? quote : match;
      if (escape.length === 1) return ESCAPES[escape] ?? escape;
      const code = escape.length === 3 ? parseInt(escape, 8) : parseInt(escape.slice(1), 16);
      return code <= 0x10ffff ? String.fromCodePoint(code) : '?';
    });
}

/** Whether text that matches `STRING_PATTERN` is a name instead. */
export function isDoubleQuotedName(text: string, dialect: Dialect): boolean {
  return text[0] === '"' && dialect['spark.sql.ansi.doubleQuotedIdentifiers'];
}

export function unquoteName(name: string): string {
  const quote = name[0];
  return quote === '`' || quote === '"' ? name.slice(1, -1).replaceAll(quote + quote, quote) : name;
}

/** Where the bracketed comment that opens at `start` ends, or -1 if it never does. Comments nest; a hint inside one doesn't. */
export function commentEnd(text: string, start: number): number {
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    if (text.startsWith('*/', at)) {
      at++;
      if (--depth === 0) return at + 1;
    } else if (text.startsWith('/*', at) && text[at + 2] !== '+') {
      at++;
      depth++;
    }
  }
  return -1;
}
