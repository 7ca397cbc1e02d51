/** The text forms of dates and timestamps that casts and literals use. A parser gives undefined for text that it refuses. */
import { fitsLong, type Exact } from '../../columnar/value.js';
import { trimControls } from '../cast/float-text.js';
import { civilDate, dateOf, microsOfDay, timeOf, validEpochDay, wallClockAt } from './calendar.js';
import { findTimeZone, type TimeZone } from './time-zone.js';
import { MICROS_PER_SECOND } from './units.js';

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

export function formatDate(days: number): string {
  const { year, month, day } = civilDate(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${String(Math.abs(year)).padStart(4, '0')}-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

export function formatWallClock(wallClock: Exact): string {
  const time = timeOf(wallClock);
  const seconds = Math.floor(time / MICROS_PER_SECOND);
  const clock = `${TWO_DIGITS[(seconds / 3600) | 0]}:${TWO_DIGITS[((seconds / 60) | 0) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  return `${formatDate(dateOf(wallClock))} ${clock}${fractionText(time - seconds * MICROS_PER_SECOND)}`;
}

/** `.25` for 250,000 microseconds, and nothing for none. */
export function fractionText(micros: number): string {
  return micros === 0 ? '' : `.${String(micros).padStart(6, '0').replace(/0+$/, '')}`;
}

const DATE_FORM = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;

/** A year, then a month and a day if they are there. What follows the day and a space or T is ignored. */
export function parseDate(text: string): number | undefined {
  const plain = text.length === 10 ? leadingDate(text) : undefined;
  if (plain !== undefined) return plain;
  const match = DATE_FORM.exec(trimControls(text));
  return match ? validEpochDay(Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)) : undefined;
}

/** A zone in the text wins over `zone`. A time alone is on today's date. */
export function parseTimestamp(text: string, zone: TimeZone): Exact | undefined {
  const parsed = readTimestamp(text);
  if (!parsed) return undefined;
  const chosen = parsed.zone ?? zone;
  const instant = chosen.toInstant(wallClockAt(parsed.days ?? chosen.dateAt(Date.now() * 1000), parsed.time));
  return fitsLong(instant) ? instant : undefined;
}

/** A zone in the text is dropped, or refused when `allowZone` is false. */
export function parseWallClock(text: string, allowZone = true): Exact | undefined {
  const parsed = readTimestamp(text);
  if (parsed?.days === undefined || (parsed.zone && !allowZone)) return undefined;
  const wallClock = wallClockAt(parsed.days, parsed.time);
  return fitsLong(wallClock) ? wallClock : undefined;
}

/** Microseconds since midnight. */
export function parseTimeOfDay(text: string): number | undefined {
  const parsed = readTimestamp(text);
  return parsed && parsed.days === undefined && !parsed.zone ? parsed.time : undefined;
}

interface TimestampParts {
  readonly days: number | undefined;
  readonly time: number;
  readonly zone: TimeZone | undefined;
}

const DATE_AND_TIME_FORM = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const TIME_FORM = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?$/s;

function readTimestamp(untrimmed: string): TimestampParts | undefined {
  const plain = untrimmed.length === 19 ? readPlainTimestamp(untrimmed) : undefined;
  if (plain) return plain;
  const text = trimControls(untrimmed);
  const date = DATE_AND_TIME_FORM.exec(text);
  if (!date) return /^(T|\d\d?:)/.test(text) ? readTime(text.replace(/^T/, ''), undefined) : undefined;
  const days = validEpochDay(Number(date[1]), Number(date[2] ?? 1), Number(date[3] ?? 1));
  if (days === undefined) return undefined;
  return date[4] === undefined ? { days, time: 0, zone: undefined } : readTime(date[4], days);
}

function readTime(text: string, days: number | undefined): TimestampParts | undefined {
  const match = TIME_FORM.exec(text);
  if (!match) return undefined;
  const time = validTime(Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0));
  const zone = match[5] === undefined ? undefined : findTimeZone(match[5].trim());
  if (time === undefined || (match[5] !== undefined && !zone)) return undefined;
  return { days, time: match[4] ? time + Number(match[4].slice(0, 6).padEnd(6, '0')) : time, zone };
}

/** `2024-05-06 07:08:09`, which most data holds, without a regular expression. */
function readPlainTimestamp(text: string): TimestampParts | undefined {
  if ((text[10] !== ' ' && text[10] !== 'T') || text[13] !== ':' || text[16] !== ':') return undefined;
  const days = leadingDate(text);
  const time = validTime(twoDigitsAt(text, 11), twoDigitsAt(text, 14), twoDigitsAt(text, 17));
  return days === undefined || time === undefined ? undefined : { days, time, zone: undefined };
}

function leadingDate(text: string): number | undefined {
  const year = twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2);
  if (year < 0 || text[4] !== '-' || text[7] !== '-') return undefined;
  return validEpochDay(year, twoDigitsAt(text, 5), twoDigitsAt(text, 8));
}

// Negative enough that a year made with it is negative too.
const NOT_DIGITS = -10_000;

function twoDigitsAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NOT_DIGITS;
}

export function validTime(hour: number, minute: number, second: number): number | undefined {
  const valid = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 60;
  return valid ? microsOfDay(hour, minute, second) : undefined;
}
