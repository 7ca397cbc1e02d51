/**
 * How the parser decides by one token. It chooses as Chevrotain's own strategy does with `maxLookahead: 1`, but works a decision
 * out only when it is first reached, and asks an alternative's gate only when the token fits.
 */
import {
  Alternation,
  LLkLookaheadStrategy,
  NonTerminal,
  Option,
  Repetition,
  RepetitionMandatory,
  Terminal,
  type BaseParser,
  type ILookaheadStrategy,
  type IOrAlt,
  type IProduction,
  type IToken,
  type Rule,
  type TokenType,
} from 'chevrotain';
import { memoize } from '../../common/tree.js';

/** How a stretch of the grammar can start. */
interface Start {
  readonly tokens: ReadonlySet<TokenType>;
  readonly mayBeEmpty: boolean;
}

type Decision = Alternation | Option | Repetition | RepetitionMandatory;

const DECISIONS = { Alternation, Option, Repetition, RepetitionMandatory };

const startOf: (production: IProduction) => Start = memoize((production: IProduction): Start => {
  if (production instanceof Terminal) return { tokens: new Set([production.terminalType]), mayBeEmpty: false };
  if (production instanceof NonTerminal) return startOf(production.referencedRule);
  if (production instanceof Alternation) {
    const starts = production.definition.map(startOf);
    return { tokens: new Set(starts.flatMap(({ tokens }) => [...tokens])), mayBeEmpty: starts.some((each) => each.mayBeEmpty) };
  }
  const body = startOfSequence((production as Option).definition);
  return production instanceof Option || production instanceof Repetition ? { ...body, mayBeEmpty: true } : body;
});

function startOfSequence(sequence: readonly IProduction[]): Start {
  const tokens = new Set<TokenType>();
  for (const production of sequence) {
    const start = startOf(production);
    for (const token of start.tokens) tokens.add(token);
    if (!start.mayBeEmpty) return { tokens, mayBeEmpty: false };
  }
  return { tokens, mayBeEmpty: true };
}

function admits({ tokens, mayBeEmpty }: Start, type: TokenType): boolean {
  return mayBeEmpty || tokens.has(type) || type.CATEGORIES!.some((category) => tokens.has(category));
}

/** What a rule's own text holds, at any depth. */
const productionsOf = memoize((rule: Rule): readonly IProduction[] => {
  const found = [...rule.definition];
  for (const production of found) {
    if (!(production instanceof Terminal || production instanceof NonTerminal)) found.push(...(production as Option).definition);
  }
  return found;
});

function findDecision(rule: Rule, kind: string, occurrence: number): Decision {
  const type = DECISIONS[kind as keyof typeof DECISIONS];
  return productionsOf(rule).find((each) => each instanceof type && each.idx === occurrence) as Decision;
}

/** `LA` is protected, but a lookahead function runs as a method of the parser. */
const nextToken = (parser: BaseParser): IToken => (parser as unknown as { LA(position: number): IToken }).LA(1);

export const LOOKAHEAD: ILookaheadStrategy = {
  validate: (options) => new LLkLookaheadStrategy({ maxLookahead: 1 }).validate(options),

  buildLookaheadForAlternation({ rule, prodOccurrence }) {
    const byToken = new Map<TokenType, readonly number[]>();
    const fitting = (type: TokenType): readonly number[] =>
      findDecision(rule, 'Alternation', prodOccurrence).definition.flatMap((each, i) => (admits(startOf(each), type) ? i : []));
    return function (this: BaseParser, alternatives?: IOrAlt<unknown>[]) {
      const { tokenType } = nextToken(this);
      let candidates = byToken.get(tokenType);
      if (!candidates) byToken.set(tokenType, (candidates = fitting(tokenType)));
      for (let i = 0; i < candidates.length; i++) {
        if (alternatives![candidates[i]].GATE?.call(this) !== false) return candidates[i];
      }
      return undefined;
    };
  },

  buildLookaheadForOptional({ rule, prodType, prodOccurrence }) {
    let start: Start | undefined;
    return function (this: BaseParser) {
      start ??= startOfSequence(findDecision(rule, prodType, prodOccurrence).definition);
      return admits(start, nextToken(this).tokenType);
    };
  },
};
