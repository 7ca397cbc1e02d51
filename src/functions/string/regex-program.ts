/** A regular expression as a graph of steps, by Thompson's construction. */
import { stepsOf, type Assertion, type RegexNode, type RegexTree } from './regex-tree.js';

export type Instruction =
  | { readonly kind: 'take'; readonly set: number; readonly next: number }
  /** A match through `next` is preferred to one through `other`. */
  | { readonly kind: 'fork'; next: number; other: number }
  /** Slot `2 * group` is where a group starts, and the one after is where it ends. */
  | { readonly kind: 'save'; readonly slot: number; readonly next: number }
  | { readonly kind: 'check'; readonly holds: Assertion; readonly next: number }
  | { readonly kind: 'match' };

export interface RegexProgram {
  readonly instructions: readonly Instruction[];
  readonly entry: number;
  /** Each tests one character. */
  readonly sets: readonly RegExp[];
}

const MAX_NODES = 1000;
/** Two slots each must fit the bits of an integer. */
const MAX_GROUPS = 15;

const ANY_CHARACTER: RegexNode = { kind: 'set', source: '[\\s\\S]' };

/** The program passes over text until a match starts. Undefined when it would be too large. */
export function compileRegex({ root, groups }: RegexTree): RegexProgram | undefined {
  if (groups > MAX_GROUPS || !(sizeOf(root) <= MAX_NODES)) return undefined;
  const instructions: Instruction[] = [];
  const sets: string[] = [];
  const add = (instruction: Instruction): number => instructions.push(instruction) - 1;

  /** Returns the instruction that starts `node`. `next` follows it. */
  const compile = (node: RegexNode, next: number): number => {
    switch (node.kind) {
      case 'set':
        if (!sets.includes(node.source)) sets.push(node.source);
        return add({ kind: 'take', set: sets.indexOf(node.source), next });
      case 'assertion':
        return add({ kind: 'check', holds: node.holds, next });
      case 'sequence':
        return node.parts.reduceRight((after, part) => compile(part, after), next);
      case 'choice':
        return node.parts
          .map((part) => compile(part, next))
          .reduceRight((other, first) => add({ kind: 'fork', next: first, other }));
      case 'group': {
        const closing = add({ kind: 'save', slot: 2 * node.group + 1, next });
        return add({ kind: 'save', slot: 2 * node.group, next: compile(node.body, closing) });
      }
      case 'repeat': {
        let first = next;
        const isEndless = node.most === Infinity;
        for (let optional = isEndless ? 1 : node.most - node.least; optional > 0; optional--) {
          const fork = { kind: 'fork' as const, next, other: next };
          const at = add(fork);
          fork[node.isLazy ? 'other' : 'next'] = compile(node.body, isEndless ? at : first);
          first = at;
        }
        for (let round = 0; round < node.least; round++) first = compile(node.body, first);
        return first;
      }
    }
  };

  const match = compile({ kind: 'group', group: 0, body: root }, add({ kind: 'match' }));
  const [firstStep] = stepsOf(root);
  const isAnchored = firstStep?.kind === 'assertion' && firstStep.holds === 'start';
  const entry = isAnchored
    ? match
    : compile({ kind: 'repeat', least: 0, most: Infinity, isLazy: true, body: ANY_CHARACTER }, match);
  return { instructions, entry, sets: sets.map((source) => new RegExp(source, 'v')) };
}

/** With repetitions written out. */
function sizeOf(node: RegexNode): number {
  if ('parts' in node) return node.parts.reduce((size, part) => size + sizeOf(part), 1);
  if (node.kind === 'repeat') return sizeOf(node.body) * (node.most === Infinity ? node.least + 1 : node.most);
  return node.kind === 'group' ? 1 + sizeOf(node.body) : 1;
}
