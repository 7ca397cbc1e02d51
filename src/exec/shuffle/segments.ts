import { sliceBatch, splitBatch } from '../../columnar/gather.js';
import type { MapOutput, Segment, ShuffleRead } from '../../partitioning/map-output.js';
import type { Source } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { loadSegment } from './spill-file.js';

/** The rows of a read, always in the order of the map tasks, so that a retry sees them in the same order. */
export function segmentsOf(outputs: readonly MapOutput[], { maps, partitions: [start, end] }: ShuffleRead): Segment[] {
  const segments: Segment[] = [];
  for (const block of outputs.slice(...maps).flatMap((output) => output.blocks)) {
    const { rowStarts } = block;
    if (rowStarts[start] === rowStarts[end]) continue;
    if ('batch' in block) {
      segments.push(sliceBatch(block.batch, rowStarts[start], rowStarts[end]));
      continue;
    }
    for (let partition = start; partition < end; partition++) {
      const offset = block.byteStarts[partition];
      const bytes = block.byteStarts[partition + 1] - offset;
      if (bytes > 0) segments.push({ path: block.path, offset, bytes });
    }
  }
  return segments;
}

export function* readSegments(segments: readonly Segment[], { batchRows, resources }: TaskContext): Source {
  for (const segment of segments) {
    resources.throwIfCancelled();
    yield* splitBatch(loadSegment(segment), batchRows);
  }
}
