/** Reads into structs and arrays without making a JavaScript value of each. */
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { gather } from '../../columnar/gather.js';
import { fixedVector, withNulls, type Vector } from '../../columnar/vector.js';
import { isAnsi } from '../../functions/coercion.js';
import type { VectorFunction, Vectorizer } from './vector-function.js';

/** The vector, NULL also where `nulls` says so. */
export function withMoreNulls(vector: Vector, nulls: Uint8Array | null, allocator: Allocator): Vector {
  const own = vector.nulls;
  if (!nulls || !own) return nulls ? withNulls(vector, nulls) : vector;
  const either = allocator.allocate(Uint8Array, vector.length);
  for (let row = 0; row < vector.length; row++) either[row] = own[row] | nulls[row];
  return withNulls(vector, either);
}

export function fieldOf(ordinal: number): VectorFunction {
  return (structs, allocator) =>
    structs.layout === 'struct' ? withMoreNulls(structs.children[ordinal], structs.nulls, allocator) : undefined;
}

export const size: Vectorizer = ({ name, settings }) => {
  const isNullCounted = name === 'size' && !isAnsi(settings);
  return (lists, allocator) => {
    if (lists.layout !== 'list') return undefined;
    const { length, offsets, nulls } = lists;
    const sizes = allocator.allocate(Int32Array, length);
    for (let row = 0; row < length; row++) sizes[row] = nulls && nulls[row] ? -1 : offsets[row + 1] - offsets[row];
    return fixedVector(length, sizes, isNullCounted ? null : nulls);
  };
};

export const arrayItem: Vectorizer = ({ constants: [, index], settings }) =>
  typeof index === 'number' && index >= 0 ? itemAt(index, isAnsi(settings)) : undefined;

export const elementAt: Vectorizer = ({ name, constants: [, position], settings }) =>
  typeof position === 'number' && position !== 0
    ? itemAt(position > 0 ? position - 1 : position, name === 'element_at' && isAnsi(settings))
    : undefined;

/** A negative index counts from the end. */
function itemAt(index: number, mustExist: boolean): VectorFunction {
  return (lists, allocator) => {
    if (lists.layout !== 'list' || lists.child.length === 0) return undefined;
    const { length, offsets, nulls } = lists;
    const members = allocator.allocate(Int32Array, length);
    let missing: Uint8Array | null = null;
    for (let row = 0; row < length; row++) {
      const member = index + offsets[index < 0 ? row + 1 : row];
      const isNull = nulls !== null && nulls[row] !== 0;
      const exists = !isNull && member >= offsets[row] && member < offsets[row + 1];
      members[row] = exists ? member : 0;
      if (exists) continue;
      if (mustExist && !isNull) return undefined;
      (missing ??= allocateFilled(allocator, Uint8Array, length, 0))[row] = 1;
    }
    return withMoreNulls(gather(lists.child, members, length, allocator), missing, allocator);
  };
}
