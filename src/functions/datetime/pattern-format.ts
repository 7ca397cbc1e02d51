/** Writes dates and timestamps as a Java datetime pattern says, or in the forms of ISO 8601. */
import { PartitaError } from '../../common/errors.js';
import type { Operand } from '../../columnar/compare-vectors.js';
import type { DataType } from '../../columnar/types.js';
import type { BytesVector } from '../../columnar/vector.js';
import { numberAt, type ColumnMath, type Numbers } from './column-math.js';
import { civilDates, dateField, DateField, type CivilDates } from './date-columns.js';
import {
  hasEra,
  offsetStyleOf,
  tokenizePattern,
  wordsOf,
  ZONE_LETTERS,
  type FieldToken,
  type PatternToken,
} from './pattern-tokens.js';
import { TextSlots } from './text-slots.js';
import { offsetsAt, timesOf, type Times } from './time-columns.js';
import { offsetText, type TimeZone } from './time-zone.js';
import { MICROS_PER_SECOND, SECONDS_PER_DAY } from './units.js';
import { zoneNamer } from './zone-names.js';

export type TimeFormatter = (math: ColumnMath, values: Operand) => BytesVector;

const MOST_YEAR_DIGITS = 7;

/** The fields of some dates or timestamps. Those that take work are found when they are first asked for. */
export class Moments {
  readonly instants: Times = { seconds: 0, fraction: 0 };
  readonly offsets: Numbers = 0;
  readonly days: Numbers;
  private readonly secondOfDay: Numbers = 0;
  private knownDates?: CivilDates;
  private knownClock?: { hours: Numbers; minutes: Numbers; seconds: Numbers };

  constructor(
    readonly math: ColumnMath,
    values: Operand,
    { kind }: DataType,
    zone: TimeZone | undefined,
  ) {
    if (kind === 'date') {
      this.days = math.of(values);
      return;
    }
    this.instants = timesOf(math, values);
    if (zone) this.offsets = offsetsAt(math, this.instants.seconds, zone);
    [this.days, this.secondOfDay] = math.divide(math.plus(this.instants.seconds, this.offsets), SECONDS_PER_DAY);
  }

  get dates(): CivilDates {
    return (this.knownDates ??= civilDates(this.math, this.days));
  }

  get clock(): NonNullable<Moments['knownClock']> {
    if (this.knownClock) return this.knownClock;
    const [minuteOfDay, seconds] = this.math.divide(this.secondOfDay, 60);
    const [hours, minutes] = this.math.divide(minuteOfDay, 60);
    return (this.knownClock = { hours, minutes, seconds });
  }

  /** From 1 up to `period`, where 0 is `period`. */
  cycled(numbers: Numbers, period: number): Numbers {
    return this.math.plus(this.math.remainder(this.math.plus(numbers, period - 1), period), 1);
  }
}

export type Writer = (moments: Moments, out: TextSlots) => void;

export const NUMBERS: Readonly<Record<string, (moments: Moments) => Numbers>> = {
  G: ({ math, dates }) => math.clamp(dates.years, 0, 1),
  Q: ({ math, days }) => dateField(math, days, DateField.quarter),
  q: ({ math, days }) => dateField(math, days, DateField.quarter),
  M: ({ dates }) => dates.months,
  L: ({ dates }) => dates.months,
  D: ({ math, days }) => dateField(math, days, DateField.dayOfYear),
  d: ({ dates }) => dates.days,
  E: ({ math, days }) => dateField(math, days, DateField.weekday),
  F: (moments) => moments.cycled(moments.dates.days, 7),
  a: ({ math, clock }) => math.quotient(clock.hours, 12),
  H: ({ clock }) => clock.hours,
  k: (moments) => moments.cycled(moments.clock.hours, 24),
  K: ({ math, clock }) => math.remainder(clock.hours, 12),
  h: (moments) => moments.cycled(moments.clock.hours, 12),
  m: ({ clock }) => clock.minutes,
  s: ({ clock }) => clock.seconds,
};

/**
 * Throws on a pattern that Spark refuses. Without a zone the values are dates or wall-clock times, and an optional section
 * that names a zone is left out.
 */
export function patternFormatter(pattern: string, type: DataType, zone: TimeZone | undefined): TimeFormatter {
  const tokens = tokenizePattern(pattern, 'format');
  return formatterOf(writersOf(tokens, zone, hasEra(tokens)), type, zone);
}

/** What a cast gives: `2024-05-06 07:08:09.5`. */
export function plainFormatter(type: DataType, zone: TimeZone | undefined): TimeFormatter {
  if (type.kind === 'date') return patternFormatter('yyyy-MM-dd', type, undefined);
  const fraction: Writer = ({ instants }, out) => out.fraction(instants.fraction);
  return formatterOf([...fixedWriters('yyyy-MM-dd HH:mm:ss'), fraction], type, zone);
}

/** What CSV and JSON have: `2024-05-06T07:08:09.500Z`. `isExact` goes on to microseconds where there are some. */
export function isoFormatter(type: DataType, zone: TimeZone | undefined, isExact: boolean): TimeFormatter {
  if (type.kind === 'date') return plainFormatter(type, zone);
  const writers = fixedWriters(`yyyy-MM-dd'T'HH:mm:ss${isExact ? '' : '.SSS'}`);
  if (isExact) writers.push(({ instants }, out) => out.fraction(instants.fraction, 3));
  if (zone) writers.push(zoneWriter({ kind: 'field', letter: 'X', count: 5 }, zone));
  return formatterOf(writers, type, zone);
}

function fixedWriters(pattern: string): Writer[] {
  return writersOf(tokenizePattern(pattern, 'format'), undefined, false);
}

export function formatterOf(writers: readonly Writer[], type: DataType, zone: TimeZone | undefined): TimeFormatter {
  return (math, values) => {
    const [moments, out] = [new Moments(math, values, type, zone), new TextSlots(math)];
    for (const write of writers) write(moments, out);
    return out.finish();
  };
}

function writersOf(tokens: readonly PatternToken[], zone: TimeZone | undefined, withEra: boolean): Writer[] {
  const isZoneField = (token: PatternToken): boolean => token.kind === 'field' && ZONE_LETTERS.includes(token.letter);
  return tokens.flatMap((token): Writer | Writer[] => {
    if (token.kind === 'text') return (_, out) => out.text(token.text);
    if (token.kind === 'optional') return !zone && token.tokens.some(isZoneField) ? [] : writersOf(token.tokens, zone, withEra);
    if (!isZoneField(token)) return fieldWriter(token, withEra);
    if (zone) return zoneWriter(token, zone);
    throw new PartitaError(
      'INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER',
      `The letter ${token.letter} needs a value with a time zone.`,
    );
  });
}

function fieldWriter(token: FieldToken, withEra: boolean): Writer {
  const { letter, count } = token;
  if (letter === 'S') {
    const digits = Math.min(count, 6);
    return ({ math, instants }, out) =>
      out.digits(math.quotient(instants.fraction, 10 ** (6 - digits)), digits).text('0'.repeat(count - digits));
  }
  if (letter === 'y') return ({ math, dates }, out) => writeYears(math, dates.years, count, withEra, out);
  const valueOf = NUMBERS[letter];
  const words = wordsOf(token);
  if (!words) return (moments, out) => out.digits(valueOf(moments), count, letter === 'D' ? 3 : 2);
  const numbered = 'MLQq'.includes(letter) ? ['', ...words] : words;
  return (moments, out) => out.word(numbered, valueOf(moments));
}

function writeYears(math: ColumnMath, given: Numbers, count: number, withEra: boolean, out: TextSlots): void {
  let years: Numbers = math.doubles(given);
  if (!math.outside(years, 1, 9999))
    return void (count === 2 ? out.digits(math.remainder(years, 100), 2) : out.digits(years, count, 4));
  // Before the year 1 this gives 1 - year.
  if (withEra) years = math.plus(years, math.clamp(math.joined(years, -2, 1), 0, Infinity));
  const sizes = math.times(years, math.sign(years));
  if (count === 2) return void out.digits(math.remainder(sizes, 100), 2);
  // With four letters or more, a year that has more digits than that gets a plus sign.
  const isLong = count >= 4 ? math.clamp(math.quotient(years, 10 ** count), 0, 1) : 0;
  out.word(['-', '', '+'], math.plus(math.clamp(math.plus(years, 1), 0, 1), isLong)).digits(sizes, count, MOST_YEAR_DIGITS);
}

export function zoneWriter(token: FieldToken, zone: TimeZone): Writer {
  if (token.letter === 'V') return (_, out) => out.text(zone.id);
  if (token.letter !== 'z') return ({ offsets }, out) => out.textFor(offsets, (offset) => styledOffset(offset, token));
  const nameAt = zoneNamer(zone, token.count === 4 ? 'long' : 'short');
  return ({ offsets, instants }, out) =>
    out.textFor(offsets, (_, row) => nameAt(numberAt(instants.seconds, row) * MICROS_PER_SECOND));
}

export function styledOffset(offset: number, token: FieldToken): string {
  const style = offsetStyleOf(token);
  if (offset === 0) return style?.zero ?? 'GMT';
  const full = offsetText(offset);
  if (!style) return `GMT${token.count === 4 ? full : full.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
  const shown = style.withSeconds ? full : full.slice(0, style.optionalMinutes && full.slice(4, 6) === '00' ? 3 : 6);
  return shown.replaceAll(':', style.separator);
}
