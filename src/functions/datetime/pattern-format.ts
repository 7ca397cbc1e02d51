/** Writes a timestamp as a Java datetime pattern says. */
import { PartitaError } from '../../common/errors.js';
import type { Exact } from '../../columnar/value.js';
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

type Writer = (moment: Moment) => string;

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
export function formatterOf(tokens: readonly PatternToken[], zone: TimeZone | undefined): (instant: Exact) => string {
  const writers = writersOf(tokens, zone, hasEra(tokens));
  return (instant) => {
    const wallClock = (zone ?? UTC).toWallClock(instant);
    const days = dateOf(wallClock);
    const time = timeOf(wallClock);
    const { year, month, day } = civilDate(days);
    const secondOfDay = Math.floor(time / MICROS_PER_SECOND);
    const moment = { instant, days, year, month, day, hour: (secondOfDay / 3600) | 0, secondOfDay, micro: time % MICROS_PER_SECOND };
    let text = '';
    for (const write of writers) text += write(moment);
    return text;
  };
}

function writersOf(tokens: readonly PatternToken[], zone: TimeZone | undefined, withEra: boolean): Writer[] {
  const isZoneField = (token: PatternToken): boolean => token.kind === 'field' && ZONE_LETTERS.includes(token.letter);
  return tokens.flatMap((token) => {
    if (token.kind === 'text') return () => token.text;
    if (token.kind === 'optional') return !zone && token.tokens.some(isZoneField) ? [] : writersOf(token.tokens, zone, withEra);
    if (!isZoneField(token)) return fieldWriter(token, withEra);
    if (zone) return zoneWriter(token, zone);
    throw new PartitaError('INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER', `The letter ${token.letter} needs a value with a time zone.`);
  });
}

function fieldWriter(token: FieldToken, withEra: boolean): Writer {
  const { letter, count } = token;
  if (letter === 'S') return ({ micro }) => String(micro).padStart(6, '0').padEnd(count, '0').slice(0, count);
  if (letter === 'y') return ({ year }) => yearText(withEra && year < 1 ? 1 - year : year, count);
  const valueOf = NUMBERS[letter];
  const words = wordsOf(token);
  if (!words) return (moment) => String(valueOf(moment)).padStart(count, '0');
  const lowest = 'MLQq'.includes(letter) ? 1 : 0;
  return (moment) => words[valueOf(moment) - lowest];
}

function yearText(year: number, count: number): string {
  const digits = String(Math.abs(year)).padStart(count, '0');
  if (count === 2) return digits.slice(-2);
  return (year < 0 ? '-' : count >= 4 && digits.length > count ? '+' : '') + digits;
}

function zoneWriter(token: FieldToken, zone: TimeZone): Writer {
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
