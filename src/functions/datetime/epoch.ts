/** The current time, counts from 1970, and moves between time zones. */
import { PartitaError } from '../../common/errors.js';
import { timeZoneOf } from '../../common/settings.js';
import { BIGINT, DATE, INT, isFloating, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../columnar/types.js';
import { multiplyExact, type Exact } from '../../columnar/value.js';
import { defineScalar } from '../definition.js';
import { divideRounding, formatDecimal, rescale } from '../math/decimal.js';
import { checkedTimestamp, floorDivide } from './calendar.js';
import { truncateToLong } from './temporal-casts.js';
import { sessionZone, timeZoneNamed } from './time-zone.js';
import { MICROS_PER_MILLI, MICROS_PER_SECOND } from './units.js';

const asClock = <Literal extends object>(literal: Literal): Literal => ({ ...literal, isClock: true });

export const currentTimestamp = defineScalar({
  name: 'current_timestamp',
  aliases: ['now'],
  doc: 'The time at which the query started.',
  params: [],
  rewrite: (_, rewriter) => asClock(rewriter.literal(rewriter.nowMicros, TIMESTAMP)),
  examples: { 'current_timestamp() = now()': 'true' },
});

export const localtimestamp = defineScalar({
  name: 'localtimestamp',
  doc: 'What the clocks of the session time zone showed when the query started.',
  params: [],
  rewrite: (_, rewriter) =>
    asClock(rewriter.literal(sessionZone(rewriter.settings).toWallClock(rewriter.nowMicros), TIMESTAMP_NTZ)),
  examples: { 'localtimestamp() = CAST(now() AS TIMESTAMP_NTZ)': 'true' },
});

export const currentDate = defineScalar({
  name: 'current_date',
  aliases: ['curdate'],
  doc: 'The date on which the query started, in the session time zone.',
  params: [],
  rewrite: (_, rewriter) => asClock(rewriter.literal(sessionZone(rewriter.settings).dateAt(rewriter.nowMicros), DATE)),
  examples: { 'current_date() = CAST(now() AS DATE)': 'true' },
});

export const currentTimezone = defineScalar({
  name: 'current_timezone',
  doc: 'The session time zone.',
  params: [],
  rewrite: (_, rewriter) => rewriter.literal(timeZoneOf(rewriter.settings), STRING),
  examples: { 'length(current_timezone()) > 0': 'true' },
});

export const unixDate = defineScalar({
  name: 'unix_date',
  doc: 'The number of days since 1970-01-01.',
  params: [{ name: 'date', type: DATE, strict: true }],
  returns: INT,
  infallible: true,
  emit: ([date]) => date.value(),
  examples: { "unix_date(DATE'1970-02-01')": '31' },
});

export const dateFromUnixDate = defineScalar({
  name: 'date_from_unix_date',
  doc: 'The date that is `days` after 1970-01-01.',
  params: [{ name: 'days', type: INT }],
  returns: DATE,
  infallible: true,
  emit: ([days]) => days.value(),
  examples: { 'date_from_unix_date(-1)': '1969-12-31' },
});

const TO_COUNT = { params: [{ name: 'timestamp', type: TIMESTAMP, strict: true }], returns: BIGINT, infallible: true } as const;

export const unixSeconds = defineScalar({
  name: 'unix_seconds',
  doc: 'The seconds since 1970-01-01 00:00:00 UTC, rounded down.',
  ...TO_COUNT,
  compute: (micros: Exact) => floorDivide(micros, MICROS_PER_SECOND),
  examples: { "unix_seconds(TIMESTAMP'1969-12-31 23:59:59.5Z')": '-1' },
});

export const unixMillis = defineScalar({
  name: 'unix_millis',
  doc: 'The milliseconds since 1970-01-01 00:00:00 UTC, rounded down.',
  ...TO_COUNT,
  compute: (micros: Exact) => divideRounding(micros, MICROS_PER_MILLI, 'floor'),
  examples: { "unix_millis(TIMESTAMP'1970-01-01 00:01:00Z')": '60000' },
});

export const unixMicros = defineScalar({
  name: 'unix_micros',
  doc: 'The microseconds since 1970-01-01 00:00:00 UTC.',
  ...TO_COUNT,
  compute: (micros: Exact) => micros,
  examples: { "unix_micros(TIMESTAMP'1970-01-01 00:00:00.25Z')": '250000' },
});

export const timestampSeconds = defineScalar({
  name: 'timestamp_seconds',
  doc: 'The timestamp that is `seconds` after 1970-01-01 00:00:00 UTC. The seconds may have a fraction.',
  params: [{ name: 'seconds', type: 'numeric', strict: true }],
  returns: TIMESTAMP,
  nullable: ({ argTypes, argNullable }) => isFloating(argTypes[0]) || argNullable[0],
  bind({ argTypes: [type] }) {
    if (isFloating(type))
      return (seconds: number) => (Number.isFinite(seconds) ? truncateToLong(seconds * MICROS_PER_SECOND) : null);
    const scale = type.kind === 'decimal' ? type.scale : 0;
    return (seconds: Exact) => {
      const micros = rescale(seconds, scale, 6);
      if (scale <= 6 || rescale(micros, 6, scale) === seconds) return checkedTimestamp(micros);
      throw new PartitaError(
        'ARITHMETIC_OVERFLOW',
        `${formatDecimal(seconds, scale)} seconds is finer than a microsecond. Round it.`,
      );
    };
  },
  examples: { 'unix_millis(timestamp_seconds(1.5))': '1500' },
});

export const timestampMillis = defineScalar({
  name: 'timestamp_millis',
  doc: 'The timestamp that is `milliseconds` after 1970-01-01 00:00:00 UTC.',
  params: [{ name: 'milliseconds', type: 'integral' }],
  returns: TIMESTAMP,
  compute: (millis: Exact) => checkedTimestamp(multiplyExact(millis, MICROS_PER_MILLI)),
  examples: { 'unix_seconds(timestamp_millis(2500))': '2' },
});

export const timestampMicros = defineScalar({
  name: 'timestamp_micros',
  doc: 'The timestamp that is `microseconds` after 1970-01-01 00:00:00 UTC.',
  params: [{ name: 'microseconds', type: 'integral' }],
  returns: TIMESTAMP,
  infallible: true,
  compute: (micros: Exact) => micros,
  examples: { 'unix_millis(timestamp_micros(7000))': '7' },
});

const IN_ZONE = {
  params: [
    { name: 'timestamp', type: TIMESTAMP },
    { name: 'zone', type: STRING },
  ],
  returns: TIMESTAMP,
} as const;

export const fromUtcTimestamp = defineScalar({
  name: 'from_utc_timestamp',
  doc: 'Moves a timestamp by the offset of `zone`, so that in UTC it reads as the clocks of that zone did.',
  ...IN_ZONE,
  compute: (instant: Exact, zone: string) => checkedTimestamp(timeZoneNamed(zone).toWallClock(instant)),
  examples: { "from_utc_timestamp('2024-01-15 12:00:00', 'Asia/Kolkata')": '2024-01-15 17:30:00' },
});

export const toUtcTimestamp = defineScalar({
  name: 'to_utc_timestamp',
  doc: 'Takes what a timestamp reads in UTC as a time on the clocks of `zone`, and gives that instant.',
  ...IN_ZONE,
  compute: (wallClock: Exact, zone: string) => checkedTimestamp(timeZoneNamed(zone).toInstant(wallClock)),
  examples: { "to_utc_timestamp('2024-07-15 12:00:00', 'Europe/London')": '2024-07-15 11:00:00' },
});

export const convertTimezone = defineScalar({
  name: 'convert_timezone',
  doc: 'What the clocks of zone `to` show when those of zone `from` show `timestamp`. Given two arguments, `from` is the session zone.',
  params: [
    { name: 'from', type: STRING },
    { name: 'to', type: STRING },
    { name: 'timestamp', type: TIMESTAMP_NTZ, optional: true },
  ],
  returns: TIMESTAMP_NTZ,
  rewrite: (args, rewriter) =>
    args.length === 2 ? rewriter.call('convert_timezone', rewriter.call('current_timezone'), ...args) : undefined,
  compute: (from: string, to: string, wallClock: Exact) =>
    checkedTimestamp(timeZoneNamed(to).toWallClock(timeZoneNamed(from).toInstant(wallClock))),
  examples: { "convert_timezone('Asia/Tokyo', 'UTC', TIMESTAMP_NTZ'2024-01-01 08:00:00')": '2023-12-31 23:00:00' },
});
