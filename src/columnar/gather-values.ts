import type { FixedArray } from './vector.js';

/** Sets `out[i]` to `values[rows[i]]` for each `i` below `count`. */
export function gatherValues<Values extends FixedArray>(values: Values, rows: Int32Array, count: number, out: Values): Values {
  if (values instanceof Float64Array) gatherFloat64(values, rows, count, out as Float64Array);
  else if (values instanceof Int32Array) gatherInt32(values, rows, count, out as Int32Array);
  else gatherUint8(values, rows, count, out as Uint8Array);
  return out;
}

// One loop for each array class: a loop that has met several is compiled to test which it has on every row.

function gatherFloat64(values: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[i] = values[rows[i]];
}

function gatherInt32(values: Int32Array, rows: Int32Array, count: number, out: Int32Array): void {
  for (let i = 0; i < count; i++) out[i] = values[rows[i]];
}

function gatherUint8(values: Uint8Array, rows: Int32Array, count: number, out: Uint8Array): void {
  for (let i = 0; i < count; i++) out[i] = values[rows[i]];
}
