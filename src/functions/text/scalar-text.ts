/** The text forms of numbers, dates and intervals that CSV and JSON share. */
import { STRING, type DataType, type DecimalType } from '../../columnar/types.js';
import { fitsLong, toExact, type Exact, type Value } from '../../columnar/value.js';
import { castFunction } from '../cast/cast.js';
import { formatBigDecimal } from '../cast/to-text.js';
import { dateOf, timeOf } from '../datetime/calendar.js';
import { formatDate, parseDate, parseTimestamp, parseWallClock } from '../datetime/datetime-text.js';
import {
  dateFormatter,
  dateParser,
  timestampFormatter,
  timestampParser,
  wallClockFormatter,
  wallClockParser,
} from '../datetime/pattern.js';
import { offsetText, UTC, type TimeZone } from '../datetime/time-zone.js';
import { MICROS_PER_SECOND } from '../datetime/units.js';
import { fitDecimal, parseDecimal } from '../math/decimal.js';
import { zoneOf, type TextOptions } from './text-options.js';

/** Undefined for text that is no value of the type. */
export type TextParser = (text: string) => Value | undefined;

export type TextFormatter = (value: Value) => string;

const INTEGER_BITS: Partial<Record<DataType['kind'], number>> = { tinyint: 8, smallint: 16, int: 32 };

export function integerParser(type: DataType): TextParser {
  const bits = INTEGER_BITS[type.kind];
  return (text) => {
    if (!/^[+-]?0*\d{1,19}$/.test(text)) return undefined;
    const value = text.length <= 15 ? Number(text) + 0 : toExact(BigInt(text));
    return (bits ? value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1) : fitsLong(value)) ? value : undefined;
  };
}

export function decimalParser(type: DecimalType): TextParser {
  return (text) => {
    const parsed = parseDecimal(text);
    return parsed && fitDecimal(parsed.unscaled, parsed.scale, type);
  };
}

export function decimalFormatter({ scale }: DecimalType): TextFormatter {
  return (value) => formatBigDecimal(value as Exact, scale);
}

/** The pattern that the options set for a date or timestamp type. */
export function patternFor({ kind }: DataType, options: TextOptions): string | undefined {
  return kind === 'date' ? options.dateFormat : kind === 'timestamp' ? options.timestampFormat : options.timestampNtzFormat;
}

export function datetimeParser(type: DataType, options: TextOptions, pattern = patternFor(type, options)): TextParser {
  const zone = type.kind === 'timestamp' ? zoneOf(options) : UTC;
  if (type.kind === 'date') return pattern === undefined ? parseDate : dateParser(pattern);
  if (type.kind === 'timestamp')
    return pattern === undefined ? (text) => parseTimestamp(text, zone) : timestampParser(pattern, zone);
  return pattern === undefined ? (text) => parseWallClock(text, false) : wallClockParser(pattern, false);
}

/** Spark's default pattern stops at milliseconds. `keepsMicros` goes on where that would lose some. */
export function datetimeFormatter(type: DataType, options: TextOptions, keepsMicros: boolean): TextFormatter {
  const zone = type.kind === 'timestamp' ? zoneOf(options) : UTC;
  const pattern = patternFor(type, options);
  if (pattern !== undefined) {
    if (type.kind === 'date') return dateFormatter(pattern) as TextFormatter;
    return (type.kind === 'timestamp' ? timestampFormatter(pattern, zone) : wallClockFormatter(pattern)) as TextFormatter;
  }
  if (type.kind === 'date') return (days) => formatDate(days as number);
  if (type.kind === 'timestamp_ntz') return (wallClock) => isoWallClock(wallClock as Exact, keepsMicros);
  return (instant) =>
    isoWallClock(zone.toWallClock(instant as Exact), keepsMicros) + isoOffset(zone, instant as Exact, keepsMicros);
}

function isoWallClock(wallClock: Exact, keepsMicros: boolean): string {
  const time = timeOf(wallClock);
  const micros = time % MICROS_PER_SECOND;
  const clock = new Date((time - micros) / 1000).toISOString().slice(10, 20);
  return (
    formatDate(dateOf(wallClock)) +
    clock +
    String(micros)
      .padStart(6, '0')
      .slice(0, keepsMicros && micros % 1000 !== 0 ? 6 : 3)
  );
}

function isoOffset(zone: TimeZone, instant: Exact, keepsSeconds: boolean): string {
  const offset = zone.offsetAt(instant);
  return offset === 0 ? 'Z' : offsetText(offset).slice(0, keepsSeconds ? 9 : 6);
}

/** For intervals, and any other type whose text form is that of CAST. */
export function castParser(type: DataType, { settings }: TextOptions): TextParser {
  const cast = castFunction(STRING, type, 'try', settings);
  return (text) => cast(text) ?? undefined;
}

export function castFormatter(type: DataType, { settings }: TextOptions): TextFormatter {
  return castFunction(type, STRING, 'ansi', settings) as TextFormatter;
}
