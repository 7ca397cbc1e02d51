import { createHash } from 'node:crypto';
import { crc32 as crc32Of } from 'node:zlib';
import { js, type Code } from '../../common/code.js';
import { murmur3Bytes, murmur3Int, murmur3Long, murmur3Words, SPARK_SEED } from '../../columnar/murmur3.js';
import { BIGINT, BINARY, INT, storageOf, STRING, type DataType } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { containsMap } from '../coercion.js';
import { defineScalar, type BoundCall, type CallInfo, type Compute, type EmitScope, type Operand } from '../definition.js';
import { typeMismatch } from '../signature.js';
import { feederFor, LONGEST_LONG_DECIMAL, type Hasher } from './feed.js';
import { XxHash64 } from './xxhash64.js';

class Murmur3 implements Hasher {
  hash = SPARK_SEED;

  reset(): void {
    this.hash = SPARK_SEED;
  }

  int(value: number): void {
    this.hash = murmur3Int(value, this.hash);
  }

  long(high: number, low: number): void {
    this.hash = murmur3Words(low, high, this.hash);
  }

  bytes(data: Uint8Array, start: number, end: number): void {
    this.hash = murmur3Bytes(data, start, end, this.hash);
  }
}

const OF_VALUES = {
  params: [{ name: 'values', type: 'any', variadic: true }],
  coerce({ name, argTypes }: CallInfo): readonly DataType[] {
    if (!argTypes.some(containsMap)) return argTypes;
    throw typeMismatch(
      'HASH_MAP_TYPE',
      `\`${name}\` refuses maps, since equal ones may differ in order. Hash their sorted entries.`,
    );
  },
  nulls: 'handled',
  nullable: false,
  infallible: true,
} as const;

function hashing({ argTypes }: CallInfo, hasher: Hasher & { reset(): void }, result: () => Exact): Compute {
  const feeders = argTypes.map(feederFor);
  return (...values: Value[]) => {
    hasher.reset();
    for (let i = 0; i < feeders.length; i++) feeders[i](hasher, values[i]);
    return result();
  };
}

/** Every shuffle hashes its keys, so the common key types are hashed in the row loop, and strings as the bytes they are. */
function emitMurmur3(args: readonly Operand[], _call: BoundCall, scope: EmitScope): Code | undefined {
  const isInline = ({ type }: Operand): boolean =>
    ['int32', 'exact', 'bytes'].includes(storageOf(type)) && !(type.kind === 'decimal' && type.precision > LONGEST_LONG_DECIMAL);
  if (!args.every(isInline)) return undefined;
  const hash = scope.local(js`${SPARK_SEED}`);
  for (const arg of args) {
    const storage = storageOf(arg.type);
    const range = storage === 'bytes' ? arg.bytes() : undefined;
    const step = range
      ? js`${scope.constant(murmur3Bytes)}(${range.data}, ${range.start}, ${range.end}, ${hash})`
      : js`${scope.constant(storage === 'int32' ? murmur3Int : murmur3Long)}(${arg.value()}, ${hash})`;
    scope.statement(js`if (!${arg.isNull}) ${hash} = ${step};`);
  }
  return hash;
}

export const hash = defineScalar({
  name: 'hash',
  doc: 'The 32-bit Murmur3 hash of the values, which is the one that places rows in partitions.',
  ...OF_VALUES,
  returns: INT,
  bind(call) {
    const hasher = new Murmur3();
    return hashing(call, hasher, () => hasher.hash);
  },
  emit: emitMurmur3,
  examples: { 'hash(1)': '-559580957', 'hash(NULL)': '42' },
});

export const xxhash64 = defineScalar({
  name: 'xxhash64',
  doc: 'The 64-bit xxHash of the values.',
  ...OF_VALUES,
  returns: BIGINT,
  bind(call) {
    const hasher = new XxHash64();
    return hashing(call, hasher, () => hasher.hash.toExact());
  },
  examples: { 'xxhash64(0D)': '-5252525462095825812' },
});

const DATA = { name: 'data', type: BINARY } as const;

function digest(algorithm: string, data: Uint8Array): string {
  return createHash(algorithm).update(data).digest('hex');
}

export const md5 = defineScalar({
  name: 'md5',
  doc: 'The MD5 digest, in hexadecimal.',
  params: [DATA],
  returns: STRING,
  infallible: true,
  compute: (data: Uint8Array) => digest('md5', data),
  examples: { "md5('abc')": '900150983cd24fb0d6963f7d28e17f72' },
});

export const sha1 = defineScalar({
  name: 'sha1',
  aliases: ['sha'],
  doc: 'The SHA-1 digest, in hexadecimal.',
  params: [DATA],
  returns: STRING,
  infallible: true,
  compute: (data: Uint8Array) => digest('sha1', data),
  examples: { "sha1('abc')": 'a9993e364706816aba3e25717850c26c9cd0d89d' },
});

export const sha2 = defineScalar({
  name: 'sha2',
  doc: 'The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal. 0 means 256, and any other length gives NULL.',
  params: [DATA, { name: 'bits', type: INT }],
  returns: STRING,
  nullable: true,
  infallible: true,
  compute: (data: Uint8Array, bits: number) =>
    [0, 224, 256, 384, 512].includes(bits) ? digest(`sha${bits || 256}`, data) : null,
  examples: { "sha2('abc', 224)": '23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7', "sha2('abc', 100)": 'NULL' },
});

export const crc32 = defineScalar({
  name: 'crc32',
  doc: 'The CRC-32 checksum.',
  params: [DATA],
  returns: BIGINT,
  infallible: true,
  compute: (data: Uint8Array) => crc32Of(data),
  examples: { "crc32('123456789')": '3421780262' },
});
