// Dealing rows out to partitions.
import { In, Out } from './arrays';

/** Each hash modulo `divisor`, from 0 up. */
export function nonNegativeRemainders(hashes: In, count: usize, divisor: u32, out: Out): void {
  // Multiplying is several times as fast as dividing. The half keeps an exact multiple from rounding down.
  const reciprocal = 1 / <f64>divisor;
  for (let row: usize = 0; row < count; row++) {
    const hash = load<i32>(hashes + 4 * row);
    const quotient = floor((<f64>hash + 0.5) * reciprocal) + 6755399441055744.0;
    store<u32>(out + 4 * row, hash - <u32>reinterpret<u64>(quotient) * divisor);
  }
}

function findStarts(partitions: usize, count: usize, partitionCount: usize, starts: usize): void {
  memory.fill(starts, 0, 4 * partitionCount + 4);
  for (let row: usize = 0; row < count; row++) {
    const at = starts + 4 * load<u32>(partitions + 4 * row);
    store<u32>(at, load<u32>(at, 4) + 1, 4);
  }
  // Each partition's next place is kept one entry up, where it ends as the next partition's start.
  for (let at = starts, total: u32 = 0; at < starts + 4 * partitionCount; at += 4) {
    const rows = load<u32>(at, 4);
    store<u32>(at, total, 4);
    total += rows;
  }
}

/**
 * Replaces each row's partition with its place in partition order, which keeps the order of a partition's rows.
 * `starts` gets where each partition starts, and then the count.
 */
export function placeRows(partitions: Out, count: usize, partitionCount: usize, starts: Out): void {
  findStarts(partitions, count, partitionCount, starts);
  for (let row: usize = 0; row < count; row++) {
    const at = starts + 4 * load<u32>(partitions + 4 * row);
    const place = load<u32>(at, 4);
    store<u32>(partitions + 4 * row, place);
    store<u32>(at, place + 1, 4);
  }
}

/** The same, but it writes the row at each place to `rows`. */
export function orderByPartition(partitions: In, count: usize, partitionCount: usize, starts: Out, rows: Out): void {
  findStarts(partitions, count, partitionCount, starts);
  for (let row: usize = 0; row < count; row++) {
    const at = starts + 4 * load<u32>(partitions + 4 * row);
    const place = load<u32>(at, 4);
    store<u32>(rows + 4 * place, row);
    store<u32>(at, place + 1, 4);
  }
}
