/** Telling what a user's value is, and saying so in an error. */
import { inspect } from 'node:util';
import { PartitaError } from './errors.js';

export function describeValue(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
}

/** `expectation` is a sentence without its full stop. */
export function invalidArgument(expectation: string, got: unknown): PartitaError {
  const hint = got instanceof Promise ? ' Is an await missing?' : '';
  return new PartitaError(
    'INVALID_PARAMETER_VALUE',
    `${expectation}, not ${got instanceof Promise ? 'a promise' : describeValue(got)}.${hint}`,
  );
}

/** Also true of an object literal from another realm, as test runners make. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
