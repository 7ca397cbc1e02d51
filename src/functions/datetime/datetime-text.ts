/** The text of one date or timestamp, as a cast writes it. */
import type { Exact } from '../../columnar/value.js';
import { encodeUtf8 } from '../../columnar/bytes.js';
import { civilDate, dateOf, timeOf } from './calendar.js';
import { MICROS_PER_SECOND } from './units.js';
import { readTimestamp, TimeReading } from './iso-text.js';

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

/** Microseconds since midnight. Undefined unless the text is a time alone. */
export function parseTimeOfDay(text: string): number | undefined {
  const [bytes, reading] = [encodeUtf8(text), new TimeReading()];
  const isTime = readTimestamp(bytes, 0, bytes.length, reading) && Number.isNaN(reading.days) && !reading.zone;
  return isTime ? reading.secondOfDay * MICROS_PER_SECOND + reading.fraction : undefined;
}

/** Whether the text is a timestamp with a zone or an offset. */
export function namesZone(text: string): boolean {
  const [bytes, reading] = [encodeUtf8(text), new TimeReading()];
  return readTimestamp(bytes, 0, bytes.length, reading) && reading.zone !== undefined;
}
