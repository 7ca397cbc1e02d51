/** Reads into structs and arrays without making a JavaScript value of each. */
import { allocateFilled } from '../../columnar/allocator.js';
import { gather } from '../../columnar/gather.js';
import { fixedVector } from '../../columnar/vector.js';
import { withMoreNulls } from '../../columnar/flags.js';
import { isAnsi } from '../coercion.js';
import type { VectorFunction, Vectorizer } from '../of-first-argument.js';

export const sizes: Vectorizer = ({ name, settings }) => {
  const isNullCounted = name === 'size' && !isAnsi(settings);
  return (lists, allocator) => {
    if (lists.layout !== 'list') return undefined;
    const { length, offsets, nulls } = lists;
    const sizes = allocator.allocate(Int32Array, length);
    for (let row = 0; row < length; row++) sizes[row] = nulls && nulls[row] ? -1 : offsets[row + 1] - offsets[row];
    return fixedVector(length, sizes, isNullCounted ? null : nulls);
  };
};

export const itemsAtIndex: Vectorizer = ({ constants: [, index], settings }) =>
  typeof index === 'number' && index >= 0 ? itemAt(index, isAnsi(settings)) : undefined;

export const itemsAtPosition: Vectorizer = ({ name, argTypes, constants: [, position], settings }) =>
  argTypes[0].kind === 'array' && typeof position === 'number' && position !== 0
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
