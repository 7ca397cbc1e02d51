// The conventions of kernels that take typed arrays, and the plainest of those kernels.
//
// An array arrives as its address, and `null` as 0. A kernel may read up to 128 bytes past an array's end. One that fills
// an array 16 bytes at a time may write up to the next multiple of 16, which every allocator leaves free; so such an array
// must not be a part of another. Any other overrun is in the kernel's comment. A function marked `@inline` is a helper,
// and is not declared. Threads share the memory, so `memory.data` is for constants.
export type In = usize;
export type Out = usize;

/** 192 KB that belong to this thread, and hold nothing between calls. */
export let ownSpace: usize = 0;

export function setOwnSpace(at: usize): void {
  ownSpace = at;
}

// JavaScript copies and fills shared memory a word or a byte at a time, so these are several times as fast.

/** Positions are in bytes. */
export function copyRange(from: In, start: usize, bytes: usize, to: Out, at: usize): void {
  memory.copy(to + at, from + start, bytes);
}

/** Repeats a 32-bit pattern over some bytes. */
export function fillRange(to: Out, at: usize, bytes: usize, pattern: u32): void {
  to += at;
  if (pattern == (pattern & 0xff) * 0x01010101) return memory.fill(to, <u8>pattern, bytes);
  let done: usize = 0;
  for (; done + 16 <= bytes; done += 16) v128.store(to + done, i32x4.splat(pattern));
  for (; done < bytes; done += 4) store<u32>(to + done, pattern);
}

export function fillDoubles(to: Out, start: usize, end: usize, value: f64): void {
  for (let i = start; i < end; i++) store<f64>(to + 8 * i, value);
}

/** Writes `first`, `first + 1` and so on. */
export function countFrom(first: i32, count: usize, out: Out): void {
  let numbers = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  let i: usize = 0;
  for (; i + 4 <= count; i += 4, numbers = i32x4.add(numbers, i32x4.splat(4))) v128.store(out + 4 * i, numbers);
  for (; i < count; i++) store<i32>(out + 4 * i, first + <i32>i);
}
