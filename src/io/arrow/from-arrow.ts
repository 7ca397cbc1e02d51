/** Arrow data as vectors. It never loads the library, so it works on whichever copy or version of `apache-arrow` made the data. */
import type * as Arrow from 'apache-arrow';
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import { unpackFlags } from '../../wasm/kernels.js';
import { HEAP } from '../../columnar/allocator.js';
import { builderFor, vectorOf } from '../../columnar/builder.js';
import { constantVector, gather } from '../../columnar/gather.js';
import * as types from '../../columnar/types.js';
import { fitsLong, multiplyExact, toExact, type Exact } from '../../columnar/value.js';
import {
  bytesVector,
  fixedVector,
  listVector,
  stringsOf,
  structVector,
  withNulls,
  wordsVector,
  type ExactVector,
  type FixedArray,
  type Vector,
} from '../../columnar/vector.js';
import { exactAt, wordsWidthOf } from '../../columnar/exact.js';
import { floorDivide } from '../../functions/datetime/calendar.js';
import { isSound } from './check-vector.js';

/** Type ids and units of the Arrow format. */
const ID = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  timestamp: 10,
  interval: 11,
  list: 12,
  struct: 13,
  fixedSizeBinary: 15,
  fixedSizeList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  binaryView: 23,
  utf8View: 24,
};
const [HALF, DOUBLE] = [0, 2];
const [YEAR_MONTH, DAY_TIME] = [0, 1];
const DAYS = 0;
const MICROS_PER_UNIT = [1_000_000, 1000, 1];
const MILLIS_PER_DAY = 86_400_000;

/** The fields of all the library's type classes. */
interface ArrowType {
  readonly typeId: number;
  readonly bitWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly timezone?: string | null;
  readonly byteWidth: number;
  readonly listSize: number;
  readonly dictionary: ArrowType;
  readonly children: readonly Arrow.Field[];
}

export function toField({ name, type, nullable }: Arrow.Field): types.Field {
  return types.field(name, toType(type, name), nullable);
}

function toType(type: ArrowType, column: string): types.DataType {
  const inner = (position: number, parent = type): types.DataType => toType(parent.children[position].type, column);
  switch (type.typeId) {
    case ID.dictionary:
      return toType(type.dictionary, column);
    case ID.null:
      return types.VOID;
    case ID.bool:
      return types.BOOLEAN;
    case ID.int: {
      const widths = [types.TINYINT, types.SMALLINT, types.INT, types.BIGINT, types.decimal(20, 0)];
      return widths[Math.log2(type.bitWidth / 8) + Number(!type.isSigned)];
    }
    case ID.float:
      return type.precision === DOUBLE ? types.DOUBLE : types.FLOAT;
    case ID.decimal:
      if (type.precision > types.MAX_PRECISION || type.scale < 0 || type.scale > type.precision) break;
      return types.decimal(type.precision, type.scale);
    case ID.utf8:
    case ID.largeUtf8:
    case ID.utf8View:
      return types.STRING;
    case ID.binary:
    case ID.largeBinary:
    case ID.binaryView:
    case ID.fixedSizeBinary:
      return types.BINARY;
    case ID.date:
      return types.DATE;
    case ID.timestamp:
      return type.timezone ? types.TIMESTAMP : types.TIMESTAMP_NTZ;
    case ID.duration:
      return types.DAY_TIME_INTERVAL;
    case ID.interval:
      return type.unit === YEAR_MONTH ? types.YEAR_MONTH_INTERVAL : types.CALENDAR_INTERVAL;
    case ID.list:
    case ID.largeList:
    case ID.fixedSizeList:
      return types.arrayOf(inner(0));
    case ID.map:
      return types.mapOf(inner(0, type.children[0].type), inner(1, type.children[0].type));
    case ID.struct:
      return types.structOf(type.children.map(({ name }, i) => types.field(name, inner(i))));
  }
  throw new PartitaError(
    'UNSUPPORTED_ARROWTYPE',
    `The column ${quoteName(column)} holds Arrow's ${type}, which has no SQL type.`,
  );
}

/** A copy, which shares no memory with the chunks. */
export function concatenated(chunks: readonly Arrow.Data[], type: types.DataType): Vector {
  const builder = builderFor(
    type,
    HEAP,
    chunks.reduce((rows, chunk) => rows + chunk.length, 0),
  );
  for (const chunk of chunks) if (chunk.length > 0) builder.appendVector(viewOf(chunk, type));
  return builder.finish();
}

/** A chunk as a vector, on the chunk's own buffers where the layouts agree. */
export function viewOf(data: Arrow.Data, type: types.DataType): Vector {
  const { length } = data;
  const arrowType: ArrowType = data.type as never;
  if (length === 0 || arrowType.typeId === ID.null || data.nullCount === length) return constantVector(type, null, length, HEAP);
  const nulls = data.nullCount > 0 ? unpackBits(data.nullBitmap, data.offset, length, 0) : null;
  if (arrowType.typeId === ID.dictionary) return decoded(data, type, nulls);
  if (type.kind === 'calendar_interval') return calendarIntervals(data, arrowType, nulls);
  const childViews = (): Vector[] => types.childTypes(type).map((childType, i) => viewOf(data.children[i], childType));
  switch (types.storageOf(type)) {
    case 'boolean':
      return fixedVector(length, unpackBits(data.values, data.offset, length, 1), nulls);
    case 'int32': {
      if (arrowType.typeId !== ID.date || arrowType.unit === DAYS) {
        return fixedVector(length, viewAs(Int32Array, data.values, length), nulls);
      }
      const millis = exactVector(data, 2, true, types.BIGINT, nulls);
      return fixedVector(
        length,
        Int32Array.from({ length }, (_, row) => floorDivide(exactAt(millis, row), MILLIS_PER_DAY)),
        nulls,
      );
    }
    case 'float64': {
      const values = data.values.subarray(0, length);
      return fixedVector(
        length,
        arrowType.precision === HALF ? Float64Array.from(values, fromHalf) : viewAs(Float64Array, values, length),
        nulls,
      );
    }
    case 'exact':
      if (arrowType.bitWidth === 32) {
        const { buffer, byteOffset } = data.values;
        return fixedVector(
          length,
          new Float64Array(
            arrowType.typeId === ID.int ? data.values.subarray(0, length) : new Int32Array(buffer, byteOffset, length),
          ),
          nulls,
        );
      }
      if (arrowType.typeId === ID.int || arrowType.typeId === ID.decimal) {
        return exactVector(data, arrowType.bitWidth / 32, arrowType.isSigned ?? true, type, nulls);
      }
      return toMicros(exactVector(data, 2, true, types.BIGINT, nulls), arrowType.unit, type);
    case 'bytes':
      if (arrowType.typeId === ID.utf8View || arrowType.typeId === ID.binaryView) return viewedBytes(data, nulls);
      return bytesVector(length, stringsOf(length, data.values, offsetsOf(data, arrowType.byteWidth)), nulls);
    case 'list':
      return listVector(length, offsetsOf(data, arrowType.listSize), childViews()[0], nulls);
    case 'struct':
      return structVector(length, childViews(), nulls);
  }
}

/** A flag that is 1 for each bit that equals `wanted`. */
function unpackBits(bits: Uint8Array, offset: number, length: number, wanted: 0 | 1): Uint8Array {
  const flags = new Uint8Array(length);
  unpackFlags(bits.subarray(offset >> 3, (offset + length + 7) >> 3), offset & 7, length, wanted, flags);
  return flags;
}

function offsetsOf({ length, valueOffsets }: Arrow.Data, fixedSize: number | undefined): Int32Array {
  if (fixedSize !== undefined) return Int32Array.from({ length: length + 1 }, (_, row) => row * fixedSize);
  const offsets = valueOffsets as Int32Array | BigInt64Array;
  if (offsets.BYTES_PER_ELEMENT === 4) return offsets as Int32Array;
  if (offsets[length] >= 2 ** 31)
    throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One Arrow column of a DataFrame cannot hold over 2 GB.');
  return Int32Array.from({ length: length + 1 }, (_, row) => Number(offsets[row]));
}

/** The array itself when it is of that class, and otherwise a converted copy. */
function viewAs<T extends FixedArray>(kind: new (values: ArrayLike<number>) => T, values: FixedArray, length: number): T {
  const used = values.subarray(0, length);
  return used instanceof kind ? used : new kind(used);
}

/** Little-endian integers of `width` 32-bit words. They stay where they are when they have the type's own width. */
function exactVector(
  { length, values: raw }: Arrow.Data,
  width: number,
  isSigned: boolean,
  type: types.DataType,
  nulls: Uint8Array | null,
): ExactVector {
  const source = new Int32Array(raw.buffer, raw.byteOffset, width * length);
  const ownWidth = wordsWidthOf(type);
  if (width === ownWidth) return wordsVector(length, source, ownWidth, nulls);
  const words = new Int32Array(ownWidth * length);
  for (let row = 0; row < length; row++) {
    const extension = isSigned ? source[width * row + width - 1] >> 31 : 0;
    for (let i = 0; i < ownWidth; i++) words[ownWidth * row + i] = i < width ? source[width * row + i] : extension;
  }
  return wordsVector(length, words, ownWidth, nulls);
}

function toMicros(counts: ExactVector, unit: number, type: types.DataType): Vector {
  const factor = MICROS_PER_UNIT[unit] as number | undefined;
  if (factor === 1) return counts;
  return vectorOf(
    type,
    Array.from({ length: counts.length }, (_, row) => {
      if (counts.nulls?.[row]) return null;
      const micros =
        factor === undefined ? nanosToMicros(BigInt(exactAt(counts, row))) : multiplyExact(exactAt(counts, row), factor);
      if (!fitsLong(micros))
        throw new PartitaError('DATETIME_OVERFLOW', `An Arrow value is outside the range of ${types.typeSql(type)}.`);
      return micros;
    }),
  );
}

function nanosToMicros(nanos: bigint): Exact {
  return toExact(nanos / 1000n - BigInt(nanos % 1000n < 0n));
}

function calendarIntervals({ length, values }: Arrow.Data, { unit }: ArrowType, nulls: Uint8Array | null): Vector {
  const words = new Int32Array(values.buffer, values.byteOffset, (unit === DAY_TIME ? 2 : 4) * length);
  return vectorOf(
    types.CALENDAR_INTERVAL,
    Array.from({ length }, (_, row) => {
      if (nulls?.[row]) return null;
      if (unit === DAY_TIME) return [0, words[2 * row], 1000 * words[2 * row + 1]];
      const [months, days, low, high] = words.subarray(4 * row, 4 * row + 4);
      return [months, days, nanosToMicros((BigInt(high) << 32n) | BigInt(low >>> 0))];
    }),
  );
}

function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits & 0x8000 ? -1 : 1, (bits >> 10) & 0x1f, (bits & 0x3ff) / 1024];
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? 2 ** -14 * fraction : 2 ** (exponent - 15) * (1 + fraction));
}

/** Each row is 16 bytes: a length, then up to 12 bytes of the value itself, or else a prefix, a buffer and an offset. */
function viewedBytes({ length, values, variadicBuffers }: Arrow.Data, nulls: Uint8Array | null): Vector {
  const words = new Int32Array(values.buffer, values.byteOffset, 4 * length);
  return vectorOf(
    types.BINARY,
    Array.from({ length }, (_, row) => {
      if (nulls?.[row]) return null;
      const [size, , buffer, offset] = words.subarray(4 * row, 4 * row + 4);
      if (size <= 12) return new Uint8Array(values.buffer, values.byteOffset + 16 * row + 4, size);
      return new Uint8Array(variadicBuffers[buffer].buffer, variadicBuffers[buffer].byteOffset + offset, size);
    }),
  );
}

function decoded({ length, values, dictionary }: Arrow.Data, type: types.DataType, nulls: Uint8Array | null): Vector {
  const chunks = dictionary!.data;
  const entries = chunks.length === 1 ? viewOf(chunks[0], type) : concatenated(chunks, type);
  const codes = new Int32Array(length);
  for (let row = 0; row < length; row++) if (!nulls || !nulls[row]) codes[row] = Number(values[row]);
  // Kernels trust their row numbers and offsets.
  if (!isSound(entries, entries.length) || codes.some((code) => code < 0 || code >= entries.length))
    throw new PartitaError('FAILED_READ_FILE.NO_HINT', 'An Arrow dictionary is damaged: a code or an offset is out of range.');
  const rows = gather(entries, codes, length, HEAP);
  return nulls
    ? withNulls(
        rows,
        nulls.map((isNull, row) => isNull | (rows.nulls?.[row] ?? 0)),
      )
    : rows;
}
