/** The arrays and maps among a call's arguments. A row where the call is NULL has no members. */
import { shiftIntegers } from '../../wasm/kernels.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { fieldsOf, packed, spansOf, withMembers, type Spans } from '../../columnar/spans.js';
import { fixedVector, type ListVector } from '../../columnar/vector.js';
import { withMoreNulls } from '../../columnar/flags.js';
import { slice } from '../../columnar/gather.js';
import { rangeOf } from '../../columnar/tables/integer-keys.js';
import type { VectorArguments } from '../definition.js';

/** It copies no member. */
export function spansAt(args: VectorArguments, position: number): Spans {
  const { length, allocator } = args;
  const { vector, rows } = args.source(position);
  const nulls =
    args.nulls ??
    (vector.nulls && rows ? gatherValues(vector.nulls, rows, length, allocator.allocate(Uint8Array, length)) : vector.nulls);
  if (!rows || vector.length === 1) return spansOf(vector as ListVector, rows, nulls, length, allocator);
  // A lambda's rows may be a small part of those around it, and some functions read the whole child.
  const { min, max } = rangeOf(fixedVector(length, rows));
  const shifted = allocator.allocate(Int32Array, length);
  shiftIntegers(rows, length, -min, shifted);
  return spansOf(slice(vector, min, max + 1) as ListVector, shifted, nulls, length, allocator);
}

export function packedAt(args: VectorArguments, position: number): ListVector {
  return packed(spansAt(args, position), args.allocator);
}

/** The first argument's lists of structs or entries, with one field in place of each. */
export function fieldOfEach(args: VectorArguments, ordinal: number): ListVector {
  const lists = packedAt(args, 0);
  return withMembers(lists, withMoreNulls(fieldsOf(lists.child)[ordinal], lists.child.nulls, args.allocator));
}
