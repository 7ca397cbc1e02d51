/** The fields of a day in Java's old calendar. A week starts on Sunday, and the first of a year or month holds its first day. */
import { floorModulo } from './calendar.js';
import { hybridDate, hybridDay } from './hybrid-calendar.js';

/** From 0 for Sunday. */
export function daysFromSunday(days: number): number {
  return floorModulo(days + 4, 7);
}

const dayOfYear = (days: number): number => days - hybridDay(hybridDate(days).year, 1, 1) + 1;
const saturdayAfter = (days: number): number => days + 6 - daysFromSunday(days);

function weekOfMonth(days: number): number {
  const { year, month } = hybridDate(days);
  return Math.floor((saturdayAfter(days) - hybridDay(year, month, 1)) / 7) + 1;
}

/** By pattern letter, for a day of the hybrid calendar. The year counts on through 0 and below. */
export const DAY_FIELDS = {
  y: (days: number) => hybridDate(days).year,
  Y: (days: number) => hybridDate(saturdayAfter(days)).year,
  M: (days: number) => hybridDate(days).month,
  d: (days: number) => hybridDate(days).day,
  D: dayOfYear,
  w: (days: number) => Math.ceil(dayOfYear(saturdayAfter(days)) / 7),
  W: weekOfMonth,
  F: (days: number) => Math.ceil(hybridDate(days).day / 7),
  /** From 1 for Monday. */
  u: (days: number) => daysFromSunday(days) || 7,
};
