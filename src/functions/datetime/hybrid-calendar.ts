/**
 * Time as Java's old classes, and so Spark 2 and Hive, count it: days before 1582-10-15 are Julian, and before 1900 a zone keeps its
 * present standard offset. Rebasing finds the value that shows the same date and time in the Gregorian calendar.
 */
import { memoize } from '../../common/tree.js';
import { addExact, type Exact } from '../../columnar/value.js';
import { civilDate, dateOf, epochDay, floorDivide, timeOf, wallClockAt, type CivilDate } from './calendar.js';
import { rebaseHistoryOf } from './rebase-histories.js';
import type { TimeZone } from './time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND, SECONDS_PER_DAY } from './units.js';

export const FIRST_GREGORIAN_DAY = -141_427;
export const START_OF_1900_SECONDS = -25_567 * SECONDS_PER_DAY;
/** 1 March of the Julian year 0. */
const JULIAN_ORIGIN_DAY = -719_470;
const START_OF_JULIAN_YEAR_1_SECONDS = -719_164 * SECONDS_PER_DAY;
const DAYS_PER_FOUR_YEARS = 1461;

/** A day that its month lacks runs on into the next. So the ten days that 1582 skipped become 15 to 24 October. */
export function hybridDay(year: number, month: number, day: number): number {
  const gregorian = epochDay(year, month, day);
  if (gregorian >= FIRST_GREGORIAN_DAY) return gregorian;
  const marchYear = month > 2 ? year : year - 1;
  return JULIAN_ORIGIN_DAY + Math.floor((DAYS_PER_FOUR_YEARS * marchYear) / 4) + gregorian - epochDay(marchYear, 3, 1);
}

export function hybridDate(days: number): CivilDate {
  if (days >= FIRST_GREGORIAN_DAY) return civilDate(days);
  const [marchYear, daysFromMarch] = splitJulianDay(days);
  // The year that starts in March 1999 has a leap day, so it has every day that a Julian year can.
  const { year, month, day } = civilDate(epochDay(1999, 3, 1) + daysFromMarch);
  return { year: marchYear + year - 1999, month, day };
}

/** A 29 February that only the Julian calendar has becomes 1 March. */
export function toGregorianDay(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const [marchYear, daysFromMarch] = splitJulianDay(days);
  return epochDay(marchYear, 3, 1) + daysFromMarch;
}

/** The ten days that 1582 skipped become 15 October. */
export function toHybridDay(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const { year, month, day } = civilDate(days);
  return Math.min(hybridDay(year, month, day), FIRST_GREGORIAN_DAY);
}

function splitJulianDay(days: number): [marchYear: number, daysFromMarch: number] {
  const sinceOrigin = days - JULIAN_ORIGIN_DAY;
  const year = Math.floor((4 * sinceOrigin + 3) / DAYS_PER_FOUR_YEARS);
  return [year, sinceOrigin - Math.floor((DAYS_PER_FOUR_YEARS * year) / 4)];
}

export const standardOffsetOf = memoize((zone: TimeZone): number => {
  // That is the lowest of a year under today's rules. Some zones are on it for only a few weeks.
  const fortnights = Array.from({ length: 26 }, (_, i) => (epochDay(2037, 1, 1) + 14 * i) * MICROS_PER_DAY);
  return Math.min(...fortnights.map((instant) => zone.offsetAt(instant)));
});

const historyOf = memoize((zone: TimeZone) => rebaseHistoryOf(zone.id) ?? null);

/** For an instant before 1900 that was worked out in `zone`. */
export function toGregorianInstant(micros: Exact, zone: TimeZone): Exact {
  const frozen = historyOf(zone);
  const history =
    frozen && floorDivide(micros, MICROS_PER_SECOND) + frozen.standardOffset >= START_OF_JULIAN_YEAR_1_SECONDS
      ? frozen
      : undefined;
  const hybrid = addExact(micros, (history?.standardOffset ?? standardOffsetOf(zone)) * MICROS_PER_SECOND);
  const wallClock = wallClockAt(toGregorianDay(dateOf(hybrid)), timeOf(hybrid));
  const seconds = floorDivide(wallClock, MICROS_PER_SECOND);
  const offset = history ? history.offsetFor(seconds) : laterOffsetFor(seconds, zone);
  return addExact(wallClock, -offset * MICROS_PER_SECOND);
}

/** Of a time that the clocks show twice, the old classes mean the second. */
export function laterOffsetFor(wallSeconds: number, zone: TimeZone): number {
  return zone.offsetForSecond(wallSeconds, zone.offsetAtSecond(wallSeconds + SECONDS_PER_DAY));
}
