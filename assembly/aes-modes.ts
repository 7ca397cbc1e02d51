// What the modes of AES do around the cipher itself, which is OpenSSL's and takes the blocks of a whole batch in one call.
// No address here depends on a key or on secret text.
import { In, Out } from './arrays';
import { copyLoosely } from './bytes';
import { intAt, lengthAt, positions, setInt, startAt } from './text';

const BLOCK = 16;
const NONCE_BYTES = 12;

/** Lays each row's initialization vector, text and PKCS padding end to end. */
export function padBlocks(data: In, starts: In, ends: In, ivs: In, ivStarts: In, ivEnds: In, count: i32, out: Out, offsets: Out): void {
  for (let row = 0, size = 0; row < count; row++) {
    const length = lengthAt(starts, ends, row), padding = BLOCK - (length & 15);
    v128.store(out + size, v128.load(startAt(ivs, ivStarts, row)));
    size += lengthAt(ivStarts, ivEnds, row);
    copyLoosely(out + size, startAt(data, starts, row), length);
    v128.store(out + size + length, i8x16.splat(<i8>padding));
    setInt(offsets, row + 1, (size += length + padding));
  }
}

/**
 * A round of CBC. Puts the enciphered `blocks` of the round before in their places. Then lists in `blocks` what is to be enciphered
 * for each row that has a block at `position`, and returns their bytes.
 */
export function chainBlocks(data: Out, offsets: In, count: i32, position: i32, blocks: Out): i32 {
  let taken = blocks, listed = blocks;
  for (let row = 0; row < count; row++) {
    const at = data + intAt(offsets, row) + BLOCK * position, end = data + intAt(offsets, row + 1);
    if (at > end) continue;
    if (position > 1) v128.store(at - BLOCK, v128.load((taken += BLOCK) - BLOCK));
    if (at < end) v128.store((listed += BLOCK) - BLOCK, v128.xor(v128.load(at - BLOCK), v128.load(at)));
  }
  return <i32>(listed - blocks);
}

/** Lays the rows end to end. One that is not some whole blocks after `ivBytes` is left empty. */
export function joinWholeBlocks(data: In, starts: In, ends: In, ivBytes: i32, count: i32, out: Out, offsets: Out): void {
  for (let row = 0, size = 0; row < count; row++) {
    let length = lengthAt(starts, ends, row);
    if (length & 15 || length <= ivBytes) length = 0;
    copyLoosely(out + size, startAt(data, starts, row), length);
    setInt(offsets, row + 1, (size += length));
  }
}

/** Finishes the deciphering of `sealed` that `opened` holds, and finds each text within it. `ivBytes` is 0 for ECB. */
export function unpadBlocks(sealed: In, offsets: In, ivBytes: i32, count: i32, opened: Out, outStarts: Out, outEnds: Out, refused: Out): void {
  if (ivBytes) for (let at = BLOCK; at < intAt(offsets, count); at += BLOCK) v128.store(opened + at, v128.xor(v128.load(opened + at), v128.load(sealed + at - BLOCK)));
  for (let row = 0; row < count; row++) {
    const start = intAt(offsets, row), end = intAt(offsets, row + 1);
    const last = v128.load(opened + end - BLOCK), padding = <i32>i8x16.extract_lane_u(last, 15);
    const differing = i8x16.bitmask(i8x16.ne(last, i8x16.splat(<i8>padding))) >> (BLOCK - padding);
    const isRight = (start < end) & (<u32>(padding - 1) < <u32>BLOCK) & (differing == 0);
    setInt(outStarts, row, isRight ? start + ivBytes : 0);
    setInt(outEnds, row, isRight ? end - padding : 0);
    store<u8>(refused + row, !isRight);
  }
}

/**
 * What GCM enciphers: a block of zeros, which becomes the key of its hash; and for each row its nonce with a counter, once for the
 * tag and once for each block of the text, which is `overhead` shorter than the row. Returns their bytes.
 */
export function countBlocks(starts: In, ends: In, overhead: i32, nonces: In, nonceStarts: In, count: i32, out: Out): i32 {
  v128.store(out, i8x16.splat(0));
  let size = BLOCK;
  for (let row = 0; row < count; row++) {
    const nonce = v128.load(startAt(nonces, nonceStarts, row)), blocks = (max(lengthAt(starts, ends, row) - overhead, 0) + 15) >> 4;
    for (let counter = 1; counter <= blocks + 1; counter++, size += BLOCK) v128.store(out + size, i32x4.replace_lane(nonce, 3, bswap<i32>(counter)));
  }
  return size;
}

/** Multiplies without carries. With only every fourth bit of each side, the carries of a plain product fall into the gaps. */
@inline
function multiplyWords(a: u64, b: u64): u64 {
  const a0 = a & 0x11111111, a1 = a & 0x22222222, a2 = a & 0x44444444, a3 = a & 0x88888888;
  const b0 = b & 0x11111111, b1 = b & 0x22222222, b2 = b & 0x44444444, b3 = b & 0x88888888;
  return (((a0 * b0) ^ (a1 * b3) ^ (a2 * b2) ^ (a3 * b1)) & 0x1111111111111111)
    | (((a0 * b1) ^ (a1 * b0) ^ (a2 * b3) ^ (a3 * b2)) & 0x2222222222222222)
    | (((a0 * b2) ^ (a1 * b1) ^ (a2 * b0) ^ (a3 * b3)) & 0x4444444444444444)
    | (((a0 * b3) ^ (a1 * b2) ^ (a2 * b1) ^ (a3 * b0)) & 0x8888888888888888);
}

/** Likewise, by Karatsuba's three products. */
function multiplyLongs(a: u64, b: u64): v128 {
  const low = multiplyWords(a, b), high = multiplyWords(a >> 32, b >> 32);
  const middle = multiplyWords(a ^ (a >> 32), b ^ (b >> 32)) ^ low ^ high;
  return i64x2(low ^ (middle << 32), high ^ (middle >> 32));
}

@inline
function halfOf(value: v128, isHigh: bool): u64 {
  return isHigh ? i64x2.extract_lane(value, 1) : i64x2.extract_lane(value, 0);
}

@inline
function reversed(bytes: v128): v128 {
  return i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

/** In GCM's field, where a block read as a big-endian number has the lowest power in its top bit. */
function multiplyInField(a: v128, b: v128): v128 {
  const low = multiplyLongs(halfOf(a, false), halfOf(b, false)), high = multiplyLongs(halfOf(a, true), halfOf(b, true));
  const middle = v128.xor(multiplyLongs(halfOf(a, false) ^ halfOf(a, true), halfOf(b, false) ^ halfOf(b, true)), v128.xor(low, high));
  const second = halfOf(low, true) ^ halfOf(middle, false), third = halfOf(high, false) ^ halfOf(middle, true);
  // The product has 255 bits, so it moves up by one. Its lower half then folds into the upper, as x^128 = x^7 + x^2 + x + 1.
  const x0 = halfOf(low, false) << 1;
  const x1 = ((second << 1) | (halfOf(low, false) >> 63)) ^ (x0 << 63) ^ (x0 << 62) ^ (x0 << 57);
  const x2 = ((third << 1) | (second >> 63)) ^ x0 ^ (x0 >> 1) ^ (x0 >> 2) ^ (x0 >> 7) ^ (x1 << 63) ^ (x1 << 62) ^ (x1 << 57);
  return i64x2(x2, ((halfOf(high, true) << 1) | (third >> 63)) ^ x1 ^ (x1 >> 1) ^ (x1 >> 2) ^ (x1 >> 7));
}

@inline
function absorb(hash: v128, key: v128, at: usize, length: i32): v128 {
  for (let done = 0; done < length; done += BLOCK) {
    const block = v128.and(v128.load(at + done), i8x16.lt_s(positions(), i8x16.splat(<i8>min(length - done, BLOCK))));
    hash = multiplyInField(v128.xor(hash, reversed(block)), key);
  }
  return hash;
}

/** `stream` starts with the row's enciphered counters. */
function tagOf(key: v128, stream: usize, aad: usize, aadLength: i32, sealed: usize, length: i32): v128 {
  const hash = absorb(absorb(i8x16.splat(0), key, aad, aadLength), key, sealed, length);
  return v128.xor(reversed(multiplyInField(v128.xor(hash, i64x2(<i64>length << 3, <i64>aadLength << 3)), key)), v128.load(stream));
}

/** Returns where the next row's counters are. */
@inline
function applyStream(stream: usize, from: usize, length: i32, to: usize): usize {
  for (let done = 0; done < length; done += BLOCK) v128.store(to + done, v128.xor(v128.load(from + done), v128.load((stream += BLOCK))));
  return stream + BLOCK;
}

/** `stream` is what `countBlocks` wrote, enciphered. */
export function sealGcm(
  data: In, starts: In, ends: In, aads: In, aadStarts: In, aadEnds: In, nonces: In, nonceStarts: In, stream: In, count: i32, out: Out, offsets: Out,
): void {
  const key = reversed(v128.load((stream += BLOCK) - BLOCK));
  for (let row = 0, size = 0; row < count; row++) {
    const length = lengthAt(starts, ends, row), sealed = out + size + NONCE_BYTES, own = stream;
    v128.store(out + size, v128.load(startAt(nonces, nonceStarts, row)));
    stream = applyStream(own, startAt(data, starts, row), length, sealed);
    v128.store(sealed + length, tagOf(key, own, startAt(aads, aadStarts, row), lengthAt(aadStarts, aadEnds, row), sealed, length));
    setInt(offsets, row + 1, (size += NONCE_BYTES + length + BLOCK));
  }
}

/** A row whose tag is wrong is refused, and left empty. */
export function openGcm(
  data: In, starts: In, ends: In, aads: In, aadStarts: In, aadEnds: In, stream: In, count: i32, out: Out, offsets: Out, refused: Out,
): void {
  const key = reversed(v128.load((stream += BLOCK) - BLOCK));
  for (let row = 0, size = 0; row < count; row++) {
    const length = lengthAt(starts, ends, row) - NONCE_BYTES - BLOCK, sealed = startAt(data, starts, row) + NONCE_BYTES;
    const isRight = length >= 0 && !v128.any_true(
      v128.xor(v128.load(sealed + length), tagOf(key, stream, startAt(aads, aadStarts, row), lengthAt(aadStarts, aadEnds, row), sealed, length)),
    );
    stream = applyStream(stream, sealed, length, out + size);
    store<u8>(refused + row, !isRight);
    setInt(offsets, row + 1, (size += isRight ? length : 0));
  }
}
