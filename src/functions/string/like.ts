import { js } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { decodeUtf8, encodeUtf8 } from '../../columnar/bytes.js';
import { BOOLEAN, STRING, type DataType } from '../../columnar/types.js';
import { defineScalar, type CallInfo, type Compute, type ScalarFunction } from '../definition.js';
import { LikePattern } from './like-pattern.js';

const PARAMS = [
  { name: 'text', type: STRING },
  { name: 'pattern', type: STRING, constant: 'preferred' },
  { name: 'escape', type: STRING, optional: true, constant: 'preferred' },
] as const;

function escapeOf({ argTypes, constants }: CallInfo): string {
  const escape = argTypes.length > 2 ? constants[2] : '\\';
  if (typeof escape === 'string' && escape.length === 1) return escape;
  throw new PartitaError('INVALID_ESCAPE_CHAR', 'The escape of LIKE must be a constant string of one character.');
}

type Matcher = Pick<LikePattern, 'matches'>;

/** Matches the lower-case form of the text, which for ASCII it makes without decoding. */
class CaseFoldingPattern implements Matcher {
  private readonly pattern: LikePattern;
  private folded = new Uint8Array(0);

  constructor(pattern: string, escape: string) {
    this.pattern = new LikePattern(pattern.toLowerCase(), escape);
  }

  matches(data: Uint8Array, start: number, end: number): boolean {
    if (this.folded.length < end - start) this.folded = new Uint8Array(2 * (end - start));
    const { folded } = this;
    for (let at = start; at < end; at++) {
      const byte = data[at];
      if (byte >= 0x80) return matchesText(this.pattern, decodeUtf8(data, start, end).toLowerCase());
      folded[at - start] = byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
    }
    return this.pattern.matches(folded, 0, end - start);
  }
}

function matchesText(matcher: Matcher, text: string): boolean {
  const data = encodeUtf8(text);
  return matcher.matches(data, 0, data.length);
}

function matching(Pattern: new (pattern: string, escape: string) => Matcher): Omit<ScalarFunction, 'kind' | 'name' | 'params'> {
  function constantMatcher(call: CallInfo): Matcher | undefined {
    try {
      return typeof call.constants[1] === 'string' ? new Pattern(call.constants[1], escapeOf(call)) : undefined;
    } catch (error) {
      // A bad pattern is an error only once a row meets it.
      if (error instanceof PartitaError) return undefined;
      throw error;
    }
  }
  return {
    returns(call): DataType {
      escapeOf(call);
      return BOOLEAN;
    },
    infallible: (call) => constantMatcher(call) !== undefined,
    bind(call): Compute {
      let last: { pattern: string; matcher: Matcher } | undefined;
      return (text: string, pattern: string) => {
        if (last?.pattern !== pattern) last = { pattern, matcher: new Pattern(pattern, escapeOf(call)) };
        return matchesText(last.matcher, text);
      };
    },
    emit([text], call, scope) {
      const matcher = constantMatcher(call);
      if (!matcher) return undefined;
      const { data, start, end } = text.bytes();
      return js`${scope.constant(matcher)}.matches(${data}, ${start}, ${end})`;
    },
  };
}

export const like = defineScalar({
  ...matching(LikePattern),
  name: 'like',
  doc:
    'Whether the whole text fits a pattern, in which `%` is any run of characters and `_` is any one. ' +
    'The escape, a backslash by default, makes either stand for itself.',
  params: PARAMS,
  examples: { "'forest green' LIKE '%re_t%n'": 'true', "'50 off' LIKE '50!%%' ESCAPE '!'": 'false' },
});

export const ilike = defineScalar({
  ...matching(CaseFoldingPattern),
  name: 'ilike',
  doc: 'As `like`, but ignoring case.',
  params: PARAMS,
  examples: { "'École' ILIKE 'éCO%'": 'true' },
});
