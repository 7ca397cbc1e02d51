/** Moves an instant along the calendar. Months and days keep the time on the wall clock, and microseconds do not. */
import { addExact, multiplyExact, type Exact } from '../../columnar/value.js';
import { divideRounding } from '../math/decimal.js';
import { addMonths, checkedTimestamp, dateOf, timeOf, wallClockAt } from './calendar.js';
import type { CalendarInterval } from './interval-literal.js';
import type { TimeZone } from './time-zone.js';
import { MICROS_PER_DAY } from './units.js';

function shiftByMonths(instant: Exact, months: number, zone: TimeZone): Exact {
  if (months === 0) return instant;
  const wallClock = zone.toWallClock(instant);
  return checkedTimestamp(
    zone.toInstant(wallClockAt(addMonths(dateOf(wallClock), months), timeOf(wallClock)), zone.offsetAt(instant)),
  );
}

function shiftByDays(instant: Exact, days: Exact, zone: TimeZone): Exact {
  if (days === 0) return instant;
  const wallClock = addExact(zone.toWallClock(instant), multiplyExact(days, MICROS_PER_DAY));
  return checkedTimestamp(zone.toInstant(wallClock, zone.offsetAt(instant)));
}

export function shiftByCalendarInterval(instant: Exact, [months, days, micros]: CalendarInterval, zone: TimeZone): Exact {
  return checkedTimestamp(addExact(shiftByDays(shiftByMonths(instant, months, zone), days, zone), micros));
}

export function wholeDays(micros: Exact): number {
  return divideRounding(micros, MICROS_PER_DAY, 'down') as number;
}
