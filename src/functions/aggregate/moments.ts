/** Spread and shape, from central moments that are updated as Welford and Pébay describe, so no large sums cancel. */
import { arrayOf, DOUBLE } from '../../columnar/types.js';
import { defineAggregate, type AggregateFunction, type Reducer } from '../definition.js';

/** `m2` is the sum of the squared distances from the mean, and so on. The last two are kept only when they are needed. */
type Moments = [count: number, mean: number, m2: number, m3?: number, m4?: number];

function addValue(state: Moments, value: number): Moments {
  const count = ++state[0];
  const delta = value - state[1];
  const step = delta / count;
  state[1] += step;
  state[2] += delta * (delta - step);
  if (state.length > 3) {
    state[3] = state[3]! - 3 * step * state[2] + delta * (delta * delta - step * step);
    state[4] =
      state[4]! - 4 * step * state[3] - 6 * step * step * state[2] + delta * (delta * delta * delta - step * step * step);
  }
  return state;
}

function mergeMoments(a: Moments, b: Moments): Moments {
  if (b[0] === 0) return a;
  if (a[0] === 0) return [...b];
  const [countA, meanA, m2A, m3A = 0, m4A = 0] = a;
  const [countB, meanB, m2B, m3B = 0, m4B = 0] = b;
  const delta = meanB - meanA;
  const step = delta / (countA + countB);
  const between = delta * step * countA * countB;
  const merged: Moments = [countA + countB, meanA + step * countB, m2A + m2B + between];
  if (a.length > 3) {
    merged[3] = m3A + m3B + between * step * (countA - countB) + 3 * step * (countA * m2B - countB * m2A);
    merged[4] =
      m4A +
      m4B +
      between * step * step * (countA * countA - countA * countB + countB * countB) +
      6 * step * step * (countA * countA * m2B + countB * countB * m2A) +
      4 * step * (countA * m3B - countB * m3A);
  }
  return merged;
}

const PARAMS = [{ name: 'value', type: DOUBLE }] as const;

function fromMoments(order: 2 | 4, result: (state: Moments) => number | null): Pick<AggregateFunction, 'returns' | 'bind'> {
  const reducer: Reducer<Moments> = {
    stateType: arrayOf(DOUBLE, false),
    initial: () => (order === 2 ? [0, 0, 0] : [0, 0, 0, 0, 0]),
    update: addValue,
    merge: mergeMoments,
    finish: (state) => (state[0] === 0 ? null : result(state)),
    save: (state) => state as number[],
  };
  return { returns: DOUBLE, bind: () => reducer };
}

export const varSamp = defineAggregate({
  name: 'var_samp',
  aliases: ['variance'],
  doc: 'The sample variance, or NULL for a single value.',
  params: PARAMS,
  ...fromMoments(2, ([count, , m2]) => (count === 1 ? null : m2 / (count - 1))),
  examples: { 'SELECT var_samp(x) FROM VALUES (2), (6) AS t(x)': '8.0' },
});

export const varPop = defineAggregate({
  name: 'var_pop',
  doc: 'The population variance.',
  params: PARAMS,
  ...fromMoments(2, ([count, , m2]) => m2 / count),
  examples: { 'SELECT var_pop(x) FROM VALUES (2), (6) AS t(x)': '4.0' },
});

export const stddevSamp = defineAggregate({
  name: 'stddev_samp',
  aliases: ['stddev', 'std'],
  doc: 'The sample standard deviation, or NULL for a single value.',
  params: PARAMS,
  ...fromMoments(2, ([count, , m2]) => (count === 1 ? null : Math.sqrt(m2 / (count - 1)))),
  examples: { 'SELECT stddev(x) FROM VALUES (2), (6), (10) AS t(x)': '4.0' },
});

export const stddevPop = defineAggregate({
  name: 'stddev_pop',
  doc: 'The population standard deviation.',
  params: PARAMS,
  ...fromMoments(2, ([count, , m2]) => Math.sqrt(m2 / count)),
  examples: { 'SELECT stddev_pop(x) FROM VALUES (2), (6) AS t(x)': '2.0' },
});

export const skewness = defineAggregate({
  name: 'skewness',
  doc: 'The population skewness, or NULL when the values are all equal.',
  params: PARAMS,
  ...fromMoments(4, ([count, , m2, m3]) => (m2 === 0 ? null : (Math.sqrt(count) * m3!) / Math.sqrt(m2 * m2 * m2))),
  examples: { 'SELECT round(skewness(x), 4) FROM VALUES (0), (0), (3) AS t(x)': '0.7071' },
});

export const kurtosis = defineAggregate({
  name: 'kurtosis',
  doc: 'The excess kurtosis, which is 0 for a normal distribution, or NULL when the values are all equal.',
  params: PARAMS,
  ...fromMoments(4, ([count, , m2, , m4]) => (m2 === 0 ? null : (count * m4!) / (m2 * m2) - 3)),
  examples: { 'SELECT kurtosis(x) FROM VALUES (-1), (1) AS t(x)': '-2.0' },
});
