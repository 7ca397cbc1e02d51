/**
 * Rewrites a Java regular expression as a JavaScript one with the same meaning. The two differ in what `.`, `$`, `\s` and `\b`
 * match, and JavaScript lacks inline flags, atomic groups and possessive quantifiers, so nothing is passed through unread.
 */
import { PartitaError, unsupported } from '../../common/errors.js';
import { escapeClass, propertyMembers } from './regex-classes.js';

export interface Translation {
  /** For a RegExp with the `v` flag. */
  readonly source: string;
  /** The JavaScript number of each Java group. They differ because an atomic group needs a capture of its own. */
  readonly groups: readonly number[];
  readonly names: ReadonlyMap<string, number>;
}

const CONTROL_ESCAPES: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const LINE_END = '\\n\\r\\x85\\u2028\\u2029';
const NOT_INSIDE_CRLF = '(?!(?<=\\r)\\n)';
export const WORD = '[\\p{L}\\p{Nd}\\p{Mn}_]';

/** How Java's `$`, `\b` and `\B` are written. regex-tree.ts knows them by this spelling. */
export const END_OF_LAST_LINE = `(?=(?:\\r\\n|[${LINE_END}])?$)${NOT_INSIDE_CRLF}`;
export const WORD_BOUNDARY = `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
export const NO_WORD_BOUNDARY = `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;

// Ranges wider than this are not searched for letters with another case.
const MAX_FOLDED_RANGE = 0x3000;

export function translateRegex(pattern: string): Translation {
  return new Translator(pattern).translate();
}

export function invalidRegex(pattern: string, why: string): PartitaError {
  return new PartitaError('INVALID_PARAMETER_VALUE.PATTERN', `'${pattern}' is not a valid regular expression: ${why}.`);
}

class Translator {
  private readonly text: string;
  private at = 0;
  private flags = '';
  private groupCount = 0;
  private atomicCount = 0;
  private lookingBehind = false;
  private readonly names = new Map<string, number>();

  constructor(private readonly pattern: string) {
    const escapeAll = (quoted: string): string =>
      Array.from(quoted, (each) => `\\x{${each.codePointAt(0)!.toString(16)}}`).join('');
    this.text = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (escape, quoted?: string) =>
      quoted === undefined ? escape : escapeAll(quoted),
    );
  }

  /** Until the end a group is written `(#id;` and a reference to it `\#id;`, since a later quantifier may put a capture before it. */
  translate(): Translation {
    const marked = this.alternatives();
    if (this.at < this.text.length) throw this.invalid('a ) has no (');
    const ids = ['0', ...Array.from(marked.matchAll(/\(#(\w+);/g), (match) => match[1])];
    const reference = (_: string, id: string): string => (ids.includes(id) ? `(?:\\${ids.indexOf(id)})` : '(?!)');
    const source = marked.replace(/\(#\w+;/g, '(').replace(/\\#(\w+);/g, reference);
    return {
      source,
      groups: Array.from({ length: this.groupCount + 1 }, (_, group) => ids.indexOf(String(group))),
      names: this.names,
    };
  }

  private alternatives(): string {
    let source = '';
    for (this.skipComments(); this.at < this.text.length && this.text[this.at] !== ')'; this.skipComments()) {
      source += this.take(/\|/y) ? '|' : this.quantified(this.atom());
    }
    return source;
  }

  private quantified(given: string): string {
    // Inside a repeated group, the V8 of Node 20 drops the negation of a class unless another class holds it.
    const atom = given.startsWith('[^') ? `[${given}]` : given;
    this.skipComments();
    const quantifier = atom === '' ? undefined : this.take(/([*+?]|\{\d+(?:,\d*)?\})([?+]?)/y);
    if (!quantifier) return atom;
    // JavaScript refuses to repeat a bare assertion.
    const repeated = (/^(\(\?<?[=!]|[$^])/.test(atom) ? `(?:${atom})` : atom) + quantifier[1];
    return quantifier[2] === '+' ? this.atomic(repeated) : repeated + quantifier[2];
  }

  /** A lookahead never backtracks, and a reference then consumes what it matched. */
  private atomic(source: string): string {
    if (this.lookingBehind) throw unsupported('an atomic group or a possessive quantifier inside a lookbehind');
    const id = `atomic${this.atomicCount++}`;
    return `(?:(?=(#${id};${source}))\\#${id};)`;
  }

  private atom(): string {
    const lineEnd = this.has('d') ? '\\n' : LINE_END;
    // Java lets a count stand alone, as a repetition of nothing.
    if (this.take(/\{\d+(?:,\d*)?\}[?+]?/y)) return '';
    const character = this.next();
    switch (character) {
      case '(':
        return this.group();
      case '[':
        return this.characterClass();
      case '\\':
        return this.escape();
      case '.':
        return this.has('s') ? '[\\s\\S]' : `[^${lineEnd}]`;
      case '^':
        return this.has('m') ? `(?<=^|[${lineEnd}])${NOT_INSIDE_CRLF}(?!$)` : '^';
      case '$':
        return this.has('m') ? `(?=$|[${lineEnd}])${this.has('d') ? '' : NOT_INSIDE_CRLF}` : this.endOfLastLine();
      case '*':
      case '+':
      case '?':
      case '{':
        throw this.invalid(`${character} has nothing to repeat. Write \\${character} for the character`);
      default:
        return this.literal(character.codePointAt(0)!);
    }
  }

  private endOfLastLine(): string {
    return this.has('d') ? '(?=\\n?$)' : END_OF_LAST_LINE;
  }

  private group(): string {
    const { flags, lookingBehind } = this;
    const flagged = this.take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y);
    if (flagged)
      this.flags = Array.from(flags + flagged[1])
        .filter((flag) => !flagged[2]?.includes(flag))
        .join('');
    if (flagged?.[3] === ')') return '';
    const kind = flagged ? '?:' : (this.take(/\?(?:<?[=!]|>)/y)?.[0] ?? this.openCapture());
    this.lookingBehind ||= kind.startsWith('?<');
    const body = this.alternatives();
    if (!this.take(/\)/y)) throw this.invalid('a ( is not closed');
    this.flags = flags;
    this.lookingBehind = lookingBehind;
    return kind === '?>' ? this.atomic(body) : `(${kind}${body})`;
  }

  private openCapture(): string {
    const name = this.take(/\?<([a-zA-Z][a-zA-Z0-9]*)>/y)?.[1];
    if (name === undefined && this.text[this.at] === '?') throw this.invalid('(? starts no known kind of group');
    this.groupCount++;
    if (name !== undefined && this.names.has(name)) throw this.invalid(`two groups are named ${name}`);
    if (name !== undefined) this.names.set(name, this.groupCount);
    return `#${this.groupCount};`;
  }

  private escape(): string {
    const reference = this.backReference();
    if (reference !== undefined) {
      if (this.has('i')) throw unsupported('a back reference in a regular expression that ignores case');
      return `\\#${reference};`;
    }
    switch (this.take(/[AzZbBRGXN]/y)?.[0]) {
      case undefined:
        return this.setEscape() ?? this.literal(this.characterEscape());
      case 'A':
        return '^';
      case 'z':
        return '$';
      case 'Z':
        return this.endOfLastLine();
      case 'b':
        return WORD_BOUNDARY;
      case 'B':
        return NO_WORD_BOUNDARY;
      case 'R':
        return `(?:\\r\\n|${escapeClass('v', false)})`;
      default:
        throw unsupported(`\\${this.text[this.at - 1]} in a regular expression`);
    }
  }

  private backReference(): number | undefined {
    const name = this.take(/k<(\w+)>/y)?.[1];
    if (name !== undefined && !this.names.has(name)) throw this.invalid(`no group is named ${name}`);
    if (name !== undefined) return this.names.get(name);
    const digit = this.take(/[1-9]/y)?.[0];
    if (!digit) return undefined;
    let group = Number(digit);
    while (/\d/.test(this.text[this.at] ?? '') && group * 10 + Number(this.text[this.at]) <= this.groupCount) {
      group = group * 10 + Number(this.next());
    }
    return group;
  }

  /** After a backslash: a set such as `\d` or `\p{L}`, if one is there. */
  private setEscape(): string | undefined {
    const letter = this.take(/[dswhvDSWHV]/y)?.[0];
    if (letter) return escapeClass(letter, this.has('U'));
    const property = this.take(/([pP])(?:\{([^}]*)\}|([A-Z]))/y);
    if (!property) return undefined;
    const name = property[2] ?? property[3];
    const members = propertyMembers(name, this.has('U'), this.has('i'));
    if (members !== undefined) return `[${property[1] === 'P' ? '^' : ''}${members}]`;
    if (/^(In|blk=|block=|java)/.test(name)) throw unsupported(`\\p{${name}} in a regular expression`);
    throw this.invalid(`no set of characters is named ${name}`);
  }

  /** After a backslash: the code point that the escape stands for. */
  private characterEscape(): number {
    const pair = this.take(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
    if (pair) return String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)).codePointAt(0)!;
    const hex = this.take(/x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|u([\da-fA-F]{4})/y);
    if (hex) return parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.take(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return parseInt(octal[1], 8);
    if (this.take(/c/y)) return this.next().codePointAt(0)! ^ 64;
    const character = this.next();
    if (!/[a-zA-Z\d]/.test(character)) return character.codePointAt(0)!;
    if (character in CONTROL_ESCAPES) return CONTROL_ESCAPES[character];
    throw this.invalid(`\\${character} is not a known escape`);
  }

  private characterClass(): string {
    const negation = this.take(/\^/y) ? '^' : '';
    const operands = [''];
    for (let first = true; ; first = false) {
      this.skipComments();
      if (!first && this.take(/\]/y)) break;
      if (this.take(/&&/y)) operands.push('');
      else operands[operands.length - 1] += this.take(/\[/y) ? this.characterClass() : this.classMember();
    }
    const sets = operands.filter((members) => members !== '');
    return `[${negation}${sets.length === 1 ? sets[0] : sets.map((members) => `[${members}]`).join('&&')}]`;
  }

  private classMember(): string {
    const escaped = this.take(/\\/y);
    const set = escaped && this.setEscape();
    if (set) return set;
    const low = escaped ? this.characterEscape() : this.next().codePointAt(0)!;
    if (!this.take(/-(?![[\]])/y)) return this.range(low, low);
    const high = this.take(/\\/y) ? this.characterEscape() : this.next().codePointAt(0)!;
    if (high < low) throw this.invalid('a range of characters runs backwards');
    return this.range(low, high);
  }

  private literal(point: number): string {
    const members = this.range(point, point);
    return members === plain(point) ? members : `[${members}]`;
  }

  /** The members of a class. Java ignores the case of ASCII letters only, unless the flag `u` or `U` is set too. */
  private range(low: number, high: number): string {
    let members = low === high ? plain(low) : `${plain(low)}-${plain(high)}`;
    if (!this.has('i')) return members;
    const last = Math.min(high, this.has('u') || this.has('U') ? low + MAX_FOLDED_RANGE : 0x7f, 0x10ffff);
    for (let point = low; point <= last; point++) {
      const character = String.fromCodePoint(point);
      for (const other of [character.toUpperCase(), character.toLowerCase()]) {
        if (other !== character && other.length === character.length) members += plain(other.codePointAt(0)!);
      }
    }
    return members;
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  private skipComments(): void {
    if (this.has('x')) this.take(/(?:[ \t-\r]|#.*)*/y);
  }

  private take(form: RegExp): RegExpExecArray | undefined {
    form.lastIndex = this.at;
    const match = form.exec(this.text);
    if (match) this.at = form.lastIndex;
    return match ?? undefined;
  }

  private next(): string {
    const character = this.take(/./suy)?.[0];
    if (character === undefined) throw this.invalid('it ends too soon');
    return character;
  }

  private invalid(why: string): PartitaError {
    return invalidRegex(this.pattern, why);
  }
}

function plain(point: number): string {
  return point < 0x80 && /\w/.test(String.fromCharCode(point)) ? String.fromCharCode(point) : `\\u{${point.toString(16)}}`;
}
