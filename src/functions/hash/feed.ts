/** How Spark presents a value of each type to a hash function. */
import { encodeUtf8 } from '../../columnar/bytes.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { highWord, lowWord } from '../math/bits.js';

/** Each call hashes its input, seeded with the hash so far. */
export interface Hasher {
  int(value: number): void;
  long(high: number, low: number): void;
  bytes(data: Uint8Array, start: number, end: number): void;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Feeder = (hasher: Hasher, value: any) => void;

export const LONGEST_LONG_DECIMAL = 18;
const floatBits = new DataView(new ArrayBuffer(8));

/** A NULL leaves the hash as it was. */
export function feederFor(type: DataType): Feeder {
  const feed = nonNullFeeder(type);
  return (hasher, value: Value) => {
    if (value !== null) feed(hasher, value);
  };
}

const feedLong: Feeder = (hasher, value: Exact) => hasher.long(highWord(value), lowWord(value));
const feedBytes: Feeder = (hasher, data: Uint8Array) => hasher.bytes(data, 0, data.length);

function feedFields(types: readonly DataType[]): Feeder {
  const feeders = types.map(feederFor);
  return (hasher, values: readonly Value[]) => feeders.forEach((feed, i) => feed(hasher, values[i]));
}

function feedEach(feed: Feeder): Feeder {
  return (hasher, values: readonly Value[]) => values.forEach((value) => feed(hasher, value));
}

function nonNullFeeder(type: DataType): Feeder {
  switch (type.kind) {
    // Every NaN hashes alike, and adding 0 makes -0 hash as 0.
    case 'float':
      return (hasher, value: number) => {
        floatBits.setFloat32(0, value + 0);
        hasher.int(Number.isNaN(value) ? 0x7fc00000 : floatBits.getInt32(0));
      };
    case 'double':
      return (hasher, value: number) => {
        floatBits.setFloat64(0, value + 0);
        if (Number.isNaN(value)) hasher.long(0x7ff80000, 0);
        else hasher.long(floatBits.getInt32(0), floatBits.getInt32(4));
      };
    case 'decimal':
      return type.precision <= LONGEST_LONG_DECIMAL
        ? feedLong
        : (hasher, value: Exact) => feedBytes(hasher, twosComplement(value));
    case 'string':
      return (hasher, text: string) => feedBytes(hasher, encodeUtf8(text));
    case 'binary':
      return feedBytes;
    case 'calendar_interval':
      return (hasher, [months, days, micros]: readonly [number, number, Exact]) => {
        feedLong(hasher, micros);
        hasher.int(days);
        hasher.int(months);
      };
    case 'array':
      return feedEach(feederFor(type.element));
    case 'map':
      return feedEach(feedFields([type.key, type.value]));
    case 'struct':
      return feedFields(type.fields.map((each) => each.type));
    default:
      return storageOf(type) === 'exact' ? feedLong : (hasher, value: number | boolean) => hasher.int(Number(value));
  }
}

/** The fewest big-endian bytes that hold the value and its sign. */
function twosComplement(value: Exact): Uint8Array {
  const bytes: number[] = [];
  let rest = BigInt(value);
  do {
    bytes.unshift(Number(rest & 0xffn));
    rest >>= 8n;
  } while (rest !== (bytes[0] < 0x80 ? 0n : -1n));
  return Uint8Array.from(bytes);
}
