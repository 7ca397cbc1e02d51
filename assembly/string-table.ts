// A hash table of `2^bits` slots that numbers distinct strings. The strings lie end to end in `stored`.
//
// A slot is a key of three words, and then a number plus one, or 0 when it is empty. A string of up to 11 bytes is its own key,
// with its length in the last byte, so finding it costs one cache miss. A longer one's key is its hash, its place in `stored`,
// and its length with the sign bit set.
import { In, Out, ownSpace } from './arrays';
import { copyLoosely, entryOf, firstDifference, isSet } from './bytes';
import { wordOfBytes } from './hash';

const MAX_SHORT_BYTES: u32 = 11;
const LONG: u32 = 0x80000000;
const ODD: u64 = 0x9e3779b97f4a7c15;
const CHUNK_ROWS: usize = 128;
/** For each row of the chunk in hand: its key, then its first slot, its address and its length. */
const PLAN_BYTES: usize = 32;

const MASKS = memory.data<i8>([-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

@inline
function hashOfKey(key: usize): u32 {
  const last = load<u32>(key, 8);
  if (last & LONG) return load<u32>(key);
  const scaled = load<u64>(key) * ODD;
  return <u32>(((scaled ^ (scaled >> 32) ^ last) * ODD) >> 32);
}

/** Makes the keys of a chunk, and reads what they lead to, so that the processor waits for many cache misses at once. */
function planChunk(slots: usize, bits: u32, stored: usize, data: usize, starts: usize, ends: usize, codes: usize, nulls: usize, first: usize, count: usize): void {
  const plans = ownSpace;
  const end = plans + PLAN_BYTES * count;
  let lengths: u32 = 0;
  for (let plan = plans, row = first; plan < end; plan += PLAN_BYTES, row++) {
    let at = data;
    let length: u32 = 0;
    if (!isSet(nulls, row)) {
      const entry = entryOf(codes, row);
      at += load<u32>(starts + entry);
      length = load<u32>(ends + entry) - load<u32>(starts + entry);
    }
    if (length <= MAX_SHORT_BYTES) {
      store<u64>(plan, load<u64>(at) & load<u64>(MASKS + 16 - length));
      store<u32>(plan, (load<u32>(at, 8) & load<u32>(MASKS + 24 - length)) | (length << 24), 8);
    } else {
      store<u64>(plan, wordOfBytes(at, length));
      store<u32>(plan, length | LONG, 8);
    }
    store<u32>(plan, hashOfKey(plan) >> (32 - bits), 16);
    store<u32>(plan, at, 20);
    store<u32>(plan, length, 24);
    lengths = max(lengths, length);
  }
  if (bits < 14) return;
  let touched: u32 = 0;
  for (let plan = plans; plan < end; plan += PLAN_BYTES) touched += load<u32>(slots + 16 * load<u32>(plan, 16));
  for (let plan = plans; lengths > MAX_SHORT_BYTES && plan < end; plan += PLAN_BYTES) {
    const slot = slots + 16 * load<u32>(plan, 16);
    const isMatch = <u32>(load<u32>(slot) == load<u32>(plan)) & (load<u32>(slot, 8) >> 31);
    const at = stored + (load<u32>(slot, 4) & -isMatch);
    touched += load<u8>(at) + load<u8>(at + (load<u32>(slot, 8) & ~LONG & -isMatch));
  }
  store<u32>(end, touched);
}

/** The slot that has the planned string, or else the empty one where it belongs. */
@inline
function findSlot(slots: usize, bits: u32, stored: usize, plan: usize): usize {
  const head = load<u64>(plan);
  const last = load<u32>(plan, 8);
  let number = load<u32>(plan, 16);
  let slot = slots + 16 * number;
  while (load<u32>(slot, 12) != 0) {
    if (load<u32>(slot, 8) == last) {
      if (!(last & LONG)) {
        if (load<u64>(slot) == head) break;
      } else if (load<u32>(slot) == <u32>head) {
        if (firstDifference(stored + load<u32>(slot, 4), load<u32>(plan, 20), last & ~LONG) >= (last & ~LONG)) break;
      }
    }
    number = (number + 1) & ((1 << bits) - 1);
    slot = slots + 16 * number;
  }
  return slot;
}

/**
 * Writes the number of each of the rows from `first` up to `end`, adding the strings that are new, and returns how many strings there
 * are then. The caller has made room for every row, and 16 bytes more.
 */
export function addStrings(
  slots: Out, bits: u32, stored: Out, offsets: Out, size: u32,
  data: In, starts: In, ends: In, first: usize, end: usize, ids: Out,
): u32 {
  let used = load<u32>(offsets + 4 * size);
  for (; first < end; first += CHUNK_ROWS) {
    const count = min(CHUNK_ROWS, end - first);
    planChunk(slots, bits, stored, data, starts, ends, 0, 0, first, count);
    for (let i: usize = 0; i < count; i++) {
      const plan = ownSpace + PLAN_BYTES * i;
      const slot = findSlot(slots, bits, stored, plan);
      if (load<u32>(slot, 12) == 0) {
        const length = load<u32>(plan, 24);
        store<u64>(slot, load<u64>(plan) | (length > MAX_SHORT_BYTES ? <u64>used << 32 : 0));
        store<u32>(slot, load<u32>(plan, 8), 8);
        store<u32>(slot, ++size, 12);
        copyLoosely(stored + used, load<u32>(plan, 20), length);
        store<u32>(offsets + 4 * size, (used += length));
      }
      store<u32>(ids + 4 * (first + i), load<u32>(slot, 12) - 1);
    }
  }
  return size;
}

/** Writes each row's number, or -1 for a NULL or a string that is not there. */
export function findStrings(slots: In, bits: u32, stored: In, data: In, starts: In, ends: In, codes: In, nulls: In, count: usize, ids: Out): void {
  for (let first: usize = 0; first < count; first += CHUNK_ROWS) {
    const length = min(CHUNK_ROWS, count - first);
    planChunk(slots, bits, stored, data, starts, ends, codes, nulls, first, length);
    for (let i: usize = 0; i < length; i++) {
      const id = load<i32>(findSlot(slots, bits, stored, ownSpace + PLAN_BYTES * i), 12) - 1;
      store<i32>(ids + 4 * (first + i), id | -<i32>isSet(nulls, first + i));
    }
  }
}

export function moveStrings(old: In, oldBits: u32, slots: Out, bits: u32): void {
  for (let at = old, end = old + (16 << oldBits); at < end; at += 16) {
    if (load<u32>(at, 12) == 0) continue;
    let number = hashOfKey(at) >> (32 - bits);
    while (load<u32>(slots + 16 * number, 12) != 0) number = (number + 1) & ((1 << bits) - 1);
    v128.store(slots + 16 * number, v128.load(at));
  }
}
