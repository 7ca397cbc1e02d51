/** Casts to and from dates, timestamps and intervals. Whether a cast is allowed at all is decided in cast/can-cast.ts. */
import { PartitaError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { isFloating, isIntegral, isNumeric, typeSql, type DataType } from '../../columnar/types.js';
import {
  fitsLong,
  MAX_LONG,
  MIN_LONG,
  multiplyExact,
  subtractExact,
  toExact,
  type Exact,
  type Value,
} from '../../columnar/value.js';
import { isAnsiInterval, isDatetime } from '../cast/can-cast.js';
import type { CastMode, Compute } from '../definition.js';
import {
  decimalOfDouble,
  decimalOutOfRange,
  divideRounding,
  fitDecimal,
  formatDecimal,
  rescale,
  type ScaledDecimal,
} from '../math/decimal.js';
import { checkedTimestamp, floorDivide } from './calendar.js';
import { formatDate, formatWallClock } from './datetime-text.js';
import { orThrow, readCalendarInterval, readInterval, unlessRefused } from './interval-literal.js';
import { formatCalendarInterval, formatInterval } from './interval-text.js';
import { sessionZone, zoneFor } from './time-zone.js';
import { fitsInt, MICROS_IN, MICROS_PER_SECOND, type IntervalType } from './units.js';
import { TimeParser } from './read-times.js';

/** Undefined when the cast is not one of these. In 'try' mode a value that cannot be cast gives NULL. */
export function temporalCast(
  from: DataType,
  to: DataType,
  mode: CastMode,
  settings: Settings,
): ((value: Value) => Value) | undefined {
  if (to.kind === 'string') return toText(from, settings);
  if (from.kind === 'string') return fromText(to, mode, settings);
  const cast = isDatetime(from) || isDatetime(to) ? datetimeCast(from, to, mode, settings) : intervalCast(from, to, mode);
  return cast && mode === 'try' ? nullOnError(cast) : cast;
}

function nullOnError(compute: Compute): Compute {
  return (...args: Value[]) => {
    try {
      return compute(...args);
    } catch (error) {
      if (error instanceof PartitaError) return null;
      throw error;
    }
  };
}

function toText(from: DataType, settings: Settings): Compute<string> | undefined {
  if (isAnsiInterval(from)) return (value: Exact) => formatInterval(value, from);
  if (from.kind === 'calendar_interval') return formatCalendarInterval;
  if (from.kind === 'date') return formatDate;
  if (!isDatetime(from)) return undefined;
  const zone = zoneFor(from, settings);
  return (instant: Exact) => formatWallClock(zone.toWallClock(instant));
}

function fromText(to: DataType, mode: CastMode, settings: Settings): Compute | undefined {
  if (to.kind === 'calendar_interval') return (text: string) => unlessRefused(readCalendarInterval(text));
  if (isAnsiInterval(to)) return (text: string) => (mode === 'try' ? unlessRefused : orThrow)(readInterval(text, to));
  if (!isDatetime(to)) return undefined;
  const parser = castingParser(to, settings);
  return (text: string) => parser.parse(text) ?? invalidInput(text, to, mode);
}

export function castingParser(type: DataType, settings: Settings): TimeParser {
  return new TimeParser(type, { zone: type.kind === 'timestamp' ? sessionZone(settings) : undefined });
}

function datetimeCast(from: DataType, to: DataType, mode: CastMode, settings: Settings): Compute | undefined {
  if (from.kind === to.kind) return (value: Value) => value;
  if (!isDatetime(from)) return toTimestamp(from, to, mode);
  if (!isDatetime(to)) return from.kind === 'timestamp' ? fromTimestamp(to, mode) : () => null;
  if (from.kind === 'date') {
    const zone = zoneFor(to, settings);
    return (days: number) => zone.startOfDay(days);
  }
  const zone = zoneFor(from, settings);
  if (to.kind === 'date') return (instant: Exact) => zone.dateAt(instant);
  const target = zoneFor(to, settings);
  return (instant: Exact) => checkedTimestamp(target.toInstant(zone.toWallClock(instant)));
}

/** A number counts seconds from 1970. */
function toTimestamp(from: DataType, to: DataType, mode: CastMode): Compute | undefined {
  if (from.kind === 'boolean') return Number;
  if (from.kind === 'decimal') return (value: Exact) => toExact(BigInt.asIntN(64, BigInt(rescale(value, from.scale, 6, 'down'))));
  if (isIntegral(from)) return (seconds: Exact) => clampToLong(multiplyExact(seconds, MICROS_PER_SECOND));
  if (!isFloating(from)) return undefined;
  return (seconds: number) => {
    if (!Number.isFinite(seconds)) return invalidInput(String(seconds), to, mode);
    const micros = seconds * MICROS_PER_SECOND;
    return mode !== 'legacy' && Math.abs(micros) > 2 ** 63 ? overflow(String(seconds), to) : truncateToLong(micros);
  };
}

/** Java's conversion of a double to a long, which stops at either end. */
function truncateToLong(value: number): Exact {
  if (Math.abs(value) < 2 ** 53) return Math.trunc(value) + 0;
  return clampToLong(BigInt(Math.max(-(2 ** 63), Math.min(value, 2 ** 63))));
}

function clampToLong(value: Exact): Exact {
  return fitsLong(value) ? value : value < 0 ? MIN_LONG : MAX_LONG;
}

function fromTimestamp(to: DataType, mode: CastMode): Compute | undefined {
  const toSeconds = (micros: Exact): number => Number(micros) / MICROS_PER_SECOND;
  if (to.kind === 'boolean') return (micros: Exact) => micros !== 0;
  if (to.kind === 'double') return toSeconds;
  if (to.kind === 'float') return (micros: Exact) => Math.fround(toSeconds(micros));
  if (to.kind === 'decimal') return (micros: Exact) => toDecimal(decimalOfDouble(toSeconds(micros)), to, mode);
  if (!isIntegral(to)) return undefined;
  return (micros: Exact) => {
    const seconds = floorDivide(micros, MICROS_PER_SECOND);
    return fitsIntegral(seconds, to) ? seconds : mode === 'ansi' ? overflow(`${seconds} seconds`, to) : null;
  };
}

/** As a number, an interval counts its last field. These casts fail on overflow even without ANSI mode. */
function intervalCast(from: DataType, to: DataType, mode: CastMode): Compute | undefined {
  if (isAnsiInterval(from) && isAnsiInterval(to)) {
    if (to.end === 'second' || to.end === 'month') return (value: Exact) => value;
    const unit = lastFieldSize(to);
    return (value: Exact) => subtractExact(value, typeof value === 'number' ? value % unit : value % BigInt(unit));
  }
  if (isAnsiInterval(from) && isNumeric(to)) {
    const count = (value: Exact): Exact => divideRounding(value, lastFieldSize(from), 'down');
    if (to.kind !== 'decimal') {
      return (value: Exact) => (fitsIntegral(count(value), to) ? count(value) : overflow(formatInterval(value, from), to));
    }
    const strictMode = mode === 'legacy' ? 'ansi' : mode;
    if (from.end === 'second') return (value: Exact) => toDecimal({ unscaled: value, scale: 6 }, to, strictMode);
    return (value: Exact) => toDecimal({ unscaled: count(value), scale: 0 }, to, strictMode);
  }
  if (!isNumeric(from) || !isAnsiInterval(to)) return undefined;
  const scale = from.kind === 'decimal' ? from.scale : 0;
  const fits = to.kind === 'year_month_interval' ? fitsInt : fitsLong;
  return (value: Exact) => {
    const result = rescale(multiplyExact(value, lastFieldSize(to)), scale, 0);
    return fits(result) ? result : overflow(formatDecimal(value, scale), to);
  };
}

export function lastFieldSize({ end }: IntervalType): number {
  return end === 'year' ? 12 : end === 'month' ? 1 : MICROS_IN[end];
}

function fitsIntegral(value: Exact, { kind }: DataType): boolean {
  const limit = kind === 'tinyint' ? 2 ** 7 : kind === 'smallint' ? 2 ** 15 : kind === 'int' ? 2 ** 31 : Infinity;
  return value >= -limit && value < limit;
}

function toDecimal({ unscaled, scale }: ScaledDecimal, to: DataType & { kind: 'decimal' }, mode: CastMode): Exact | null {
  const result = fitDecimal(unscaled, scale, to);
  if (result === undefined && mode === 'ansi') throw decimalOutOfRange(formatDecimal(unscaled, scale), to);
  return result ?? null;
}

function invalidInput(text: string, to: DataType, mode: CastMode): null {
  if (mode !== 'ansi') return null;
  throw new PartitaError(
    'CAST_INVALID_INPUT',
    `'${text}' is not a valid ${typeSql(to)}. Correct it, or use try_cast to get NULL.`,
  );
}

function overflow(text: string, to: DataType): never {
  throw new PartitaError('CAST_OVERFLOW', `${text} does not fit in ${typeSql(to)}. Use a wider type, or try_cast to get NULL.`);
}
