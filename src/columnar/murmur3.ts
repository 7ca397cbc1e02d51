/** Murmur3 x86 32 as Spark applies it to each kind of value. It decides placement, so it must match bit for bit. */
import type { Exact } from './value.js';

export const SPARK_SEED = 42;

function mixWord(word: number): number {
  const scaled = Math.imul(word, 0xcc9e2d51);
  return Math.imul((scaled << 15) | (scaled >>> 17), 0x1b873593);
}

export function absorb(hash: number, word: number): number {
  const mixed = hash ^ mixWord(word);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + (0xe6546b64 | 0)) | 0;
}

export function finalize(state: number, byteLength: number): number {
  let hash = state ^ byteLength;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function murmur3Int(value: number, seed: number): number {
  return finalize(absorb(seed, value), 4);
}

export function murmur3Words(low: number, high: number, seed: number): number {
  return finalize(absorb(absorb(seed, low), high), 8);
}

export function murmur3Long(value: Exact, seed: number): number {
  if (typeof value === 'number') return murmur3Words(value | 0, Math.floor(value / 2 ** 32) | 0, seed);
  return murmur3Words(Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)), seed);
}

/** Unlike the reference algorithm, Spark mixes each trailing byte as a whole signed word. */
export function murmur3Bytes(data: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4)
    hash = absorb(hash, data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24));
  for (; at < end; at++) hash = absorb(hash, (data[at] << 24) >> 24);
  return finalize(hash, end - start);
}
