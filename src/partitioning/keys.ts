/** How the keys of pair RDDs compare: by value, where JavaScript would compare arrays and objects by identity. */
import { types } from 'node:util';
import { describeValue, isPlainObject } from '../common/describe-value.js';
import { PartitaError } from '../common/errors.js';
import { compareDoubles } from '../columnar/value.js';

export function notAKey(key: unknown): PartitaError {
  return new PartitaError(
    'INVALID_EXTERNAL_TYPE',
    `${describeValue(key)} cannot be a key. Use plain values, arrays or plain objects.`,
  );
}

/** Two keys are equal when their texts are. */
export function keyText(key: unknown): string {
  if (typeof key === 'string') return `${key.length}"${key}`;
  if (typeof key === 'number')
    return Math.abs(key) > Number.MAX_SAFE_INTEGER && Number.isFinite(key) ? String(BigInt(key)) : String(key);
  if (typeof key === 'function' || typeof key === 'symbol') throw notAKey(key);
  if (typeof key !== 'object' || key === null) return String(key);
  if (Array.isArray(key)) {
    let text = '[';
    for (let i = 0; i < key.length; i++) text += `${keyText(key[i])},`;
    return `${text}]`;
  }
  if (isPlainObject(key))
    return `{${Object.keys(key)
      .sort()
      .map((name) => keyText(name) + keyText(key[name]))
      .join()}}`;
  if (types.isDate(key)) return `Date(${key.getTime()})`;
  if (types.isTypedArray(key)) return `${key[Symbol.toStringTag]}(${key.join()})`;
  if (types.isMap(key) || types.isSet(key)) return `${key[Symbol.toStringTag]}(${[...key].map(keyText).sort().join()})`;
  throw notAKey(key);
}

/** Null first, numbers by size with NaN last, strings by UTF-16 unit as on the JVM, and arrays element by element. */
export function compareKeys(a: unknown, b: unknown): number {
  if (typeof a === 'string' && typeof b === 'string') return a === b ? 0 : a < b ? -1 : 1;
  if (typeof a === 'number' && typeof b === 'number') return compareDoubles(a, b);
  if (isList(a) && isList(b)) {
    for (let i = 0; i < a.length && i < b.length; i++) {
      const order = compareKeys(a[i], b[i]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  }
  const [lacksA, lacksB] = [a === null || a === undefined, b === null || b === undefined];
  if (lacksA || lacksB) return Number(lacksB) - Number(lacksA);
  if (isNumeric(a) && isNumeric(b)) return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  if ((typeof a === 'boolean' && typeof b === 'boolean') || (types.isDate(a) && types.isDate(b)))
    return compareDoubles(Number(a), Number(b));
  const advice = 'Sort by numbers, strings, booleans, Dates or arrays of those.';
  throw new PartitaError(
    'DATATYPE_MISMATCH.INVALID_ORDERING_TYPE',
    `${describeValue(a)} and ${describeValue(b)} have no order. ${advice}`,
  );
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || types.isTypedArray(value);
}

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}
