// What the kernels on strings share. A string column is `data`, `starts`, `ends` and perhaps `codes`, as a BytesVector has them.

/** Where a row's entry is in `starts` and `ends`. */
@inline
export function entryOf(codes: usize, row: usize): usize {
  return 4 * (codes ? load<u32>(codes + 4 * row) : row);
}

@inline
export function isSet(flags: usize, row: usize): bool {
  return flags ? load<u8>(flags + row) != 0 : false;
}

/** A bit for each of the next 16 bytes that differ. */
@inline
function differingBits(a: usize, b: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(a), v128.load(b))) ^ 0xffff;
}

/** The position of the first byte that differs, or else `length` or more. */
@inline
export function firstDifference(a: usize, b: usize, length: usize): usize {
  let done: usize = 0;
  let bits = differingBits(a, b);
  while (bits == 0) {
    done += 16;
    if (done >= length) break;
    bits = differingBits(a + done, b + done);
  }
  return done + ctz(bits);
}

@inline
export function areEqual(a: usize, aLength: usize, b: usize, bLength: usize): bool {
  if (aLength != bLength) return false;
  return firstDifference(a, b, aLength) >= aLength;
}

/** Negative, zero or positive. */
@inline
export function orderOf(a: usize, aLength: usize, b: usize, bLength: usize): i32 {
  const shared = min(aLength, bLength);
  const at = firstDifference(a, b, shared);
  return at < shared ? <i32>load<u8>(a + at) - <i32>load<u8>(b + at) : <i32>(aLength - bLength);
}

/** Copies forwards, and may write up to 16 bytes too many. */
@inline
export function copyLoosely(to: usize, from: usize, length: usize): void {
  v128.store(to, v128.load(from));
  if (length > 512) memory.copy(to, from, length);
  else for (let i: usize = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Writes nothing past the end: the last piece overlaps the one before. */
@inline
export function copyExactly(to: usize, from: usize, length: usize): void {
  if (length >= 16) {
    for (let i: usize = 0; i + 16 < length; i += 16) v128.store(to + i, v128.load(from + i));
    v128.store(to + length - 16, v128.load(from + length - 16));
  } else if (length >= 8) {
    store<u64>(to, load<u64>(from));
    store<u64>(to + length - 8, load<u64>(from + length - 8));
  } else if (length >= 4) {
    store<u32>(to, load<u32>(from));
    store<u32>(to + length - 4, load<u32>(from + length - 4));
  } else {
    for (let i: usize = 0; i < length; i++) store<u8>(to + i, load<u8>(from + i));
  }
}
