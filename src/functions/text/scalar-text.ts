/** The text forms of numbers, dates and intervals that CSV and JSON share. */
import { STRING, type DataType, type DecimalType } from '../../columnar/types.js';
import { fitsLong, toExact, type Exact, type Value } from '../../columnar/value.js';
import { castFunction } from '../cast/cast.js';
import { dateOf, timeOf } from '../datetime/calendar.js';
import { formatDate, parseDate, parseTimestamp, parseWallClock } from '../datetime/datetime-text.js';
import { offsetText, UTC, type TimeZone } from '../datetime/time-zone.js';
import { MICROS_PER_SECOND } from '../datetime/units.js';
import { digitCount, fitDecimal, formatDecimal, parseDecimal } from '../math/decimal.js';
import { patternFormatter, patternParser } from './pattern-adapter.js';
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

/** As Java prints a BigDecimal, which has an exponent when it is below 10^-6. */
export function decimalFormatter({ scale }: DecimalType): TextFormatter {
  return (value) => {
    const unscaled = value as Exact;
    const exponent = (unscaled === 0 ? 0 : digitCount(unscaled) - 1) - scale;
    return exponent >= -6 ? formatDecimal(unscaled, scale) : `${formatDecimal(unscaled, scale + exponent)}E${exponent}`;
  };
}

/** The pattern that the options set for a date or timestamp type. */
export function patternFor({ kind }: DataType, options: TextOptions): string | undefined {
  return kind === 'date' ? options.dateFormat : kind === 'timestamp' ? options.timestampFormat : options.timestampNtzFormat;
}

export function datetimeParser(type: DataType, options: TextOptions, pattern = patternFor(type, options)): TextParser {
  const zone = type.kind === 'timestamp' ? zoneOf(options) : UTC;
  if (pattern !== undefined) return patternParser(pattern, type, zone);
  if (type.kind === 'date') return parseDate;
  return type.kind === 'timestamp' ? (text) => parseTimestamp(text, zone) : (text) => parseWallClock(text, false);
}

/** Spark's default pattern stops at milliseconds. `keepsMicros` goes on where that would lose some. */
export function datetimeFormatter(type: DataType, options: TextOptions, keepsMicros: boolean): TextFormatter {
  const zone = type.kind === 'timestamp' ? zoneOf(options) : UTC;
  const pattern = patternFor(type, options);
  if (pattern !== undefined) return patternFormatter(pattern, type, zone);
  if (type.kind === 'date') return (days) => formatDate(days as number);
  if (type.kind === 'timestamp_ntz') return (wallClock) => isoWallClock(wallClock as Exact, keepsMicros);
  return (instant) => isoWallClock(zone.toWallClock(instant as Exact), keepsMicros) + isoOffset(zone, instant as Exact, keepsMicros);
}

function isoWallClock(wallClock: Exact, keepsMicros: boolean): string {
  const time = timeOf(wallClock);
  const micros = time % MICROS_PER_SECOND;
  const clock = new Date((time - micros) / 1000).toISOString().slice(10, 20);
  return formatDate(dateOf(wallClock)) + clock + String(micros).padStart(6, '0').slice(0, keepsMicros && micros % 1000 !== 0 ? 6 : 3);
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
