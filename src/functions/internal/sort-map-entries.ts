import { childTypes, type DataType } from '../../columnar/types.js';
import { comparatorFor, type Value } from '../../columnar/value.js';
import { containsMap } from '../coercion.js';
import { defineScalar } from '../definition.js';

function sorterFor(type: DataType): (value: Value) => Value {
  if (!containsMap(type)) return (value) => value;
  const inner = childTypes(type).map(sorterFor);
  const compareEntries = type.kind === 'map' ? comparatorFor(childTypes(type)[0]) : undefined;
  return (value) => {
    if (value === null) return null;
    const parts = (value as readonly Value[]).map((part, i) => inner[i % inner.length](part));
    return compareEntries ? parts.sort(compareEntries) : parts;
  };
}

/** The value with the entries of each map in it in key order, so that equal maps make one group. */
export const sortMapEntries = defineScalar({
  name: 'sort_map_entries',
  params: [{ name: 'value', type: 'any' }],
  returns: ({ argTypes }) => argTypes[0],
  infallible: true,
  bind: ({ type }) => sorterFor(type),
});
