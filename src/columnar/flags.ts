/** Flags are bytes of 0 or 1: booleans, and the marks of NULL rows. Null stands for flags of which none is set. */
import * as kernels from '../wasm/kernels.js';
import type { Allocator } from './allocator.js';
import { withNulls, type FixedVector, type Vector } from './vector.js';

/** Some rows of a batch, in ascending order. */
export interface Selection {
  readonly rows: Int32Array;
  readonly count: number;
}

const [OR, AND, AND_NOT] = [0, 1, 2];

function combined(operator: number, a: Uint8Array, b: Uint8Array, count: number, allocator: Allocator): Uint8Array {
  const out = allocator.allocate(Uint8Array, count);
  kernels.combineFlags(operator, a, b, count, out);
  return out;
}

export function either(a: Uint8Array, b: Uint8Array | null, count: number, allocator: Allocator): Uint8Array;
export function either(a: Uint8Array | null, b: Uint8Array | null, count: number, allocator: Allocator): Uint8Array | null;
export function either(a: Uint8Array | null, b: Uint8Array | null, count: number, allocator: Allocator): Uint8Array | null {
  return a && b && a !== b ? combined(OR, a, b, count, allocator) : (a ?? b);
}

export function both(a: Uint8Array, b: Uint8Array, count: number, allocator: Allocator): Uint8Array {
  return combined(AND, a, b, count, allocator);
}

export function without(a: Uint8Array, b: Uint8Array | null, count: number, allocator: Allocator): Uint8Array {
  return b ? combined(AND_NOT, a, b, count, allocator) : a;
}

export function inverted(flags: Uint8Array, count: number, allocator: Allocator): Uint8Array {
  const out = allocator.allocate(Uint8Array, count);
  kernels.invertFlags(flags, count, out);
  return out;
}

export function countOf(flags: Uint8Array | null, count: number): number {
  return flags ? kernels.countFlags(flags, count) : 0;
}

export function rowsWhere(flags: Uint8Array, wanted: 0 | 1, count: number, allocator: Allocator): Selection {
  const rows = allocator.allocate(Int32Array, count);
  return { rows, count: kernels.flaggedRows(flags, count, wanted, rows) };
}

/** Set where a boolean vector is true, and so not NULL. */
export function trueFlags(vector: Vector, allocator: Allocator): Uint8Array {
  return without((vector as FixedVector<Uint8Array>).values, vector.nulls, vector.length, allocator);
}

/** The vector, NULL also where `nulls` says so. */
export function withMoreNulls(vector: Vector, nulls: Uint8Array | null, allocator: Allocator): Vector {
  return nulls ? withNulls(vector, either(nulls, vector.nulls, vector.length, allocator)) : vector;
}
