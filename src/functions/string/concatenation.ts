/** Strings that are made of copies of others. */
import * as kernels from '../../wasm/kernels.js';
import { allocateFilled } from '../../columnar/allocator.js';
import { allocateText, checkedSize, endToEnd, MAX_VALUE_BYTES, newOffsets, type TextColumn } from './text-column.js';
import type { Rows } from '../definition.js';

export function concatenated(columns: readonly TextColumn[], { length, allocator }: Rows): TextColumn {
  if (columns.length === 1) return columns[0];
  const offsets = allocateFilled(allocator, Int32Array, length + 1, 0);
  // Each is its row's size, then where the row's next bytes go, and so at last its end.
  const cursors = offsets.subarray(1);
  const bytes = columns.reduce((sum, [, starts, ends]) => sum + kernels.addLengths(starts, ends, length, cursors), 0);
  const out = allocateText(bytes, allocator);
  kernels.sizesToCursors(cursors, length);
  columns.forEach((column, i) => kernels.appendColumn(...column, length, i === 0, cursors, out));
  return endToEnd(out, offsets);
}

/** Each string over and over, to the size that `measure` gives it. That fills in offsets, and returns the bytes in all. */
export function cycled(
  name: string,
  text: TextColumn,
  { length, allocator }: Rows,
  measure: (offsets: Int32Array) => number,
): TextColumn {
  const offsets = newOffsets(length, allocator);
  const bytes = measure(offsets);
  if (bytes > MAX_VALUE_BYTES)
    checkedSize(name, length === 1 ? bytes : kernels.longestString(offsets, offsets.subarray(1), length));
  const out = allocateText(bytes, allocator);
  kernels.cycleStrings(...text, offsets, length, out);
  return endToEnd(out, offsets);
}
