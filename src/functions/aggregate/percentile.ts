import { PartitaError } from '../../common/errors.js';
import {
  arrayOf,
  BIGINT,
  DATE,
  DAY_TIME_INTERVAL,
  DOUBLE,
  field,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  YEAR_MONTH_INTERVAL,
  type DataType,
} from '../../columnar/types.js';
import { compareDoubles, type Exact, type Value } from '../../columnar/value.js';
import { defineAggregate, type AggregateInfo, type CallInfo, type Reducer } from '../definition.js';
import { unexpectedNull, valueOutOfRange } from '../signature.js';
import { doubleViewOf } from './as-double.js';
import { QuantileSummary, type Sample } from './quantile-summary.js';
import { SAVED_TALLY_TYPE, ValueTally, type SavedTally } from './value-tally.js';

const VALUE = { name: 'value', type: ['numeric', 'year_month_interval', 'day_time_interval'] } as const;
const FRACTION = { name: 'fraction', type: [DOUBLE, arrayOf(DOUBLE)], constant: 'required' } as const;

/** The fractions that the argument at `position` asks for, checked. */
function fractionsOf({ name, constants }: CallInfo, position: number): readonly number[] {
  const given = constants[position] as number | null | readonly (number | null)[];
  return [given].flat().map((fraction) => {
    if (fraction === null) throw unexpectedNull(name, 'fraction');
    if (fraction >= 0 && fraction <= 1) return fraction;
    throw valueOutOfRange(name, 'fraction', 'from 0 to 1', fraction);
  });
}

function onePerFraction(type: DataType, call: CallInfo, position: number): DataType {
  fractionsOf(call, position);
  return call.argTypes[position].kind === 'array' ? arrayOf(type, false) : type;
}

function interpolatedType({ kind }: DataType): DataType {
  return kind === 'year_month_interval' ? YEAR_MONTH_INTERVAL : kind === 'day_time_interval' ? DAY_TIME_INTERVAL : DOUBLE;
}

/** Chooses from `total` sorted values, of which `at` gives the one at a position from 0. */
type Choose = (fraction: number, total: number, at: (position: number) => number) => number;

const interpolate: Choose = (fraction, total, at) => {
  const position = (total - 1) * fraction;
  const [lower, upper] = [Math.floor(position), Math.ceil(position)];
  const [below, above] = [at(lower), at(upper)];
  return compareDoubles(below, above) === 0 ? below : (upper - position) * below + (position - lower) * above;
};

const firstReaching: Choose = (fraction, total, at) => at(Math.max(0, Math.ceil(total * fraction) - 1));

function exactPercentile(
  call: AggregateInfo,
  valueAt: number,
  fractions: readonly number[],
  choose: Choose,
): Reducer<ValueTally> {
  const { toDouble } = doubleViewOf(call.argTypes[valueAt]);
  const { fromDouble } = doubleViewOf(interpolatedType(call.argTypes[valueAt]));
  return {
    stateType: SAVED_TALLY_TYPE,
    keepsRows: true,
    initial: () => new ValueTally(),
    update(tally, first: Exact, second?: Exact, frequency?: Exact) {
      const value = toDouble(valueAt === 0 ? first : second!);
      if (frequency === undefined) return tally.add(value);
      if (frequency < 0) throw new PartitaError('NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION', `A frequency can't be ${frequency}.`);
      return tally.addMany(value, Number(frequency));
    },
    merge: (tally, other) => tally.merge(other),
    finish(tally) {
      const { total, at: ascending } = tally.sorted();
      if (total === 0 || fractions.length === 0) return null;
      const at = call.withinGroup?.[0].descending ? (position: number): number => ascending(total - 1 - position) : ascending;
      const results = fractions.map((fraction) => fromDouble(choose(fraction, total, at)));
      return call.type.kind === 'array' ? results : results[0];
    },
    save: (tally) => tally.save(),
    load: (saved) => ValueTally.load(saved as SavedTally),
  };
}

const ROWS = 'FROM VALUES (10), (20), (30), (40) AS t(x)';

export const percentile = defineAggregate({
  name: 'percentile',
  doc:
    'The exact percentile at a fraction from 0 to 1, or at each of an array of them, interpolated between neighbours. ' +
    'A row counts `frequency` times.',
  params: [VALUE, FRACTION, { name: 'frequency', type: 'integral', optional: true }],
  returns: (call) => onePerFraction(interpolatedType(call.argTypes[0]), call, 1),
  bind: (call) => exactPercentile(call, 0, fractionsOf(call, 1), interpolate),
  examples: { [`SELECT percentile(x, array(0.25, 1)) ${ROWS}`]: '[17.5, 40.0]' },
});

export const median = defineAggregate({
  name: 'median',
  doc: 'The middle value, or the mean of the middle two.',
  params: [VALUE],
  returns: ({ argTypes }) => interpolatedType(argTypes[0]),
  bind: (call) => exactPercentile(call, 0, [0.5], interpolate),
  examples: { [`SELECT median(x) ${ROWS}`]: '25.0' },
});

const ORDERED_SET = {
  params: [FRACTION, VALUE],
  withinGroup: 'required',
  returns: (call: CallInfo): DataType => onePerFraction(interpolatedType(call.argTypes[1]), call, 0),
} as const;

export const percentileCont = defineAggregate({
  name: 'percentile_cont',
  doc: 'The percentile of the values that WITHIN GROUP orders, interpolated between neighbours.',
  ...ORDERED_SET,
  bind: (call) => exactPercentile(call, 1, fractionsOf(call, 0), interpolate),
  examples: { [`SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY x DESC) ${ROWS}`]: '32.5' },
});

export const percentileDisc = defineAggregate({
  name: 'percentile_disc',
  doc: 'The first value, in the order of WITHIN GROUP, by which `fraction` of the rows have been seen.',
  ...ORDERED_SET,
  bind: (call) => exactPercentile(call, 1, fractionsOf(call, 0), firstReaching),
  examples: { [`SELECT percentile_disc(0.6) WITHIN GROUP (ORDER BY x) ${ROWS}`]: '30.0' },
});

const DEFAULT_ACCURACY = 10_000;

function accuracyOf({ name, argTypes, constants }: CallInfo): number {
  const accuracy = argTypes.length > 2 ? (constants[2] as Exact | null) : DEFAULT_ACCURACY;
  if (accuracy === null) throw unexpectedNull(name, 'accuracy');
  if (accuracy <= 0 || accuracy >= 2 ** 31) throw valueOutOfRange(name, 'accuracy', 'a positive int', accuracy);
  return Number(accuracy);
}

export const percentileApprox = defineAggregate({
  name: 'percentile_approx',
  aliases: ['approx_percentile'],
  doc: 'A value whose rank is within 1 / `accuracy` of the percentile, found in bounded memory. The default accuracy is 10,000.',
  params: [
    { name: 'value', type: ['numeric', DATE, TIMESTAMP, TIMESTAMP_NTZ, 'year_month_interval', 'day_time_interval'] },
    FRACTION,
    { name: 'accuracy', type: 'integral', optional: true, constant: 'required' },
  ],
  returns(call) {
    accuracyOf(call);
    return onePerFraction(call.argTypes[0], call, 1);
  },
  bind(call): Reducer<QuantileSummary> {
    const { toDouble, fromDouble } = doubleViewOf(call.argTypes[0]);
    const fractions = fractionsOf(call, 1);
    const relativeError = 1 / accuracyOf(call);
    return {
      stateType: arrayOf(structOf([field('value', DOUBLE), field('gap', BIGINT), field('slack', BIGINT)])),
      keepsRows: true,
      initial: () => new QuantileSummary(relativeError),
      update: (summary, value: Exact) => summary.add(toDouble(value)),
      merge: (summary, other) => summary.merge(other),
      finish(summary): Value {
        const results = summary.quantiles(fractions)?.map((value) => fromDouble(value));
        if (!results?.length) return null;
        return call.type.kind === 'array' ? results : results[0];
      },
      save: (summary) => summary.compressed(),
      load: (saved) => new QuantileSummary(relativeError, saved as readonly Sample[]),
    };
  },
  examples: { [`SELECT percentile_approx(x, 0.5) ${ROWS}`]: '20' },
});
