/** calendar.ts, for the rows of a batch. */
import * as kernels from '../../wasm/kernels.js';
import { dateOverflow } from './calendar.js';
import { withMath, type ColumnMath, type Numbers } from './column-math.js';
import type { VectorForm } from '../definition.js';

/** As in assembly/calendar.ts. A weekday is 0 for Monday, and a day of the week is 1 for Sunday. */
export const DateField = {
  year: 0,
  quarter: 1,
  month: 2,
  day: 3,
  dayOfYear: 4,
  weekday: 5,
  dayOfWeek: 6,
  week: 7,
  yearOfWeek: 8,
  startOfYear: 9,
  startOfQuarter: 10,
  startOfMonth: 11,
  startOfWeek: 12,
  endOfMonth: 13,
} as const;
export type DateField = (typeof DateField)[keyof typeof DateField];

export function dateField(math: ColumnMath, days: Numbers, field: DateField): Int32Array {
  const out = math.newIntegers();
  kernels.readDateField(field, math.integers(days), math.length, out);
  return out;
}

export interface CivilDates {
  readonly years: Int32Array;
  readonly months: Int32Array;
  readonly days: Int32Array;
}

export function civilDates(math: ColumnMath, days: Numbers): CivilDates {
  const dates = { years: math.newIntegers(), months: math.newIntegers(), days: math.newIntegers() };
  kernels.readCivilDates(math.integers(days), math.length, dates.years, dates.months, dates.days);
  return dates;
}

/** NaN where there is no such day. */
export function datesOfFields(math: ColumnMath, years: Numbers, months: Numbers, days: Numbers): Numbers {
  const out = math.newDoubles();
  kernels.makeDates(math.integers(years), math.integers(months), math.integers(days), math.length, out);
  return out;
}

/** A day that the new month lacks becomes its last. */
export function monthsLater(math: ColumnMath, days: Numbers, months: Numbers): Numbers {
  if (months === 0) return days;
  const out = math.newDoubles();
  const dates = civilDates(math, days);
  // Further than this is out of range from any date.
  const added = math.doubles(math.clamp(months, -(2 ** 40), 2 ** 40));
  kernels.addMonthsToDates(dates.years, dates.months, dates.days, added, math.length, out);
  return math.withinInt(out, dateOverflow);
}

/** A function that gives a field of its first argument. */
export function ofDates(field: DateField): () => VectorForm {
  return () => withMath((math, args) => math.integerVector(dateField(math, math.of(args.operand(0)), field)));
}
