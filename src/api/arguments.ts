/** Checks on what JavaScript callers pass, since no compiler has checked it for them. */
import { describeValue, invalidArgument, isPlainObject } from '../common/describe-value.js';
import { PartitaError } from '../common/errors.js';
import { suggestion } from '../common/names.js';

export { describeValue, invalidArgument, isPlainObject };

export function requireInteger(value: unknown, what: string, least: number, most = 2 ** 31 - 1): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalidArgument(`${what} must be a whole number from ${least} to ${most}`, value);
}

export function requireString(value: unknown, what: string): string {
  if (typeof value === 'string') return value;
  throw invalidArgument(`${what} must be a string`, value);
}

/** Refuses a misspelt key, which would otherwise be ignored. */
export function requireOptions<T extends object>(
  options: T | undefined,
  method: string,
  known: readonly (keyof T & string)[],
): Partial<T> {
  if (options === undefined) return {};
  if (!isPlainObject(options)) throw invalidArgument(`The options of ${method}() must be an object`, options);
  const unknown = Object.keys(options).find((key) => !(known as readonly string[]).includes(key));
  if (unknown === undefined) return options;
  throw new PartitaError('INVALID_PARAMETER_VALUE', `${method}() has no option named ${unknown}.${suggestion(unknown, known)}`);
}

/** Spark's methods take their columns one by one or as a list. */
export function flatten<T>(items: readonly (T | readonly T[])[]): T[] {
  return items.flat() as T[];
}
