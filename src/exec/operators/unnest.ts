/** `explode` and `posexplode`, on whole vectors. */
import type { Scratch } from '../../columnar/allocator.js';
import { gather, gatherBatch, slice } from '../../columnar/gather.js';
import { fixedVector, type Batch, type ListVector, type StructVector, type Vector } from '../../columnar/vector.js';
import { withMoreNulls } from '../../columnar/flags.js';
import type { Source } from '../pipeline.js';

export interface Unnesting {
  readonly hasPositions: boolean;
  readonly isMap: boolean;
  /** A collection that is empty or NULL gives a row of NULLs. */
  readonly keepsEmpty: boolean;
}

/** Where the next output row comes from. */
interface Cursor {
  row: number;
  position: number;
}

/** The position of a row of NULLs. */
const NO_MEMBER = -1;

/** Batches of `carried`'s columns and then the generated ones, each as long as `sourceRows` at most. */
export function* unnest(
  lists: ListVector,
  carried: Batch,
  unnesting: Unnesting,
  sourceRows: Int32Array,
  scratch: Scratch,
): Source {
  const { hasPositions, isMap, keepsEmpty } = unnesting;
  for (const cursor = { row: 0, position: 0 }; cursor.row < lists.length;) {
    scratch.reset();
    const positions = scratch.allocate(Int32Array, sourceRows.length);
    const members = scratch.allocate(Int32Array, sourceRows.length);
    const length = listMembers(lists, keepsEmpty, cursor, sourceRows, positions, members);
    const nulls = keepsEmpty ? paddingFlags(positions, length, scratch) : null;
    const isOneRun = !nulls && length > 0 && members[length - 1] - members[0] === length - 1;
    const picked = isOneRun ? slice(lists.child, members[0], members[0] + length) : gather(lists.child, members, length, scratch);
    const generated: Vector[] = [
      ...(hasPositions ? [fixedVector(length, positions)] : []),
      ...(isMap ? (picked as StructVector).children : [picked]),
    ];
    const { columns } = gatherBatch(carried, sourceRows, length, scratch);
    yield { length, columns: [...columns, ...generated.map((vector) => withMoreNulls(vector, nulls, scratch))] };
  }
}

function listMembers(
  { length, offsets, nulls }: ListVector,
  keepsEmpty: boolean,
  cursor: Cursor,
  sourceRows: Int32Array,
  positions: Int32Array,
  members: Int32Array,
): number {
  let { row, position } = cursor;
  let count = 0;
  while (row < length && count < sourceRows.length) {
    const size = nulls && nulls[row] ? 0 : offsets[row + 1] - offsets[row];
    if (size === 0 && keepsEmpty) {
      sourceRows[count] = row;
      positions[count] = NO_MEMBER;
      members[count++] = 0;
    }
    for (const stop = Math.min(size, position + sourceRows.length - count); position < stop; position++) {
      sourceRows[count] = row;
      positions[count] = position;
      members[count++] = offsets[row] + position;
    }
    if (position < size) break;
    row++;
    position = 0;
  }
  cursor.row = row;
  cursor.position = position;
  return count;
}

function paddingFlags(positions: Int32Array, length: number, scratch: Scratch): Uint8Array | null {
  if (!positions.subarray(0, length).includes(NO_MEMBER)) return null;
  const flags = scratch.allocate(Uint8Array, length);
  for (let i = 0; i < length; i++) flags[i] = positions[i] === NO_MEMBER ? 1 : 0;
  return flags;
}
