import { murmur3Bytes } from '../../columnar/murmur3.js';
import type { Exact } from '../../columnar/value.js';

const SCALA_ARRAY_SEED = 0x3c074a61;

/** Spark's generator, so a seed gives Spark's numbers. A task seeds it with the user's seed plus its partition. */
export class XorShiftRandom {
  /** The halves of the 64-bit state. */
  private high: number;
  private low: number;
  /** NaN when there is none. */
  private spareGaussian = NaN;

  constructor(seed: Exact) {
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigInt64(0, BigInt(seed));
    this.low = murmur3Bytes(bytes, 0, bytes.length, SCALA_ARRAY_SEED) | 0;
    this.high = murmur3Bytes(bytes, 0, bytes.length, this.low) | 0;
  }

  /** From 1 to 32 random bits, as an int. */
  nextBits(count: number): number {
    // The state is xored with itself moved left by 21 bits, then right by 35, then left by 4.
    const high = this.high ^ ((this.high << 21) | (this.low >>> 11));
    const low = this.low ^ (this.low << 21) ^ (high >>> 3);
    this.high = high ^ ((high << 4) | (low >>> 28));
    this.low = low ^ (low << 4);
    return this.low & (-1 >>> (32 - count));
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
    this.spareGaussian = NaN;
    if (!Number.isNaN(spare)) return spare;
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
