/** Dates, timestamps and intervals made from their fields. */
import { PartitaError } from '../../common/errors.js';
import {
  CALENDAR_INTERVAL,
  DATE,
  DAY_TIME_INTERVAL,
  decimal,
  INT,
  sameType,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  YEAR_MONTH_INTERVAL,
  type DataType,
} from '../../columnar/types.js';
import { addExact, multiplyExact, type Exact } from '../../columnar/value.js';
import { isAnsi } from '../coercion.js';
import { defineScalar, type Argument, type BoundCall, type CallInfo, type Compute, type Rewriter } from '../definition.js';
import { formatDecimal } from '../math/decimal.js';
import { unexpectedInputType, wrongArgumentCount } from '../signature.js';
import { checkedTimestamp, validEpochDay, wallClockAt } from './calendar.js';
import { validTime } from './datetime-text.js';
import { checkedCount, checkedMicros } from './interval-range.js';
import { nullOnError } from './temporal-casts.js';
import { timeZoneNamed, zoneFor } from './time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND, TIME_OF_DAY } from './units.js';

const nullableWithoutAnsi = ({ settings, argNullable }: CallInfo): boolean => !isAnsi(settings) || argNullable.includes(true);
const isTry = ({ name }: CallInfo): boolean => name.startsWith('try_');

function outOfBounds(what: string): PartitaError {
  return new PartitaError('DATETIME_FIELD_OUT_OF_BOUNDS.WITH_SUGGESTION', `There is no ${what}. Turn ANSI mode off to get NULL.`);
}

export const makeDate = defineScalar({
  name: 'make_date',
  doc: 'The date with these fields. One that does not exist is an error, or NULL without ANSI mode.',
  params: [
    { name: 'year', type: INT },
    { name: 'month', type: INT },
    { name: 'day', type: INT },
  ],
  returns: DATE,
  nullable: nullableWithoutAnsi,
  bind:
    ({ settings }) =>
    (year: number, month: number, day: number) => {
      const days = validEpochDay(year, month, day);
      if (days === undefined && isAnsi(settings)) throw outOfBounds(`date ${year}-${month}-${day}`);
      return days ?? null;
    },
  examples: { 'make_date(2024, 2, 29)': '2024-02-29' },
});

function bindTimestamp(call: BoundCall): Compute {
  const defaultZone = zoneFor(call.type, call.settings);
  const fails = isAnsi(call.settings) && !isTry(call);
  return (year: number, month: number, day: number, hour: number, minute: number, micros: Exact, zoneId?: string) => {
    const zone = zoneId === undefined ? defaultZone : timeZoneNamed(zoneId);
    const days = validEpochDay(year, month, day);
    const time = validTime(hour, minute, 0);
    // A leap second, 60 exactly, is the start of the next minute.
    if (days !== undefined && time !== undefined && micros >= 0 && micros <= MICROS_PER_MINUTE) {
      return checkedTimestamp(zone.toInstant(wallClockAt(days, time + Number(micros))));
    }
    if (!fails) return null;
    if (micros > MICROS_PER_MINUTE && micros < MICROS_PER_MINUTE + MICROS_PER_SECOND) {
      throw new PartitaError(
        'INVALID_FRACTION_OF_SECOND',
        `Second 60 cannot have a fraction, but it is ${formatDecimal(micros, 6)}.`,
      );
    }
    throw outOfBounds(`timestamp ${year}-${month}-${day} ${hour}:${minute}:${formatDecimal(micros, 6)}`);
  };
}

/** The form `(date, time, zone)`. With no TIME type, the analyzer hands a TIME literal over as the interval since midnight. */
function fromDate(name: string, type: DataType, args: readonly Argument[], rewriter: Rewriter): Argument | undefined {
  if (args.length >= 6) return undefined;
  const [least, most] = type.kind === 'timestamp' ? [1, 3] : [2, 2];
  if (args.length < least || args.length > most)
    throw wrongArgumentCount(name, least === most ? '2 or 6' : '1 to 3, 6 or 7', args.length);
  const [date, time = rewriter.literal(0, TIME_OF_DAY), zone = rewriter.call('current_timezone')] = args;
  if (date.type.kind !== 'date' && date.type.kind !== 'void') throw unexpectedInputType(name, 0, 'DATE', date.type);
  if (!sameType(time.type, TIME_OF_DAY) && time.type.kind !== 'void')
    throw unexpectedInputType(name, 1, 'a TIME literal', time.type);
  const wallClock = rewriter.call('+', rewriter.cast(date, TIMESTAMP_NTZ), rewriter.cast(time, TIME_OF_DAY));
  return type.kind === 'timestamp' ? rewriter.call('instant_in_zone', wallClock, zone) : wallClock;
}

export const instantInZone = defineScalar({
  name: 'instant_in_zone',
  params: [
    { name: 'wallClock', type: TIMESTAMP_NTZ },
    { name: 'zone', type: STRING },
  ],
  returns: TIMESTAMP,
  compute: (wallClock: Exact, zone: string) => checkedTimestamp(timeZoneNamed(zone).toInstant(wallClock)),
});

const FIELDS = [
  { name: 'year', type: INT },
  { name: 'month', type: INT, optional: true, takesTimeLiteral: true },
  { name: 'day', type: INT, optional: true },
  { name: 'hour', type: INT, optional: true },
  { name: 'minute', type: INT, optional: true },
  { name: 'second', type: decimal(16, 6), optional: true },
] as const;

const ZONED = {
  params: [...FIELDS, { name: 'zone', type: STRING, optional: true }],
  returns: TIMESTAMP,
  rewrite: (args: readonly Argument[], rewriter: Rewriter) => fromDate('make_timestamp', TIMESTAMP, args, rewriter),
  bind: bindTimestamp,
} as const;

const UNZONED = {
  params: FIELDS,
  returns: TIMESTAMP_NTZ,
  rewrite: (args: readonly Argument[], rewriter: Rewriter) => fromDate('make_timestamp_ntz', TIMESTAMP_NTZ, args, rewriter),
  bind: bindTimestamp,
} as const;

export const makeTimestamp = defineScalar({
  name: 'make_timestamp',
  aliases: ['make_timestamp_ltz'],
  doc: 'The timestamp with these six fields in `zone`, by default that of the session. A date and a TIME literal may stand for them.',
  ...ZONED,
  nullable: nullableWithoutAnsi,
  examples: {
    'make_timestamp(2024, 5, 6, 7, 8, 9.5)': '2024-05-06 07:08:09.5',
    "unix_seconds(make_timestamp(1970, 1, 1, 1, 0, 0, '+01'))": '0',
  },
});

export const tryMakeTimestamp = defineScalar({
  name: 'try_make_timestamp',
  aliases: ['try_make_timestamp_ltz'],
  doc: '`make_timestamp`, with NULL for a timestamp that does not exist.',
  ...ZONED,
  nullable: true,
  examples: { 'try_make_timestamp(2023, 2, 29, 0, 0, 0)': 'NULL' },
});

export const makeTimestampNtz = defineScalar({
  name: 'make_timestamp_ntz',
  doc: 'The timestamp without a time zone that has these six fields.',
  ...UNZONED,
  nullable: nullableWithoutAnsi,
  examples: { 'make_timestamp_ntz(2016, 12, 31, 23, 59, 60)': '2017-01-01 00:00:00' },
});

export const tryMakeTimestampNtz = defineScalar({
  name: 'try_make_timestamp_ntz',
  doc: '`make_timestamp_ntz`, with NULL for a timestamp that does not exist.',
  ...UNZONED,
  nullable: true,
  examples: { 'try_make_timestamp_ntz(2024, 1, 1, 24, 0, 0)': 'NULL' },
});

const YEARS_AND_MONTHS = [
  { name: 'years', type: INT, optional: true },
  { name: 'months', type: INT, optional: true },
] as const;
const DAYS_TO_SECONDS = [
  { name: 'days', type: INT, optional: true },
  { name: 'hours', type: INT, optional: true },
  { name: 'minutes', type: INT, optional: true },
  { name: 'seconds', type: decimal(18, 6), optional: true },
] as const;

function clockMicros(hours: number, minutes: number, micros: Exact): Exact {
  return addExact(addExact(multiplyExact(hours, MICROS_PER_HOUR), multiplyExact(minutes, MICROS_PER_MINUTE)), micros);
}

export const makeYmInterval = defineScalar({
  name: 'make_ym_interval',
  doc: 'A year-month interval. A field that is left out is 0.',
  params: YEARS_AND_MONTHS,
  returns: YEAR_MONTH_INTERVAL,
  compute: (years = 0, months = 0) => checkedCount(years * 12 + months),
  examples: { 'make_ym_interval(1, 14)': "INTERVAL '2-2' YEAR TO MONTH" },
});

export const makeDtInterval = defineScalar({
  name: 'make_dt_interval',
  doc: 'A day-time interval. A field that is left out is 0.',
  params: DAYS_TO_SECONDS,
  returns: DAY_TIME_INTERVAL,
  compute: (days = 0, hours = 0, minutes = 0, micros: Exact = 0) =>
    checkedMicros(addExact(multiplyExact(days, MICROS_PER_DAY), clockMicros(hours, minutes, micros))),
  examples: { 'make_dt_interval(0, 25, 0, 1.5)': "INTERVAL '1 01:00:01.5' DAY TO SECOND" },
});

const CALENDAR = {
  params: [...YEARS_AND_MONTHS, { name: 'weeks', type: INT, optional: true }, ...DAYS_TO_SECONDS],
  returns: CALENDAR_INTERVAL,
  bind(call: BoundCall): Compute {
    const make = nullOnError((years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, micros: Exact = 0) => [
      checkedCount(years * 12 + months),
      checkedCount(weeks * 7 + days),
      checkedMicros(clockMicros(hours, minutes, micros)),
    ]);
    if (isTry(call) || !isAnsi(call.settings)) return make;
    return (...fields: Exact[]) => {
      const interval = make(...fields);
      if (interval === null)
        throw new PartitaError('ARITHMETIC_OVERFLOW', 'The interval is too long. Use try_make_interval to get NULL.');
      return interval;
    };
  },
} as const;

export const makeInterval = defineScalar({
  name: 'make_interval',
  doc: 'A calendar interval, which keeps months, days and time apart. A field that is left out is 0.',
  ...CALENDAR,
  nullable: nullableWithoutAnsi,
  examples: { 'make_interval(0, 13, 1, 1)': '1 years 1 months 8 days' },
});

export const tryMakeInterval = defineScalar({
  name: 'try_make_interval',
  doc: '`make_interval`, with NULL for an interval that is too long.',
  ...CALENDAR,
  nullable: true,
  examples: { 'try_make_interval(200000000)': 'NULL' },
});
