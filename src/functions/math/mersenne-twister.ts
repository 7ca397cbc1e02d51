import { drawTwisted } from '../../wasm/kernels.js';
import type { Exact } from '../../columnar/value.js';

const STATE_WORDS = 624;

/** For `drawTwisted`: MT19937 keyed by the two halves of a seed, which is where Spark's UUIDs and shuffled arrays come from. */
export function twisterState(seed: Exact): Int32Array {
  const state = new Int32Array(STATE_WORDS + 5);
  const spread = (i: number, factor: number): number => Math.imul(state[i - 1] ^ (state[i - 1] >>> 30), factor);
  state[0] = 19650218;
  for (let i = 1; i < STATE_WORDS; i++) state[i] = spread(i, 1812433253) + i;
  const key = [32n, 0n].map((shift) => Number(BigInt.asIntN(32, BigInt(seed) >> shift)));
  for (let step = 0; step < 2 * STATE_WORDS - 1; step++) {
    const i = 1 + (step % (STATE_WORDS - 1));
    if (step < STATE_WORDS) state[i] = (state[i] ^ spread(i, 1664525)) + key[step % 2] + (step % 2);
    else state[i] = (state[i] ^ spread(i, 1566083941)) - i;
    if (i === STATE_WORDS - 1) state[0] = state[i];
  }
  state[0] = 0x80000000;
  return state;
}

const BUFFERED_WORDS = 2048;

/** Gives the words one at a time. */
export function mersenneTwister(seed: Exact): () => number {
  const [state, words] = [twisterState(seed), new Int32Array(BUFFERED_WORDS)];
  let at = BUFFERED_WORDS;
  return () => {
    if (at === BUFFERED_WORDS) {
      drawTwisted(state, BUFFERED_WORDS, words);
      at = 0;
    }
    return words[at++];
  };
}
