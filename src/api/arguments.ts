/** For what `parameters/` cannot check: values inside an argument, and limits that depend on the data. */
import { describeValue, invalidArgument, isPlainObject } from '../common/describe-value.js';

export { describeValue, invalidArgument, isPlainObject };

export function requireInteger(value: unknown, what: string, least: number, most = 2 ** 31 - 1): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalidArgument(`${what} must be a whole number from ${least} to ${most}`, value);
}

export function requireString(value: unknown, what: string): string {
  if (typeof value === 'string') return value;
  throw invalidArgument(`${what} must be a string`, value);
}

/** Spark's methods take their columns one by one or as a list. */
export function flatten<T>(items: readonly (T | readonly T[])[]): T[] {
  return items.flat() as T[];
}
