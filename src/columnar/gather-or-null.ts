import { flagMissingRows } from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import { either, withMoreNulls } from './flags.js';
import { constantVector, gather } from './gather.js';
import { gatherValues } from './gather-values.js';
import { packed, spansOf } from './spans.js';
import type { DataType } from './types.js';
import { structVector, type Vector } from './vector.js';

/** `gather`, with NULL for each of `rows` that is negative. The vector may be empty. */
export function gatherOrNull(vector: Vector, type: DataType, rows: Int32Array, count: number, allocator: Allocator): Vector {
  if (vector.length === 0) return constantVector(type, null, count, allocator);
  const [missing, present] = [allocator.allocate(Uint8Array, count), allocator.allocate(Int32Array, count)];
  if (flagMissingRows(rows, count, missing, present) === 0) return gather(vector, rows, count, allocator);
  return gatherExcept(vector, present, missing, count, allocator);
}

/** A missing row borrows row 0, whose lists must not be copied for each. */
function gatherExcept(vector: Vector, rows: Int32Array, missing: Uint8Array, count: number, allocator: Allocator): Vector {
  if (vector.layout !== 'list' && vector.layout !== 'struct')
    return withMoreNulls(gather(vector, rows, count, allocator), missing, allocator);
  const own = vector.nulls && gatherValues(vector.nulls, rows, count, allocator.allocate(Uint8Array, count));
  const nulls = either(missing, own, count, allocator);
  if (vector.layout === 'list') return packed(spansOf(vector, rows, nulls, count, allocator), allocator);
  return structVector(
    count,
    vector.children.map((child) => gatherExcept(child, rows, nulls, count, allocator)),
    nulls,
  );
}
