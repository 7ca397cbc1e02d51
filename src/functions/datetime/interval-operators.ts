/** The internal functions that temporal-arithmetic.ts turns operators into. It has already checked their operands. */
import { PartitaError } from '../../common/errors.js';
import {
  BIGINT,
  CALENDAR_INTERVAL,
  DATE,
  DAY_TIME_INTERVAL,
  DOUBLE,
  isFloating,
  YEAR_MONTH_INTERVAL,
  type DataType,
} from '../../columnar/types.js';
import { addExact, multiplyExact, subtractExact, toExact, type Exact } from '../../columnar/value.js';
import { isAnsi } from '../coercion.js';
import { defineScalar, type BoundCall, type CallInfo, type Compute } from '../definition.js';
import { divideRounding, powerOfTen } from '../math/decimal.js';
import { requireCommonType } from '../signature.js';
import { addMonths, checkedDate } from './calendar.js';
import type { CalendarInterval } from './interval-literal.js';
import { checkedCount, checkedMicros, intervalOverflow } from './interval-range.js';
import { shiftByCalendarInterval, shiftByDayTime, shiftByMonths, wholeDays } from './shift.js';
import { sessionZone, zoneFor } from './time-zone.js';
import { MICROS_PER_DAY } from './units.js';

const ONE_OPERAND = [{ name: 'interval', type: 'any' }] as const;
const TWO_OPERANDS = [
  { name: 'left', type: 'any' },
  { name: 'right', type: 'any' },
] as const;
const firstType = ({ argTypes }: CallInfo): DataType => argTypes[0];

export const addInterval = defineScalar({
  name: 'add_interval',
  params: TWO_OPERANDS,
  returns: firstType,
  bind({ argTypes: [type, interval], settings }) {
    if (type.kind !== 'date') {
      const zone = zoneFor(type, settings);
      if (interval.kind === 'year_month_interval')
        return (instant: Exact, months: number) => shiftByMonths(instant, months, zone);
      if (interval.kind === 'day_time_interval') return (instant: Exact, micros: Exact) => shiftByDayTime(instant, micros, zone);
      return (instant: Exact, amount: CalendarInterval) => shiftByCalendarInterval(instant, amount, zone);
    }
    if (interval.kind === 'year_month_interval') return addMonths;
    if (interval.kind === 'day_time_interval') return (days: number, micros: Exact) => (days + wholeDays(micros)) | 0;
    return (days: number, amount: CalendarInterval) => {
      if (amount[2] === 0) return checkedDate(addMonths(days, amount[0]) + amount[1]);
      if (isAnsi(settings)) {
        const reason =
          'An interval with hours, minutes or seconds cannot be added to a date. Cast the date to a timestamp first.';
        throw new PartitaError('INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION', reason);
      }
      const zone = sessionZone(settings);
      return zone.dateAt(shiftByCalendarInterval(zone.startOfDay(days), amount, zone));
    };
  },
});

export const subtractDates = defineScalar({
  name: 'subtract_dates',
  params: [
    { name: 'end', type: DATE },
    { name: 'start', type: DATE },
  ],
  returns: { kind: 'day_time_interval', start: 'day', end: 'day' },
  compute: (end: number, start: number) => checkedMicros(multiplyExact(end - start, MICROS_PER_DAY)),
});

/** Spark subtracts what the wall clocks show, so a day with a change of clocks still counts 24 hours. */
export const subtractTimestamps = defineScalar({
  name: 'subtract_timestamps',
  params: TWO_OPERANDS,
  returns: DAY_TIME_INTERVAL,
  bind({ argTypes, settings }) {
    const zone = zoneFor(argTypes[0], settings);
    return (end: Exact, start: Exact) => checkedMicros(subtractExact(zone.toWallClock(end), zone.toWallClock(start)));
  },
});

export const addIntervals = defineScalar({
  name: 'add_intervals',
  params: TWO_OPERANDS,
  returns: (call) => requireCommonType(call, call.argTypes),
  bind: (call) => partByPart(call, addExact),
});

export const subtractIntervals = defineScalar({
  name: 'subtract_intervals',
  params: TWO_OPERANDS,
  returns: (call) => requireCommonType(call, call.argTypes),
  bind: (call) => partByPart(call, subtractExact),
});

export const negateInterval = defineScalar({
  name: 'negate_interval',
  params: ONE_OPERAND,
  returns: firstType,
  bind: (call) => partByPart(call, (value) => subtractExact(0, value)),
});

export const intervalMagnitude = defineScalar({
  name: 'interval_magnitude',
  params: ONE_OPERAND,
  returns: firstType,
  bind: (call) => partByPart(call, (value) => (value < 0 ? -value : value)),
});

const SCALING = {
  params: [
    { name: 'interval', type: 'any' },
    { name: 'number', type: 'numeric' },
  ],
  coerce: ({ argTypes }: CallInfo) => (argTypes[0].kind === 'calendar_interval' ? [CALENDAR_INTERVAL, DOUBLE] : argTypes),
  returns: ({ argTypes: [{ kind }] }: CallInfo) =>
    kind === 'year_month_interval' ? YEAR_MONTH_INTERVAL : kind === 'day_time_interval' ? DAY_TIME_INTERVAL : CALENDAR_INTERVAL,
} as const;

export const multiplyInterval = defineScalar({
  name: 'multiply_interval',
  ...SCALING,
  bind({ type, argTypes: [, factorType] }) {
    if (type.kind === 'calendar_interval')
      return (value: CalendarInterval, factor: number) => scaleParts(value, (part) => part * factor);
    const checked = checkerFor(type);
    if (isFloating(factorType)) return (value: Exact, factor: number) => checked(roundHalfUp(Number(value) * factor));
    const unit = unitOf(factorType);
    return (value: Exact, factor: Exact) => checked(divideRounding(multiplyExact(value, factor), unit));
  },
});

export const divideInterval = defineScalar({
  name: 'divide_interval',
  ...SCALING,
  nullable: ({ argTypes, argNullable }) => argTypes[0].kind === 'calendar_interval' || argNullable.includes(true),
  bind({ type, argTypes: [, divisorType], settings }) {
    if (type.kind === 'calendar_interval') {
      return (value: CalendarInterval, divisor: number) =>
        divisor === 0 && !isAnsi(settings) ? null : scaleParts(value, (part) => part / nonZero(divisor));
    }
    const checked = checkerFor(type);
    if (isFloating(divisorType)) return (value: Exact, divisor: number) => checked(roundHalfUp(Number(value) / nonZero(divisor)));
    const unit = unitOf(divisorType);
    return (value: Exact, divisor: Exact) => checked(divideRounding(multiplyExact(value, unit), nonZero(divisor)));
  },
});

export const intervalQuotient = defineScalar({
  name: 'interval_quotient',
  params: TWO_OPERANDS,
  returns: BIGINT,
  nullable: true,
  bind:
    ({ settings }) =>
    (dividend: Exact, divisor: Exact) => {
      if (divisor !== 0) return checkedMicros(divideRounding(dividend, divisor, 'down'));
      if (!isAnsi(settings)) return null;
      throw new PartitaError('DIVIDE_BY_ZERO', 'The divisor is an interval of no length. Use nullif on it to get NULL.');
    },
});

function partByPart({ type, settings }: BoundCall, operation: (a: Exact, b: Exact) => Exact): Compute {
  if (type.kind !== 'calendar_interval') {
    const checked = checkerFor(type);
    return (a: Exact, b: Exact) => checked(operation(a, b));
  }
  return (a: CalendarInterval, b: CalendarInterval = a) =>
    a.map((part, i) => {
      const result = operation(part, b[i]);
      if (!isAnsi(settings)) return toExact(BigInt.asIntN(i < 2 ? 32 : 64, BigInt(result)));
      return i < 2 ? checkedCount(result) : checkedMicros(result);
    });
}

/** A fraction of a month is dropped, and a fraction of a day becomes microseconds. */
function scaleParts([months, days, micros]: CalendarInterval, scale: (part: number) => number): CalendarInterval {
  const scaledDays = scale(days);
  const keptDays = checkedCount(Math.trunc(scaledDays) + 0);
  const scaledMicros = Math.floor(scale(Number(micros)) + MICROS_PER_DAY * (scaledDays - keptDays) + 0.5);
  return [checkedCount(Math.trunc(scale(months)) + 0), keptDays, checkedMicros(roundHalfUp(scaledMicros))];
}

function unitOf(type: DataType): Exact {
  return powerOfTen(type.kind === 'decimal' ? type.scale : 0);
}

function roundHalfUp(value: number): Exact {
  if (!Number.isFinite(value)) throw intervalOverflow();
  const rounded = Math.sign(value) * Math.round(Math.abs(value)) + 0;
  return Number.isSafeInteger(rounded) ? rounded : BigInt(rounded);
}

function nonZero<T extends Exact>(divisor: T): T {
  if (divisor === 0)
    throw new PartitaError('INTERVAL_DIVIDED_BY_ZERO', 'An interval was divided by zero. Use try_divide to get NULL.');
  return divisor;
}

function checkerFor(type: DataType): (value: Exact) => Exact {
  return type.kind === 'year_month_interval' ? checkedCount : checkedMicros;
}
