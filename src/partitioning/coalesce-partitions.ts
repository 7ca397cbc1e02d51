/** Shuffle partitions from `start` up to `end`, read by one task. */
export type PartitionRange = readonly [start: number, end: number];

export interface CoalesceTarget {
  readonly advisoryBytes: number;
  readonly minBytes: number;
  readonly minPartitions: number;
}

/**
 * Groups neighbouring partitions by Spark's rule. Only neighbours merge, since any other pairing would break the
 * order of a range partitioning. One larger than the target stays alone, and is never split.
 */
export function coalescePartitions(sizesInBytes: readonly number[], target: CoalesceTarget): PartitionRange[] {
  const { advisoryBytes, minBytes, minPartitions } = target;
  const total = sizesInBytes.reduce((sum, bytes) => sum + bytes, 0);
  const targetBytes = Math.max(minBytes, Math.min(advisoryBytes, Math.ceil(total / minPartitions)));
  const groups: { start: number; end: number; bytes: number }[] = [];
  let open = { start: 0, end: 0, bytes: 0 };
  const close = (intoPrevious: boolean): void => {
    const previous = groups.at(-1);
    if (intoPrevious && previous) Object.assign(previous, { end: open.end, bytes: previous.bytes + open.bytes });
    else if (open.bytes > 0) groups.push(open);
    open = { start: open.end, end: open.end, bytes: 0 };
  };
  for (const bytes of sizesInBytes) {
    if (open.end > open.start && open.bytes + bytes > targetBytes) {
      // A group too small to stand alone joins whichever of its neighbours is smaller.
      if (open.bytes >= minBytes) close(false);
      else if (groups.length > 0 && groups.at(-1)!.bytes < bytes) close(true);
    }
    open.end++;
    open.bytes += bytes;
  }
  close(open.bytes < minBytes);
  return groups.length > 0 ? groups.map(({ start, end }) => [start, end]) : [[0, sizesInBytes.length]];
}
