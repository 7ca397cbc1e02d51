import { isAscii } from 'node:buffer';
import { fixedVector } from '../../columnar/vector.js';
import { spanOf } from '../../wasm/staging.js';
import { ofText, type Vectorizer } from '../of-first-argument.js';

/** Where strings lie further apart than this, checking all that is between them costs more than counting. */
const MAX_BYTES_PER_STRING = 512;

/** ASCII has a character for each byte. */
export const asciiLengths: Vectorizer = () =>
  ofText(({ data, starts, ends, count }, nulls, allocator) => {
    const [first, last] = spanOf(starts, ends, count);
    if (last - first > count * MAX_BYTES_PER_STRING || !isAscii(data.subarray(first, last))) return undefined;
    return fixedVector(count, subtract(ends, starts, count, allocator.allocate(Int32Array, count)), nulls);
  });

function subtract(ends: Int32Array, starts: Int32Array, count: number, out: Int32Array): Int32Array {
  for (let row = 0; row < count; row++) out[row] = ends[row] - starts[row];
  return out;
}
