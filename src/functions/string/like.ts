import { js } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { BOOLEAN, STRING, type DataType } from '../../columnar/types.js';
import { defineScalar, type CallInfo, type Compute, type ScalarFunction } from '../definition.js';
import { CaseFoldingPattern, escapeOf, LikePattern, matchesText, type Matcher } from './like-pattern.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { searchIlike, searchLike } from './search-text.js';

const PARAMS = [
  { name: 'text', type: STRING },
  { name: 'pattern', type: STRING, constant: 'preferred' },
  { name: 'escape', type: STRING, optional: true, constant: 'preferred' },
] as const;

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
  vector: ofFirstArgument(searchLike),
  examples: { "'forest green' LIKE '%re_t%n'": 'true', "'50 off' LIKE '50!%%' ESCAPE '!'": 'false' },
});

export const ilike = defineScalar({
  ...matching(CaseFoldingPattern),
  name: 'ilike',
  doc: 'As `like`, but ignoring case.',
  params: PARAMS,
  vector: ofFirstArgument(searchIlike),
  examples: { "'École' ILIKE 'éCO%'": 'true' },
});
