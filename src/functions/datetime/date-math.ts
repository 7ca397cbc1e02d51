/** Functions that move, round and measure dates and timestamps. */
import { js } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { BIGINT, BOOLEAN, DATE, DOUBLE, INT, SMALLINT, STRING, TIMESTAMP, TIMESTAMP_NTZ, TINYINT } from '../../columnar/types.js';
import { addExact, multiplyExact, subtractExact, type Exact } from '../../columnar/value.js';
import { isAnsi } from '../coercion.js';
import { defineScalar, type Argument, type CallInfo, type Rewriter } from '../definition.js';
import { divideRounding } from '../math/decimal.js';
import {
  addMonths,
  checkedTimestamp,
  civilDate,
  dateOf,
  DAY_NAMES,
  daysInMonth,
  epochDay,
  floorDivide,
  floorModulo,
  quarterOf,
  timeOf,
  weekdayOf,
} from './calendar.js';
import { shiftByDays, shiftByMonths } from './shift.js';
import { sessionZone, zoneFor, type TimeZone } from './time-zone.js';
import {
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MILLI,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
} from './units.js';

/** The count may be text under ANSI mode, and otherwise only when it is a constant. */
function countFromText(name: string, [date, days]: readonly Argument[], rewriter: Rewriter): Argument | undefined {
  if (days.type.kind !== 'string') return undefined;
  if (!isAnsi(rewriter.settings)) {
    const text = rewriter.constantOf(days);
    if (text === undefined) return undefined;
    if (text !== null && rewriter.constantOf(rewriter.cast(days, INT, 'try')) === null) {
      throw new PartitaError(
        'SECOND_FUNCTION_ARGUMENT_NOT_INTEGER',
        `The days of \`${name}\` must be a whole number, not '${text}'.`,
      );
    }
  }
  return rewriter.call(name, date, rewriter.cast(days, INT));
}

const BY_DAYS = {
  params: [
    { name: 'date', type: DATE },
    { name: 'days', type: [INT, SMALLINT, TINYINT], strict: true },
  ],
  returns: DATE,
  infallible: true,
} as const;

export const dateAdd = defineScalar({
  name: 'date_add',
  aliases: ['dateadd'],
  doc: 'The date that is `days` after `date`.',
  ...BY_DAYS,
  rewrite: (args, rewriter) => countFromText('date_add', args, rewriter),
  emit: ([date, days]) => js`((${date.value()} + ${days.value()}) | 0)`,
  examples: { "date_add('2024-02-28', 2)": '2024-03-01' },
});

export const dateSub = defineScalar({
  name: 'date_sub',
  doc: 'The date that is `days` before `date`.',
  ...BY_DAYS,
  rewrite: (args, rewriter) => countFromText('date_sub', args, rewriter),
  emit: ([date, days]) => js`((${date.value()} - ${days.value()}) | 0)`,
  examples: { "date_sub('2024-03-01', 1)": '2024-02-29' },
});

export const datediff = defineScalar({
  name: 'datediff',
  aliases: ['date_diff'],
  doc: 'The number of days from `start` to `end`.',
  params: [
    { name: 'end', type: DATE },
    { name: 'start', type: DATE },
  ],
  returns: INT,
  infallible: true,
  emit: ([end, start]) => js`((${end.value()} - ${start.value()}) | 0)`,
  examples: { "datediff('2025-01-01', '2024-01-01')": '366' },
});

export const addMonthsToDate = defineScalar({
  name: 'add_months',
  doc: 'The date that is `months` after `date`. A day that the new month lacks becomes its last.',
  params: [
    { name: 'date', type: DATE },
    { name: 'months', type: INT },
  ],
  returns: DATE,
  compute: addMonths,
  examples: { "add_months('2024-01-31', 1)": '2024-02-29' },
});

export const lastDay = defineScalar({
  name: 'last_day',
  doc: 'The last day of the month that holds `date`.',
  params: [{ name: 'date', type: DATE }],
  returns: DATE,
  infallible: true,
  compute(days: number) {
    const { year, month, day } = civilDate(days);
    return (days + daysInMonth(year, month) - day) | 0;
  },
  examples: { "last_day('1900-02-03')": '1900-02-28' },
});

export const nextDay = defineScalar({
  name: 'next_day',
  doc: 'The first date after `date` that falls on `dayOfWeek`, given as an English name or its first two or three letters.',
  params: [
    { name: 'date', type: DATE },
    { name: 'dayOfWeek', type: STRING },
  ],
  returns: DATE,
  nullable: true,
  bind({ settings }) {
    const weekdays = new Map(
      DAY_NAMES.flatMap((name, i) => [2, 3, name.length].map((size) => [name.slice(0, size).toUpperCase(), i])),
    );
    return (days: number, name: string) => {
      const wanted = weekdays.get(name.toUpperCase());
      if (wanted !== undefined) return (days + 1 + ((wanted - weekdayOf(days + 1) + 7) % 7)) | 0;
      if (!isAnsi(settings)) return null;
      throw new PartitaError('ILLEGAL_DAY_OF_WEEK', `'${name}' is not a day of the week. Write it as MO, MON or MONDAY.`);
    };
  },
  examples: { "next_day('2024-01-01', 'Mon')": '2024-01-08' },
});

export const monthsBetween = defineScalar({
  name: 'months_between',
  doc:
    'The months from `start` to `end`. It is whole when both fall on the same day of the month, or both on the last; otherwise a ' +
    'month counts 31 days, and the result has 8 decimal places unless `round` is false.',
  params: [
    { name: 'end', type: TIMESTAMP },
    { name: 'start', type: TIMESTAMP },
    { name: 'round', type: BOOLEAN, optional: true },
  ],
  returns: DOUBLE,
  bind({ settings }) {
    const zone = sessionZone(settings);
    return (end: Exact, start: Exact, round = true) => {
      const [to, from] = [civilDate(zone.dateAt(end)), civilDate(zone.dateAt(start))];
      const months = (to.year - from.year) * 12 + to.month - from.month;
      const bothLast = to.day === daysInMonth(to.year, to.month) && from.day === daysInMonth(from.year, from.month);
      if (to.day === from.day || bothLast) return months;
      const seconds = (to.day - from.day) * SECONDS_PER_DAY + secondsIntoDay(end, zone) - secondsIntoDay(start, zone);
      const result = months + seconds / (31 * SECONDS_PER_DAY);
      return round ? Math.round(result * 1e8) / 1e8 + 0 : result;
    };
  },
  examples: { "months_between('2024-02-29', '2023-11-30')": '3.0', "months_between('2024-01-02', '2024-01-01')": '0.03225806' },
});

function secondsIntoDay(instant: Exact, zone: TimeZone): number {
  return floorDivide(subtractExact(instant, zone.startOfDay(zone.dateAt(instant))), MICROS_PER_SECOND);
}

/** The first day of the period that holds `days`. Undefined when `unit`, in upper case, is not a week or longer. */
function startOfPeriod(days: number, unit: string): number | undefined {
  const { year, month, day } = civilDate(days);
  switch (unit) {
    case 'YEAR':
    case 'YYYY':
    case 'YY':
      return epochDay(year, 1, 1);
    case 'QUARTER':
      return epochDay(year, quarterOf(month) * 3 - 2, 1);
    case 'MONTH':
    case 'MON':
    case 'MM':
      return days - day + 1;
    case 'WEEK':
      return days - weekdayOf(days);
    default:
      return undefined;
  }
}

/** Upper-casing costs more than truncating, and the unit seldom changes from row to row. */
function upperCaser(): (unit: string) => string {
  let [last, upper] = ['', ''];
  return (unit) => (unit === last ? upper : (upper = (last = unit).toUpperCase()));
}

export const trunc = defineScalar({
  name: 'trunc',
  doc: 'The first day of the YEAR, QUARTER, MONTH or WEEK that holds `date`. NULL for any other unit.',
  params: [
    { name: 'date', type: DATE },
    { name: 'unit', type: STRING },
  ],
  returns: DATE,
  nullable: true,
  infallible: true,
  bind() {
    const toUpper = upperCaser();
    return (days: number, unit: string) => startOfPeriod(days, toUpper(unit)) ?? null;
  },
  examples: { "trunc('2024-05-17', 'quarter')": '2024-04-01', "trunc('2024-05-17', 'hour')": 'NULL' },
});

const CLOCK_UNITS: ReadonlyMap<string, number> = new Map([
  ['MICROSECOND', 1],
  ['MILLISECOND', MICROS_PER_MILLI],
  ['SECOND', MICROS_PER_SECOND],
  ['MINUTE', MICROS_PER_MINUTE],
  ['HOUR', MICROS_PER_HOUR],
]);

export const dateTrunc = defineScalar({
  name: 'date_trunc',
  doc:
    'The start of the YEAR, QUARTER, MONTH, WEEK, DAY, HOUR, MINUTE, SECOND, MILLISECOND or MICROSECOND that holds `timestamp`. ' +
    'NULL for any other unit.',
  params: [
    { name: 'unit', type: STRING },
    { name: 'timestamp', type: TIMESTAMP },
  ],
  returns: TIMESTAMP,
  nullable: true,
  bind({ settings }) {
    const zone = sessionZone(settings);
    const toUpper = upperCaser();
    return (text: string, instant: Exact) => {
      const unit = toUpper(text);
      const wallClock = zone.toWallClock(instant);
      const size = unit === 'DAY' || unit === 'DD' ? MICROS_PER_DAY : CLOCK_UNITS.get(unit);
      if (size)
        return checkedTimestamp(zone.toInstant(subtractExact(wallClock, floorModulo(wallClock, size)), zone.offsetAt(instant)));
      const days = startOfPeriod(dateOf(wallClock), unit);
      return days === undefined ? null : zone.startOfDay(days);
    };
  },
  examples: { "date_trunc('hour', '2024-05-17 10:59:59')": '2024-05-17 10:00:00' },
});

const DAY_UNITS: ReadonlyMap<string, number> = new Map([
  ['DAY', 1],
  ['WEEK', 7],
]);
const MONTH_UNITS: ReadonlyMap<string, number> = new Map([
  ['MONTH', 1],
  ['QUARTER', 3],
  ['YEAR', 12],
]);

/** One of the three sizes is set. */
function unitOf({ name, constants }: CallInfo): { micros?: number; days?: number; months?: number } {
  const unit = String(constants[0])
    .toUpperCase()
    .replace(/^DAYOFYEAR$/, (word) => (name === 'timestampadd' ? 'DAY' : word));
  const sizes = { micros: CLOCK_UNITS.get(unit), days: DAY_UNITS.get(unit), months: MONTH_UNITS.get(unit) };
  if (sizes.micros ?? sizes.days ?? sizes.months) return sizes;
  const units = [...CLOCK_UNITS.keys(), ...DAY_UNITS.keys(), ...MONTH_UNITS.keys()].join(', ');
  throw new PartitaError(
    'INVALID_PARAMETER_VALUE.DATETIME_UNIT',
    `The unit of \`${name}\` must be one of ${units}, not ${unit}.`,
  );
}

const UNIT = { name: 'unit', type: STRING, constant: 'required' } as const;

export const timestampadd = defineScalar({
  name: 'timestampadd',
  aliases: ['timestamp_add'],
  doc: 'The timestamp that is `quantity` units later. Days and longer units keep the time on the wall clock.',
  params: [UNIT, { name: 'quantity', type: BIGINT }, { name: 'timestamp', type: [TIMESTAMP, TIMESTAMP_NTZ] }],
  returns: (call) => unitOf(call) && call.argTypes[2],
  bind(call) {
    const { micros, days, months } = unitOf(call);
    const zone = zoneFor(call.type, call.settings);
    if (months) return (_: string, quantity: Exact, instant: Exact) => shiftByMonths(instant, Number(quantity) * months, zone);
    if (days) return (_: string, quantity: Exact, instant: Exact) => shiftByDays(instant, multiplyExact(quantity, days), zone);
    return (_: string, quantity: Exact, instant: Exact) => checkedTimestamp(addExact(instant, multiplyExact(quantity, micros!)));
  },
  examples: { "timestampadd(QUARTER, 1, TIMESTAMP'2024-01-31 08:00:00')": '2024-04-30 08:00:00' },
});

export const timestampdiff = defineScalar({
  name: 'timestampdiff',
  aliases: ['timestamp_diff', 'timediff'],
  doc: 'The number of whole units from `start` to `end`, on the wall clock.',
  params: [UNIT, { name: 'start', type: TIMESTAMP }, { name: 'end', type: TIMESTAMP }],
  returns: (call) => unitOf(call) && BIGINT,
  bind(call) {
    const { micros, days, months } = unitOf(call);
    const zone = sessionZone(call.settings);
    return (_: string, start: Exact, end: Exact) => {
      const [from, to] = [zone.toWallClock(start), zone.toWallClock(end)];
      if (months) return Math.trunc(wholeMonths(from, to) / months) + 0;
      return checkedTimestamp(divideRounding(subtractExact(to, from), micros ?? days! * MICROS_PER_DAY, 'down'));
    };
  },
  examples: { "timestampdiff(MONTH, TIMESTAMP'2024-01-15 12:00:00', TIMESTAMP'2024-03-15 11:00:00')": '1' },
});

function wholeMonths(start: Exact, end: Exact): number {
  const startDay = dateOf(start);
  let endDay = dateOf(end);
  // A last day that is not complete does not count.
  if (endDay > startDay && timeOf(end) < timeOf(start)) endDay--;
  else if (endDay < startDay && timeOf(end) > timeOf(start)) endDay++;
  const [from, to] = [civilDate(startDay), civilDate(endDay)];
  return Math.trunc((((to.year - from.year) * 12 + to.month - from.month) * 32 + to.day - from.day) / 32);
}
