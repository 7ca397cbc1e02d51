import * as kernels from '../../wasm/kernels.js';
import type { Allocator } from '../../columnar/allocator.js';
import type { BytesVector, ListVector, Vector } from '../../columnar/vector.js';
import { allocateText, textOf, textVector } from '../string/text-column.js';

/** Each vector has a string for every list. */
export interface Punctuation {
  readonly separators: Vector;
  /** Without them, a NULL is left out. */
  readonly nullTexts?: Vector;
  /** Two ASCII characters that go around each list. */
  readonly brackets?: string;
}

/** One string for each of the packed lists of strings. */
export function joinTexts(
  { length, offsets, child, nulls }: ListVector,
  punctuation: Punctuation,
  allocator: Allocator,
): BytesVector {
  const { brackets = '\0\0' } = punctuation;
  const members = textOf(child, allocator);
  const separators = textOf(punctuation.separators, allocator);
  const nullTexts =
    punctuation.nullTexts && child.nulls ? textOf(punctuation.nullTexts, allocator) : ([null, null, null] as const);
  const bytes =
    2 * length +
    kernels.totalBytes(members[1], members[2], child.length) +
    kernels.bytesForEachMember(offsets, length, separators[1], separators[2]) +
    (nullTexts[0] ? kernels.bytesForEachMember(offsets, length, nullTexts[1], nullTexts[2]) : 0);
  const [data, bounds] = [allocateText(bytes, allocator), allocator.allocate(Int32Array, length + 1)];
  // prettier-ignore
  kernels.joinMembers(
    offsets, length, ...members, child.nulls, ...separators, nullTexts[0], nullTexts[1], nullTexts[2],
    brackets.charCodeAt(0), brackets.charCodeAt(1), data, bounds,
  );
  return textVector({ length, nulls, allocator }, [data, bounds, bounds.subarray(1)]);
}
