import { DOUBLE } from '../../columnar/types.js';
import type { ScalarFunction } from '../definition.js';

const X = [{ name: 'x', type: DOUBLE }] as const;

/** Spark's schemas allow NULL from every function of doubles. */
export const GIVES_DOUBLE = { returns: DOUBLE, nullable: true, infallible: true } as const;

/** The working parts of a function from a double to a double. */
export function ofDouble(
  compute: (x: number) => number,
): Omit<ScalarFunction, 'kind' | 'name' | 'params'> & { params: typeof X } {
  return { params: X, ...GIVES_DOUBLE, compute };
}
