/** Writes dates and timestamps by a legacy pattern. */
import { TIMESTAMP, type DataType } from '../../columnar/types.js';
import { DAY_NAMES, MONTH_NAMES } from './calendar.js';
import { whole, type Numbers } from './column-math.js';
import { FIRST_GREGORIAN_DAY, standardOffsetOf, START_OF_1900_SECONDS, toHybridDay } from './hybrid-calendar.js';
import { DAY_FIELDS } from './legacy-fields.js';
import { asOffsetField, fractionDigitsOf, tokenizeLegacyPattern, type LegacyStyle } from './legacy-pattern.js';
import {
  formatterOf,
  NUMBERS,
  styledOffset,
  zoneWriter,
  type Moments,
  type TimeFormatter,
  type Writer,
} from './pattern-format.js';
import type { FieldToken } from './pattern-tokens.js';
import type { TextSlots } from './text-slots.js';
import type { TimeZone } from './time-zone.js';
import { startsOfDays, timesVector } from './time-columns.js';

const MOST_YEAR_DIGITS = 7;

/** A date is written as its midnight in `zone`. */
export function legacyFormatter(pattern: string, style: LegacyStyle, type: DataType, zone: TimeZone): TimeFormatter {
  const writers = tokenizeLegacyPattern(pattern).map((token): Writer => {
    if (token.kind === 'text') return (_, out) => out.text(token.text);
    if (token.letter === 'z') return zoneWriter({ ...token, count: Math.min(token.count, 4) }, zone);
    if (token.letter === 'S') return fractionWriter(token.count, fractionDigitsOf(pattern, style));
    if (token.letter === 'Z') return offsetWriter(asOffsetField({ ...token, count: Math.min(token.count, 2) }, style), zone);
    return token.letter === 'X' ? offsetWriter(token, zone) : fieldWriter(token, style);
  });
  const format = formatterOf(writers, TIMESTAMP, zone);
  if (type.kind !== 'date') return format;
  return (math, days) => format(math, whole(timesVector(math, startsOfDays(math, math.of(days), zone))));
}

function fieldWriter({ letter, count }: FieldToken, style: LegacyStyle): Writer {
  const sized = (names: readonly string[]): string[] => ['', ...names.map((name) => (count > 3 ? name : name.slice(0, 3)))];
  if (letter === 'G') return (moments, out) => out.word(['BC', 'AD'], moments.math.clamp(dayField(moments, 'y'), 0, 1));
  if (letter === 'a') return (moments, out) => out.word(['AM', 'PM'], NUMBERS.a(moments));
  if (letter === 'E') return (moments, out) => out.word(sized(DAY_NAMES), dayField(moments, 'u'));
  if ('ML'.includes(letter) && count > 2) return (moments, out) => out.word(sized(MONTH_NAMES), dayField(moments, 'M'));
  if (letter === 'y' || letter === 'Y') return yearWriter(letter, style === 'file' && count !== 2 ? Math.max(count, 4) : count);
  if ('HkKhms'.includes(letter)) return (moments, out) => writePadded(NUMBERS[letter](moments), count, 2, out);
  const field = (letter === 'L' ? 'M' : letter) as keyof typeof DAY_FIELDS;
  return (moments, out) => writePadded(dayField(moments, field), count, letter === 'D' ? 3 : 2, out);
}

function writePadded(numbers: Numbers, width: number, mostDigits: number, out: TextSlots): void {
  out.text('0'.repeat(Math.max(0, width - mostDigits))).digits(numbers, Math.min(width, mostDigits), mostDigits);
}

function yearWriter(letter: 'y' | 'Y', count: number): Writer {
  return (moments, out) => {
    const { math } = moments;
    const signed = dayField(moments, letter);
    // Before the year 1 this gives 1 - year.
    const years = math.plus(signed, math.clamp(math.joined(signed, -2, 1), 0, Infinity));
    if (count === 2) out.digits(math.remainder(years, 100), 2);
    else writePadded(years, count, MOST_YEAR_DIGITS, out);
  };
}

function fractionWriter(count: number, digits: number): Writer {
  const kept = Math.min(digits, 6);
  return ({ math, instants }, out) => {
    writePadded(math.quotient(instants.fraction, 10 ** (6 - kept)), Math.max(count - (digits - kept), 1), kept, out);
    out.text('0'.repeat(digits - kept));
  };
}

function offsetWriter(token: FieldToken, zone: TimeZone): Writer {
  const textOf = (offset: number): string =>
    styledOffset(offset, token).slice(0, token.letter === 'X' && token.count === 1 ? 3 : 6);
  return ({ math, offsets, instants }, out) => {
    const isSince1900 = math.clamp(math.minus(instants.seconds, START_OF_1900_SECONDS - 1), 0, 1);
    const standard = standardOffsetOf(zone);
    out.textFor(math.plus(standard, math.times(isSince1900, math.minus(offsets, standard))), textOf);
  };
}

function dayField(moments: Moments, letter: keyof typeof DAY_FIELDS): Numbers {
  const { math, days } = moments;
  if ('yMdD'.includes(letter) && !math.outside(days, FIRST_GREGORIAN_DAY + 100, Infinity))
    return letter === 'y' ? moments.dates.years : NUMBERS[letter](moments);
  const [given, fields, fieldOf] = [math.doubles(days), math.newDoubles(), DAY_FIELDS[letter]];
  for (let row = 0; row < math.length; row++) fields[row] = fieldOf(toHybridDay(math.nulls?.[row] ? 0 : given[row]));
  return fields;
}
