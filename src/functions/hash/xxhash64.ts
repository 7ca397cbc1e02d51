import { SPARK_SEED } from '../../columnar/murmur3.js';
import { Word64 } from '../math/bits.js';
import type { Hasher } from './feed.js';

const [PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
].map((prime) => new Word64().setExact(prime));

const STRIPE_BYTES = 32;
const LANE_OFFSETS = [new Word64().copy(PRIME_1).add(PRIME_2), PRIME_2, new Word64(), new Word64(-1, -1).multiply(PRIME_1)];
const LANE_ROTATIONS = [1, 7, 12, 18];

function wordAt(data: Uint8Array, at: number): number {
  return data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24);
}

/** XXH64, on pairs of 32-bit words. */
export class XxHash64 implements Hasher {
  readonly hash = new Word64();
  private readonly input = new Word64();
  private readonly lanes = LANE_OFFSETS.map(() => new Word64());

  reset(): this {
    this.hash.set(0, SPARK_SEED);
    return this;
  }

  int(value: number): void {
    this.hash.add(PRIME_5).add(this.input.set(0, 4));
    this.absorbInt(value);
    this.avalanche();
  }

  long(high: number, low: number): void {
    this.hash.add(PRIME_5).add(this.input.set(0, 8));
    this.absorbLong(high, low);
    this.avalanche();
  }

  bytes(data: Uint8Array, start: number, end: number): void {
    const { hash, input } = this;
    let at = end - ((end - start) % STRIPE_BYTES);
    if (at > start) this.absorbStripes(data, start, at);
    else hash.add(PRIME_5);
    hash.add(input.set(0, end - start));
    for (; at + 8 <= end; at += 8) this.absorbLong(wordAt(data, at + 4), wordAt(data, at));
    for (; at + 4 <= end; at += 4) this.absorbInt(wordAt(data, at));
    for (; at < end; at++) hash.xor(input.set(0, data[at]).multiply(PRIME_5)).rotateLeft(11).multiply(PRIME_1);
    this.avalanche();
  }

  private absorbStripes(data: Uint8Array, start: number, end: number): void {
    const { hash, input, lanes } = this;
    for (let i = 0; i < lanes.length; i++) lanes[i].copy(hash).add(LANE_OFFSETS[i]);
    for (let at = start, i = 0; at < end; at += 8, i = (i + 1) % lanes.length) {
      lanes[i]
        .add(input.set(wordAt(data, at + 4), wordAt(data, at)).multiply(PRIME_2))
        .rotateLeft(31)
        .multiply(PRIME_1);
    }
    hash.set(0, 0);
    for (let i = 0; i < lanes.length; i++) hash.add(input.copy(lanes[i]).rotateLeft(LANE_ROTATIONS[i]));
    for (const lane of lanes) hash.xor(lane.multiply(PRIME_2).rotateLeft(31).multiply(PRIME_1)).multiply(PRIME_1).add(PRIME_4);
  }

  private absorbInt(value: number): void {
    this.hash.xor(this.input.set(0, value).multiply(PRIME_1)).rotateLeft(23).multiply(PRIME_2).add(PRIME_3);
  }

  private absorbLong(high: number, low: number): void {
    const mixed = this.input.set(high, low).multiply(PRIME_2).rotateLeft(31).multiply(PRIME_1);
    this.hash.xor(mixed).rotateLeft(27).multiply(PRIME_1).add(PRIME_4);
  }

  private avalanche(): void {
    const { hash, input } = this;
    hash.xor(input.copy(hash).shiftRightUnsigned(33)).multiply(PRIME_2);
    hash.xor(input.copy(hash).shiftRightUnsigned(29)).multiply(PRIME_3);
    hash.xor(input.copy(hash).shiftRightUnsigned(32));
  }
}
