/** Statistics of pairs. A row counts only when neither value is NULL. */
import { PartitaError } from '../../common/errors.js';
import { DOUBLE } from '../../columnar/types.js';
import { isAnsi } from '../coercion.js';
import { defineAggregate, type AggregateFunction, type Argument, type CallInfo, type Rewriter } from '../definition.js';
import { castArguments } from '../signature.js';
import { statistic } from './as-double.js';

/** `xx`, `yy` and `xy` are sums of products of distances from the means. */
interface CoMoments {
  count: number;
  meanX: number;
  meanY: number;
  xx: number;
  yy: number;
  xy: number;
}

const current: CoMoments = { count: NaN, meanX: NaN, meanY: NaN, xx: NaN, yy: NaN, xy: NaN };

function readPairs(state: Float64Array, at: number): CoMoments {
  current.count = state[at];
  current.meanX = state[at + 1];
  current.meanY = state[at + 2];
  current.xx = state[at + 3];
  current.yy = state[at + 4];
  current.xy = state[at + 5];
  return current;
}

const PAIR = [
  { name: 'y', type: DOUBLE },
  { name: 'x', type: DOUBLE },
] as const;
const NUMERIC_PAIR = [
  { name: 'y', type: 'numeric' },
  { name: 'x', type: 'numeric' },
] as const;

function fromPairs(result: (state: CoMoments, call: CallInfo) => number | null): Pick<AggregateFunction, 'returns' | 'bind'> {
  return {
    returns: DOUBLE,
    bind: (call) => ({
      accumulators: [{ kind: 'fold', fold: 'pairs' }],
      finish: statistic(readPairs, (state) => result(state, call)),
    }),
  };
}

const LINE = 'FROM VALUES (3, 0), (7, 2), (NULL, 9) AS t(y, x)';

export const covarPop = defineAggregate({
  name: 'covar_pop',
  doc: 'The population covariance.',
  params: PAIR,
  ...fromPairs(({ count, xy }) => xy / count),
  examples: { [`SELECT covar_pop(y, x) ${LINE}`]: '2.0' },
});

export const covarSamp = defineAggregate({
  name: 'covar_samp',
  doc: 'The sample covariance, or NULL for a single pair.',
  params: PAIR,
  ...fromPairs(({ count, xy }) => (count === 1 ? null : xy / (count - 1))),
  examples: { [`SELECT covar_samp(y, x) ${LINE}`]: '4.0' },
});

export const corr = defineAggregate({
  name: 'corr',
  doc: "Pearson's correlation coefficient, or NULL for a single pair.",
  params: PAIR,
  ...fromPairs(({ count, xx, yy, xy }, { settings }) => {
    if (count > 1 && xx * yy === 0 && isAnsi(settings)) {
      throw new PartitaError('DIVIDE_BY_ZERO', '`corr` is undefined when one side never varies. Filter such groups out first.');
    }
    return count === 1 || xx * yy === 0 ? null : xy / Math.sqrt(xx * yy);
  }),
  examples: { [`SELECT corr(y, x) ${LINE}`]: '1.0' },
});

export const regrSlope = defineAggregate({
  name: 'regr_slope',
  doc: 'The slope of the least-squares line, or NULL when `x` never varies.',
  params: PAIR,
  ...fromPairs(({ xx, xy }) => (xx === 0 ? null : xy / xx)),
  examples: { [`SELECT regr_slope(y, x) ${LINE}`]: '2.0' },
});

export const regrIntercept = defineAggregate({
  name: 'regr_intercept',
  doc: 'Where the least-squares line crosses `x` = 0, or NULL when `x` never varies.',
  params: PAIR,
  ...fromPairs(({ meanX, meanY, xx, xy }) => (xx === 0 ? null : meanY - (xy / xx) * meanX)),
  examples: { [`SELECT regr_intercept(y, x) ${LINE}`]: '3.0' },
});

export const regrR2 = defineAggregate({
  name: 'regr_r2',
  doc: 'The share of the variance of `y` that the least-squares line explains, or NULL when `x` never varies.',
  params: PAIR,
  ...fromPairs(({ xx, yy, xy }) => (xx === 0 ? null : yy === 0 ? 1 : (xy / Math.sqrt(xx * yy)) ** 2)),
  examples: { [`SELECT regr_r2(y, x) ${LINE}`]: '1.0' },
});

export const regrSxx = defineAggregate({
  name: 'regr_sxx',
  doc: 'The sum of the squared distances of `x` from its mean.',
  params: PAIR,
  ...fromPairs(({ xx }) => xx),
  examples: { [`SELECT regr_sxx(y, x) ${LINE}`]: '2.0' },
});

export const regrSyy = defineAggregate({
  name: 'regr_syy',
  doc: 'The sum of the squared distances of `y` from its mean.',
  params: PAIR,
  ...fromPairs(({ yy }) => yy),
  examples: { [`SELECT regr_syy(y, x) ${LINE}`]: '8.0' },
});

export const regrSxy = defineAggregate({
  name: 'regr_sxy',
  doc: 'The sum of the products of the distances of `x` and `y` from their means.',
  params: PAIR,
  ...fromPairs(({ xy }) => xy),
  examples: { [`SELECT regr_sxy(y, x) ${LINE}`]: '4.0' },
});

function numericPair(name: string, args: readonly Argument[], rewriter: Rewriter): Argument[] {
  return castArguments({ name, params: NUMERIC_PAIR }, args, rewriter);
}

function averageWherePresent(value: Argument, other: Argument, rewriter: Rewriter): Argument {
  return rewriter.call('avg', rewriter.caseWhen([{ when: rewriter.call('isnotnull', other), then: value }]));
}

export const regrCount = defineAggregate({
  name: 'regr_count',
  doc: 'The number of rows where neither value is NULL.',
  params: NUMERIC_PAIR,
  rewrite: (args, rewriter) => rewriter.call('count', ...numericPair('regr_count', args, rewriter)),
  examples: { [`SELECT regr_count(y, x) ${LINE}`]: '2' },
});

export const regrAvgx = defineAggregate({
  name: 'regr_avgx',
  doc: 'The mean of `x` over the rows where neither value is NULL.',
  params: NUMERIC_PAIR,
  rewrite(args, rewriter) {
    const [y, x] = numericPair('regr_avgx', args, rewriter);
    return averageWherePresent(x, y, rewriter);
  },
  examples: { [`SELECT regr_avgx(y, x) ${LINE}`]: '1.0' },
});

export const regrAvgy = defineAggregate({
  name: 'regr_avgy',
  doc: 'The mean of `y` over the rows where neither value is NULL.',
  params: NUMERIC_PAIR,
  rewrite(args, rewriter) {
    const [y, x] = numericPair('regr_avgy', args, rewriter);
    return averageWherePresent(y, x, rewriter);
  },
  examples: { [`SELECT regr_avgy(y, x) ${LINE}`]: '5.0' },
});
