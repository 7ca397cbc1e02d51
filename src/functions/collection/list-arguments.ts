/** The arrays and maps among a call's arguments. A row where the call is NULL has no members. */
import { gatherValues } from '../../columnar/gather-values.js';
import { fieldsOf, packed, spansOf, withMembers, type Spans } from '../../columnar/spans.js';
import type { ListVector } from '../../columnar/vector.js';
import { withMoreNulls } from '../../columnar/flags.js';
import type { VectorArguments } from '../definition.js';

/** It copies no member. */
export function spansAt(args: VectorArguments, position: number): Spans {
  const { length, allocator } = args;
  const { vector, rows } = args.source(position);
  const nulls =
    args.nulls ??
    (vector.nulls && rows ? gatherValues(vector.nulls, rows, length, allocator.allocate(Uint8Array, length)) : vector.nulls);
  return spansOf(vector as ListVector, rows, nulls, length, allocator);
}

export function packedAt(args: VectorArguments, position: number): ListVector {
  return packed(spansAt(args, position), args.allocator);
}

/** The first argument's lists of structs or entries, with one field in place of each. */
export function fieldOfEach(args: VectorArguments, ordinal: number): ListVector {
  const lists = packedAt(args, 0);
  return withMembers(lists, withMoreNulls(fieldsOf(lists.child)[ordinal], lists.child.nulls, args.allocator));
}
