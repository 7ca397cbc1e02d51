import type { Exact } from '../../columnar/value.js';
import { highWord, lowWord } from './bits.js';

const STATE_WORDS = 624;

/** MT19937 keyed by the two halves of a seed, which is where Spark's UUIDs and shuffled arrays come from. */
export function mersenneTwister(seed: Exact): () => number {
  const state = new Int32Array(STATE_WORDS);
  const spread = (i: number, factor: number): number => Math.imul(state[i - 1] ^ (state[i - 1] >>> 30), factor);
  state[0] = 19650218;
  for (let i = 1; i < STATE_WORDS; i++) state[i] = spread(i, 1812433253) + i;
  const key = [highWord(seed), lowWord(seed)];
  for (let step = 0; step < 2 * STATE_WORDS - 1; step++) {
    const i = 1 + (step % (STATE_WORDS - 1));
    if (step < STATE_WORDS) state[i] = (state[i] ^ spread(i, 1664525)) + key[step % 2] + (step % 2);
    else state[i] = (state[i] ^ spread(i, 1566083941)) - i;
    if (i === STATE_WORDS - 1) state[0] = state[i];
  }
  state[0] = 0x80000000;
  let at = 0;
  return () => {
    const next = (at + 1) % STATE_WORDS;
    const joined = (state[at] & 0x80000000) | (state[next] & 0x7fffffff);
    let word = (state[at] = state[(at + 397) % STATE_WORDS] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0));
    at = next;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >>> 18);
  };
}
