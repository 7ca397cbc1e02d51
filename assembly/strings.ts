// Moving strings between vectors.
import { In, Out, ownSpace } from './arrays';
import { copyExactly, copyLoosely, entryOf, isSet } from './bytes';

/** Writes the bounds of the strings at `rows`, or of all. A NULL is empty. Returns their bytes in all. */
export function locateStrings(starts: In, ends: In, codes: In, nulls: In, rows: In, count: usize, outStarts: Out, outEnds: Out): f64 {
  let bytes: u64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = rows ? load<u32>(rows + 4 * i) : i;
    const entry = entryOf(codes, row);
    const kept: u32 = <u32>isSet(nulls, row) - 1;
    const start = load<u32>(starts + entry) & kept;
    const end = load<u32>(ends + entry) & kept;
    store<u32>(outStarts + 4 * i, start);
    store<u32>(outEnds + 4 * i, end);
    bytes += end - start;
  }
  return <f64>bytes;
}

/** Copies strings end to end into `out`, which needs 16 spare bytes. Their ends go to `outEnds`, counted on from `first`. */
export function joinStrings(data: In, starts: In, ends: In, count: usize, out: Out, first: u32, outEnds: Out): void {
  let at: usize = 0;
  for (let chunk: usize = 0; chunk < count; chunk += 64) {
    const last = min(count, chunk + 64);
    // Reading ahead lets the processor wait for many cache misses at once.
    let touched: u32 = 0;
    for (let i = chunk; i < last; i++) touched += load<u8>(data + load<u32>(starts + 4 * i));
    store<u32>(ownSpace, touched);
    for (let i = chunk; i < last; i++) {
      const start = load<u32>(starts + 4 * i);
      const length = load<u32>(ends + 4 * i) - start;
      copyLoosely(out + at, data + start, length);
      at += length;
      store<u32>(outEnds + 4 * i, first + at);
    }
  }
}

/** String `i`, of those that lie end to end, becomes string `targets[i]`. */
export function scatterStrings(data: In, offsets: In, targets: In, count: usize, out: Out, outOffsets: Out): void {
  for (let i: usize = 0; i < count; i++)
    store<u32>(outOffsets + 4 * load<u32>(targets + 4 * i), load<u32>(offsets + 4 * i, 4) - load<u32>(offsets + 4 * i), 4);
  store<u32>(outOffsets, 0);
  for (let i: usize = 1, end: u32 = 0; i <= count; i++) store<u32>(outOffsets + 4 * i, (end += load<u32>(outOffsets + 4 * i)));
  for (let i: usize = 0; i < count; i++) {
    const start = load<u32>(offsets + 4 * i);
    const to = out + load<u32>(outOffsets + 4 * load<u32>(targets + 4 * i));
    copyExactly(to, data + start, load<u32>(offsets + 4 * i, 4) - start);
  }
}

/**
 * Numbers dictionary entries as rows first use them, from `next` on, and writes each row's number to `out`. `numbers` is
 * negative for an entry that has none yet. Those that get one are listed in `added`, and their count is returned.
 */
export function renumberCodes(codes: In, rows: In, count: usize, numbers: Out, next: i32, added: Out, out: Out): u32 {
  let found: i32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const entry = load<u32>(codes + 4 * (rows ? load<u32>(rows + 4 * i) : i));
    let number = load<i32>(numbers + 4 * entry);
    if (number < 0) {
      store<u32>(added + 4 * found, entry);
      store<i32>(numbers + 4 * entry, (number = next + found++));
    }
    store<i32>(out + 4 * i, number);
  }
  return found;
}

export function totalBytes(starts: In, ends: In, count: usize): f64 {
  let bytes: u64 = 0;
  for (let i: usize = 0; i < count; i++) bytes += load<u32>(ends + 4 * i) - load<u32>(starts + 4 * i);
  return <f64>bytes;
}
