/** Writes a timestamp as a Java datetime pattern says. */
import { PartitaError } from '../../common/errors.js';
import type { Exact } from '../../columnar/value.js';
import type { ByteScratch } from '../string/byte-scratch.js';
import { civilDate, dateOf, dayOfYear, quarterOf, timeOf, weekdayOf } from './calendar.js';
import { hasEra, offsetStyleOf, wordsOf, ZONE_LETTERS, type FieldToken, type PatternToken } from './pattern-tokens.js';
import { offsetText, UTC, type TimeZone } from './time-zone.js';
import { MICROS_PER_SECOND } from './units.js';
import { zoneNamer } from './zone-names.js';

interface Moment {
  readonly instant: Exact;
  readonly days: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly secondOfDay: number;
  readonly micro: number;
}

/** Writes at `at` and returns the position after it. */
type Writer = (moment: Moment, out: ByteScratch, at: number) => number;

/** Fills `out` from its start, and returns the length. */
export type ByteFormatter = (instant: Exact, out: ByteScratch) => number;

const writing =
  (textOf: (moment: Moment) => string): Writer =>
  (moment, out, at) =>
    out.appendText(at, textOf(moment));

const NUMBERS: Readonly<Record<string, (moment: Moment) => number>> = {
  G: ({ year }) => Number(year > 0),
  Q: ({ month }) => quarterOf(month),
  q: ({ month }) => quarterOf(month),
  M: ({ month }) => month,
  L: ({ month }) => month,
  D: ({ days }) => dayOfYear(days),
  d: ({ day }) => day,
  E: ({ days }) => weekdayOf(days),
  F: ({ day }) => ((day - 1) % 7) + 1,
  a: ({ hour }) => Number(hour >= 12),
  H: ({ hour }) => hour,
  k: ({ hour }) => hour || 24,
  K: ({ hour }) => hour % 12,
  h: ({ hour }) => hour % 12 || 12,
  m: ({ secondOfDay }) => ((secondOfDay / 60) | 0) % 60,
  s: ({ secondOfDay }) => secondOfDay % 60,
};

/** Without a zone the value is a wall-clock time, and an optional section that names a zone is left out. */
export function formatterOf(tokens: readonly PatternToken[], zone: TimeZone | undefined): ByteFormatter {
  const writers = writersOf(tokens, zone, hasEra(tokens));
  return (instant, out) => {
    const wallClock = (zone ?? UTC).toWallClock(instant);
    const days = dateOf(wallClock);
    const time = timeOf(wallClock);
    const { year, month, day } = civilDate(days);
    const secondOfDay = (time / MICROS_PER_SECOND) | 0;
    const micro = (time - secondOfDay * MICROS_PER_SECOND) | 0;
    const moment = { instant, days, year, month, day, hour: (secondOfDay / 3600) | 0, secondOfDay, micro };
    let length = 0;
    for (let i = 0; i < writers.length; i++) length = writers[i](moment, out, length);
    return length;
  };
}

function writersOf(tokens: readonly PatternToken[], zone: TimeZone | undefined, withEra: boolean): Writer[] {
  const isZoneField = (token: PatternToken): boolean => token.kind === 'field' && ZONE_LETTERS.includes(token.letter);
  return tokens.flatMap((token): Writer | Writer[] => {
    if (token.kind === 'text') return (_, out, at) => out.appendText(at, token.text);
    if (token.kind === 'optional') return !zone && token.tokens.some(isZoneField) ? [] : writersOf(token.tokens, zone, withEra);
    if (!isZoneField(token)) return fieldWriter(token, withEra);
    if (zone) return writing(zoneText(token, zone));
    throw new PartitaError(
      'INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER',
      `The letter ${token.letter} needs a value with a time zone.`,
    );
  });
}

function fieldWriter(token: FieldToken, withEra: boolean): Writer {
  const { letter, count } = token;
  if (letter === 'S') {
    const nanosPerDigit = 10 ** (9 - count);
    return ({ micro }, out, at) => out.appendDigits(at, ((micro * 1000) / nanosPerDigit) | 0, count);
  }
  if (letter === 'y') return ({ year }, out, at) => writeYear(withEra && year < 1 ? 1 - year : year, count, out, at);
  const valueOf = NUMBERS[letter];
  const words = wordsOf(token);
  if (!words) return (moment, out, at) => out.appendDigits(at, valueOf(moment), count);
  const lowest = 'MLQq'.includes(letter) ? 1 : 0;
  return writing((moment) => words[valueOf(moment) - lowest]);
}

function writeYear(year: number, count: number, out: ByteScratch, at: number): number {
  if (count === 2) return out.appendDigits(at, Math.abs(year) % 100, 2);
  const sign = year < 0 ? '-' : count >= 4 && year > 9999 && String(year).length > count ? '+' : '';
  return out.appendDigits(out.appendText(at, sign), Math.abs(year), count);
}

function zoneText(token: FieldToken, zone: TimeZone): (moment: Moment) => string {
  if (token.letter === 'V') return () => zone.id;
  if (token.letter === 'z') {
    const nameAt = zoneNamer(zone, token.count === 4 ? 'long' : 'short');
    return ({ instant }) => nameAt(instant);
  }
  const style = offsetStyleOf(token);
  return ({ instant }) => {
    const offset = zone.offsetAt(instant);
    if (offset === 0) return style?.zero ?? 'GMT';
    const full = offsetText(offset);
    if (!style) return `GMT${token.count === 4 ? full : full.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
    const shown = style.withSeconds ? full : full.slice(0, style.optionalMinutes && full.slice(4, 6) === '00' ? 3 : 6);
    return shown.replaceAll(':', style.separator);
  };
}
