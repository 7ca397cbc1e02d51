import { murmur3Bytes } from '../../columnar/murmur3.js';
import type { Exact } from '../../columnar/value.js';
import { Word64 } from './bits.js';

const SCALA_ARRAY_SEED = 0x3c074a61;

/** Spark's generator, so a seed gives Spark's numbers. A task seeds it with the user's seed plus its partition. */
export class XorShiftRandom {
  private readonly state: Word64;
  private readonly shifted = new Word64();
  private spareGaussian: number | undefined;

  constructor(seed: Exact) {
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigInt64(0, BigInt(seed));
    const low = murmur3Bytes(bytes, 0, bytes.length, SCALA_ARRAY_SEED);
    this.state = new Word64(murmur3Bytes(bytes, 0, bytes.length, low), low);
  }

  /** From 1 to 32 random bits, as an int. */
  nextBits(count: number): number {
    const { state, shifted } = this;
    state.xor(shifted.copy(state).shiftLeft(21));
    state.xor(shifted.copy(state).shiftRightUnsigned(35));
    state.xor(shifted.copy(state).shiftLeft(4));
    return state.low & (-1 >>> (32 - count));
  }

  /** At least 0 and below `bound`, as `java.util.Random` draws it. */
  nextInt(bound: number): number {
    if ((bound & (bound - 1)) === 0) return Math.floor((this.nextBits(31) / 2 ** 31) * bound);
    for (;;) {
      const bits = this.nextBits(31);
      if (bits - (bits % bound) + bound <= 2 ** 31) return bits % bound;
    }
  }

  /** At least 0 and below 1. */
  nextDouble(): number {
    return (this.nextBits(26) * 2 ** 27 + this.nextBits(27)) / 2 ** 53;
  }

  /** Marsaglia's polar method, which makes two at a time. */
  nextGaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.nextDouble() - 1;
      const y = 2 * this.nextDouble() - 1;
      const squared = x * x + y * y;
      if (squared >= 1 || squared === 0) continue;
      const stretch = Math.sqrt((-2 * Math.log(squared)) / squared);
      this.spareGaussian = y * stretch;
      return x * stretch;
    }
  }
}

/** How often a sample has the next row: once if its draw is from `lower` up to `upper`, or with replacement that often on average. */
export function sampledCopies(random: XorShiftRandom, lower: number, upper: number, withReplacement: boolean): number {
  if (!withReplacement) {
    const draw = random.nextDouble();
    return draw >= lower && draw < upper ? 1 : 0;
  }
  // A Poisson count: the number of exponential gaps that fit in the mean.
  let count = -1;
  for (let left = upper - lower; left > 0; left += Math.log(1 - random.nextDouble())) count++;
  return Math.max(0, count);
}
