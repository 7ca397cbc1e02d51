import { DOUBLE } from '../../columnar/types.js';
import type { Forms } from '../definition.js';
import { operateOnFloating } from './double-vectors.js';
import { constantDoubles } from './narrow.js';

/** Spark's schemas allow NULL from every function of doubles. */
export const GIVES_DOUBLE = { returns: DOUBLE, nullable: true, infallible: true } as const;

/** What a function from a double to a double takes and gives. */
export const OF_DOUBLE = { params: [{ name: 'x', type: DOUBLE }], ...GIVES_DOUBLE } as const;

/** Applies one of the kernel's operators to a number, with a constant on its right. */
export function byOperator(operator: number, right = 1): NonNullable<Forms['vector']> {
  return ({ type }) =>
    (args) =>
      operateOnFloating(operator, args.operand(0), constantDoubles(right, args.allocator), type, args);
}
