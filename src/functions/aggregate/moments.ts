/** Spread and shape, from central moments. */
import { DOUBLE } from '../../columnar/types.js';
import { defineAggregate, type AggregateFunction } from '../definition.js';
import { statistic } from './as-double.js';

/** `m2` is the sum of the squared distances from the mean, and so on. The last two are kept only when they are needed. */
interface Moments {
  readonly count: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

const PARAMS = [{ name: 'value', type: DOUBLE }] as const;

function fromMoments(
  fold: 'spread' | 'shape',
  result: (moments: Moments) => number | null,
): Pick<AggregateFunction, 'returns' | 'bind'> {
  const moments = { count: NaN, m2: NaN, m3: NaN, m4: NaN };
  const read = (state: Float64Array, at: number): Moments => {
    moments.count = state[at];
    moments.m2 = state[at + 2];
    if (fold === 'spread') return moments;
    moments.m3 = state[at + 3];
    moments.m4 = state[at + 4];
    return moments;
  };
  return { returns: DOUBLE, bind: () => ({ accumulators: [{ kind: 'fold', fold }], finish: statistic(read, result) }) };
}

export const varSamp = defineAggregate({
  name: 'var_samp',
  aliases: ['variance'],
  doc: 'The sample variance, or NULL for a single value.',
  params: PARAMS,
  ...fromMoments('spread', ({ count, m2 }) => (count === 1 ? null : m2 / (count - 1))),
  examples: { 'SELECT var_samp(x) FROM VALUES (2), (6) AS t(x)': '8.0' },
});

export const varPop = defineAggregate({
  name: 'var_pop',
  doc: 'The population variance.',
  params: PARAMS,
  ...fromMoments('spread', ({ count, m2 }) => m2 / count),
  examples: { 'SELECT var_pop(x) FROM VALUES (2), (6) AS t(x)': '4.0' },
});

export const stddevSamp = defineAggregate({
  name: 'stddev_samp',
  aliases: ['stddev', 'std'],
  doc: 'The sample standard deviation, or NULL for a single value.',
  params: PARAMS,
  ...fromMoments('spread', ({ count, m2 }) => (count === 1 ? null : Math.sqrt(m2 / (count - 1)))),
  examples: { 'SELECT stddev(x) FROM VALUES (2), (6), (10) AS t(x)': '4.0' },
});

export const stddevPop = defineAggregate({
  name: 'stddev_pop',
  doc: 'The population standard deviation.',
  params: PARAMS,
  ...fromMoments('spread', ({ count, m2 }) => Math.sqrt(m2 / count)),
  examples: { 'SELECT stddev_pop(x) FROM VALUES (2), (6) AS t(x)': '2.0' },
});

export const skewness = defineAggregate({
  name: 'skewness',
  doc: 'The population skewness, or NULL when the values are all equal.',
  params: PARAMS,
  ...fromMoments('shape', ({ count, m2, m3 }) => (m2 === 0 ? null : (Math.sqrt(count) * m3) / Math.sqrt(m2 * m2 * m2))),
  examples: { 'SELECT round(skewness(x), 4) FROM VALUES (0), (0), (3) AS t(x)': '0.7071' },
});

export const kurtosis = defineAggregate({
  name: 'kurtosis',
  doc: 'The excess kurtosis, which is 0 for a normal distribution, or NULL when the values are all equal.',
  params: PARAMS,
  ...fromMoments('shape', ({ count, m2, m4 }) => (m2 === 0 ? null : (count * m4) / (m2 * m2) - 3)),
  examples: { 'SELECT kurtosis(x) FROM VALUES (-1), (1) AS t(x)': '-2.0' },
});
