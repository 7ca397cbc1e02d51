/** The fields of dates, timestamps and intervals. */
import { PartitaError } from '../../common/errors.js';
import {
  DATE,
  decimal,
  DOUBLE,
  INT,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  TINYINT,
  typeSql,
  type DataType,
} from '../../columnar/types.js';
import { isAnsiInterval } from '../cast/can-cast.js';
import type { Exact } from '../../columnar/value.js';
import { defineScalar, type Argument, type BoundCall, type Compute, type Rewriter } from '../definition.js';
import { nonFoldableArgument, unexpectedInputType } from '../signature.js';
import { civilDate, DAY_NAMES, dayOfYear, floorModulo, MONTH_NAMES, quarterOf, weekdayOf } from './calendar.js';
import type { CalendarInterval } from './interval-literal.js';
import { wholeDays } from './shift.js';
import { zoneFor } from './time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from './units.js';

const OF_DATE = { params: [{ name: 'date', type: DATE }], returns: INT, infallible: true } as const;
const OF_TIME = { params: [{ name: 'timestamp', type: [TIMESTAMP, TIMESTAMP_NTZ] }], returns: INT, infallible: true } as const;
const SECONDS = decimal(8, 6);

export const year = defineScalar({
  name: 'year',
  doc: 'The year of a date.',
  ...OF_DATE,
  compute: (days: number) => civilDate(days).year,
  examples: { "year('1999-12-31')": '1999' },
});

export const quarter = defineScalar({
  name: 'quarter',
  doc: 'The quarter of the year, from 1 to 4.',
  ...OF_DATE,
  compute: (days: number) => quarterOf(civilDate(days).month),
  examples: { "quarter('2024-04-01')": '2' },
});

export const month = defineScalar({
  name: 'month',
  doc: 'The month of a date, from 1 to 12.',
  ...OF_DATE,
  compute: (days: number) => civilDate(days).month,
  examples: { "month('2024-02-29')": '2' },
});

export const dayofmonth = defineScalar({
  name: 'dayofmonth',
  aliases: ['day'],
  doc: 'The day of the month, from 1 to 31.',
  ...OF_DATE,
  compute: (days: number) => civilDate(days).day,
  examples: { "dayofmonth('2024-02-29')": '29' },
});

export const dayofyear = defineScalar({
  name: 'dayofyear',
  doc: 'The day of the year, from 1 to 366.',
  ...OF_DATE,
  compute: dayOfYear,
  examples: { "dayofyear('2024-12-31')": '366' },
});

export const dayofweek = defineScalar({
  name: 'dayofweek',
  doc: 'The day of the week, from 1 for Sunday to 7 for Saturday.',
  ...OF_DATE,
  compute: (days: number) => weekdayOf(days + 1) + 1,
  examples: { "dayofweek('2024-01-01')": '2' },
});

export const weekday = defineScalar({
  name: 'weekday',
  doc: 'The day of the week, from 0 for Monday to 6 for Sunday.',
  ...OF_DATE,
  compute: weekdayOf,
  examples: { "weekday('2024-01-01')": '0' },
});

/** An ISO week belongs to the year that holds its Thursday. */
const thursdayOfWeek = (days: number): number => days - weekdayOf(days) + 3;

export const weekofyear = defineScalar({
  name: 'weekofyear',
  doc: 'The ISO week number. Weeks start on Monday, and week 1 holds the first Thursday of the year.',
  ...OF_DATE,
  compute: (days: number) => Math.ceil(dayOfYear(thursdayOfWeek(days)) / 7),
  examples: { "weekofyear('2021-01-03')": '53' },
});

export const yearOfWeek = defineScalar({
  name: 'year_of_week',
  ...OF_DATE,
  compute: (days: number) => civilDate(thursdayOfWeek(days)).year,
});

export const isoDayOfWeek = defineScalar({ name: 'iso_day_of_week', ...OF_DATE, compute: (days: number) => weekdayOf(days) + 1 });

export const dayname = defineScalar({
  name: 'dayname',
  doc: 'The first three letters of the English name of the day of the week.',
  ...OF_DATE,
  returns: STRING,
  compute: (days: number) => DAY_NAMES[weekdayOf(days)].slice(0, 3),
  examples: { "dayname('2024-01-01')": 'Mon' },
});

export const monthname = defineScalar({
  name: 'monthname',
  doc: 'The first three letters of the English name of the month.',
  ...OF_DATE,
  returns: STRING,
  compute: (days: number) => MONTH_NAMES[civilDate(days).month - 1].slice(0, 3),
  examples: { "monthname('2024-09-01')": 'Sep' },
});

function timeField({ argTypes, settings }: BoundCall, unit: number, perLargerUnit: number): Compute {
  const zone = zoneFor(argTypes[0], settings);
  return (instant: Exact) => Math.floor(floorModulo(zone.toWallClock(instant), unit * perLargerUnit) / unit);
}

export const hour = defineScalar({
  name: 'hour',
  doc: 'The hour of a timestamp, from 0 to 23.',
  ...OF_TIME,
  bind: (call) => timeField(call, MICROS_PER_HOUR, 24),
  examples: { "hour('2024-05-06 17:08:09')": '17' },
});

export const minute = defineScalar({
  name: 'minute',
  doc: 'The minute of a timestamp, from 0 to 59.',
  ...OF_TIME,
  bind: (call) => timeField(call, MICROS_PER_MINUTE, 60),
  examples: { "minute('2024-05-06 17:08:09')": '8' },
});

export const second = defineScalar({
  name: 'second',
  doc: 'The second of a timestamp, from 0 to 59, without its fraction.',
  ...OF_TIME,
  bind: (call) => timeField(call, MICROS_PER_SECOND, 60),
  examples: { "second('2024-05-06 17:08:09.9')": '9' },
});

export const secondWithFraction = defineScalar({
  name: 'second_with_fraction',
  ...OF_TIME,
  returns: SECONDS,
  bind: (call) => timeField(call, 1, MICROS_PER_MINUTE),
});

const remainder = (micros: Exact, unit: number): number =>
  typeof micros === 'number' ? micros % unit : Number(micros % BigInt(unit));

interface IntervalField {
  readonly type: DataType;
  read(interval: CalendarInterval): number;
}

const INTERVAL_FIELDS: Readonly<Record<string, IntervalField>> = {
  year: { type: INT, read: ([months]) => (months / 12) | 0 },
  month: { type: TINYINT, read: ([months]) => (months % 12) | 0 },
  day: { type: INT, read: ([, days, micros]) => (days + wholeDays(micros)) | 0 },
  hour: { type: TINYINT, read: ([, , micros]) => (remainder(micros, MICROS_PER_DAY) / MICROS_PER_HOUR) | 0 },
  minute: { type: TINYINT, read: ([, , micros]) => (remainder(micros, MICROS_PER_HOUR) / MICROS_PER_MINUTE) | 0 },
  second: { type: SECONDS, read: ([, , micros]) => remainder(micros, MICROS_PER_MINUTE) | 0 },
};

export const intervalField = defineScalar({
  name: 'interval_field',
  params: [
    { name: 'field', type: STRING, constant: 'required' },
    { name: 'interval', type: 'any' },
  ],
  returns: ({ constants }) => INTERVAL_FIELDS[constants[0] as string].type,
  infallible: true,
  bind({ constants, argTypes: [, { kind }] }) {
    const { read } = INTERVAL_FIELDS[constants[0] as string];
    if (kind === 'year_month_interval') return (_: string, months: number) => read([months, 0, 0]);
    if (kind === 'day_time_interval') return (_: string, micros: Exact) => read([0, 0, micros]);
    return (_: string, interval: CalendarInterval) => read(interval);
  },
});

/** Each field's spellings, with its main one first, by the function that reads it from a date or a timestamp. */
const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  year: ['year', 'y', 'years', 'yr', 'yrs'],
  year_of_week: ['yearofweek'],
  quarter: ['quarter', 'qtr'],
  month: ['month', 'mon', 'mons', 'months'],
  weekofyear: ['week', 'w', 'weeks'],
  dayofmonth: ['day', 'd', 'days'],
  dayofweek: ['dayofweek', 'dow'],
  iso_day_of_week: ['dayofweek_iso', 'dow_iso'],
  dayofyear: ['doy'],
  hour: ['hour', 'h', 'hours', 'hr', 'hrs'],
  minute: ['minute', 'm', 'min', 'mins', 'minutes'],
  second_with_fraction: ['second', 's', 'sec', 'seconds', 'secs'],
};

function extractField([field, source]: readonly Argument[], rewriter: Rewriter): Argument {
  const text = rewriter.constantOf(field);
  if (text === undefined) throw nonFoldableArgument('extract', 'field');
  if (text === null) return rewriter.literal(null, DOUBLE);
  if (typeof text !== 'string') throw unexpectedInputType('extract', 0, 'STRING', field.type);
  const { type } = source;
  const isInterval = isAnsiInterval(type) || type.kind === 'calendar_interval';
  const offered = Object.entries(SPELLINGS).filter(([, [name]]) => !isInterval || intervalFieldsOf(type).includes(name));
  const found = offered.find(([, spellings]) => spellings.includes(text.toLowerCase()));
  if (!found) {
    const names = offered.map(([, [name]]) => name.toUpperCase()).join(', ');
    throw new PartitaError('INVALID_EXTRACT_FIELD', `${typeSql(type)} has no field '${text}'. Choose from ${names}.`);
  }
  return isInterval
    ? rewriter.call('interval_field', rewriter.literal(found[1][0], STRING), source)
    : rewriter.call(found[0], source);
}

function intervalFieldsOf(type: DataType): readonly string[] {
  const all = Object.keys(INTERVAL_FIELDS);
  return isAnsiInterval(type) ? all.slice(all.indexOf(type.start), all.indexOf(type.end) + 1) : all;
}

export const datePart = defineScalar({
  name: 'date_part',
  aliases: ['datepart', 'extract'],
  doc:
    'A field of a date, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DAYOFWEEK, DAYOFWEEK_ISO, DOY, HOUR, ' +
    'MINUTE, or SECOND with its fraction.',
  params: [
    { name: 'field', type: STRING },
    { name: 'source', type: 'any' },
  ],
  rewrite: extractField,
  examples: { "date_part('doy', DATE'2024-02-01')": '32', "extract(SECOND FROM INTERVAL '1:02.5' MINUTE TO SECOND)": '2.500000' },
});
