/** Kernels for ISO 8601. `inset` is the number of bytes to leave out at each end of a cell: 1 for the quotes of JSON. */
import { daysInMonth, epochDay } from '../datetime/calendar.js';
import type { TimeZone } from '../datetime/time-zone.js';
import { MICROS_PER_SECOND, SECONDS_PER_DAY } from '../datetime/units.js';
import { COLON, isDigit, MINUS, PLUS, POINT, SPACE, ZERO } from '../text/text-buffer.js';
import type { Kernel } from './cells.js';
import { simdDates } from './simd-kernels.js';

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const NO_DATE = -(2 ** 30);

// Large enough that any field made with it is out of range.
const NOT_DIGITS = 100_000;

function twoDigits(data: Uint8Array, at: number): number {
  const tens = data[at] - ZERO;
  const ones = data[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? 10 * tens + ones : NOT_DIGITS;
}

/** For each month of the years 0 to 9999 that has been met: its first day, and in the low five bits its length. */
let monthStarts: Int32Array | undefined;

function dateAt(data: Uint8Array, at: number, starts: Int32Array): number {
  const year = 100 * twoDigits(data, at) + twoDigits(data, at + 2);
  const month = twoDigits(data, at + 5);
  const day = twoDigits(data, at + 8);
  if (year > 9999 || month < 1 || month > 12 || day < 1 || data[at + 4] !== MINUS || data[at + 7] !== MINUS) return NO_DATE;
  const index = 12 * year + month - 1;
  const packed = starts[index] || (starts[index] = (epochDay(year, month, 1) << 5) | daysInMonth(year, month));
  return day <= (packed & 31) ? (packed >> 5) + day - 1 : NO_DATE;
}

export function dateKernel(inset: number): Kernel {
  const months = (monthStarts ??= new Int32Array(12 * 10_000));
  const scalar: Kernel = ({ data, starts, ends, count }, out, misses) => {
    const values = out as Int32Array;
    let missed = 0;
    for (let i = 0; i < count; i++) {
      const days = ends[i] - starts[i] === 10 + 2 * inset ? dateAt(data, starts[i] + inset, months) : NO_DATE;
      if (days === NO_DATE) misses[missed++] = i;
      else values[i] = days;
    }
    return missed;
  };
  return simdDates(scalar, inset);
}

/** Without a zone it reads a TIMESTAMP_NTZ, whose text must have no offset. */
export function timestampKernel(inset: number, zone: TimeZone | undefined): Kernel {
  const months = (monthStarts ??= new Int32Array(12 * 10_000));
  const fixedOffset = zone?.isRegion ? undefined : (zone?.offsetAt(0) ?? 0);
  return ({ data, starts, ends, count }, out, misses) => {
    const values = out as Float64Array;
    let missed = 0;
    for (let i = 0; i < count; i++) {
      const start = starts[i] + inset;
      const end = ends[i] - inset;
      const days = end - start >= 19 ? dateAt(data, start, months) : NO_DATE;
      const seconds = days === NO_DATE ? -1 : secondsAt(data, start + 10);
      if (seconds < 0) {
        misses[missed++] = i;
        continue;
      }
      let micros = (days * SECONDS_PER_DAY + seconds) * MICROS_PER_SECOND;
      const isNarrow = Math.abs(micros) < 9e15;
      let at = start + 19;
      if (at < end && data[at] === POINT) {
        for (let unit = 100_000; ++at < end && unit >= 1 && isDigit(data[at]); unit /= 10) micros += unit * (data[at] - ZERO);
      }
      if (!isNarrow) micros = NaN;
      else if (at < end) micros -= zone ? offsetAt(data, at, end) * MICROS_PER_SECOND : NaN;
      else micros = fixedOffset === undefined ? Number(zone!.toInstant(micros)) : micros - fixedOffset * MICROS_PER_SECOND;
      if (Number.isNaN(micros)) misses[missed++] = i;
      else values[i] = micros;
    }
    return missed;
  };
}

/** `T07:08:09`, or -1. */
function secondsAt(data: Uint8Array, at: number): number {
  const hour = twoDigits(data, at + 1);
  const minute = twoDigits(data, at + 4);
  const second = twoDigits(data, at + 7);
  const isPunctuated = (data[at] === LETTER_T || data[at] === SPACE) && data[at + 3] === COLON && data[at + 6] === COLON;
  return isPunctuated && hour < 24 && minute < 60 && second < 60 ? 3600 * hour + 60 * minute + second : -1;
}

/** `Z` or `+05:30` in seconds, or NaN. */
function offsetAt(data: Uint8Array, at: number, end: number): number {
  if (end - at === 1 && data[at] === LETTER_Z) return 0;
  if (end - at !== 6 || (data[at] !== PLUS && data[at] !== MINUS) || data[at + 3] !== COLON) return NaN;
  const hours = twoDigits(data, at + 1);
  const minutes = twoDigits(data, at + 4);
  return hours < 18 && minutes < 60 ? (data[at] === PLUS ? 60 : -60) * (60 * hours + minutes) : NaN;
}
