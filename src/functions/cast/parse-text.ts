/** Reads numbers and booleans from text with the kernels of the file formats, which know the usual spellings. */
import { decodeUtf8 } from '../../columnar/bytes.js';
import type { DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { unlessInvalid } from '../compile-once.js';
import type { Compute } from '../definition.js';
import { POINT } from '../text/text-buffer.js';
import { convertCells, numberKernelFor, type Kernel } from '../cells/cells.js';
import { ofText, type VectorFunction } from '../of-first-argument.js';

export function castOfText(type: DataType, parse: Compute): VectorFunction | undefined {
  const kernel = numberKernelFor(type, POINT);
  return kernel && parsing(type, kernel, parse);
}

/** `parse` is for the text that the kernel misses. */
function parsing(type: DataType, kernel: Kernel, parse: (text: string) => Value): VectorFunction {
  return ofText((cells, nulls, allocator) => {
    const { data, starts, ends } = cells;
    const valueAt = (row: number): Value => (nulls?.[row] ? null : parse(decodeUtf8(data, starts[row], ends[row])));
    return unlessInvalid(() => convertCells(cells, type, kernel, valueAt, allocator));
  });
}
