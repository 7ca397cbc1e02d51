// The steps of MT19937. src/functions/math/mersenne-twister.ts seeds it.
import { Out } from './arrays';

const STATE_BYTES = 4 * 624;
const FAR_BYTES = 4 * 397;

/**
 * Draws `count` words, a multiple of 4. The state's 624 words are followed by a copy of the first four, so that a vector never has to wrap
 * round, and then by the place of the next.
 */
export function drawTwisted(state: Out, count: i32, out: Out): void {
  let at = load<i32>(state, STATE_BYTES + 16);
  for (let i = 0; i < count; i += 4) {
    const joined = v128.bitselect(v128.load(state + at), v128.load(state + at, 4), i32x4.splat(0x80000000));
    const far = v128.load(state + (at + FAR_BYTES) % STATE_BYTES);
    const ofOdd = v128.and(i32x4.shr_s(i32x4.shl(joined, 31), 31), i32x4.splat(0x9908b0df));
    let words = v128.xor(v128.xor(far, i32x4.shr_u(joined, 1)), ofOdd);
    v128.store(state + at, words);
    if (at == 0) v128.store(state, words, STATE_BYTES);
    at = (at + 16) % STATE_BYTES;
    words = v128.xor(words, i32x4.shr_u(words, 11));
    words = v128.xor(words, v128.and(i32x4.shl(words, 7), i32x4.splat(0x9d2c5680)));
    words = v128.xor(words, v128.and(i32x4.shl(words, 15), i32x4.splat(0xefc60000)));
    v128.store(out + 4 * i, v128.xor(words, i32x4.shr_u(words, 18)));
  }
  store<i32>(state, at, STATE_BYTES + 16);
}
