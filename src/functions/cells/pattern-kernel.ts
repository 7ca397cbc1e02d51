/** A kernel for datetime patterns whose every field is a number of fixed width, such as `dd/MM/yyyy HH:mm`. */
import type { DataType } from '../../columnar/types.js';
import { validEpochDay } from '../datetime/calendar.js';
import { tokenizePattern } from '../datetime/pattern-tokens.js';
import type { TimeZone } from '../datetime/time-zone.js';
import { MICROS_PER_SECOND, SECONDS_PER_DAY } from '../datetime/units.js';
import { ZERO } from '../text/text-buffer.js';
import type { Kernel } from './cells.js';

const FIELDS = ['yyyy', 'MM', 'dd', 'HH', 'mm', 'ss', 'SSS'];
const ABSENT = -1;
/** Large enough that any field made with it is out of range. */
const NOT_DIGITS = 100_000;

interface Layout {
  readonly length: number;
  /** Where each of `FIELDS` starts. */
  readonly offsets: readonly number[];
  /** Pairs of an offset and the byte that must be there. */
  readonly fixedBytes: Int32Array;
}

function layoutOf(pattern: string): Layout | undefined {
  const offsets = FIELDS.map(() => ABSENT);
  const fixedBytes: number[] = [];
  let length = 0;
  for (const token of tokenizePattern(pattern, 'parse')) {
    if (token.kind === 'optional') return undefined;
    if (token.kind === 'text') {
      // A year would take a digit that follows it.
      if (/[^ -~]|\d/.test(token.text)) return undefined;
      for (const character of token.text) fixedBytes.push(length++, character.charCodeAt(0));
      continue;
    }
    const field = FIELDS.indexOf(token.letter.repeat(token.count));
    if (offsets[field] !== ABSENT || (token.letter === 'S' && fixedBytes.at(-2) !== length - 1)) return undefined;
    offsets[field] = length;
    length += token.count;
  }
  const [year, month, day] = offsets;
  return [year, month, day].includes(ABSENT) ? undefined : { length, offsets, fixedBytes: Int32Array.from(fixedBytes) };
}

/** 0 for a field that the pattern lacks. */
function numberAt(data: Uint8Array, start: number, offset: number, digits: number): number {
  let value = 0;
  for (let at = start + offset, end = offset === ABSENT ? at : at + digits; at < end; at++) {
    const digit = data[at] - ZERO;
    if (digit >>> 0 > 9) return NOT_DIGITS;
    value = 10 * value + digit;
  }
  return value;
}

/** For a date or either timestamp. `inset` is the number of bytes to leave out at each end of a cell. */
export function patternKernel(pattern: string, { kind }: DataType, zone: TimeZone, inset = 0): Kernel | undefined {
  const layout = layoutOf(pattern);
  if (!layout) return undefined;
  const fixedOffset = kind !== 'timestamp' ? 0 : zone.isRegion ? undefined : zone.offsetAt(0);
  return ({ data, starts, ends, count }, values, misses) => {
    let missed = 0;
    for (let i = 0; i < count; i++) {
      const micros = ends[i] - starts[i] === layout.length + 2 * inset ? wallClockOf(data, starts[i] + inset, layout) : NaN;
      if (!(Math.abs(micros) < 9e15)) misses[missed++] = i;
      else if (kind === 'date') values[i] = Math.floor(micros / MICROS_PER_SECOND / SECONDS_PER_DAY);
      else values[i] = fixedOffset === undefined ? Number(zone.toInstant(micros)) : micros - fixedOffset * MICROS_PER_SECOND;
    }
    return missed;
  };
}

/** In microseconds, or NaN. */
function wallClockOf(data: Uint8Array, start: number, { offsets, fixedBytes }: Layout): number {
  for (let i = 0; i < fixedBytes.length; i += 2) if (data[start + fixedBytes[i]] !== fixedBytes[i + 1]) return NaN;
  const year = numberAt(data, start, offsets[0], 4);
  const days = validEpochDay(year, numberAt(data, start, offsets[1], 2), numberAt(data, start, offsets[2], 2));
  const hour = numberAt(data, start, offsets[3], 2);
  const minute = numberAt(data, start, offsets[4], 2);
  const second = numberAt(data, start, offsets[5], 2);
  const millis = numberAt(data, start, offsets[6], 3);
  if (days === undefined || year > 9999 || hour > 23 || minute > 59 || second > 59 || millis > 999) return NaN;
  return (days * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second) * MICROS_PER_SECOND + 1000 * millis;
}
