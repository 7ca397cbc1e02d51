/** Reads a timestamp as a Java datetime pattern says: strictly, but ignoring case. Fields that it lacks come from 1970-01-01. */
import { fitsLong, type Exact } from '../../columnar/value.js';
import { civilDate, validEpochDay, wallClockAt } from './calendar.js';
import { validTime } from './datetime-text.js';
import { hasEra, offsetStyleOf, wordsOf, ZONE_LETTERS, type FieldToken, type PatternToken } from './pattern-tokens.js';
import { findTimeZone, type TimeZone } from './time-zone.js';
import { zoneOfName } from './zone-names.js';

/** What has been read, by pattern letter. L is kept as M, and S in nanoseconds. */
class Parsed {
  G?: number = undefined;
  y?: number = undefined;
  M?: number = undefined;
  d?: number = undefined;
  D?: number = undefined;
  a?: number = undefined;
  H?: number = undefined;
  k?: number = undefined;
  K?: number = undefined;
  h?: number = undefined;
  m?: number = undefined;
  s?: number = undefined;
  S?: number = undefined;
  zone?: TimeZone = undefined;
}

type Slot = Exclude<keyof Parsed, 'zone'>;

/** Returns the position after what it read, or `FAILED`. */
type Reader = (text: string, at: number, parsed: Parsed) => number;

const FAILED = -1;

/** `place` gives the result for a wall-clock time and the zone that the text names, if any. */
export function parserOf(
  tokens: readonly PatternToken[],
  place: (wallClock: Exact, zone: TimeZone | undefined) => Exact | undefined,
): (text: string) => Exact | undefined {
  const read = sequenceReader(tokens);
  const withEra = hasEra(tokens);
  return (text) => {
    const parsed = new Parsed();
    if (read(text, 0, parsed) !== text.length) return undefined;
    const days = resolveDate(parsed, withEra);
    const time = resolveTime(parsed);
    const result = days === undefined || time === undefined ? undefined : place(wallClockAt(days, time), parsed.zone);
    return result !== undefined && fitsLong(result) ? result : undefined;
  };
}

function sequenceReader(tokens: readonly PatternToken[]): Reader {
  const readers = tokens.map((token, position) => readerOf(token, tokens.slice(position + 1)));
  return (text, start, parsed) => {
    let at = start;
    for (let i = 0; i < readers.length && at !== FAILED; i++) at = readers[i](text, at, parsed);
    return at;
  };
}

function readerOf(token: PatternToken, following: readonly PatternToken[]): Reader {
  if (token.kind === 'text') return (text, at) => (matchesAt(text, at, token.text) ? at + token.text.length : FAILED);
  if (token.kind === 'optional') {
    const read = sequenceReader(token.tokens);
    return (text, at, parsed) => {
      const attempt = Object.assign(new Parsed(), parsed);
      const end = read(text, at, attempt);
      if (end === FAILED) return at;
      Object.assign(parsed, attempt);
      return end;
    };
  }
  if (ZONE_LETTERS.includes(token.letter)) return 'Vz'.includes(token.letter) ? zoneReader(token) : offsetReader(token);
  if (token.letter === 'S') return fractionReader(token.count);
  const slot = (token.letter === 'L' ? 'M' : token.letter) as Slot;
  const words = wordsOf(token);
  if (!words) return numberReader(token, slot, digitsReservedBy(following));
  return (text, at, parsed) => {
    const index = words.findIndex((word) => matchesAt(text, at, word));
    return index >= 0 && store(parsed, slot, slot === 'M' ? index + 1 : index) ? at + words[index].length : FAILED;
  };
}

function matchesAt(text: string, at: number, expected: string): boolean {
  return text.startsWith(expected, at) || text.slice(at, at + expected.length).toLowerCase() === expected.toLowerCase();
}

/** A field that appears twice must have one value. */
function store(parsed: Parsed, slot: Slot, value: number): boolean {
  return (parsed[slot] ??= value) === value;
}

function digitsAt(text: string, at: number, most: number): number {
  let count = 0;
  while (count < most && text.charCodeAt(at + count) >= 48 && text.charCodeAt(at + count) <= 57) count++;
  return count;
}

function numberAt(text: string, at: number, digits: number): number {
  let value = 0;
  for (let i = at; i < at + digits; i++) value = value * 10 + text.charCodeAt(i) - 48;
  return value;
}

const MOST_DIGITS = 19;

function mostDigits({ letter, count }: FieldToken): number {
  if (count === 1 || (letter === 'y' && count > 2)) return MOST_DIGITS;
  return letter === 'D' ? 3 : count;
}

/** In `yyyyMMdd` the year could take every digit, so it leaves some for the fixed-width numbers that follow it directly. */
function digitsReservedBy(following: readonly PatternToken[]): number {
  let reserved = 0;
  for (const token of following) {
    if (token.kind !== 'field' || !'yMLdDHkKhms'.includes(token.letter) || wordsOf(token) || mostDigits(token) !== token.count)
      break;
    reserved += token.count;
  }
  return reserved;
}

function numberReader(token: FieldToken, slot: Slot, reserved: number): Reader {
  const least = token.count;
  const most = mostDigits(token);
  const base = slot === 'y' && least === 2 ? 2000 : 0;
  // A year with more digits than four or more letters must have a plus sign, and no other number may.
  const marksOverflow = slot === 'y' && least >= 4;
  return (text, start, parsed) => {
    const sign = text[start] === '-' ? -1 : text[start] === '+' ? 1 : 0;
    const at = sign === 0 ? start : start + 1;
    const available = digitsAt(text, at, most + reserved);
    if (available < least) return FAILED;
    const digits = Math.max(least, available - reserved);
    const value = numberAt(text, at, digits);
    if (sign < 0 ? most !== MOST_DIGITS || value === 0 : sign > 0 !== (marksOverflow && digits > least)) return FAILED;
    return store(parsed, slot, sign < 0 ? -value : base + value) ? at + digits : FAILED;
  };
}

/** Up to `most` digits, where Java would ask for exactly that many. */
function fractionReader(most: number): Reader {
  return (text, at, parsed) => {
    const digits = digitsAt(text, at, most);
    return digits > 0 && store(parsed, 'S', numberAt(text, at, digits) * 10 ** (9 - digits)) ? at + digits : FAILED;
  };
}

function offsetReader(token: FieldToken): Reader {
  const style = offsetStyleOf(token);
  const part = `(?:${style?.separator ?? ':'}\\d\\d)`;
  const gmtForm = token.count === 4 ? `GMT(?:[+-]\\d\\d${part}{1,2})?` : `GMT(?:[+-]\\d\\d?${part}{0,2})?`;
  const repeats = style?.optionalMinutes ? '?' : style?.withSeconds ? '{1,2}' : '';
  const form = new RegExp(style ? `${style.zero === 'Z' ? 'Z|' : ''}[+-]\\d\\d${part}${repeats}` : gmtForm, 'iy');
  return (text, at, parsed) => {
    form.lastIndex = at;
    const match = form.exec(text);
    const zone = match && findTimeZone(match[0].toUpperCase());
    if (!zone) return FAILED;
    parsed.zone = zone;
    return form.lastIndex;
  };
}

/** Takes the longest stretch of text that names a zone. */
function zoneReader({ letter }: FieldToken): Reader {
  const find = letter === 'z' ? zoneOfName : findTimeZone;
  const form = /(?:[A-Z][a-z]+ ){1,3}Time|(?:UTC?|GMT)?[+-]\d\d:\d\d(?::\d\d)?|[A-Za-z]+(?:\/[\w+-]+)+|[A-Za-z]+/y;
  return (text, at, parsed) => {
    form.lastIndex = at;
    const name = form.exec(text)?.[0];
    const zone = name === undefined ? undefined : (find(name) ?? find(name.toUpperCase()));
    if (!zone) return FAILED;
    parsed.zone = zone;
    return form.lastIndex;
  };
}

function resolveDate({ G: era, y, M: month, d: day, D: dayOfYear }: Parsed, withEra: boolean): number | undefined {
  if (withEra && y !== undefined && y < 1) return undefined;
  const year = y === undefined ? 1970 : era === 0 ? 1 - y : y;
  if (dayOfYear === undefined) return validEpochDay(year, month ?? 1, day ?? 1);
  const first = validEpochDay(year, 1, 1);
  if (first === undefined || dayOfYear < 1 || dayOfYear > 366) return undefined;
  const date = civilDate(first + dayOfYear - 1);
  return date.year === year && date.month === (month ?? date.month) && date.day === (day ?? date.day)
    ? first + dayOfYear - 1
    : undefined;
}

function resolveTime(parsed: Parsed): number | undefined {
  const hour = resolveHour(parsed);
  const time = hour === undefined ? undefined : validTime(hour, parsed.m ?? 0, parsed.s ?? 0);
  return time === undefined ? undefined : time + Math.floor((parsed.S ?? 0) / 1000);
}

function resolveHour({ H, k, K, h, a: half }: Parsed): number | undefined {
  const outside = (hour: number | undefined, least: number, most: number): boolean =>
    hour !== undefined && (hour < least || hour > most);
  if (outside(k, 1, 24) || outside(h, 1, 12) || outside(K, 0, 11)) return undefined;
  const ofDay = H ?? (k === undefined ? undefined : k % 24);
  const ofHalf = K ?? (h === undefined ? undefined : h % 12);
  if (ofDay === undefined) return (ofHalf ?? 0) + 12 * (half ?? 0);
  const agrees = (ofHalf ?? ofDay % 12) === ofDay % 12 && (half ?? Number(ofDay >= 12)) === Number(ofDay >= 12);
  return agrees ? ofDay : undefined;
}
