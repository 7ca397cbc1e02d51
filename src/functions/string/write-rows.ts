import { allocateFilled } from '../../columnar/allocator.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import { bytesVector, stringsOf, type BytesVector } from '../../columnar/vector.js';
import { either } from '../../columnar/flags.js';
import type { Rows } from '../definition.js';

/** Strings that `write` puts in `out`, for each row that is not NULL. Where it returns false the row is NULL too. */
export function writeRows(rows: Rows, out: ByteWriter, write: (row: number) => boolean): BytesVector {
  const { length, nulls, allocator } = rows;
  const offsets = allocator.allocate(Int32Array, length + 1);
  let allNulls = nulls;
  out.begin(allocator);
  offsets[0] = 0;
  for (let row = 0; row < length; row++) {
    if (!(nulls && nulls[row]) && !write(row)) {
      if (allNulls === nulls) allNulls = allocateFilled(allocator, Uint8Array, length, 0);
      allNulls![row] = 1;
      out.at = offsets[row];
    }
    offsets[row + 1] = out.at;
  }
  return bytesVector(length, stringsOf(length, out.data, offsets), either(allNulls, nulls, length, allocator));
}
