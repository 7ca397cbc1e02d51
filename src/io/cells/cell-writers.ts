/** Writes the usual numbers and dates as bytes, without making strings. CSV and JSON spell them alike. */
import type { DataType } from '../../columnar/types.js';
import type { BytesVector, Vector } from '../../columnar/vector.js';
import type { Allocator } from '../../columnar/allocator.js';
import { wordsOf } from '../../columnar/bytes.js';
import { civilDate } from '../../functions/datetime/calendar.js';
import { offsetText, type TimeZone } from '../../functions/datetime/time-zone.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from '../../functions/datetime/units.js';
import { patternFor } from '../../functions/text/scalar-text.js';
import { COLON, MINUS, POINT, QUOTE, ZERO } from '../../functions/text/text-buffer.js';
import { zoneOf, type TextOptions } from '../../functions/text/text-options.js';
import { numbersToText } from '../../functions/cast/numbers-to-text.js';
import { isNumberOrBoolean } from '../../functions/cells/number-cells.js';
import type { TextOutput } from '../stream/text-output.js';

/** Writes one row's value, which is not NULL. */
export type CellWriter = (row: number) => void;

/** No writer here writes more for one value without asking for room. */
export const MAX_CELL_BYTES = 48;

const FIRST_DAY = -719_528;
const LAST_DAY = 2_932_896;

/** The texts of a column of numbers or booleans. Undefined for any other type. */
export function numberCells(vector: Vector, type: DataType, allocator: Allocator): BytesVector | undefined {
  return isNumberOrBoolean(type) ? numbersToText(vector, type, true, allocator) : undefined;
}

/** Writes what `numberCells` gave, as it is. */
export function copyingWriter({ strings: { data, starts, ends } }: BytesVector, out: TextOutput): CellWriter {
  const source = wordsOf(data);
  return (row) => {
    const { view, at } = out;
    const start = starts[row];
    const length = ends[row] - start;
    for (let done = 0; done < length; done += 8) {
      view.setInt32(at + done, source.getInt32(start + done, true), true);
      view.setInt32(at + done + 4, source.getInt32(start + done + 4, true), true);
    }
    out.at = at + length;
  };
}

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
