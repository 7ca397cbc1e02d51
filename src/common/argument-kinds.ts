/** The kinds of JavaScript value that a public method can ask for. */
import { isPlainObject } from './describe-value.js';

export interface Kind {
  /** Completes "x must be …". */
  readonly expected: string;
  accepts(value: unknown): boolean;
  /** Gives the method one form of a value that is accepted in several. */
  convert?(value: unknown): unknown;
  /** What an object's values must be. They are checked one by one, so that an error names its key and shows no other value. */
  readonly values?: Kind;
}

export function kind(expected: string, accepts: (value: unknown) => boolean): Kind {
  return { expected, accepts };
}

export function either(expected: string, ...kinds: Kind[]): Kind {
  return kind(expected, (value) => kinds.some((each) => each.accepts(value)));
}

export function oneOf(...values: readonly string[]): Kind {
  return kind(`one of '${values.join("', '")}'`, (value) => values.includes(value as string));
}

export function integer(least: number, most = 2 ** 31 - 1): Kind {
  return kind(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  );
}

export function arrayOf(item: Kind): Kind {
  return kind(`an array in which each is ${item.expected}`, (value) => Array.isArray(value) && value.every(item.accepts));
}

export function oneOrMany(item: Kind): Kind {
  return kind(`${item.expected}, or an array of them`, (value) =>
    Array.isArray(value) ? value.every(item.accepts) : item.accepts(value),
  );
}

export function objectOf(values: Kind): Kind {
  return { ...plainObject, values };
}

export const anything = kind('a value', () => true);
export const text = kind('a string', (value) => typeof value === 'string');
export const callback = kind('a function', (value) => typeof value === 'function');
export const plainObject = kind('an object', isPlainObject);
export const flag = kind('true or false', (value) => typeof value === 'boolean');
export const rowCount = integer(0);
export const partitionCount = integer(1);
export const safeInteger = kind('a safe integer', Number.isSafeInteger);
export const fraction = kind('a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1);
export const nonNegative = kind('a number of at least 0', (value) => Number.isFinite(value) && (value as number) >= 0);

/** Python programs also write 1 and 0. Never text, since 'false' is truthy. */
export const flagOrBit: Kind = {
  ...kind(flag.expected, (value) => typeof value === 'boolean' || value === 0 || value === 1),
  convert: Boolean,
};

export const scalar = kind(
  'a string, number or boolean',
  (value) => typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint',
);

/** By its shape, since a test runner's or a polyfill's is of another class. */
export const abortSignal = kind('an AbortSignal', (value) => {
  const signal = value as Partial<AbortSignal> | null | undefined;
  return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function';
});
