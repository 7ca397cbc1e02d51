/**
 * Java datetime patterns such as `yyyy-MM-dd HH:mm`, compiled once and used for many values. Compiling throws on a pattern
 * that Spark refuses. A parser gives undefined for text that does not match.
 */
import { decodeUtf8 } from '../../columnar/bytes.js';
import type { Exact } from '../../columnar/value.js';
import { ByteScratch } from '../string/byte-scratch.js';
import { dateOf, wallClockAt } from './calendar.js';
import { formatterOf, type ByteFormatter } from './pattern-format.js';
import { parserOf } from './pattern-parse.js';
import { tokenizePattern } from './pattern-tokens.js';
import type { TimeZone } from './time-zone.js';

export function byteFormatter(pattern: string, zone: TimeZone | undefined): ByteFormatter {
  return formatterOf(tokenizePattern(pattern, 'format'), zone);
}

function textFormatter(pattern: string, zone: TimeZone | undefined): (value: Exact) => string {
  const format = byteFormatter(pattern, zone);
  const out = new ByteScratch();
  return (value) => {
    const length = format(value, out);
    return decodeUtf8(out.data, 0, length);
  };
}

export function timestampFormatter(pattern: string, zone: TimeZone): (instant: Exact) => string {
  return textFormatter(pattern, zone);
}

/** For a TIMESTAMP_NTZ. */
export function wallClockFormatter(pattern: string): (wallClock: Exact) => string {
  return textFormatter(pattern, undefined);
}

export function dateFormatter(pattern: string): (days: number) => string {
  const format = wallClockFormatter(pattern);
  return (days) => format(wallClockAt(days, 0));
}

/** A zone in the text wins over `zone`. */
export function timestampParser(pattern: string, zone: TimeZone): (text: string) => Exact | undefined {
  return parserOf(tokenizePattern(pattern, 'parse'), (wallClock, named) => (named ?? zone).toInstant(wallClock));
}

/** For a TIMESTAMP_NTZ. A zone in the text is dropped, or refused when `allowZone` is false. */
export function wallClockParser(pattern: string, allowZone = true): (text: string) => Exact | undefined {
  return parserOf(tokenizePattern(pattern, 'parse'), (wallClock, named) => (named && !allowZone ? undefined : wallClock));
}

export function dateParser(pattern: string): (text: string) => number | undefined {
  return parserOf(tokenizePattern(pattern, 'parse'), dateOf) as (text: string) => number | undefined;
}
