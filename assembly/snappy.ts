import { copyLiteral, copyMatch, forgetMatches, matchLength, swapCandidate } from './copy';

// For each tag byte: the element's length, the offset bits that the tag holds, and a mask for those after it.
const TAGS = memory.data(256 * 8, 16);
for (let tag: u32 = 0; tag < 256; tag++) {
  const kind = tag & 3;
  const length = kind == 1 ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
  store<u16>(8 * tag, kind == 3 ? 255 : length, TAGS); // A four-byte offset always takes the general path.
  store<u16>(8 * tag, kind == 1 ? (tag >> 5) << 8 : 0, TAGS + 2);
  store<u32>(8 * tag, kind == 0 ? 0 : kind == 1 ? 0xff : 0xffff, TAGS + 4);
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
  while (from < end && to < outEnd) {
    const tag = <usize>load<u8>(from);
    const kind = tag & 3;
    let size = <usize>load<u16>(tag << 3, TAGS);
    let offset = (<usize>load<u32>(from, 1) & load<u32>(tag << 3, TAGS + 4)) | load<u16>(tag << 3, TAGS + 2);

    // Literals and matches alternate unpredictably, so short ones of both kinds share a path without branches.
    if (size <= 16 && select<usize>(offset, 16, kind) >= size && offset <= to - out) {
      v128.store(to, v128.load(select<usize>(to - offset, from + 1, kind)));
      from += select<usize>(kind + 1, (tag >> 2) + 2, kind);
      to += size;
      continue;
    }

    from++;
    if (kind == 0) {
      if (size > 60) {
        const lengthBytes = size - 60;
        size = <usize>(load<u32>(from) & (<u32>0xffffffff >> <u32>(32 - 8 * lengthBytes))) + 1;
        from += lengthBytes;
      }
      if (from > end || size > end - from || size > outEnd - to) return false;
      copyLiteral(to, from, size);
      from += size;
    } else {
      if (kind == 3) {
        size = (tag >> 2) + 1;
        offset = load<u32>(from++);
      }
      from += kind;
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
