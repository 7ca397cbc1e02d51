/** Bit operations on 64-bit whole numbers. A safe integer is split into its two 32-bit words, so BigInt is seldom needed. */
import { toExact, type Exact } from '../../columnar/value.js';

const WORD = 2 ** 32;

export function lowWord(value: Exact): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

export function highWord(value: Exact): number {
  return typeof value === 'number' ? Math.floor(value / WORD) | 0 : Number(BigInt.asIntN(32, value >> 32n));
}

export function fromWords(high: number, low: number): Exact {
  const value = high * WORD + (low >>> 0);
  return Number.isSafeInteger(value) ? value : toExact((BigInt(high) << 32n) | BigInt(low >>> 0));
}

export function andBits(a: Exact, b: Exact): Exact {
  return fromWords(highWord(a) & highWord(b), lowWord(a) & lowWord(b));
}

export function orBits(a: Exact, b: Exact): Exact {
  return fromWords(highWord(a) | highWord(b), lowWord(a) | lowWord(b));
}

export function xorBits(a: Exact, b: Exact): Exact {
  return fromWords(highWord(a) ^ highWord(b), lowWord(a) ^ lowWord(b));
}

export function countOnes(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** A 64-bit register that wraps as Java's `long` does. Each operation changes it in place and returns it. */
export class Word64 {
  constructor(
    public high = 0,
    public low = 0,
  ) {}

  set(high: number, low: number): this {
    this.high = high | 0;
    this.low = low | 0;
    return this;
  }

  copy(other: Word64): this {
    return this.set(other.high, other.low);
  }

  setExact(value: Exact): this {
    return this.set(highWord(value), lowWord(value));
  }

  toExact(): Exact {
    return fromWords(this.high, this.low);
  }

  add(other: Word64): this {
    const low = (this.low >>> 0) + (other.low >>> 0);
    return this.set(this.high + other.high + (low >= WORD ? 1 : 0), low);
  }

  multiply(other: Word64): this {
    const low = Math.imul(this.low, other.low);
    // The product of the low words is rounded, but by far less than the 2^32 that would change its upper half.
    const carry = Math.round(((this.low >>> 0) * (other.low >>> 0) - (low >>> 0)) / WORD);
    return this.set(carry + Math.imul(this.high, other.low) + Math.imul(this.low, other.high), low);
  }

  xor(other: Word64): this {
    return this.set(this.high ^ other.high, this.low ^ other.low);
  }

  // Distances are from 0 to 63.

  shiftLeft(bits: number): this {
    if (bits >= 32) return this.set(this.low << bits, 0);
    return bits === 0 ? this : this.set((this.high << bits) | (this.low >>> (32 - bits)), this.low << bits);
  }

  shiftRightUnsigned(bits: number): this {
    if (bits >= 32) return this.set(0, this.high >>> bits);
    return bits === 0 ? this : this.set(this.high >>> bits, (this.low >>> bits) | (this.high << (32 - bits)));
  }

  shiftRight(bits: number): this {
    const high = this.high >> Math.min(bits, 31);
    return this.set(high, bits >= 32 ? this.high >> bits : this.shiftRightUnsigned(bits).low);
  }

  /** By 1 to 31 bits. */
  rotateLeft(bits: number): this {
    return this.set((this.high << bits) | (this.low >>> (32 - bits)), (this.low << bits) | (this.high >>> (32 - bits)));
  }

  leadingZeros(): number {
    return this.high === 0 ? 32 + Math.clz32(this.low) : Math.clz32(this.high);
  }
}
