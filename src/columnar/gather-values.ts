import type { FixedArray } from './vector.js';

/** Sets `out[i]` to `values[rows[i]]` for each `i` below `count`. */
export function gatherValues<Values extends FixedArray>(values: Values, rows: Int32Array, count: number, out: Values): Values {
  if (values instanceof Float64Array) gatherFloat64(values, rows, count, out as Float64Array);
  else if (values instanceof Int32Array) gatherInt32(values, rows, count, out as Int32Array);
  else gatherUint8(values, rows, count, out as Uint8Array);
  return out;
}

// One loop for each array class: a loop that has met several is compiled to test which it has on every row.
// V8 looks up each array's address and length anew in every round, so the common ones take four rows in a round.

function gatherFloat64(values: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    out[i] = values[rows[i]];
    out[i + 1] = values[rows[i + 1]];
    out[i + 2] = values[rows[i + 2]];
    out[i + 3] = values[rows[i + 3]];
  }
  for (; i < count; i++) out[i] = values[rows[i]];
}

function gatherInt32(values: Int32Array, rows: Int32Array, count: number, out: Int32Array): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    out[i] = values[rows[i]];
    out[i + 1] = values[rows[i + 1]];
    out[i + 2] = values[rows[i + 2]];
    out[i + 3] = values[rows[i + 3]];
  }
  for (; i < count; i++) out[i] = values[rows[i]];
}

function gatherUint8(values: Uint8Array, rows: Int32Array, count: number, out: Uint8Array): void {
  for (let i = 0; i < count; i++) out[i] = values[rows[i]];
}
