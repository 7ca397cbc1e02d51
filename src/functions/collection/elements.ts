/** What the functions on arrays and maps share: their values' shapes, their coercions and their limits. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, mapOf, typeSql, type ArrayType, type DataType, type MapType } from '../../columnar/types.js';
import { keyOf, type Value, type ValueKey } from '../../columnar/value.js';
import { containsMap, tightestType } from '../coercion.js';
import type { CallInfo } from '../definition.js';
import { differentTypes, typeMismatch } from '../signature.js';

export type Elements = readonly Value[];
export type Entry = readonly [key: Value, value: Value];
export type Entries = readonly Entry[];

export const ARRAY = { name: 'array', type: 'array' } as const;
export const MAP = { name: 'map', type: 'map' } as const;

export function firstType({ argTypes }: CallInfo): DataType {
  return argTypes[0];
}

export function arrayAt({ argTypes }: Pick<CallInfo, 'argTypes'>, position = 0): ArrayType {
  return argTypes[position] as ArrayType;
}

export function mapAt({ argTypes }: Pick<CallInfo, 'argTypes'>, position = 0): MapType {
  return argTypes[position] as MapType;
}

/** Casts the elements of the first argument, and the value at `position`, to one type. */
export function matchElement(call: CallInfo, position: number, common = tightestType): DataType[] {
  const array = arrayAt(call);
  const type = common(array.element, call.argTypes[position], call.settings);
  if (!type) throw differentTypes(call.name, [array, call.argTypes[position]], 'ARRAY_FUNCTION_DIFF_TYPES');
  return call.argTypes.with(0, arrayOf(type, array.containsNull)).with(position, type);
}

/** SQL's equality on values of one type, with NULL equal to NULL. */
export function sameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  return typeof a === 'object' ? keyOf(a) === keyOf(b) : Number.isNaN(a) && Number.isNaN(b);
}

export function checkedMapType(key: DataType, value: DataType, valueContainsNull: boolean): MapType {
  if (containsMap(key))
    throw typeMismatch('INVALID_MAP_KEY_TYPE', `The key of a map cannot be ${typeSql(key)}, which holds a map.`);
  return mapOf(key, value, valueContainsNull);
}

/** Refuses a NULL key and a key that appears twice. A key of -0.0 becomes 0.0. */
export function checkedEntries(entries: Entries): Entries {
  const seen = new Set<ValueKey>();
  for (const [key] of entries) {
    if (key === null) throw new PartitaError('NULL_MAP_KEY', 'The key of a map cannot be NULL.');
    const size = seen.size;
    if (seen.add(keyOf(key)).size === size) {
      throw new PartitaError(
        'DUPLICATED_MAP_KEY',
        `The key ${String(key)} appears twice in one map. Remove the duplicates first.`,
      );
    }
  }
  return seen.has(0) ? entries.map((entry) => (entry[0] === 0 ? [0, entry[1]] : entry)) : entries;
}

// V8 ends the process, with no error to catch, when an array outgrows about twice this.
const MAX_ELEMENTS = 2 ** 26;

export function checkedLength(name: string, length: number): number {
  if (length <= MAX_ELEMENTS) return length;
  const reason = `\`${name}\` would make an array of ${length} elements, and the most is ${MAX_ELEMENTS}. For many rows, use range().`;
  throw new PartitaError('COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION', reason);
}

export function indexOfZero(name: string): PartitaError {
  return new PartitaError('INVALID_INDEX_OF_ZERO', `\`${name}\` counts from 1, or from -1 at the end, so 0 is not a position.`);
}
