import { PartitaError } from '../../common/errors.js';
import {
  BIGINT,
  DAY_TIME_INTERVAL,
  DOUBLE,
  isFloating,
  isIntegral,
  typeSql,
  YEAR_MONTH_INTERVAL,
  type DataType,
  type DecimalType,
} from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { isAnsiInterval } from '../cast/can-cast.js';
import { sessionCastMode } from '../coercion.js';
import {
  defineAggregate,
  type Accumulator,
  type AccumulatorPlan,
  type AggregateInfo,
  type CallInfo,
  type CastMode,
  type Signature,
} from '../definition.js';
import { wideSumType } from '../internal/wide-sum-type.js';
import {
  boundedDecimal,
  decimalOfDouble,
  decimalOutOfRange,
  divideRounding,
  DOUBLE_POWERS,
  fitsPrecision,
  formatDecimal,
  NARROW_DIGITS,
  rescale,
} from '../math/decimal.js';
import { arithmeticOverflow, fitsBits, wrapToBits } from '../math/integral.js';
import { roundedRatio } from '../math/narrow.js';

const PARAMS = [{ name: 'value', type: ['numeric', 'year_month_interval', 'day_time_interval'] }] as const;

/** A timestamp counts as its seconds since 1970. */
function countingSeconds(name: string): NonNullable<Signature['rewrite']> {
  return ([value], rewriter) => (value.type.kind === 'timestamp' ? rewriter.call(name, rewriter.cast(value, DOUBLE)) : undefined);
}

function sumType({ argTypes: [type] }: CallInfo): DataType {
  if (type.kind === 'decimal') return boundedDecimal(type.precision + 10, type.scale);
  return isIntegral(type) ? BIGINT : isFloating(type) ? DOUBLE : type;
}

function averageType({ argTypes: [type] }: CallInfo): DataType {
  switch (type.kind) {
    case 'decimal':
      return boundedDecimal(type.precision + 4, type.scale + 4);
    case 'year_month_interval':
      return YEAR_MONTH_INTERVAL;
    case 'day_time_interval':
      return DAY_TIME_INTERVAL;
    default:
      return DOUBLE;
  }
}

/** An exact total is checked against its type only at the end, so the order of the rows can't decide whether it overflows. */
function totalOf(type: DataType): Accumulator {
  return { operation: 'sum', type: wideSumType(type) };
}

/** Turns an exact total into a value of `type`. */
function checkTotal(type: DataType, mode: CastMode): (total: Exact | null) => Exact | null {
  const bits = type.kind === 'year_month_interval' ? 32 : 64;
  return (total) => {
    if (total === null || (type.kind === 'decimal' ? fitsPrecision(total, type.precision) : fitsBits(total, bits))) return total;
    if (mode === 'try') return null;
    if (isAnsiInterval(type)) {
      const reason = `The sum overflows ${typeSql(type)}. Use try_sum or try_avg to get NULL.`;
      throw new PartitaError('INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION', reason);
    }
    if (mode === 'ansi') throw arithmeticOverflow('The sum', type);
    return type.kind === 'decimal' ? null : wrapToBits(total, bits);
  };
}

function bindSum({ argTypes, type }: AggregateInfo, mode: CastMode): AccumulatorPlan {
  const accumulators = [totalOf(argTypes[0])];
  if (isFloating(type)) return { accumulators };
  const unchangedBelow = type.kind === 'decimal' ? 10 ** type.precision : type.kind === 'bigint' ? 2 ** 63 : undefined;
  return { accumulators, finish: checkTotal(type, mode), unchangedBelow };
}

function bindAverage(call: AggregateInfo, mode: CastMode): AccumulatorPlan {
  const {
    argTypes: [input],
    type,
  } = call;
  const accumulators = [totalOf(input), { operation: 'count', type: BIGINT }] as const;
  if (isFloating(type)) {
    return { accumulators, finish: (total: Exact | null, count: number) => (total === null ? null : Number(total) / count) };
  }
  const check = checkTotal(sumType(call), mode);
  return {
    accumulators,
    finish(unchecked: Exact | null, count: number) {
      const total = check(unchecked);
      if (total === null) return null;
      if (type.kind !== 'decimal') return divideRounding(total, count);
      const mean = decimalMean(total, count, input as DecimalType, type);
      if (fitsPrecision(mean, type.precision)) return mean;
      if (mode === 'ansi') throw decimalOutOfRange(formatDecimal(mean, type.scale), type);
      return null;
    },
  };
}

function decimalMean(total: Exact, count: number, input: DecimalType, result: DecimalType): Exact {
  const shift = DOUBLE_POWERS[result.scale - input.scale];
  const mean = typeof total === 'number' ? roundedRatio(total, shift, count) : NaN;
  if (Number.isNaN(mean)) return divideRounding(rescale(total, input.scale, result.scale), count);
  if (result.precision > NARROW_DIGITS || 2 * Math.abs(Number(total) * shift - mean * count) !== count) return mean;
  // Spark averages short decimals as doubles, which can tip an exact tie either way.
  const { unscaled, scale } = decimalOfDouble(Number(total) / count / DOUBLE_POWERS[input.scale]);
  return rescale(unscaled, scale, result.scale);
}

export const sum = defineAggregate({
  name: 'sum',
  doc: 'The total of numbers or intervals. Whole numbers give a bigint, and a decimal gains ten digits.',
  params: PARAMS,
  rewrite: countingSeconds('sum'),
  returns: sumType,
  bind: (call) => bindSum(call, sessionCastMode(call.settings)),
  examples: { 'SELECT sum(x) FROM VALUES (0.10), (NULL), (0.25) AS t(x)': '0.35' },
});

export const trySum = defineAggregate({
  name: 'try_sum',
  doc: 'As `sum`, but NULL on overflow.',
  params: PARAMS,
  rewrite: countingSeconds('try_sum'),
  returns: sumType,
  bind: (call) => bindSum(call, 'try'),
  examples: { 'SELECT try_sum(x) FROM VALUES (5000000000000000000), (5000000000000000000) AS t(x)': 'NULL' },
});

export const avg = defineAggregate({
  name: 'avg',
  aliases: ['mean'],
  doc: 'The mean of numbers or intervals. A decimal gains four digits of fraction, and other numbers give a double.',
  params: PARAMS,
  rewrite: countingSeconds('avg'),
  returns: averageType,
  bind: (call) => bindAverage(call, sessionCastMode(call.settings)),
  examples: { 'SELECT avg(x) FROM VALUES (1.0), (1.0), (3.0) AS t(x)': '1.66667' },
});

export const tryAvg = defineAggregate({
  name: 'try_avg',
  doc: 'As `avg`, but NULL on overflow.',
  params: PARAMS,
  rewrite: countingSeconds('try_avg'),
  returns: averageType,
  bind: (call) => bindAverage(call, 'try'),
  examples: { 'SELECT try_avg(x) FROM VALUES (2), (5) AS t(x)': '3.5' },
});
