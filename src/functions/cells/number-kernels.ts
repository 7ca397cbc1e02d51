/** Kernels for the usual spellings of numbers and booleans. */
import type { DecimalType } from '../../columnar/types.js';
import { DOUBLE_POWERS, NARROW_DIGITS } from '../math/decimal.js';
import { MINUS, ZERO } from '../text/text-buffer.js';
import type { Kernel } from './cells.js';
import { NumberForm, simdNumbers } from './simd-kernels.js';

export const NO_MARK = -1;

const POWERS = Float64Array.from(DOUBLE_POWERS);

export function intKernel(bits: number): Kernel {
  const limit = 2 ** (bits - 1);
  const scalar: Kernel = ({ data, starts, ends, count }, values, misses) =>
    readInts(data, starts, ends, count, limit, values as Int32Array, misses);
  return simdNumbers(scalar, NumberForm.int32, NO_MARK, 0, limit);
}

function readInts(
  data: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  count: number,
  limit: number,
  values: Int32Array,
  misses: Int32Array,
): number {
  let missed = 0;
  for (let i = 0; i < count; i++) {
    const end = ends[i];
    const isNegative = data[starts[i]] === MINUS;
    const first = isNegative ? starts[i] + 1 : starts[i];
    let value = 0;
    let at = first;
    for (; at < end; at++) {
      const digit = data[at] - ZERO;
      if (digit >>> 0 > 9) break;
      value = (Math.imul(value, 10) + digit) | 0;
    }
    // Ten digits that start with 0, 1 or 2 wrap at most once, and then look negative.
    const mayFit = end - first < 10 || (end - first === 10 && data[first] <= ZERO + 2);
    if (at === end && end > first && mayFit && value >= 0 && value < limit) values[i] = isNegative ? 0 - value : value;
    else misses[missed++] = i;
  }
  return missed;
}

/** For BIGINT, with no `mark`, and for decimals. */
export function exactKernel({ precision, scale }: Omit<DecimalType, 'kind'>, mark: number): Kernel {
  const limit = Math.min(10 ** precision, Number.MAX_SAFE_INTEGER);
  const scalar: Kernel = ({ data, starts, ends, count }, out, misses) => {
    const values = out as Float64Array;
    let missed = 0;
    for (let i = 0; i < count; i++) {
      const end = ends[i];
      const isNegative = data[starts[i]] === MINUS;
      const first = isNegative ? starts[i] + 1 : starts[i];
      let value = 0;
      let markAt = end - 1;
      let at = first;
      for (; at < end; at++) {
        const digit = data[at] - ZERO;
        if (digit >>> 0 <= 9) value = value * 10 + digit;
        else if (data[at] === mark && markAt === end - 1 && at > first && at < end - 1) markAt = at;
        else break;
      }
      const padding = scale - (end - 1 - markAt);
      value = padding >= 0 && padding <= NARROW_DIGITS ? value * POWERS[padding] : Infinity;
      if (at === end && end > first && value < limit) values[i] = isNegative ? 0 - value : value;
      else misses[missed++] = i;
    }
    return missed;
  };
  return simdNumbers(scalar, NumberForm.exact, mark, scale, limit);
}

export function doubleKernel(mark: number): Kernel {
  const scalar: Kernel = ({ data, starts, ends, count }, values, misses) =>
    readDoubles(data, starts, ends, count, mark, values as Float64Array, misses);
  return simdNumbers(scalar, NumberForm.double, mark);
}

function readDoubles(
  data: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  count: number,
  mark: number,
  values: Float64Array,
  misses: Int32Array,
): number {
  let missed = 0;
  for (let i = 0; i < count; i++) {
    const end = ends[i];
    const isNegative = data[starts[i]] === MINUS;
    const first = isNegative ? starts[i] + 1 : starts[i];
    let digits = 0;
    let markAt = end - 1;
    let at = first;
    for (; at < end; at++) {
      const digit = data[at] - ZERO;
      if (digit >>> 0 <= 9) digits = digits * 10 + digit;
      else if (data[at] === mark && markAt === end - 1 && at > first && at < end - 1) markAt = at;
      else break;
    }
    const scale = end - 1 - markAt;
    // Both operands are exact, so the one rounding is that of the division.
    let value = at === end && end > first && scale < POWERS.length ? digits / POWERS[scale] : NaN;
    if (digits > Number.MAX_SAFE_INTEGER && !Number.isNaN(value))
      value = digits < 1e19 ? longDouble(data, first, end, POWERS[scale]) : NaN;
    if (Number.isNaN(value)) misses[missed++] = i;
    else values[i] = isNegative ? -value : value;
  }
  return missed;
}

/** Up to 19 digits over `power`, worked out in pairs of doubles. NaN when that is too near a tie to be sure. */
function longDouble(data: Uint8Array, start: number, end: number, power: number): number {
  let high = 0;
  let low = 0;
  let shift = 1;
  for (let at = start; at < end; at++) {
    const digit = data[at] - ZERO;
    if (digit >>> 0 > 9) continue;
    if (high < 1e14) {
      high = high * 10 + digit;
    } else {
      low = low * 10 + digit;
      shift *= 10;
    }
  }
  const digits = high * shift + low;
  const digitsError = high * shift - digits + low + productError(high, shift);
  const quotient = digits / power;
  const correction = (digits - quotient * power - productError(quotient, power) + digitsError) / power;
  const value = quotient + correction * (1 + 1e-9);
  return value === quotient + correction * (1 - 1e-9) ? value : NaN;
}

/** What rounding took from `a * b`, exactly, by Dekker's splitting of each into halves. */
function productError(a: number, b: number): number {
  const splitter = 2 ** 27 + 1;
  const aHigh = splitter * a - (splitter * a - a);
  const bHigh = splitter * b - (splitter * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

export function floatKernel(mark: number): Kernel {
  const readAsDoubles = doubleKernel(mark);
  return (cells, values, misses) => {
    for (const miss of misses.subarray(0, readAsDoubles(cells, values, misses))) values[miss] = NaN;
    let missed = 0;
    for (let i = 0; i < cells.count; i++) {
      const value = values[i];
      const rounded = (values[i] = Math.fround(value));
      // A double that lies halfway between two floats no longer says which the text was nearer to.
      const mirrored = 2 * value - rounded;
      if (Number.isNaN(value) || (rounded !== value && Math.fround(mirrored) === mirrored)) misses[missed++] = i;
    }
    return missed;
  };
}

const [TRUE_WORD, ALSE_WORD] = ['true', 'alse'].map((text) => Buffer.from(text).readInt32LE());
const LOWER_CASE = 0x20202020;
const LETTER_F = 0x66;

export const booleanKernel: Kernel = ({ data, starts, ends, count }, values, misses) => {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let missed = 0;
  for (let i = 0; i < count; i++) {
    // No branch depends on the value, which a processor could not predict. `isFalse` is 0 or 1 for a valid cell.
    const isFalse = ends[i] - starts[i] - 4;
    const ending = isFalse >> 1 === 0 ? view.getInt32(starts[i] + isFalse, true) | LOWER_CASE : 0;
    const mask = 0 - (isFalse & 1);
    const difference = (ending ^ TRUE_WORD ^ (mask & (TRUE_WORD ^ ALSE_WORD))) | (mask & ((data[starts[i]] | 0x20) ^ LETTER_F));
    if ((difference | (isFalse >> 1)) === 0) values[i] = 1 - isFalse;
    else misses[missed++] = i;
  }
  return missed;
};
