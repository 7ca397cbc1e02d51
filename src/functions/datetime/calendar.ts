/**
 * The proleptic Gregorian calendar. A date is a count of days from 1970-01-01, and a wall-clock time is a count of
 * microseconds from that day's midnight, as a TIMESTAMP_NTZ is. Nothing here knows of time zones.
 */
import { PartitaError } from '../../common/errors.js';
import { addExact, fitsLong, multiplyExact, type Exact } from '../../columnar/value.js';
import { fitsInt, MICROS_PER_DAY } from './units.js';

export const MONTH_NAMES = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];
export const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

/** The calendar repeats every 400 years. */
export const DAYS_PER_CYCLE = 146_097;

// Counting years from 1 March puts the leap day last, so that the other days never move.
const DAYS_FROM_MARCH_OF_YEAR_0 = 719_468;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function civilDate(days: number): CivilDate {
  const shifted = days + DAYS_FROM_MARCH_OF_YEAR_0;
  const cycle = Math.floor(shifted / DAYS_PER_CYCLE);
  const dayOfCycle = (shifted - cycle * DAYS_PER_CYCLE) | 0;
  const leapDays = ((dayOfCycle / 1460) | 0) - ((dayOfCycle / 36_524) | 0) + ((dayOfCycle / 146_096) | 0);
  const yearOfCycle = ((dayOfCycle - leapDays) / 365) | 0;
  const daysFromMarch = dayOfCycle - (365 * yearOfCycle + (yearOfCycle >> 2) - ((yearOfCycle / 100) | 0));
  const monthsFromMarch = ((5 * daysFromMarch + 2) / 153) | 0;
  return {
    year: (cycle * 400 + yearOfCycle + (monthsFromMarch < 10 ? 0 : 1)) | 0,
    month: monthsFromMarch < 10 ? monthsFromMarch + 3 : monthsFromMarch - 9,
    day: daysFromMarch - (((153 * monthsFromMarch + 2) / 5) | 0) + 1,
  };
}

export function epochDay(year: number, month: number, day: number): number {
  const marchYear = month > 2 ? year : year - 1;
  const cycle = Math.floor(marchYear / 400);
  const yearOfCycle = (marchYear - cycle * 400) | 0;
  const daysFromMarch = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  const dayOfCycle = 365 * yearOfCycle + (yearOfCycle >> 2) - ((yearOfCycle / 100) | 0) + daysFromMarch;
  return cycle * DAYS_PER_CYCLE + dayOfCycle - DAYS_FROM_MARCH_OF_YEAR_0;
}

/** Undefined when there is no such day, or a DATE cannot hold it. */
export function validEpochDay(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = epochDay(year, month, day);
  return fitsInt(days) ? days : undefined;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** A day that the new month lacks becomes its last. */
export function addMonths(days: number, months: number): number {
  const date = civilDate(days);
  const total = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(total / 12);
  const month = total - year * 12 + 1;
  return checkedDate(epochDay(year, month, Math.min(date.day, daysInMonth(year, month))));
}

/** Rounds down. The quotient must be a safe integer, as it is for any divisor above 1,024. */
export function floorDivide(value: Exact, divisor: number): number {
  if (typeof value === 'number') return Math.floor(value / divisor);
  return Number((value - BigInt(floorModulo(value, divisor))) / BigInt(divisor));
}

export function floorModulo(value: Exact, divisor: number): number {
  // On doubles, `%` is a call into the runtime, and several times slower than this.
  if (typeof value === 'number') return value - Math.floor(value / divisor) * divisor;
  const remainder = Number(value % BigInt(divisor));
  return remainder < 0 ? remainder + divisor : remainder;
}

export function dateOf(wallClock: Exact): number {
  return floorDivide(wallClock, MICROS_PER_DAY);
}

/** Microseconds since midnight. */
export function timeOf(wallClock: Exact): number {
  return floorModulo(wallClock, MICROS_PER_DAY);
}

export function wallClockAt(days: number, microsOfDay: number): Exact {
  return addExact(multiplyExact(days, MICROS_PER_DAY), microsOfDay);
}

export function checkedDate(days: number): number {
  if (!fitsInt(days)) throw dateOverflow();
  return days;
}

export function checkedTimestamp(micros: Exact): Exact {
  if (!fitsLong(micros)) throw timestampOverflow();
  return micros;
}

export function dateOverflow(): PartitaError {
  return new PartitaError('DATETIME_OVERFLOW', 'The date is outside the years -5877641 to 5881580.');
}

export function timestampOverflow(): PartitaError {
  return new PartitaError('DATETIME_OVERFLOW', 'The timestamp is outside the years -290308 to 294247.');
}
