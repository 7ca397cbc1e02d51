// MD5, SHA-1, SHA-2 and CRC-32 of many strings. A digest is written in hexadecimal, and `out` needs 16 spare bytes.
//
// Each step of a digest waits for the one before, so one message cannot use SIMD. Four messages can, with a lane for each.
import { In, Out, ownSpace } from './arrays';
import { lengthAt, positions, startAt, storeHex } from './text';

/** The first 32 bits of |sin(n)|, from n = 1. */
const SINES = memory.data<u32>([
  0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501,
  0x698098d8, 0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821,
  0xf61e2562, 0xc040b340, 0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8,
  0x21e1cde6, 0xc33707d6, 0xf4d50d87, 0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a,
  0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c, 0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70,
  0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039, 0xe6db99e5, 0x1fa27cf8, 0xc4ac5665,
  0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92, 0xffeff47d, 0x85845dd1,
  0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb, 0xeb86d391,
]);

/** The first 64 bits of the fractions of the primes' cube roots. SHA-256 takes the high halves. */
const CUBE_ROOTS = memory.data<u64>([
  0x428a2f98d728ae22, 0x7137449123ef65cd, 0xb5c0fbcfec4d3b2f, 0xe9b5dba58189dbbc, 0x3956c25bf348b538,
  0x59f111f1b605d019, 0x923f82a4af194f9b, 0xab1c5ed5da6d8118, 0xd807aa98a3030242, 0x12835b0145706fbe,
  0x243185be4ee4b28c, 0x550c7dc3d5ffb4e2, 0x72be5d74f27b896f, 0x80deb1fe3b1696b1, 0x9bdc06a725c71235,
  0xc19bf174cf692694, 0xe49b69c19ef14ad2, 0xefbe4786384f25e3, 0x0fc19dc68b8cd5b5, 0x240ca1cc77ac9c65,
  0x2de92c6f592b0275, 0x4a7484aa6ea6e483, 0x5cb0a9dcbd41fbd4, 0x76f988da831153b5, 0x983e5152ee66dfab,
  0xa831c66d2db43210, 0xb00327c898fb213f, 0xbf597fc7beef0ee4, 0xc6e00bf33da88fc2, 0xd5a79147930aa725,
  0x06ca6351e003826f, 0x142929670a0e6e70, 0x27b70a8546d22ffc, 0x2e1b21385c26c926, 0x4d2c6dfc5ac42aed,
  0x53380d139d95b3df, 0x650a73548baf63de, 0x766a0abb3c77b2a8, 0x81c2c92e47edaee6, 0x92722c851482353b,
  0xa2bfe8a14cf10364, 0xa81a664bbc423001, 0xc24b8b70d0f89791, 0xc76c51a30654be30, 0xd192e819d6ef5218,
  0xd69906245565a910, 0xf40e35855771202a, 0x106aa07032bbd1b8, 0x19a4c116b8d2d0c8, 0x1e376c085141ab53,
  0x2748774cdf8eeb99, 0x34b0bcb5e19b48a8, 0x391c0cb3c5c95a63, 0x4ed8aa4ae3418acb, 0x5b9cca4f7763e373,
  0x682e6ff3d6b2b8a3, 0x748f82ee5defb2fc, 0x78a5636f43172f60, 0x84c87814a1f0ab72, 0x8cc702081a6439ec,
  0x90befffa23631e28, 0xa4506cebde82bde9, 0xbef9a3f7b2c67915, 0xc67178f2e372532b, 0xca273eceea26619c,
  0xd186b8c721c0c207, 0xeada7dd6cde0eb1e, 0xf57d4f7fee6ed178, 0x06f067aa72176fba, 0x0a637dc5a2c898a6,
  0x113f9804bef90dae, 0x1b710b35131c471b, 0x28db77f523047d84, 0x32caab7b40c72493, 0x3c9ebe0a15c9bebc,
  0x431d67c49c100d4c, 0x4cc5d4becb3e42b6, 0x597f299cfc657e2a, 0x5fcb6fab3ad6faec, 0x6c44198c4a475817,
]);

/** Likewise of their square roots. SHA-512 starts from the first 8, SHA-256 from their high halves, and the cut forms from the rest. */
const SQUARE_ROOTS = memory.data<u64>([
  0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
  0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
  0xcbbb9d5dc1059ed8, 0x629a292a367cd507, 0x9159015a3070dd17, 0x152fecd8f70e5939,
  0x67332667ffc00b31, 0x8eb44a8768581511, 0xdb0c2e0d64f98fa7, 0x47b5481dbefa4fa4,
]);

/** MD5 starts from the first four. */
const SHA1_START = memory.data<u32>([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0]);

// Places in `ownSpace`.
const STATE = 0;
const START = 128;
const LANE_ROWS = 160;
const LANE_PROGRESS = 176;
const BLOCKS = 192;
const WORDS = 448;

const IDLE = -1;

/** 64 bytes of a message with `left` still to go: what there is of those, then a set bit, then zeros. */
@inline
function fillBlock(block: usize, from: usize, left: i32): void {
  const end = i8x16.splat(<i8>max(min(left, 64), -1));
  for (let i = 0; i < 64; i += 16) {
    const places = i8x16.add(positions(), i8x16.splat(<i8>i));
    const bytes = v128.and(v128.load(from + i), i8x16.lt_s(places, end));
    v128.store(block + i, v128.or(bytes, v128.and(i8x16.eq(places, end), i8x16.splat(-128))));
  }
}

@inline
function swapBytes(words: v128): v128 {
  return i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** From four blocks to 16 vectors, each with one word of every block. */
@inline
function transpose(blocks: usize, words: usize, isBigEndian: bool): void {
  for (let i = 0; i < 64; i += 16, words += 64) {
    const a = v128.load(blocks + i), b = v128.load(blocks + i, 64), c = v128.load(blocks + i, 128), d = v128.load(blocks + i, 192);
    const lowAb = i32x4.shuffle(a, b, 0, 4, 1, 5), highAb = i32x4.shuffle(a, b, 2, 6, 3, 7);
    const lowCd = i32x4.shuffle(c, d, 0, 4, 1, 5), highCd = i32x4.shuffle(c, d, 2, 6, 3, 7);
    v128.store(words, i64x2.shuffle(lowAb, lowCd, 0, 2));
    v128.store(words, i64x2.shuffle(lowAb, lowCd, 1, 3), 16);
    v128.store(words, i64x2.shuffle(highAb, highCd, 0, 2), 32);
    v128.store(words, i64x2.shuffle(highAb, highCd, 1, 3), 48);
    if (isBigEndian) for (let j = 0; j < 64; j += 16) v128.store(words + j, swapBytes(v128.load(words + j)));
  }
}

@inline
function rotate(words: v128, left: i32): v128 {
  return v128.or(i32x4.shl(words, left), i32x4.shr_u(words, 32 - left));
}

@inline
function xor3(a: v128, b: v128, c: v128): v128 {
  return v128.xor(v128.xor(a, b), c);
}

@inline
function majority(a: v128, b: v128, c: v128): v128 {
  return v128.bitselect(c, b, v128.xor(a, b));
}

@inline
function addToState(state: usize, word: i32, value: v128): void {
  v128.store(state + 16 * word, i32x4.add(v128.load(state + 16 * word), value));
}

@inline
function md5Step(a: v128, b: v128, mixed: v128, words: usize, word: i32, step: i32, left: i32): v128 {
  const input = i32x4.add(v128.load(words + 16 * (word & 15)), v128.load32_splat(SINES + 4 * step));
  return i32x4.add(b, rotate(i32x4.add(i32x4.add(a, input), mixed), left));
}

function absorbMd5(state: usize, words: usize): void {
  let a = v128.load(state), b = v128.load(state, 16), c = v128.load(state, 32), d = v128.load(state, 48);
  for (let i = 0; i < 16; i += 4) {
    a = md5Step(a, b, v128.bitselect(c, d, b), words, i, i, 7);
    d = md5Step(d, a, v128.bitselect(b, c, a), words, i + 1, i + 1, 12);
    c = md5Step(c, d, v128.bitselect(a, b, d), words, i + 2, i + 2, 17);
    b = md5Step(b, c, v128.bitselect(d, a, c), words, i + 3, i + 3, 22);
  }
  for (let i = 16; i < 32; i += 4) {
    a = md5Step(a, b, v128.bitselect(b, c, d), words, 5 * i + 1, i, 5);
    d = md5Step(d, a, v128.bitselect(a, b, c), words, 5 * i + 6, i + 1, 9);
    c = md5Step(c, d, v128.bitselect(d, a, b), words, 5 * i + 11, i + 2, 14);
    b = md5Step(b, c, v128.bitselect(c, d, a), words, 5 * i, i + 3, 20);
  }
  for (let i = 32; i < 48; i += 4) {
    a = md5Step(a, b, xor3(d, c, b), words, 3 * i + 5, i, 4);
    d = md5Step(d, a, xor3(c, b, a), words, 3 * i + 8, i + 1, 11);
    c = md5Step(c, d, xor3(b, a, d), words, 3 * i + 11, i + 2, 16);
    b = md5Step(b, c, xor3(a, d, c), words, 3 * i + 14, i + 3, 23);
  }
  for (let i = 48; i < 64; i += 4) {
    a = md5Step(a, b, v128.xor(c, v128.or(b, v128.not(d))), words, 7 * i, i, 6);
    d = md5Step(d, a, v128.xor(b, v128.or(a, v128.not(c))), words, 7 * i + 7, i + 1, 10);
    c = md5Step(c, d, v128.xor(a, v128.or(d, v128.not(b))), words, 7 * i + 14, i + 2, 15);
    b = md5Step(b, c, v128.xor(d, v128.or(c, v128.not(a))), words, 7 * i + 5, i + 3, 21);
  }
  addToState(state, 0, a); addToState(state, 1, b); addToState(state, 2, c); addToState(state, 3, d);
}

function absorbSha1(state: usize, words: usize): void {
  for (let at = words; at < words + 16 * 64; at += 16) {
    const mixed = v128.xor(xor3(v128.load(at), v128.load(at, 16 * 2), v128.load(at, 16 * 8)), v128.load(at, 16 * 13));
    v128.store(at, rotate(mixed, 1), 16 * 16);
  }
  let a = v128.load(state), b = v128.load(state, 16), c = v128.load(state, 32), d = v128.load(state, 48), e = v128.load(state, 64);
  for (let round = 0; round < 4; round++) {
    const constant = i32x4.splat(round == 0 ? 0x5a827999 : round == 1 ? 0x6ed9eba1 : round == 2 ? 0x8f1bbcdc : 0xca62c1d6);
    for (const last = words + 16 * 20; words < last; words += 16) {
      const mixed = round & 1 ? xor3(d, c, b) : round == 0 ? v128.bitselect(c, d, b) : majority(d, c, b);
      const next = i32x4.add(i32x4.add(i32x4.add(e, i32x4.add(constant, v128.load(words))), mixed), rotate(a, 5));
      e = d; d = c; c = rotate(b, 30); b = a; a = next;
    }
  }
  addToState(state, 0, a); addToState(state, 1, b); addToState(state, 2, c); addToState(state, 3, d); addToState(state, 4, e);
}

function absorbSha256(state: usize, words: usize): void {
  for (let at = words; at < words + 16 * 48; at += 16) {
    const early = v128.load(at, 16), late = v128.load(at, 16 * 14);
    const first = i32x4.add(v128.load(at), xor3(rotate(early, 25), rotate(early, 14), i32x4.shr_u(early, 3)));
    const second = i32x4.add(v128.load(at, 16 * 9), xor3(rotate(late, 15), rotate(late, 13), i32x4.shr_u(late, 10)));
    v128.store(at, i32x4.add(first, second), 16 * 16);
  }
  let a = v128.load(state), b = v128.load(state, 16), c = v128.load(state, 32), d = v128.load(state, 48);
  let e = v128.load(state, 64), f = v128.load(state, 80), g = v128.load(state, 96), h = v128.load(state, 112);
  for (let i = 0; i < 64; i++) {
    const input = i32x4.add(h, i32x4.add(v128.load(words + 16 * i), v128.load32_splat(CUBE_ROOTS + 8 * i, 4)));
    const ofE = i32x4.add(i32x4.add(input, v128.bitselect(f, g, e)), xor3(rotate(e, 26), rotate(e, 21), rotate(e, 7)));
    const ofA = i32x4.add(majority(c, b, a), xor3(rotate(a, 30), rotate(a, 19), rotate(a, 10)));
    h = g; g = f; f = e; e = i32x4.add(d, ofE);
    d = c; c = b; b = a; a = i32x4.add(ofE, ofA);
  }
  addToState(state, 0, a); addToState(state, 1, b); addToState(state, 2, c); addToState(state, 3, d);
  addToState(state, 4, e); addToState(state, 5, f); addToState(state, 6, g); addToState(state, 7, h);
}

@inline
function laneOf(state: usize): v128 {
  return i32x4(load<i32>(state), load<i32>(state, 16), load<i32>(state, 32), load<i32>(state, 48));
}

/** The digest is known by its `bits`: 128 for MD5, 160 for SHA-1, or 224 or 256. A lane takes the next message when its own ends. */
export function digestInLanes(data: In, starts: In, ends: In, count: i32, bits: i32, out: Out): void {
  const space = ownSpace;
  const isMd5 = bits == 128;
  for (let i = 0; i < 8; i++) {
    const from = bits <= 160 ? SHA1_START + 4 * min(i, 4) : SQUARE_ROOTS + 8 * i + (bits == 224 ? 64 : 4);
    store<u32>(space + 4 * i, load<u32>(from), START);
  }
  v128.store(space, i32x4.splat(IDLE), LANE_ROWS);
  for (let taken = 0, finished = 0; finished < count; ) {
    let ending = 0;
    for (let lane = 0; lane < 4; lane++) {
      const own = space + 4 * lane;
      if (load<i32>(own, LANE_ROWS) == IDLE) {
        if (taken == count) continue;
        store<i32>(own, taken++, LANE_ROWS);
        store<i32>(own, 0, LANE_PROGRESS);
        for (let i = 0; i < 8; i++) store<u32>(own + 16 * i, load<u32>(space + 4 * i, START), STATE);
      }
      const row = load<i32>(own, LANE_ROWS), done = load<i32>(own, LANE_PROGRESS);
      const length = lengthAt(starts, ends, row), block = space + BLOCKS + 64 * lane;
      fillBlock(block, startAt(data, starts, row) + done, length - done);
      store<i32>(own, done + 64, LANE_PROGRESS);
      if (length - done >= 56) continue;
      store<u64>(block, isMd5 ? <u64>length << 3 : bswap<u64>(<u64>length << 3), 56);
      ending |= 1 << lane;
    }
    transpose(space + BLOCKS, space + WORDS, !isMd5);
    if (isMd5) absorbMd5(space + STATE, space + WORDS);
    else if (bits == 160) absorbSha1(space + STATE, space + WORDS);
    else absorbSha256(space + STATE, space + WORDS);
    for (; ending != 0; ending &= ending - 1, finished++) {
      const own = space + 4 * ctz(ending);
      const to = out + (bits >> 2) * load<i32>(own, LANE_ROWS);
      store<i32>(own, IDLE, LANE_ROWS);
      storeHex(to, isMd5 ? laneOf(own + STATE) : swapBytes(laneOf(own + STATE)), false);
      // The last four words, which may overlap the first: rows end in any order, so nothing may spill into the next.
      if (!isMd5) storeHex(to + (bits >> 2) - 32, swapBytes(laneOf(own + STATE + (bits >> 1) - 64)), false);
    }
  }
}

/** `words` starts with the block. */
function absorbSha512(state: usize, words: usize): void {
  for (let at = words; at < words + 128; at += 8) store<u64>(at, bswap<u64>(load<u64>(at)));
  for (let at = words; at < words + 8 * 64; at += 8) {
    const early = load<u64>(at, 8), late = load<u64>(at, 8 * 14);
    const first = load<u64>(at) + (rotr(early, 1) ^ rotr(early, 8) ^ (early >> 7));
    store<u64>(at, first + load<u64>(at, 8 * 9) + (rotr(late, 19) ^ rotr(late, 61) ^ (late >> 6)), 8 * 16);
  }
  let a = load<u64>(state), b = load<u64>(state, 8), c = load<u64>(state, 16), d = load<u64>(state, 24);
  let e = load<u64>(state, 32), f = load<u64>(state, 40), g = load<u64>(state, 48), h = load<u64>(state, 56);
  for (let i = 0; i < 8 * 80; i += 8) {
    const ofE = h + load<u64>(words + i) + load<u64>(CUBE_ROOTS + i) + (g ^ (e & (f ^ g))) + (rotr(e, 14) ^ rotr(e, 18) ^ rotr(e, 41));
    const ofA = (b ^ ((a ^ b) & (b ^ c))) + (rotr(a, 28) ^ rotr(a, 34) ^ rotr(a, 39));
    h = g; g = f; f = e; e = d + ofE;
    d = c; c = b; b = a; a = ofE + ofA;
  }
  v128.store(state, i64x2.add(v128.load(state), i64x2(a, b)));
  v128.store(state, i64x2.add(v128.load(state, 16), i64x2(c, d)), 16);
  v128.store(state, i64x2.add(v128.load(state, 32), i64x2(e, f)), 32);
  v128.store(state, i64x2.add(v128.load(state, 48), i64x2(g, h)), 48);
}

/** SHA-2 of 384 or 512 `bits`. Two lanes of 64 bits would not make up for SIMD's lack of a rotation. */
export function digestInLongWords(data: In, starts: In, ends: In, count: i32, bits: i32, out: Out): void {
  const state = ownSpace + STATE, words = ownSpace + WORDS;
  for (let row = 0; row < count; row++) {
    for (let i = 0; i < 64; i += 16) v128.store(state + i, v128.load(SQUARE_ROOTS + (bits == 384 ? 64 : 0) + i));
    const length = lengthAt(starts, ends, row);
    for (let left = length, from = startAt(data, starts, row); left >= -16; left -= 128, from += 128) {
      fillBlock(words, from, left);
      fillBlock(words + 64, left < 64 ? from : from + 64, left - 64);
      if (left < 112) store<u64>(words, bswap<u64>(<u64>length << 3), 120);
      absorbSha512(state, words);
    }
    for (let i = 0; i < bits >> 3; i += 16, out += 32) {
      const swapped = swapBytes(v128.load(state + i));
      storeHex(out, i32x4.shuffle(swapped, swapped, 1, 0, 3, 2), false);
    }
  }
}

/** What a byte adds to a CRC when `later` bytes follow it. */
@inline
function crcOfByte(tables: usize, later: i32, byte: u32): u32 {
  return load<u32>(tables + 1024 * later + 4 * (byte & 0xff));
}

/** As doubles. It takes four bytes a step, with a table for each. */
export function checksumStrings(data: In, starts: In, ends: In, count: i32, out: Out): void {
  const tables = ownSpace;
  for (let byte: u32 = 0; byte < 256; byte++) {
    for (let bit = 1, crc = byte; bit <= 32; bit++) {
      crc = (crc >> 1) ^ (0xedb88320 & -(crc & 1));
      if ((bit & 7) == 0) store<u32>(tables + 128 * (bit - 8) + 4 * byte, crc);
    }
  }
  for (let row = 0; row < count; row++) {
    let at = startAt(data, starts, row);
    let crc: u32 = 0xffffffff;
    const end = at + lengthAt(starts, ends, row);
    for (; at + 4 <= end; at += 4) {
      crc ^= load<u32>(at);
      crc = crcOfByte(tables, 3, crc) ^ crcOfByte(tables, 2, crc >> 8) ^ crcOfByte(tables, 1, crc >> 16) ^ crcOfByte(tables, 0, crc >> 24);
    }
    for (; at < end; at++) crc = (crc >> 8) ^ crcOfByte(tables, 0, crc ^ load<u8>(at));
    store<f64>(out + 8 * row, <f64>~crc);
  }
}
