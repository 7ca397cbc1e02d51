import type { Allocator } from '../../columnar/allocator.js';
import { gatherValues } from '../../columnar/gather-values.js';
import type { DataType } from '../../columnar/types.js';
import { stringsOf, type BytesVector, type Strings, type Vector } from '../../columnar/vector.js';
import type { CallInfo } from '../../functions/definition.js';
import { HAS_FEW_ENTRIES, shapeOf } from '../codegen/inputs.js';

/**
 * A faster way to what a function's definition gives for every row of a vector. It also sees rows that the query would
 * not reach, so it never fails: it gives undefined, and the batch is evaluated row by row.
 */
export type VectorFunction = (input: Vector, allocator: Allocator) => Vector | undefined;

/** For a call whose arguments after the first are constants, none of them NULL. */
export type Vectorizer = (call: CallInfo, type: DataType) => VectorFunction | undefined;

/** A string for each row. That of a NULL is empty. */
export function rowStrings({ length, strings, codes, nulls }: BytesVector, allocator: Allocator): Strings {
  if (!codes && !nulls) return strings.count === length ? strings : stringsOf(length, strings.data, strings.starts, strings.ends);
  const [starts, ends] = [strings.starts, strings.ends].map((bounds) => {
    const own = allocator.allocate(Int32Array, length);
    if (codes) gatherValues(bounds, codes, length, own);
    else own.set(bounds.subarray(0, length));
    return own;
  });
  if (nulls) for (let row = 0; row < length; row++) if (nulls[row]) starts[row] = ends[row] = 0;
  return stringsOf(length, strings.data, starts, ends);
}

/** A function of text. It leaves a small dictionary to generated code, which evaluates each entry once. */
export function ofText(
  compute: (strings: Strings, nulls: Uint8Array | null, allocator: Allocator) => Vector | undefined,
): VectorFunction {
  return (input, allocator) =>
    shapeOf(input) & HAS_FEW_ENTRIES ? undefined : compute(rowStrings(input as BytesVector, allocator), input.nulls, allocator);
}
