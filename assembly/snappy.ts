import { copyLiteral, copyMatch, forgetMatches, matchLength, swapCandidate } from './copy';

const LITERAL = 0;
const FAR_MATCH = 3;
const UNCOMMON: u32 = 255;

// For each tag byte of a match: its length, the offset bits that the tag holds, and a mask for those after it.
const MATCHES = memory.data(256 * 8, 16);
for (let tag: u32 = 0; tag < 256; tag++) {
  const kind = tag & 3;
  store<u16>(8 * tag, kind == 1 ? ((tag >> 2) & 7) + 4 : kind == 2 ? (tag >> 2) + 1 : UNCOMMON, MATCHES);
  store<u16>(8 * tag, kind == 1 ? (tag >> 5) << 8 : 0, MATCHES + 2);
  store<u32>(8 * tag, kind == 1 ? 0xff : 0xffff, MATCHES + 4);
}

@inline
function matchSize(tag: usize): usize {
  return load<u16>(tag << 3, MATCHES);
}

@inline
function matchOffset(tag: usize, following: u32): usize {
  return (following & load<u32>(tag << 3, MATCHES + 4)) | load<u16>(tag << 3, MATCHES + 2);
}

/** Whether the input is a Snappy block of exactly `outLength` bytes. */
export function snappyDecompress(from: usize, length: usize, out: usize, outLength: usize): bool {
  const end = from + length;
  const outEnd = out + outLength;
  let declared: usize = 0;
  for (let shift: usize = 0; ; shift += 7) {
    if (from >= end || shift > 28) return false;
    const byte = <usize>load<u8>(from++);
    declared |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  if (declared != outLength) return false;

  let to = out;
  const fastEnd = end - 32;
  const fastOutEnd = outEnd - 96;
  while (from < end) {
    // The common case, far from both ends: perhaps a short literal, then a match that does not overlap itself.
    // Each test has its own `if`, since the compiler would compute both sides of an `&&`.
    while (from < fastEnd) {
      if (to >= fastOutEnd) break;
      // Finding the next tag is what bounds the speed. After a literal of up to four bytes it is in the same word.
      let word = load<u64>(from);
      if ((word & 3) == LITERAL) {
        const literal = <usize>word & 0xff;
        if (literal > 15 << 2) break;
        v128.store(to, v128.load(from, 1));
        if (literal <= 3 << 2) word = (word >> 16) >> (word << 1);
        else word = load<u32>(from + (literal >> 2), 2);
        from += (literal >> 2) + 2;
        to += (literal >> 2) + 1;
      }
      const tag = <usize>word & 0xff;
      const size = matchSize(tag);
      const offset = matchOffset(tag, <u32>(word >> 8));
      if (size > offset) break;
      if (offset > to - out) break;
      const source = to - offset;
      v128.store(to, v128.load(source));
      if (size > 16) {
        if (size == UNCOMMON) break;
        v128.store(to, v128.load(source, 16), 16);
        v128.store(to, v128.load(source, 32), 32);
        v128.store(to, v128.load(source, 48), 48);
      }
      to += size;
      from += (<usize>word & 3) + 1;
    }

    const tag = <usize>load<u8>(from);
    const kind = tag & 3;
    let size = kind == 1 ? matchSize(tag) : (tag >> 2) + 1;
    const offset = kind == FAR_MATCH ? load<u32>(from, 1) : matchOffset(tag, load<u32>(from, 1));
    from++;
    if (kind == LITERAL) {
      if (size > 60) {
        const lengthBytes = size - 60;
        size = <usize>(load<u32>(from) & (<u32>0xffffffff >> (32 - 8 * <u32>lengthBytes))) + 1;
        from += lengthBytes;
      }
      if (from > end || size > end - from || size > outEnd - to) return false;
      copyLiteral(to, from, size);
      from += size;
    } else {
      from += kind == FAR_MATCH ? 4 : kind;
      if (offset == 0 || offset > to - out || size > outEnd - to) return false;
      copyMatch(to, offset, size);
    }
    to += size;
  }
  return from == end && to == outEnd;
}

@inline
function writeLiteral(to: usize, from: usize, length: usize): usize {
  if (length <= 60) {
    store<u8>(to++, (length - 1) << 2);
  } else {
    store<u8>(to, 61 << 2);
    store<u16>(to, length - 1, 1);
    to += 3;
  }
  copyLiteral(to, from, length);
  return to + length;
}

@inline
function writeMatch(to: usize, offset: usize, length: usize): usize {
  while (length > 64) {
    store<u32>(to, 2 | (59 << 2) | (offset << 8));
    to += 3;
    length -= 60;
  }
  const isShort = <i32>(length < 12) & <i32>(offset < 2048);
  const short = 1 | ((length - 4) << 2) | ((offset >> 8) << 5);
  store<u32>(to, select<usize>(short, 2 | ((length - 1) << 2), isShort) | (offset << 8));
  return to + 3 - isShort;
}

/** Returns the compressed length, which is at most `32 + length + length / 6`. */
export function snappyCompress(from: usize, length: usize, out: usize): usize {
  let to = out;
  let rest = length;
  for (; rest >= 0x80; rest >>= 7) store<u8>(to++, rest | 0x80);
  store<u8>(to++, rest);

  for (let base = from; base < from + length; base += 0x10000) {
    const end = min(base + 0x10000, from + length);
    forgetMatches();
    let literal = base;
    let misses: usize = 32;
    for (let at = base + 1; at + 4 <= end;) {
      const candidate = swapCandidate(base, at);
      if (load<u32>(candidate) != load<u32>(at)) {
        at += misses++ >> 5; // Strides lengthen over data that does not compress.
        continue;
      }
      if (at > literal) to = writeLiteral(to, literal, at - literal);
      const size = 4 + matchLength(candidate + 4, at + 4, end);
      to = writeMatch(to, at - candidate, size);
      at += size;
      swapCandidate(base, at - 1);
      literal = at;
      misses = 32;
    }
    if (end > literal) to = writeLiteral(to, literal, end - literal);
  }
  return to - out;
}
