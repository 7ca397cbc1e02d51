// HyperLogLog's registers. A code is `256 * register + rank`. Group `i` has the integers of `pool` from `starts[i]` up to
// `ends[i]`: its `size` registers, a byte for each, or while it is small fewer bytes of codes.
import { groupOf } from './accumulators';
import { In, Out } from './arrays';
import { isSet } from './bytes';

/** Returns the rank that the register had. */
@inline
function raise(registers: usize, code: u32): u32 {
  const rank = <u32>load<u8>(registers + (code >> 8));
  store<u8>(registers + (code >> 8), max(rank, code & 0xff));
  return rank;
}

/** 2^-rank. */
@inline
function weightOf(rank: u32): f64 {
  return reinterpret<f64>(<u64>(1023 - rank) << 52);
}

export function hashesToCodes(hashes: In, count: usize, indexBits: u32, codes: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const hash = load<u64>(hashes + 8 * row);
    const zeros = min<u32>(<u32>clz(hash << indexBits), 64 - indexBits);
    store<u32>(codes + 4 * row, (<u32>(hash >> (64 - indexBits)) << 8) | (zeros + 1));
  }
}

/** Adds each code that its group has room for before `limits`. Lists the other rows in `left`, and returns how many they are. */
export function addCodes(codes: In, skipped: In, groups: In, count: usize, size: usize, pool: Out, starts: In, ends: Out, limits: In, left: Out): u32 {
  let leftCount: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    if (isSet(skipped, row)) continue;
    const at = 4 * groupOf(groups, row);
    const start = load<u32>(starts + at);
    const end = load<u32>(ends + at);
    if (4 * (end - start) == size) {
      raise(pool + 4 * start, load<u32>(codes + 4 * row));
    } else if (end < load<u32>(limits + at) && end + 1 - start < size >> 2) {
      store<u32>(pool + 4 * end, load<u32>(codes + 4 * row));
      store<u32>(ends + at, end + 1);
    } else {
      store<u32>(left + 4 * leftCount++, row);
    }
  }
  return leftCount;
}

export function raiseRegisters(others: In, size: usize, registers: Out): void {
  for (let i: usize = 0; i < size; i += 16) v128.store(registers + i, i8x16.max_u(v128.load(registers + i), v128.load(others + i)));
}

/** Writes how many of each group's registers are 0, and the sum of their weights. `spare` is registers that are 0, and stay so. */
export function weighRegisters(pool: In, starts: In, ends: In, count: usize, size: usize, spare: In, empties: Out, weights: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const start = pool + 4 * load<u32>(starts + 4 * i);
    const end = pool + 4 * load<u32>(ends + 4 * i);
    let empty = size;
    let weight = <f64>size;
    if (end - start == size) {
      for (let at = start; at < end; at++) {
        empty -= <u32>(load<u8>(at) != 0);
        weight += weightOf(load<u8>(at)) - 1;
      }
    } else {
      for (let at = start; at < end; at += 4) {
        const rank = raise(spare, load<u32>(at));
        empty -= <u32>(rank == 0);
        weight += weightOf(max<u32>(rank, load<u8>(at))) - weightOf(rank);
      }
      for (let at = start; at < end; at += 4) store<u8>(spare + (load<u32>(at) >> 8), 0);
    }
    store<f64>(empties + 8 * i, <f64>empty);
    store<f64>(weights + 8 * i, weight);
  }
}
