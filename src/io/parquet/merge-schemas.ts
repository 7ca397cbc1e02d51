import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import type { Settings } from '../../common/settings.js';
import { arrayOf, decimal, mapOf, structOf, typeName, typeSql, type DataType, type Field } from '../../columnar/types.js';
import { sameColumnName } from '../listing/discover-partitions.js';

/** Adds the fields of the file at `path` that `schema` lacks, at any depth. As in Spark, shared fields must agree in type. */
export function mergeSchemas(
  schema: readonly Field[],
  added: readonly Field[],
  path: string,
  settings: Settings,
): readonly Field[] {
  const mergeFields = (left: readonly Field[], right: readonly Field[]): Field[] => {
    const merged = [...left];
    for (const [i, each] of right.entries()) {
      const position = left[i]?.name === each.name ? i : left.findIndex(({ name }) => sameColumnName(name, each.name, settings));
      if (position < 0) merged.push(each);
      else merged[position] = { ...left[position], type: mergeTypes(left[position].type, each.type, each.name) };
    }
    return merged;
  };
  const mergeTypes = (a: DataType, b: DataType, name: string): DataType => {
    if (a.kind === 'struct' && b.kind === 'struct') return structOf(mergeFields(a.fields, b.fields));
    if (a.kind === 'array' && b.kind === 'array') return arrayOf(mergeTypes(a.element, b.element, name));
    if (a.kind === 'map' && b.kind === 'map') return mapOf(mergeTypes(a.key, b.key, name), mergeTypes(a.value, b.value, name));
    if (a.kind === 'decimal' && b.kind === 'decimal' && a.scale === b.scale)
      return decimal(Math.max(a.precision, b.precision), a.scale);
    if (typeName(a) === typeName(b)) return a;
    throw new PartitaError(
      'CANNOT_MERGE_SCHEMAS',
      `${quoteName(name)} is ${typeSql(b)} in ${path}, but ${typeSql(a)} in earlier files. Give a schema with a type that holds both.`,
    );
  };
  return mergeFields(schema, added);
}
