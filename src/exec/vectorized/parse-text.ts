/** Reads numbers, dates and timestamps from text with the kernels of the file formats, which know the usual spellings. */
import type { Settings } from '../../common/settings.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import { STRING, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { castFunction } from '../../functions/cast/cast.js';
import { sessionZone } from '../../functions/datetime/time-zone.js';
import type { CastMode } from '../../functions/definition.js';
import { scalarFunction } from '../../functions/registry.js';
import { unlessInvalid } from '../../functions/string/byte-regex.js';
import { POINT } from '../../functions/text/text-buffer.js';
import { convertCells, plainKernelFor, type Kernel } from '../../io/cells/cells.js';
import { patternKernel } from '../../io/cells/pattern-kernel.js';
import { ofText, type VectorFunction, type Vectorizer } from './vector-function.js';

export function castOfText(type: DataType, mode: CastMode, settings: Settings): VectorFunction | undefined {
  const kernel = plainKernelFor(type, () => sessionZone(settings), POINT, 0);
  return kernel && parsing(type, kernel, castFunction(STRING, type, mode, settings));
}

export const toTimestamp: Vectorizer = (call, type) => {
  const [, pattern] = call.constants;
  if (call.argTypes[0].kind !== 'string' || typeof pattern !== 'string') return undefined;
  const kernel = unlessInvalid(() => patternKernel(pattern, type, sessionZone(call.settings)));
  const parse = scalarFunction(call.name).bind!({ ...call, type, task: { partition: 0 } });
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
