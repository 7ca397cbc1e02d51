import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { MAX_LONG, MIN_LONG, toExact } from '../../src/columnar/value.js';
import { DATE, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../src/columnar/types.js';
import { addMonths, civilDate, epochDay } from '../../src/functions/datetime/calendar.js';
import { formatDate, formatWallClock } from '../../src/functions/datetime/datetime-text.js';
import { parseCalendarInterval, readInterval } from '../../src/functions/datetime/interval-literal.js';
import { formatCalendarInterval, formatInterval } from '../../src/functions/datetime/interval-text.js';
import { TimeParser } from '../../src/functions/datetime/read-times.js';
import { findTimeZone, timeZoneNamed } from '../../src/functions/datetime/time-zone.js';
import { boundCall, implementationsOf } from '../support/calls.js';

const anyInt = fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 });
const anyLong = fc.bigInt({ min: MIN_LONG, max: MAX_LONG }).map(toExact);
const micros = (iso: string): number => Date.parse(iso) * 1000;

describe('the calendar', () => {
  test('agrees with Date', () => {
    fc.assert(
      fc.property(fc.integer({ min: -1e8, max: 1e8 }), (days) => {
        const date = new Date(days * 86_400_000);
        const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
        expect(civilDate(days)).toEqual({ year, month, day });
        expect(epochDay(year, month, day)).toBe(days);
      }),
      { numRuns: 2000 },
    );
  });

  test('adding months stops at the end of a short month', () => {
    expect(formatDate(addMonths(epochDay(2000, 3, 31), -1))).toBe('2000-02-29');
    expect(formatDate(addMonths(epochDay(2000, 2, 29), 1200))).toBe('2100-02-28');
    expect(() => addMonths(0, 2 ** 31 - 1)).toThrow('DATETIME_OVERFLOW');
  });
});

describe('text reads back as the value that it came from', () => {
  test('dates and timestamps', () => {
    fc.assert(fc.property(anyInt, (days) => new TimeParser(DATE, {}).parse(formatDate(days)) === days));
    fc.assert(
      fc.property(anyLong, (wallClock) => new TimeParser(TIMESTAMP_NTZ, {}).parse(formatWallClock(wallClock)) === wallClock),
    );
  });

  test('intervals', () => {
    const yearMonth = { kind: 'year_month_interval', start: 'year', end: 'month' } as const;
    fc.assert(fc.property(anyInt, (months) => readInterval(formatInterval(months, yearMonth), yearMonth) === months));
    fc.assert(
      fc.property(anyLong, fc.constantFrom('day', 'hour', 'minute', 'second'), (value, start) => {
        const type = { kind: 'day_time_interval', start, end: 'second' } as const;
        return readInterval(formatInterval(value, type), type) === value;
      }),
    );
    fc.assert(
      fc.property(fc.tuple(anyInt, anyInt, anyLong), (interval) => {
        expect(parseCalendarInterval(formatCalendarInterval(interval))).toEqual(interval);
      }),
    );
  });

  test.each(['yyyy-MM-dd HH:mm:ss.SSSSSS XXXXX', "G y D 'at' h:m:s.SSSSSSSSS a O", 'yyyyMMddkkmmss.SSSSSSxxxx'])(
    '%s',
    (pattern) => {
      const settings = { ...DEFAULT_SETTINGS, 'spark.sql.session.timeZone': 'Australia/Lord_Howe' };
      const [format] = implementationsOf(boundCall('date_format', [TIMESTAMP, STRING], settings));
      const parser = new TimeParser(TIMESTAMP, { pattern, zone: timeZoneNamed('UTC') });
      fc.assert(
        fc.property(
          fc.integer({ min: -9e15, max: 9e15 }),
          (instant) => parser.parse(format(instant, pattern) as string) === instant,
        ),
      );
    },
  );
});

describe('time zones', () => {
  const berlin = timeZoneNamed('Europe/Berlin');

  test('the offset changes at the very second', () => {
    const change = micros('2024-03-31T01:00:00Z');
    expect([berlin.offsetAt(change - 1), berlin.offsetAt(change)]).toEqual([3600, 7200]);
  });

  test('a skipped time moves on by the gap', () => {
    expect(berlin.toInstant(micros('2024-03-31T02:30:00Z'))).toBe(micros('2024-03-31T03:30:00+02:00'));
    expect(timeZoneNamed('Pacific/Apia').startOfDay(epochDay(2011, 12, 30))).toBe(micros('2011-12-31T00:00:00+14:00'));
  });

  test('a repeated time is the first, unless the later offset is preferred', () => {
    const wallClock = micros('2024-10-27T02:30:00Z');
    expect(berlin.toInstant(wallClock)).toBe(micros('2024-10-27T02:30:00+02:00'));
    expect(berlin.toInstant(wallClock, 3600)).toBe(micros('2024-10-27T02:30:00+01:00'));
  });

  test('the rules reach both ends of the range', () => {
    expect(berlin.offsetAt(MIN_LONG)).toBe(53 * 60 + 28);
    expect(berlin.offsetAt(BigInt(epochDay(250_000, 7, 1)) * 86_400_000_000n)).toBe(7200);
  });

  test.each([
    ['+1', 3600],
    ['-8:00', -28_800],
    ['UTC+0530', 19_800],
    ['EST', -18_000],
    ['JST', 32_400],
  ])('%s is an id', (id, offset) => {
    expect(timeZoneNamed(id).offsetAt(0)).toBe(offset);
  });

  test.each(['', 'europe/berlin', 'Europe/BERLIN', '+18:01', '+01:60', 'Mars/Olympus'])('%j is not an id', (id) => {
    expect(findTimeZone(id)).toBeUndefined();
  });
});
