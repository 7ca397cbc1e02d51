import { ownSpace } from './arrays';

/** Copies forwards, and may write up to 15 bytes too many. The source must not lie within 16 bytes before the target. */
@inline
export function wildCopy(to: usize, from: usize, length: usize): void {
  for (let i: usize = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

@inline
export function copyLiteral(to: usize, from: usize, length: usize): void {
  if (length > 256) memory.copy(to, from, length);
  else wildCopy(to, from, length);
}

// Row `n` is the shuffle that repeats a vector's first `n` bytes.
const REPEATS = memory.data(16 * 16, 16);
// Entry `n` is the largest multiple of `n` within 16.
const REPEAT_STEPS = memory.data(16);
for (let period: usize = 1; period < 16; period++) {
  for (let i: usize = 0; i < 16; i++) store<u8>(REPEATS + 16 * period + i, i % period);
  store<u8>(REPEAT_STEPS + period, 16 - (16 % period));
}

/** An LZ77 match: repeats what lies `offset` bytes back. May write up to 15 bytes too many. */
@inline
export function copyMatch(to: usize, offset: usize, length: usize): void {
  if (offset >= 16) {
    wildCopy(to, to - offset, length);
    return;
  }
  const pattern = i8x16.swizzle(v128.load(to - offset), v128.load(REPEATS + 16 * offset));
  const step = <usize>load<u8>(REPEAT_STEPS + offset);
  for (let i: usize = 0; i < length; i += step) v128.store(to + i, pattern);
}

/** How many bytes from `at` up to `end` equal those from `earlier`. */
@inline
export function matchLength(earlier: usize, at: usize, end: usize): usize {
  let length: usize = 0;
  while (at + length < end) {
    const difference = load<u64>(earlier + length) ^ load<u64>(at + length);
    if (difference != 0) {
      length += <usize>(ctz(difference) >> 3);
      break;
    }
    length += 8;
  }
  return min(length, end - at);
}

const MATCH_TABLE_BYTES = 2 << 14;

export function forgetMatches(): void {
  memory.fill(ownSpace, 0, MATCH_TABLE_BYTES);
}

/** Remembers the four bytes at `at`, and returns a place in the 64 KB from `base` that may hold the same four. */
@inline
export function swapCandidate(base: usize, at: usize): usize {
  const slot = ownSpace + (<usize>((load<u32>(at) * 0x1e35a7bd) >> 18) << 1);
  const candidate = base + load<u16>(slot);
  store<u16>(slot, at - base);
  return candidate;
}
