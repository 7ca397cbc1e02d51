import { SPARK_SEED } from '../../columnar/murmur3.js';
import { BIGINT, INT, type DataType } from '../../columnar/types.js';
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
