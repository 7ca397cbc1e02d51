/** Copies batches out of the engine's reused memory into standard `apache-arrow` data. */
import { isAscii, isUtf8 } from 'node:buffer';
import type * as Arrow from 'apache-arrow';
import { HEAP } from '../../columnar/allocator.js';
import { vectorOf } from '../../columnar/builder.js';
import { copyBytes, toWellFormed } from '../../columnar/bytes.js';
import { slice } from '../../columnar/gather.js';
import { valuesOf } from '../../columnar/read.js';
import { childTypes, STRING, type DataType, type Field } from '../../columnar/types.js';
import type { Batch, BytesVector, FixedVector, StructVector, Vector } from '../../columnar/vector.js';
import { exactAt } from '../../columnar/vector.js';
import { PartitaError } from '../../common/errors.js';

export type Library = typeof Arrow;

/** Converts batches that have these fields. */
export function recordBatchMaker(arrow: Library, fields: readonly Field[]): (batch: Batch) => Arrow.RecordBatch {
  const schema = new arrow.Schema(fields.map((field) => toArrowField(arrow, field)));
  return ({ length, columns }) => {
    const children = columns.map((vector, i) => toData(arrow, vector, fields[i].type, schema.fields[i].type));
    return new arrow.RecordBatch(
      schema,
      arrow.makeData({ type: new arrow.Struct(schema.fields), length, nullCount: 0, children }),
    );
  };
}

function toArrowField(arrow: Library, { name, type, nullable }: Field): Arrow.Field {
  return new arrow.Field(name, toArrowType(arrow, type), nullable);
}

function toArrowType(arrow: Library, type: DataType): Arrow.DataType {
  switch (type.kind) {
    case 'void':
      return new arrow.Null();
    case 'boolean':
      return new arrow.Bool();
    case 'tinyint':
      return new arrow.Int8();
    case 'smallint':
      return new arrow.Int16();
    case 'int':
      return new arrow.Int32();
    case 'bigint':
      return new arrow.Int64();
    case 'float':
      return new arrow.Float32();
    case 'double':
      return new arrow.Float64();
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'string':
      return new arrow.Utf8();
    case 'binary':
      return new arrow.Binary();
    case 'date':
      return new arrow.DateDay();
    case 'timestamp':
      return new arrow.TimestampMicrosecond('UTC');
    case 'timestamp_ntz':
      return new arrow.TimestampMicrosecond();
    case 'year_month_interval':
      return new arrow.IntervalYearMonth();
    case 'day_time_interval':
      return new arrow.DurationMicrosecond();
    case 'calendar_interval':
      return new arrow.IntervalMonthDayNano();
    case 'array':
      return new arrow.List(toArrowField(arrow, { name: 'element', type: type.element, nullable: type.containsNull }));
    case 'map':
      return new arrow.Map_(toArrowField(arrow, { name: 'entries', type: childTypes(type)[0], nullable: false }));
    case 'struct':
      return new arrow.Struct(type.fields.map((field) => toArrowField(arrow, field)));
  }
}

function toData(arrow: Library, vector: Vector, type: DataType, arrowType: Arrow.DataType): Arrow.Data {
  const { length } = vector;
  const make = (buffers: object): Arrow.Data =>
    arrow.makeData({ type: arrowType, length, ...validityOf(vector), ...buffers } as never);
  const childData = (child: Vector, i: number): Arrow.Data =>
    toData(arrow, child, childTypes(type)[i], arrowType.children[i].type);
  switch (vector.layout) {
    case 'fixed':
      return type.kind === 'void'
        ? arrow.makeData({ type: new arrow.Null(), length })
        : make({ data: fixedValues(vector, type) });
    case 'bytes':
      return make(type.kind === 'string' ? textBuffers(vector) : byteBuffers(vector));
    case 'list': {
      const [first, last] = [vector.offsets[0], vector.offsets[length]];
      const valueOffsets = vector.offsets.subarray(0, length + 1).map((offset) => offset - first);
      return make({ valueOffsets, child: childData(slice(vector.child, first, last), 0) });
    }
    case 'struct':
      if (type.kind === 'calendar_interval') return make({ data: monthDayNanos(vector) });
      return make({ children: vector.children.map((child, i) => childData(slice(child, 0, length), i)) });
  }
}

function validityOf({ nulls, length }: Vector): { nullCount: number; nullBitmap?: Uint8Array } {
  if (!nulls) return { nullCount: 0 };
  let nullCount = 0;
  for (let row = 0; row < length; row++) nullCount += nulls[row];
  return { nullCount, nullBitmap: packBits(nulls, length, 0) };
}

/** A bit that is set for each flag that equals `wanted`. */
function packBits(flags: ArrayLike<number>, length: number, wanted: 0 | 1): Uint8Array {
  const bits = new Uint8Array(((length + 63) >> 6) << 3);
  for (let row = 0; row < length; row++) if (flags[row] === wanted) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

function fixedValues(vector: FixedVector, type: DataType): ArrayBufferView {
  const values = vector.values.subarray(0, vector.length);
  switch (type.kind) {
    case 'boolean':
      return packBits(values, vector.length, 1);
    case 'tinyint':
      return new Int8Array(values);
    case 'smallint':
      return new Int16Array(values);
    case 'int':
    case 'date':
    case 'year_month_interval':
      return new Int32Array(values);
    case 'float':
      return new Float32Array(values);
    case 'double':
      return new Float64Array(values);
    case 'decimal':
      return new Uint32Array(exactWords(vector, 4));
    default:
      return new BigInt64Array(exactWords(vector, 2));
  }
}

/** Little-endian two's complement, `width` 32-bit words to a value. */
function exactWords({ length, values, wide, nulls }: FixedVector, width: 2 | 4): ArrayBuffer {
  const words = new Int32Array(width * length);
  const wideWords = wide && new Int32Array(wide.buffer, wide.byteOffset, 2 * wide.length);
  for (let row = 0, at = 0; row < length; row++, at += width) {
    if (nulls && nulls[row]) continue;
    const value = values[row];
    if (wideWords && Number.isNaN(value)) {
      for (let i = 0; i < width; i++) words[at + i] = wideWords[4 * row + i];
      continue;
    }
    words[at] = value;
    words[at + 1] = Math.floor(value / 2 ** 32);
    if (width === 4 && value < 0) words[at + 2] = words[at + 3] = -1;
  }
  return words.buffer;
}

function byteBuffers({ length, nulls, codes, strings }: BytesVector): { valueOffsets: Int32Array; data: Uint8Array } {
  const { starts, ends } = strings;
  const valueOffsets = new Int32Array(length + 1);
  let bytes = 0;
  for (let row = 0; row < length; row++) {
    const entry = codes ? codes[row] : row;
    if (!nulls || !nulls[row]) bytes += ends[entry] - starts[entry];
    valueOffsets[row + 1] = bytes;
  }
  if (bytes >= 2 ** 31) {
    throw new PartitaError('EXCEED_LIMIT_LENGTH', 'An Arrow batch cannot hold over 2 GB of text. Lower partita.batchRows.');
  }
  const data = new Uint8Array(bytes);
  // Strings that lie side by side are copied as one run.
  let [written, runStart, runEnd] = [0, 0, 0];
  for (let row = 0; row < length; row++) {
    if (nulls && nulls[row]) continue;
    const entry = codes ? codes[row] : row;
    if (starts[entry] !== runEnd) {
      written = copyBytes(strings.data, runStart, runEnd, data, written);
      runStart = starts[entry];
    }
    runEnd = ends[entry];
  }
  copyBytes(strings.data, runStart, runEnd, data, written);
  return { valueOffsets, data };
}

/** The engine's strings may hold any bytes, and Arrow's must be valid UTF-8. */
function textBuffers(vector: BytesVector): { valueOffsets: Int32Array; data: Uint8Array } {
  const buffers = byteBuffers(vector);
  const { data, valueOffsets } = buffers;
  if (isAscii(data) || (isUtf8(data) && valueOffsets.every((offset) => (data[offset] & 0xc0) !== 0x80))) return buffers;
  const repaired = valuesOf(vector, STRING).map((text) => text && toWellFormed(text as string));
  return byteBuffers(vectorOf(STRING, repaired, HEAP) as BytesVector);
}

function monthDayNanos({ length, children, nulls }: StructVector): Int32Array {
  const [months, days, micros] = children as FixedVector[];
  const words = new Int32Array(4 * length);
  const longs = new BigInt64Array(words.buffer);
  for (let row = 0; row < length; row++) {
    if (nulls && nulls[row]) continue;
    const nanos = BigInt(exactAt(micros, row)) * 1000n;
    if (BigInt.asIntN(64, nanos) !== nanos) {
      throw new PartitaError('ARITHMETIC_OVERFLOW', "An interval is too long for Arrow's nanoseconds.");
    }
    words.set([months.values[row], days.values[row]], 4 * row);
    longs[2 * row + 1] = nanos;
  }
  return words;
}
