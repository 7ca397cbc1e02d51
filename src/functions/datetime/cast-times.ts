/** The casts of temporal-casts.ts, for the rows of a batch. A batch with a value that overflows is left to those, which word the error. */
import type { Settings } from '../../common/settings.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import { rowStrings } from '../../columnar/gather.js';
import {
  BIGINT,
  decimal,
  DOUBLE,
  isFloating,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  sameType,
  STRING,
  type DataType,
} from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import type { BytesVector, Vector } from '../../columnar/vector.js';
import type { Operand } from '../../columnar/compare-vectors.js';
import { toWords } from '../../columnar/exact.js';
import { countOf } from '../../columnar/flags.js';
import { isAnsiInterval, isDatetime } from '../cast/can-cast.js';
import type { CastMode, VectorForm } from '../definition.js';
import { whole, withMath, type ColumnMath, type Numbers } from './column-math.js';
import { intervalsOfText, intervalsToText } from './interval-columns.js';
import { plainFormatter } from './pattern-format.js';
import { castingParser, lastFieldSize, temporalCast } from './temporal-casts.js';
import { readClocks, startsOfDays, timesOf, timesVector, toInstants, towardsZero, toWallClocks } from './time-columns.js';
import { sessionZone, zoneFor } from './time-zone.js';
import { MICROS_PER_SECOND, type IntervalType } from './units.js';
import { valueForEachText } from '../text-groups.js';
import { timestampOverflow } from './calendar.js';
import { intervalOverflow } from './interval-range.js';
import { castOfNumbers } from '../cast/number-casts.js';

/** A row that it cannot cast is NULL. */
type Conversion = (math: ColumnMath, values: Operand) => Vector | undefined;

/** For a cast from or to a date, a timestamp or an interval. */
export function castTimes(from: DataType, to: DataType, mode: CastMode, settings: Settings): VectorForm | undefined {
  if (to.kind === 'string') return withMath((math, args) => timesToText(math, args.operand(0), from, settings));
  if (from.kind === 'string') return fromText(to, mode, settings);
  const convert = conversionFor(from, to, mode, settings);
  // Without ANSI mode only a cast between a timestamp and a number gives NULL.
  const mayGiveNull = mode === 'try' || (mode === 'legacy' && [from, to].some(isDatetime) && [from, to].some(isNumeric));
  return (
    convert &&
    withMath((math, args) => {
      const result = convert(math, whole(args.vector(0)));
      return mayGiveNull || (result && countOf(result.nulls, args.length) === countOf(args.nulls, args.length))
        ? result
        : undefined;
    }, true)
  );
}

export function timesToText(math: ColumnMath, values: Operand, type: DataType, settings: Settings): BytesVector {
  if (!isDatetime(type)) return intervalsToText(math, values, type);
  return plainFormatter(type, type.kind === 'timestamp' ? sessionZone(settings) : undefined)(math, values);
}

function fromText(to: DataType, mode: CastMode, settings: Settings): VectorForm {
  const castOne = temporalCast(STRING, to, mode, settings)!;
  if (to.kind === 'calendar_interval') return (args) => valueForEachText(args, 0, to, castOne);
  const parser = isDatetime(to) ? castingParser(to, settings) : undefined;
  return (args) => {
    const { nulls, allocator } = args;
    const cells = rowStrings(args.vector(0) as BytesVector, allocator);
    const otherwise = (row: number): Exact | null =>
      nulls?.[row] || (parser && mode !== 'ansi')
        ? null
        : (castOne(decodeUtf8(cells.data, cells.starts[row], cells.ends[row])) as Exact | null);
    return isAnsiInterval(to)
      ? intervalsOfText(cells, to, otherwise, allocator)
      : parser!.parseCells(cells, otherwise, allocator);
  };
}

function conversionFor(from: DataType, to: DataType, mode: CastMode, settings: Settings): Conversion | undefined {
  if (isDatetime(from) && isDatetime(to)) return betweenDatetimes(from, to, settings);
  if (to.kind === 'timestamp') return toTimestamp(from, mode);
  if (from.kind === 'timestamp') return fromTimestamp(to);
  if (isAnsiInterval(from)) return fromInterval(from, to);
  if (!isAnsiInterval(to) || !isIntegral(from)) return undefined;
  const size = lastFieldSize(to);
  if (to.kind === 'day_time_interval') return (math, counts) => math.longVector(math.of(counts), size, 0, intervalOverflow);
  return (math, counts) => math.integerVector(math.withinInt(math.times(math.of(counts), size), intervalOverflow));
}

function castNumbers(math: ColumnMath, numbers: Vector, from: DataType, to: DataType, mode: CastMode = 'try'): Vector {
  return sameType(from, to) ? numbers : castOfNumbers(from, to, mode)!(numbers, math.allocator)!;
}

function betweenDatetimes(from: DataType, to: DataType, settings: Settings): Conversion {
  if (from.kind === 'date') return (math, days) => timesVector(math, startsOfDays(math, math.of(days), zoneFor(to, settings)));
  const zone = zoneFor(from, settings);
  if (to.kind === 'date') return (math, values) => math.integerVector(readClocks(math, timesOf(math, values), zone)[0]);
  return (math, values) =>
    timesVector(math, toInstants(math, toWallClocks(math, timesOf(math, values), zone), zoneFor(to, settings)));
}

function toTimestamp(from: DataType, mode: CastMode): Conversion | undefined {
  if (isIntegral(from)) return (math, seconds) => math.longVector(math.of(seconds), MICROS_PER_SECOND, 0, 'saturates');
  if (isFloating(from))
    return (math, values) => {
      const seconds = math.within(math.of(values), -Number.MAX_VALUE, Number.MAX_VALUE, timestampOverflow);
      const micros = math.times(seconds, MICROS_PER_SECOND);
      if (mode !== 'legacy') math.within(micros, -(2 ** 63), 2 ** 63, timestampOverflow);
      return castNumbers(math, math.doubleVector(micros), DOUBLE, BIGINT, 'legacy');
    };
  if (from.kind !== 'decimal') return undefined;
  // The same digits with the point moved are microseconds.
  if (from.scale >= 6)
    return (math, { vector }) => castNumbers(math, vector, decimal(MAX_PRECISION, from.scale - 6), BIGINT, 'legacy');
  return (math, values) =>
    values.vector.layout === 'fixed' ? math.longVector(math.of(values), 10 ** (6 - from.scale), 0, 'wraps') : undefined;
}

function fromTimestamp(to: DataType): Conversion | undefined {
  if (isIntegral(to)) return (math, values) => castNumbers(math, math.doubleVector(timesOf(math, values).seconds), BIGINT, to);
  if (!isNumeric(to)) return undefined;
  return (math, values) => castNumbers(math, math.doubleVector(math.ratio(math.of(values), MICROS_PER_SECOND)), DOUBLE, to);
}

function fromInterval(from: IntervalType, to: DataType): Conversion | undefined {
  const isMonths = from.kind === 'year_month_interval';
  /** How many whole times the last field of `type` goes into each. */
  const counts = (math: ColumnMath, values: Operand, type: IntervalType): Numbers =>
    isMonths
      ? math.quotient(math.of(values), lastFieldSize(type))
      : math.quotient(towardsZero(math, timesOf(math, values)).seconds, lastFieldSize(type) / MICROS_PER_SECOND);
  if (isAnsiInterval(to)) {
    if (to.end === 'second' || to.end === 'month') return (_, { vector }) => vector;
    if (isMonths) return (math, values) => math.integerVector(math.times(counts(math, values, to), lastFieldSize(to)));
    return (math, values) => math.longVector(counts(math, values, to), lastFieldSize(to), 0, intervalOverflow);
  }
  if (to.kind === 'decimal' && from.end === 'second')
    return (math, { vector }) =>
      castNumbers(math, vector.layout === 'words' ? toWords(vector, 4, math.allocator) : vector, decimal(19, 6), to);
  return isNumeric(to)
    ? (math, values) => castNumbers(math, math.doubleVector(counts(math, values, from)), BIGINT, to)
    : undefined;
}
