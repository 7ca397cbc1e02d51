import { STRING } from '../../columnar/types.js';
import { defineScalar } from '../definition.js';
import { mersenneTwister } from '../math/mersenne-twister.js';
import { DRAWS, SEED, seeding, taskSeed } from '../math/seed.js';

export const uuid = defineScalar({
  name: 'uuid',
  doc: 'A random version 4 UUID. It is not fit to be a secret.',
  params: [SEED],
  rewrite: seeding('uuid', 0),
  returns: STRING,
  ...DRAWS,
  bind(call) {
    const next = mersenneTwister(taskSeed(call));
    return () => {
      const words = [next(), (next() & ~0xf000) | 0x4000, (next() & 0x3fffffff) | 0x80000000, next()];
      return words
        .map((word) => (word >>> 0).toString(16).padStart(8, '0'))
        .join('')
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    };
  },
  examples: { "uuid() LIKE '________-____-4___-____-____________'": 'true' },
});
