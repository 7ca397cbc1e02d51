// Searches in many strings at once. String `i` is the bytes from `text + starts[i]` up to `text + ends[i]`.

@inline
function startsWith(at: usize, needle: usize, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(at + done), v128.load(needle + done)));
    if (differences != 0) return done + ctz(differences) >= length;
  }
  return true;
}

/** A bit for each of 16 places where a needle's first and last bytes both fit. */
@inline
function candidatesAt(at: usize, lastOffset: usize, first: v128, last: v128): u32 {
  return i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + lastOffset), last)));
}

/**
 * Keeps those of `rows[0..count)` whose string holds the needle, which is not empty, and moves their starts past its
 * first occurrence. Returns how many are kept.
 */
export function keepHolders(text: usize, starts: usize, ends: usize, rows: usize, count: i32, needle: usize, length: i32): i32 {
  const lastOffset = <usize>(length - 1);
  const first = v128.load8_splat(needle);
  const last = v128.load8_splat(needle + lastOffset);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = load<u32>(rows + (<usize>i << 2));
    let at = load<i32>(starts + (row << 2));
    let places = load<i32>(ends + (row << 2)) - at - length + 1;
    while (places > 0) {
      // Most strings take one round, so that the processor can predict this loop.
      const from = text + <usize>at;
      let marks = <u64>(candidatesAt(from, lastOffset, first, last) | (candidatesAt(from + 16, lastOffset, first, last) << 16))
        | (<u64>candidatesAt(from + 32, lastOffset, first, last) << 32);
      marks &= (<u64>1 << <u64>min(places, 48)) - 1;
      while (marks != 0 && !startsWith(from + <usize>ctz(marks), needle, length)) marks &= marks - 1;
      if (marks != 0) {
        store<i32>(starts + (row << 2), at + <i32>ctz(marks) + length);
        store<u32>(rows + (<usize>(kept++) << 2), row);
        break;
      }
      at += 48;
      places -= 48;
    }
  }
  return kept;
}

/** Writes the strings in lower case to the same places of `out`, and 1 to `isWide` for each that is not all ASCII. */
export function lowerAscii(text: usize, starts: usize, ends: usize, count: i32, out: usize, isWide: usize): void {
  for (let row: usize = 0; row < <usize>count; row++) {
    const end = load<i32>(ends + (row << 2));
    let highBits = 0;
    for (let at = load<i32>(starts + (row << 2)); at < end; at += 16) {
      const bytes = v128.load(text + <usize>at);
      const isUpper = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(0x41)), i8x16.splat(26));
      v128.store(out + <usize>at, v128.or(bytes, v128.and(isUpper, i8x16.splat(0x20))));
      highBits |= i8x16.bitmask(bytes) & ((1 << min(end - at, 16)) - 1);
    }
    store<u8>(isWide + row, highBits != 0);
  }
}

/**
 * Cuts each string at every `separator`. The pieces of string `i` are those from `offsets[i]` up to `offsets[i + 1]`.
 * Returns their number, or -1 when there may be more than `capacity`.
 */
export function splitAtByte(
  text: usize, starts: usize, ends: usize, count: i32, separator: u8,
  offsets: usize, pieceStarts: usize, pieceEnds: usize, capacity: i32,
): i32 {
  const separators = i8x16.splat(separator);
  let pieces: usize = 0;
  store<i32>(offsets, 0);
  for (let row: usize = 0; row < <usize>count; row++) {
    const end = load<i32>(ends + (row << 2));
    let start = load<i32>(starts + (row << 2));
    let at = start;
    do {
      if (<i32>pieces + 49 > capacity) return -1;
      const from = text + <usize>at;
      let marks = <u64>i8x16.bitmask(i8x16.eq(v128.load(from), separators))
        | (<u64>i8x16.bitmask(i8x16.eq(v128.load(from, 16), separators)) << 16)
        | (<u64>i8x16.bitmask(i8x16.eq(v128.load(from, 32), separators)) << 32);
      for (marks &= (<u64>1 << <u64>min(end - at, 48)) - 1; marks != 0; marks &= marks - 1) {
        const found = at + <i32>ctz(marks);
        store<i32>(pieceStarts + (pieces << 2), start);
        store<i32>(pieceEnds + (pieces++ << 2), found);
        start = found + 1;
      }
      at += 48;
    } while (at < end);
    store<i32>(pieceStarts + (pieces << 2), start);
    store<i32>(pieceEnds + (pieces++ << 2), end);
    store<i32>(offsets + (row << 2), <i32>pieces, 4);
  }
  return <i32>pieces;
}
