import { sliceBatch, splitBatch } from '../../columnar/gather.js';
import type { MapOutput, Segment, ShuffleRead } from '../../partitioning/map-output.js';
import type { Source } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { loadSegment } from './spill-file.js';

/** The rows of a read, always in the order of the map tasks, so that a retry sees them in the same order. */
export function segmentsOf(outputs: readonly MapOutput[], { maps, partitions: [start, end], rows }: ShuffleRead): Segment[] {
  const segments: Segment[] = [];
  let rowsBefore = 0;
  for (const block of outputs.slice(...maps).flatMap((output) => output.blocks)) {
    const { rowStarts } = block;
    const count = rowStarts[end] - rowStarts[start];
    const [first, last] = rows ? [Math.max(0, rows[0] - rowsBefore), Math.min(count, rows[1] - rowsBefore)] : [0, count];
    rowsBefore += count;
    if (first >= last) continue;
    if ('batch' in block) {
      segments.push(sliceBatch(block.batch, rowStarts[start] + first, rowStarts[start] + last));
      continue;
    }
    for (let partition = start; partition < end; partition++) {
      const offset = block.byteStarts[partition];
      const bytes = block.byteStarts[partition + 1] - offset;
      if (bytes > 0) segments.push({ path: block.path, offset, bytes, rows: rows && [first, last] });
    }
  }
  return segments;
}

export function* readSegments(segments: readonly Segment[], { batchRows, resources }: TaskContext): Source {
  const scratch = resources.newScratch();
  for (const segment of segments) {
    resources.throwIfCancelled();
    scratch.reset();
    yield* splitBatch(loadSegment(segment, scratch), batchRows);
  }
}
