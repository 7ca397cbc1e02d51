/** The structure of a translated regular expression, for those that a finite automaton can match. */
import { END_OF_LAST_LINE, NO_WORD_BOUNDARY, WORD_BOUNDARY } from './regex-translation.js';

/** The last line ends at the end, and also before a line break there. */
export type Assertion = 'start' | 'end' | 'lastLineEnd' | 'boundary' | 'noBoundary';

export type RegexNode =
  /** `source` is a class or one character, for a RegExp with the `v` flag. `literal` is set for one character. */
  | { readonly kind: 'set'; readonly source: string; readonly literal?: string }
  | { readonly kind: 'assertion'; readonly holds: Assertion }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly RegexNode[] }
  | { readonly kind: 'group'; readonly group: number; readonly body: RegexNode }
  | {
      readonly kind: 'repeat';
      readonly least: number;
      readonly most: number;
      readonly isLazy: boolean;
      readonly body: RegexNode;
    };

export interface RegexTree {
  readonly root: RegexNode;
  /** Counting group 0. */
  readonly groups: number;
}

const ASSERTIONS: readonly (readonly [source: string, holds: Assertion])[] = [
  ['^', 'start'],
  ['$', 'end'],
  [END_OF_LAST_LINE, 'lastLineEnd'],
  [WORD_BOUNDARY, 'boundary'],
  [NO_WORD_BOUNDARY, 'noBoundary'],
];

/** `source` is a valid `Translation.source`. Undefined when it looks around or refers back. */
export function parseRegexTree(source: string): RegexTree | undefined {
  let at = 0;
  let groups = 1;
  let isRegular = true;

  const take = (form: RegExp): RegExpExecArray | null => {
    form.lastIndex = at;
    const match = form.exec(source);
    if (match) at = form.lastIndex;
    return match;
  };

  const choice = (): RegexNode => {
    const branches: RegexNode[][] = [[]];
    while (isRegular && at < source.length && source[at] !== ')') {
      if (take(/\|/y)) branches.push([]);
      else branches.at(-1)!.push(quantified(atom()));
    }
    const parts = branches.map((branch): RegexNode => ({ kind: 'sequence', parts: branch }));
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  };

  const atom = (): RegexNode => {
    const assertion = ASSERTIONS.find(([spelling]) => source.startsWith(spelling, at));
    if (assertion) {
      at += assertion[0].length;
      return { kind: 'assertion', holds: assertion[1] };
    }
    const opening = take(/\((?:\?:|(?!\?))/y)?.[0];
    if (opening) {
      const group = opening === '(' ? groups++ : undefined;
      const body = choice();
      at++;
      return group === undefined ? body : { kind: 'group', group, body };
    }
    if (source[at] === '[') return characterClass();
    const character = take(/\w|\\u\{(\w+)\}/y);
    isRegular &&= character !== null;
    if (!character) return { kind: 'sequence', parts: [] };
    const literal = character[1] ? String.fromCodePoint(parseInt(character[1], 16)) : character[0];
    return { kind: 'set', source: character[0], literal };
  };

  /** The translation writes a bracket that is a member by its number, so the others pair up. */
  const characterClass = (): RegexNode => {
    const start = at++;
    for (let depth = 1; depth > 0; at++) depth += Number(source[at] === '[') - Number(source[at] === ']');
    return { kind: 'set', source: source.slice(start, at) };
  };

  const quantified = (body: RegexNode): RegexNode => {
    const [, sign, from, comma, to, lazy] = take(/(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)/y) ?? [];
    if (lazy === undefined) return body;
    const least = sign ? Number(sign === '+') : Number(from);
    const most = sign === '?' ? 1 : sign || (comma && !to) ? Infinity : Number(to || from);
    // A backtracking matcher has rules of its own for a round that is empty, or that leaves a group out.
    isRegular &&= !(least < most && mayBeEmpty(body)) && !(most > 1 && hasOptionalGroup(body, false));
    return { kind: 'repeat', least, most, isLazy: lazy === '?', body };
  };

  const root = choice();
  return isRegular ? { root, groups } : undefined;
}

function mayBeEmpty(node: RegexNode): boolean {
  switch (node.kind) {
    case 'set':
      return false;
    case 'assertion':
      return true;
    case 'sequence':
      return node.parts.every(mayBeEmpty);
    case 'choice':
      return node.parts.some(mayBeEmpty);
    case 'group':
      return mayBeEmpty(node.body);
    case 'repeat':
      return node.least === 0 || mayBeEmpty(node.body);
  }
}

function hasOptionalGroup(node: RegexNode, isOptional: boolean): boolean {
  switch (node.kind) {
    case 'set':
    case 'assertion':
      return false;
    case 'sequence':
    case 'choice':
      return node.parts.some((part) => hasOptionalGroup(part, isOptional || node.kind === 'choice'));
    case 'group':
      return isOptional || hasOptionalGroup(node.body, false);
    case 'repeat':
      return hasOptionalGroup(node.body, isOptional || node.least === 0);
  }
}

/** What every match goes through, in order. */
export function stepsOf(node: RegexNode): RegexNode[] {
  if (node.kind === 'group') return stepsOf(node.body);
  return node.kind === 'sequence' ? node.parts.flatMap(stepsOf) : [node];
}

/** Half of a surrogate pair stands for an invalid byte, or for nothing that text can hold. */
function literalOf(node: RegexNode): string | undefined {
  return node.kind === 'set' && !/\p{Surrogate}/u.test(node.literal ?? '') ? node.literal : undefined;
}

/** The one text that an expression without groups matches, if there is no other. */
export function plainTextOf(root: RegexNode): string | undefined {
  const literals = root.kind === 'sequence' ? root.parts.map(literalOf) : [undefined];
  return literals.includes(undefined) ? undefined : literals.join('');
}

/** The longest text that every match is known to hold, and whether each starts with it. */
export function requiredText(root: RegexNode): { text: string; isPrefix: boolean } {
  const texts = [''];
  for (const literal of stepsOf(root).map(literalOf)) {
    if (literal) texts[texts.length - 1] += literal;
    else texts.push('');
  }
  const text = texts.reduce((longest, each) => (each.length > longest.length ? each : longest));
  return { text, isPrefix: text === texts[0] };
}
