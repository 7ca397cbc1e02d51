import { allocateFilled, Scratch } from '../../columnar/allocator.js';
import { either, inverted, without } from '../../columnar/flags.js';
import { gather } from '../../columnar/gather.js';
import { anyFlagged } from '../../columnar/spans.js';
import { fixedVector, type FixedVector, type Vector } from '../../columnar/vector.js';
import { countThrough } from '../../columnar/gather-values.js';
import type { VectorArguments } from '../definition.js';
import { spansAt } from './list-arguments.js';

const FIRST_WIDTH = 8;
const MAX_ROUND_MEMBERS = 1 << 17;

/**
 * `decisive` where the lambda gives it for a member; otherwise NULL where it ever gives NULL, and the opposite elsewhere.
 *
 * Each round tests the next `width` members of the rows that are still open. Spark stops at the member that decides, so a failure
 * further on must not be raised: a round that fails is tried narrower, down to one member for each row.
 */
export function quantify(args: VectorArguments, decisive: boolean): Vector {
  const { length, allocator } = args;
  const { starts, ends, child } = spansAt(args, 0);
  const [isDecided, sawNull] = [0, 1].map(() => allocateFilled(allocator, Uint8Array, length, 0));
  const [open, firsts, offsets] = [length, length, length + 1].map((size) => allocator.allocate(Int32Array, size));
  const scratch = new Scratch(allocator);
  let openCount = 0;
  for (let row = 0; row < length; row++) if (starts[row] < ends[row]) open[openCount++] = row;

  for (let done = 0, width = FIRST_WIDTH; openCount > 0;) {
    scratch.reset();
    let total = (offsets[0] = 0);
    for (let i = 0; i < openCount; i++) {
      firsts[i] = starts[open[i]] + done;
      offsets[i + 1] = total += Math.min(width, ends[open[i]] - firsts[i]);
    }
    const members = [gather(child, countThrough(offsets, openCount, firsts, 1, scratch), total, scratch)];
    const owners = countThrough(offsets, openCount, open, 0, scratch);
    const answers = width === 1 ? args.lambda(1, members, owners, scratch) : args.tryLambda(1, members, owners, scratch);
    if (!answers) {
      width = Math.ceil(width / FIRST_WIDTH);
      continue;
    }
    const { values, nulls } = answers as FixedVector<Uint8Array>;
    const deciding = without(decisive ? values : inverted(values, total, scratch), nulls, total, scratch);
    const decided = anyFlagged(deciding, offsets, openCount, scratch);
    const unknown = nulls && anyFlagged(nulls, offsets, openCount, scratch);
    done += width;
    const tested = openCount;
    openCount = 0;
    for (let i = 0; i < tested; i++) {
      const row = (open[openCount] = open[i]);
      isDecided[row] = decided[i];
      if (unknown) sawNull[row] |= unknown[i];
      openCount += ((starts[row] + done - ends[row]) >>> 31) & ~decided[i];
    }
    width = Math.min(2 * width, Math.ceil(MAX_ROUND_MEMBERS / openCount));
  }
  const nulls = either(without(sawNull, isDecided, length, allocator), args.nulls, length, allocator);
  return fixedVector(length, decisive ? isDecided : inverted(isDecided, length, allocator), nulls);
}
