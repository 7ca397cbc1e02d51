import { copyLiteral, copyMatch, forgetMatches, matchLength, swapCandidate } from './copy';

/** Decompresses one LZ4 block. Returns its length, or -1 when it is damaged or longer than `capacity`. */
export function lz4Decompress(from: usize, length: usize, out: usize, capacity: usize): i32 {
  const end = from + length;
  const outEnd = out + capacity;
  let to = out;
  while (from < end) {
    const token = <usize>load<u8>(from++);
    let size = token >> 4;
    for (let more = size == 15; more && from < end && size <= capacity; from++) {
      size += load<u8>(from);
      more = load<u8>(from) == 255;
    }
    if (size > end - from || size > outEnd - to) return -1;
    copyLiteral(to, from, size);
    from += size;
    to += size;
    if (from == end) break;

    if (end - from < 2) return -1;
    const offset = <usize>load<u16>(from);
    from += 2;
    size = (token & 15) + 4;
    for (let more = size == 19; more && from < end && size <= capacity; from++) {
      size += load<u8>(from);
      more = load<u8>(from) == 255;
    }
    if (offset == 0 || offset > to - out || size > outEnd - to) return -1;
    copyMatch(to, offset, size);
    to += size;
  }
  return <i32>(to - out);
}

@inline
function writeLongLength(to: usize, length: usize): usize {
  if (length < 15) return to;
  for (length -= 15; length >= 255; length -= 255) store<u8>(to++, 255);
  store<u8>(to, length);
  return to + 1;
}

@inline
function writeLiteral(to: usize, from: usize, length: usize, matchCode: usize): usize {
  store<u8>(to, (min<usize>(length, 15) << 4) | min<usize>(matchCode, 15));
  to = writeLongLength(to + 1, length);
  copyLiteral(to, from, length);
  return to + length;
}

/** Returns the compressed length, which is at most `16 + length + length / 255`. */
export function lz4Compress(from: usize, length: usize, out: usize): usize {
  const end = from + length;
  let to = out;
  let literal = from;
  // The format wants the last match to start 12 bytes before the end, and to stop 5 before it.
  for (let base = from; base + 12 < end; base += 0x10000) {
    const last = min(base + 0xffff, end - 12);
    forgetMatches();
    let misses: usize = 32;
    for (let at = max(base + 1, literal); at <= last;) {
      const candidate = swapCandidate(base, at);
      if (load<u32>(candidate) != load<u32>(at)) {
        at += misses++ >> 5;
        continue;
      }
      const matchCode = matchLength(candidate + 4, at + 4, end - 5);
      to = writeLiteral(to, literal, at - literal, matchCode);
      store<u16>(to, at - candidate);
      to = writeLongLength(to + 2, matchCode);
      at += matchCode + 4;
      literal = at;
      misses = 32;
    }
  }
  return writeLiteral(to, literal, end - literal, 0) - out;
}
