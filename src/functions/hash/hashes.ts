import { createHash } from 'node:crypto';
import { crc32 as crc32Of } from 'node:zlib';
import { SPARK_SEED } from '../../columnar/murmur3.js';
import { BIGINT, BINARY, INT, STRING, type DataType } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { allocateFilled } from '../../columnar/allocator.js';
import { fixedVector } from '../../columnar/vector.js';
import { containsMap } from '../coercion.js';
import { defineScalar, type CallInfo, type Compute } from '../definition.js';
import { typeMismatch } from '../signature.js';
import { feederFor, type Hasher } from './feed.js';
import { XxHash64 } from './xxhash64.js';
import { feedVector, MURMUR3 } from './feed-vectors.js';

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

export const hash = defineScalar({
  name: 'hash',
  doc: 'The 32-bit Murmur3 hash of the values, which is the one that places rows in partitions.',
  ...OF_VALUES,
  returns: INT,
  vector:
    ({ argTypes }) =>
    (args) => {
      const hashes = allocateFilled(args.allocator, Int32Array, args.length, SPARK_SEED);
      argTypes.forEach((type, i) => feedVector(MURMUR3, args.vector(i), type, hashes, args.allocator));
      return fixedVector(args.length, hashes);
    },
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
