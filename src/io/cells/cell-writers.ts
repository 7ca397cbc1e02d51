/** Writes the usual numbers and dates as bytes, without making strings. CSV and JSON spell them alike. */
import type { DataType } from '../../columnar/types.js';
import type { Vector } from '../../columnar/vector.js';
import { civilDate } from '../../functions/datetime/calendar.js';
import { offsetText, type TimeZone } from '../../functions/datetime/time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from '../../functions/datetime/units.js';
import { DOUBLE_POWERS, NARROW_DIGITS } from '../../functions/math/decimal.js';
import { patternFor } from '../../functions/text/scalar-text.js';
import { COLON, MINUS, POINT, QUOTE, ZERO } from '../../functions/text/text-buffer.js';
import { zoneOf, type TextOptions } from '../../functions/text/text-options.js';
import type { TextOutput } from '../stream/text-output.js';

/** Writes one row's value, which is not NULL. */
export type CellWriter = (row: number) => void;

/** No writer here writes more for one value without asking for room. */
export const MAX_CELL_BYTES = 48;

const [TRUE, FALSE] = ['true', 'false'].map((word) => Uint8Array.from(Buffer.from(word)));
const FIRST_DAY = -719_528;
const LAST_DAY = 2_932_896;

/** A writer that hands what it can't write to `general`, or `general` itself. With `quotesDates`, dates are JSON strings. */
export function plainCellWriter(
  vector: Vector,
  type: DataType,
  out: TextOutput,
  options: TextOptions,
  quotesDates: boolean,
  general: CellWriter,
): CellWriter {
  if (vector.layout !== 'fixed') return general;
  const { values } = vector;
  switch (type.kind) {
    case 'boolean':
      return (row) => out.writeFixed(values[row] ? TRUE : FALSE);
    case 'tinyint':
    case 'smallint':
    case 'int':
      return (row) => void (out.at = writeInteger(out.data, out.at, values[row]));
    case 'bigint':
      return decimalWriter(values as Float64Array, 0, out, general);
    case 'decimal':
      return type.scale <= NARROW_DIGITS ? decimalWriter(values as Float64Array, type.scale, out, general) : general;
    case 'double':
      return doubleWriter(values as Float64Array, out, general);
    case 'date':
      return patternFor(type, options) === undefined ? dateWriter(values as Int32Array, out, quotesDates, general) : general;
    case 'timestamp':
    case 'timestamp_ntz': {
      if (patternFor(type, options) !== undefined) return general;
      return timestampWriter(
        values as Float64Array,
        type.kind === 'timestamp' ? zoneOf(options) : undefined,
        out,
        quotesDates,
        general,
      );
    }
    default:
      return general;
  }
}

/** Exactly `width` digits of a whole number below 2^31. Like the others here, it returns the position after them. */
function writeDigits(data: Uint8Array, at: number, value: number, width: number): number {
  let rest = value | 0;
  for (let i = at + width - 1; i >= at; i--) {
    const next = (rest / 10) | 0;
    data[i] = ZERO + rest - 10 * next;
    rest = next;
  }
  return at + width;
}

function widthOf(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
  return value < 1e6 ? (value < 1e5 ? 5 : 6) : value < 1e7 ? 7 : value < 1e8 ? 8 : 9;
}

/** Any safe integer. */
function writeInteger(data: Uint8Array, at: number, signed: number): number {
  if (signed < 0) data[at++] = MINUS;
  const value = Math.abs(signed);
  if (value < 1e9) return writeDigits(data, at, value, widthOf(value));
  const low = value % 1e9;
  const high = (value - low) / 1e9;
  return writeDigits(data, writeDigits(data, at, high, widthOf(high)), low, 9);
}

/** `unscaled` is below 10^15, and `scale` at least 1. */
function writeScaled(data: Uint8Array, at: number, unscaled: number, scale: number): number {
  if (unscaled < 0) data[at++] = MINUS;
  const whole = Math.floor(Math.abs(unscaled) / DOUBLE_POWERS[scale]);
  const fraction = Math.abs(unscaled) - whole * DOUBLE_POWERS[scale];
  at = writeInteger(data, at, whole);
  data[at++] = POINT;
  if (scale <= 9) return writeDigits(data, at, fraction, scale);
  return writeDigits(data, writeDigits(data, at, Math.floor(fraction / 1e9), scale - 9), fraction % 1e9, 9);
}

function decimalWriter(values: Float64Array, scale: number, out: TextOutput, general: CellWriter): CellWriter {
  // Below 10^-6 a decimal has an exponent. A wide value is NaN here, and fails either test.
  const least = scale > 6 ? 10 ** (scale - 6) : 0;
  return (row) => {
    const value = values[row];
    if (scale === 0 && !Number.isNaN(value)) out.at = writeInteger(out.data, out.at, value);
    else if (Math.abs(value) < 1e15 && Math.abs(value) >= least) out.at = writeScaled(out.data, out.at, value, scale);
    else general(row);
  };
}

function doubleWriter(values: Float64Array, out: TextOutput, general: CellWriter): CellWriter {
  return (row) => {
    const value = values[row];
    // Outside this range Java writes an exponent.
    const isPlain = (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7) || Object.is(value, 0);
    if (!isPlain) return general(row);
    // At most 15 digits that read back as the value are its shortest form, once the zeros at the end are gone.
    const scale = Math.round(value * 100) / 100 === value ? 2 : 8;
    const unscaled = Math.round(value * DOUBLE_POWERS[scale]);
    if (unscaled / DOUBLE_POWERS[scale] !== value) return out.writeText(String(value));
    const { data } = out;
    let at = writeScaled(data, out.at, unscaled, scale);
    while (data[at - 1] === ZERO && data[at - 2] !== POINT) at--;
    out.at = at;
  };
}

function writeDate(data: Uint8Array, at: number, days: number): number {
  const { year, month, day } = civilDate(days);
  data[writeDigits(data, at, year, 4)] = MINUS;
  data[writeDigits(data, at + 5, month, 2)] = MINUS;
  return writeDigits(data, at + 8, day, 2);
}

function dateWriter(values: Int32Array, out: TextOutput, isQuoted: boolean, general: CellWriter): CellWriter {
  return (row) => {
    if (values[row] < FIRST_DAY || values[row] > LAST_DAY) return general(row);
    if (isQuoted) out.data[out.at++] = QUOTE;
    out.at = writeDate(out.data, out.at, values[row]);
    if (isQuoted) out.data[out.at++] = QUOTE;
  };
}

function timestampWriter(
  values: Float64Array,
  zone: TimeZone | undefined,
  out: TextOutput,
  isQuoted: boolean,
  general: CellWriter,
): CellWriter {
  let lastOffset = 0;
  let suffix: Uint8Array = Uint8Array.from(Buffer.from(zone ? 'Z' : ''));
  return (row) => {
    if (!(Math.abs(values[row]) < 8e15)) return general(row);
    const offset = zone ? zone.offsetAt(values[row]) : 0;
    if (offset !== lastOffset) suffix = Uint8Array.from(Buffer.from((lastOffset = offset) === 0 ? 'Z' : offsetText(offset)));
    const wallClock = values[row] + offset * MICROS_PER_SECOND;
    const time = ((wallClock % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
    const seconds = Math.floor(time / MICROS_PER_SECOND) | 0;
    const micros = (time - seconds * MICROS_PER_SECOND) | 0;
    const { data } = out;
    if (isQuoted) data[out.at++] = QUOTE;
    const at = writeDate(data, out.at, (wallClock - time) / MICROS_PER_DAY);
    data[at] = 0x54;
    data[writeDigits(data, at + 1, (seconds / 3600) | 0, 2)] = COLON;
    data[writeDigits(data, at + 4, ((seconds / 60) | 0) % 60, 2)] = COLON;
    data[writeDigits(data, at + 7, seconds % 60, 2)] = POINT;
    out.at = micros % 1000 === 0 ? writeDigits(data, at + 10, micros / 1000, 3) : writeDigits(data, at + 10, micros, 6);
    out.writeFixed(suffix);
    if (isQuoted) data[out.at++] = QUOTE;
  };
}
