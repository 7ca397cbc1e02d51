// Spark 2, Hive and Impala count days before 1582-10-15 in the Julian calendar. Spark 3 on, and partita, in the Gregorian.
import { PartitaError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { addExact, subtractExact, type Exact } from '../../columnar/value.js';
import { dateOf, epochDay, timeOf, wallClockAt } from '../../functions/datetime/calendar.js';
import { findTimeZone, sessionZone, type TimeZone } from '../../functions/datetime/time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from '../../functions/datetime/units.js';
import type { ReadOptions, RebaseMode } from './options.js';
import { outside, type Adjustment } from './adjustments.js';

type Rebase = (value: Exact) => Exact;

/** How to bring each kind of value in a file to the Gregorian calendar. Undefined where it is there already. */
export interface Calendars {
  readonly dates?: Adjustment;
  readonly timestamps?: Adjustment;
  readonly int96?: Adjustment;
}

const FIRST_GREGORIAN_DAY = -141_427;
/** Before 1900 the old writers also knew no zone's history. */
const START_OF_1900_MICROS = -25_567 * MICROS_PER_DAY;
/** 1 March of the Julian year 0. */
const JULIAN_ORIGIN_DAY = -719_470;

export function calendarsOf(properties: ReadonlyMap<string, string>, options: ReadOptions, settings: Settings): Calendars {
  const version = properties.get('org.apache.spark.version');
  const modeOf = (firstGregorianVersion: string, marker: string, fallback: RebaseMode): RebaseMode => {
    if (version === undefined) return fallback;
    return version < firstGregorianVersion || properties.has(`org.apache.spark.${marker}`) ? 'LEGACY' : 'CORRECTED';
  };
  const rebaseMicros = (): Rebase =>
    julianMicrosRebase(findTimeZone(properties.get('org.apache.spark.timeZone') ?? '') ?? sessionZone(settings));
  const mode = modeOf('3.0.0', 'legacyDateTime', options.datetimeRebaseMode);
  const int96Mode = modeOf('3.1.0', 'legacyINT96', options.int96RebaseMode);
  return {
    dates: rebaseFor(mode, FIRST_GREGORIAN_DAY, 'datetimeRebaseMode', () => (days) => rebaseJulianDay(days as number)),
    timestamps: rebaseFor(mode, START_OF_1900_MICROS, 'datetimeRebaseMode', rebaseMicros),
    int96: rebaseFor(int96Mode, START_OF_1900_MICROS, 'int96RebaseMode', rebaseMicros),
  };
}

function rebaseFor(mode: RebaseMode, firstUnchanged: number, option: string, make: () => Rebase): Adjustment | undefined {
  if (mode === 'CORRECTED') return undefined;
  let rebase: Rebase | undefined;
  return outside(firstUnchanged, Infinity, (value) => {
    if (mode === 'LEGACY') return (rebase ??= make())(value);
    throw new PartitaError(
      'INCONSISTENT_BEHAVIOR_CROSS_VERSION.READ_ANCIENT_DATETIME',
      `It holds a date before 1582-10-15 or a time before 1900, and does not say in which calendar. Set ${option} to LEGACY or CORRECTED.`,
    );
  });
}

/** The Gregorian day with the same year, month and day. A 29 February that only the Julian calendar has becomes 1 March. */
function rebaseJulianDay(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const sinceOrigin = days - JULIAN_ORIGIN_DAY;
  const year = Math.floor((4 * sinceOrigin + 3) / 1461);
  return epochDay(year, 3, 1) + sinceOrigin - Math.floor((1461 * year) / 4);
}

/** Keeps the time on the wall clock, which the writer worked out with the zone's present standard offset. */
function julianMicrosRebase(zone: TimeZone): Rebase {
  // That is the lowest of a year under today's rules. Some zones are on it for only a few weeks.
  const offsets = Array.from({ length: 26 }, (_, fortnight) =>
    zone.offsetAt((epochDay(2037, 1, 1) + 14 * fortnight) * MICROS_PER_DAY),
  );
  const standardOffset = Math.min(...offsets) * MICROS_PER_SECOND;
  return (micros) => {
    const wallClock = addExact(micros, standardOffset);
    const rebased = wallClockAt(rebaseJulianDay(dateOf(wallClock)), timeOf(wallClock));
    return zone.isRegion ? zone.toInstant(rebased) : subtractExact(rebased, standardOffset);
  };
}
