// What the kernels of string functions share. They take a column as `data`, `starts` and `ends`, with a string for each row.

/** The address of a row's first byte. */
@inline
export function startAt(data: usize, starts: usize, row: i32): usize {
  return data + load<u32>(starts + 4 * row);
}

@inline
export function lengthAt(starts: usize, ends: usize, row: i32): i32 {
  return load<i32>(ends + 4 * row) - load<i32>(starts + 4 * row);
}

/** Each lane's own number. */
@inline
export function positions(): v128 {
  return i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/** Writes 32 digits. */
@inline
export function storeHex(to: usize, bytes: v128, isUpper: bool): void {
  const digits = isUpper
    ? i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70)
    : i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const high = i8x16.swizzle(digits, i8x16.shr_u(bytes, 4));
  const low = i8x16.swizzle(digits, v128.and(bytes, i8x16.splat(15)));
  v128.store(to, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(to, i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
}
