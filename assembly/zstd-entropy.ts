// Zstandard's two entropy codes, as RFC 8878 defines them: finite state entropy (FSE), and Huffman codes for literals.
//
// Their streams are read backwards. A position is the number of bits that are left, so damaged input makes it negative,
// but never so far that a read leaves the memory.
import { ownSpace } from './arrays';

// Where things are in `ownSpace`.
export const HUFFMAN_TABLE: usize = 0;
const COUNTS: usize = 4096;
const NEXT_STATES: usize = COUNTS + 512;
const WEIGHTS: usize = NEXT_STATES + 512;
const WEIGHT_TABLE: usize = WEIGHTS + 512;
export const FREE_SPACE: usize = 8192;

const HUFFMAN_BITS: u32 = 11;
const MAX_WEIGHT_LOG: u32 = 6;

/** What the last call that returned a position also found. */
export let tableLog: u32 = 0;

@inline
export function bitsAt(stream: usize, position: i32): u64 {
  return load<u64>(stream + (position >> 3)) >> <u64>(position & 7);
}

@inline
export function lowBits(bits: u64, count: u32): u32 {
  return <u32>bits & ((1 << count) - 1);
}

/** The position after a stream's marker, which is the highest set bit of its last byte. Negative without one. */
@inline
export function startOfStream(stream: usize, bytes: i32): i32 {
  const last = bytes > 0 ? <u32>load<u8>(stream + bytes - 1) : 0;
  return last ? 8 * (bytes - 1) + 31 - <i32>clz(last) : -1;
}

/** Reads the count of each symbol, and sets `tableLog`. Returns the position after them, or 0. */
export function readCounts(from: usize, end: usize, symbols: u32, maxLog: u32): usize {
  const counts = ownSpace + COUNTS;
  memory.fill(counts, 0, 2 * symbols);
  tableLog = (load<u8>(from) & 15) + 5;
  if (tableLog > maxLog) return 0;
  let position: i32 = 4;
  let left = 1 << tableLog;
  for (let symbol: u32 = 0; left > 0; symbol++) {
    if (symbol >= symbols || from + (position >> 3) >= end) return 0;
    // A value from 0 to `left + 1`. The smaller ones take a bit less.
    const width = <u32>(32 - clz(left + 1));
    const shorter = (1 << width) - 1 - (left + 1);
    let value = <i32>lowBits(bitsAt(from, position), width - 1);
    if (value < shorter) {
      position += width - 1;
    } else {
      value = lowBits(bitsAt(from, position), width);
      if (value >= 1 << (width - 1)) value -= shorter;
      position += width;
    }
    store<i16>(counts + 2 * symbol, value - 1);
    left -= abs(value - 1);
    for (let zeros: u32 = value == 1 ? 3 : 0; zeros == 3 && symbol < symbols; position += 2)
      symbol += zeros = lowBits(bitsAt(from, position), 2);
  }
  from += (position + 7) >> 3;
  return left == 0 && from <= end ? from : 0;
}

export function useCounts(counts: usize, symbols: u32, log: u32): void {
  memory.copy(ownSpace + COUNTS, counts, 2 * symbols);
  tableLog = log;
}

/**
 * Makes an FSE table from the counts in hand. Each state takes 8 bytes: the first state that may follow, how many bits choose it,
 * how many extra bits its symbol has, and the value that those are added to. Without `extraBits` that value is the symbol.
 */
export function buildStates(table: usize, symbols: u32, extraBits: usize, bases: usize): void {
  const counts = ownSpace + COUNTS;
  const nextStates = ownSpace + NEXT_STATES;
  const log = tableLog;
  const size: u32 = 1 << log;
  let limit = size;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = <i32>load<i16>(counts + 2 * symbol);
    if (count < 0) store<u32>(table + 8 * --limit, symbol, 4);
    store<u16>(nextStates + 2 * symbol, abs(count));
  }
  for (let symbol: u32 = 0, state: u32 = 0; symbol < symbols; symbol++) {
    for (let left = <i32>load<i16>(counts + 2 * symbol); left > 0; left--) {
      store<u32>(table + 8 * state, symbol, 4);
      do state = (state + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (state >= limit);
    }
  }
  for (let at = table, end = table + 8 * size; at < end; at += 8) {
    const symbol = load<u32>(at, 4);
    const next = <u32>load<u16>(nextStates + 2 * symbol);
    store<u16>(nextStates + 2 * symbol, next + 1);
    const bits = log - (31 - clz(next));
    storeState(at, (next << bits) - size, bits, symbol, extraBits, bases);
  }
}

@inline
export function storeState(at: usize, firstNext: u32, bits: u32, symbol: u32, extraBits: usize, bases: usize): void {
  store<u16>(at, firstNext);
  store<u8>(at, bits, 2);
  store<u8>(at, extraBits ? load<u8>(extraBits + symbol) : 0, 3);
  store<u32>(at, extraBits ? load<u32>(bases + 4 * symbol) : symbol, 4);
}

/** Weights that are FSE-coded with two states in turn. Returns how many, or 0. */
function decodeWeights(from: usize, end: usize): u32 {
  const table = ownSpace + WEIGHT_TABLE;
  from = readCounts(from, end, HUFFMAN_BITS + 2, MAX_WEIGHT_LOG);
  if (!from) return 0;
  buildStates(table, HUFFMAN_BITS + 2, 0, 0);
  let position = startOfStream(from, end - from) - 2 * <i32>tableLog;
  if (position < 0) return 0;
  let state = lowBits(bitsAt(from, position + tableLog), tableLog);
  let other = lowBits(bitsAt(from, position), tableLog);
  for (let count: u32 = 0; count < 254; ) {
    const at = table + 8 * state;
    store<u8>(ownSpace + WEIGHTS + count++, load<u32>(at, 4));
    position -= load<u8>(at, 2);
    if (position < 0) {
      store<u8>(ownSpace + WEIGHTS + count, load<u32>(table + 8 * other, 4));
      return count + 1;
    }
    state = other;
    other = load<u16>(at) + lowBits(bitsAt(from, position), load<u8>(at, 2));
  }
  return 0;
}

/** Reads a Huffman code into a table of each 11 bits' length and symbol. Returns the position after it, or 0. */
export function readHuffmanTable(from: usize, end: usize): usize {
  const weights = ownSpace + WEIGHTS;
  const header = <u32>load<u8>(from++);
  let count = header - 127;
  const next = from + (header < 128 ? header : (count + 1) >> 1);
  if (next > end) return 0;
  if (header < 128) count = decodeWeights(from, next);
  else for (let i: u32 = 0; i < count; i++) store<u8>(weights + i, (load<u8>(from + (i >> 1)) >> (i & 1 ? 0 : 4)) & 15);
  let total: u32 = 0;
  for (let i: u32 = 0; i < count; i++) total += (1 << <u32>load<u8>(weights + i)) >> 1;
  // The last weight is what brings the total to a power of two.
  const maxBits: u32 = 32 - clz(total);
  const rest = (1 << maxBits) - total;
  if (total == 0 || maxBits > HUFFMAN_BITS || popcnt(rest) != 1) return 0;
  store<u8>(weights + count++, 32 - clz(rest));

  // Codes go by rising weight, and then by symbol.
  const starts = ownSpace + NEXT_STATES;
  memory.fill(starts, 0, 64);
  const scale = HUFFMAN_BITS - maxBits;
  for (let i: u32 = 0; i < count; i++) {
    const weight = <u32>load<u8>(weights + i);
    store<u32>(starts + 4 * weight, load<u32>(starts + 4 * weight, 4) + (((1 << weight) >> 1) << scale), 4);
  }
  for (let weight: u32 = 1; weight <= maxBits; weight++)
    store<u32>(starts + 4 * weight, load<u32>(starts + 4 * weight, 4) + load<u32>(starts + 4 * weight), 4);
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const weight = <u32>load<u8>(weights + symbol);
    const first = load<u32>(starts + 4 * weight);
    const last = first + (((1 << weight) >> 1) << scale);
    store<u32>(starts + 4 * weight, last);
    for (let i = first; i < last; i++) store<u16>(ownSpace + HUFFMAN_TABLE + 2 * i, (symbol << 8) | (maxBits + 1 - weight));
  }
  return next;
}

/** At least 56 of a stream's next bits, from the top down. The lowest bit is set, so that it shows how far they have been shifted. */
@inline
function window(stream: usize, position: i32): u64 {
  return (load<u64>(stream + (position >> 3) - 7) << <u64>(8 - (position & 7))) | 1;
}

@inline
function decodeSymbol(table: usize, bits: u64, to: usize): u64 {
  const entry = <u32>load<u16>(table + 2 * <usize>(bits >> (64 - HUFFMAN_BITS)));
  store<u8>(to, entry >> 8);
  return bits << <u64>entry;
}

/** Returns whether the stream ends exactly at the bit `first`. */
function finishStream(stream: usize, position: i32, first: i32, to: usize, end: usize): bool {
  for (; to < end && position > first; to++) position -= <i32>ctz(decodeSymbol(ownSpace + HUFFMAN_TABLE, window(stream, position), to));
  return to == end && position == first;
}

export function decodeOneStream(from: usize, bytes: i32, out: usize, count: usize): bool {
  return finishStream(from, startOfStream(from, bytes), 0, out, out + count);
}

/** The four streams are decoded side by side, since each symbol of one must wait for the symbol before. */
export function decodeFourStreams(from: usize, bytes: i32, out: usize, count: usize): bool {
  const second = 6 + <i32>load<u16>(from);
  const third = second + load<u16>(from, 2);
  const fourth = third + load<u16>(from, 4);
  const share: usize = (count + 3) >> 2;
  if (fourth >= bytes || share * 3 > count) return false;
  let a = 8 * 6 + startOfStream(from + 6, second - 6);
  let b = 8 * second + startOfStream(from + second, third - second);
  let c = 8 * third + startOfStream(from + third, fourth - third);
  let d = 8 * fourth + startOfStream(from + fourth, bytes - fourth);
  const table = ownSpace + HUFFMAN_TABLE;
  let to = out;
  for (const end = out + count - 3 * share; to + 5 <= end; ) {
    let aBits = window(from, a);
    let bBits = window(from, b);
    let cBits = window(from, c);
    let dBits = window(from, d);
    for (const stop = to + 5; to < stop; to++) {
      aBits = decodeSymbol(table, aBits, to);
      bBits = decodeSymbol(table, bBits, to + share);
      cBits = decodeSymbol(table, cBits, to + 2 * share);
      dBits = decodeSymbol(table, dBits, to + 3 * share);
    }
    a -= <i32>ctz(aBits);
    b -= <i32>ctz(bBits);
    c -= <i32>ctz(cBits);
    d -= <i32>ctz(dBits);
  }
  return (
    finishStream(from, a, 8 * 6, to, out + share) &&
    finishStream(from, b, 8 * second, to + share, out + 2 * share) &&
    finishStream(from, c, 8 * third, to + 2 * share, out + 3 * share) &&
    finishStream(from, d, 8 * fourth, to + 3 * share, out + count)
  );
}
