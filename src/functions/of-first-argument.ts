import type { Allocator } from '../columnar/allocator.js';
import { rowStrings } from '../columnar/gather.js';
import type { BytesVector, Strings, Vector } from '../columnar/vector.js';
import type { BoundCall, Forms } from './definition.js';

export type VectorFunction = (input: Vector, allocator: Allocator) => Vector | undefined;

/** For a call whose arguments after the first are constants, none of them NULL. */
export type Vectorizer = (call: BoundCall) => VectorFunction | undefined;

export function ofFirstArgument(vectorizer: Vectorizer): NonNullable<Forms['vector']> {
  return (call) => {
    const compute = call.constants.every((value, i) => i === 0 || (value ?? null) !== null) ? vectorizer(call) : undefined;
    return compute && ((args) => compute(args.vector(0), args.allocator));
  };
}

export function ofText(
  compute: (strings: Strings, nulls: Uint8Array | null, allocator: Allocator) => Vector | undefined,
): VectorFunction {
  return (input, allocator) => compute(rowStrings(input as BytesVector, allocator), input.nulls, allocator);
}
