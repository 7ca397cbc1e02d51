/** Reads numbers, dates and timestamps from text with the kernels of the file formats, which know the usual spellings. */
import type { Settings } from '../../common/settings.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import type { DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { sessionZone } from '../datetime/time-zone.js';
import type { BoundCall, Compute } from '../definition.js';
import { unlessInvalid } from '../compile-once.js';
import { POINT } from '../text/text-buffer.js';
import { convertCells, plainKernelFor, type Kernel } from '../cells/cells.js';
import { patternKernel } from '../cells/pattern-kernel.js';
import { ofText, type VectorFunction } from '../of-first-argument.js';

export function castOfText(type: DataType, settings: Settings, parse: Compute): VectorFunction | undefined {
  const kernel = plainKernelFor(type, () => sessionZone(settings), POINT, 0);
  return kernel && parsing(type, kernel, parse);
}

export const timestampsOfText = (call: BoundCall, parse: Compute): VectorFunction | undefined => {
  const { type } = call;
  const [, pattern] = call.constants;
  if (call.argTypes[0].kind !== 'string' || typeof pattern !== 'string') return undefined;
  const kernel = unlessInvalid(() => patternKernel(pattern, type, sessionZone(call.settings)));
  return kernel && parsing(type, kernel, (text) => parse(text, pattern));
};

/** `parse` is for the text that the kernel misses. */
function parsing(type: DataType, kernel: Kernel, parse: (text: string) => Value): VectorFunction {
  return ofText((cells, nulls, allocator) => {
    const { data, starts, ends } = cells;
    const valueAt = (row: number): Value => (nulls?.[row] ? null : parse(decodeUtf8(data, starts[row], ends[row])));
    return unlessInvalid(() => convertCells(cells, type, kernel, valueAt, allocator));
  });
}
