/** How the names of a read's columns match those in its files. */
import type { Settings } from '../common/settings.js';
import { memoize } from '../common/tree.js';
import { innerTypes, type DataType, type Field } from '../columnar/types.js';

/** Equal for two names of one column. */
export function nameKey(name: string, settings: Settings): string {
  return settings['spark.sql.caseSensitive'] ? name : name.toLowerCase();
}

export function sameColumnName(a: string, b: string, settings: Settings): boolean {
  return nameKey(a, settings) === nameKey(b, settings);
}

/** Two columns, or two fields of one struct, whose names differ only in case. */
export function caseTwinsIn(fields: readonly Field[]): readonly [string, string] | undefined {
  const spellings = new Map<string, string>();
  for (const { name, type } of fields) {
    const earlier = spellings.get(name.toLowerCase()) ?? name;
    const twins = earlier === name ? caseTwinsUnder(type) : ([earlier, name] as const);
    if (twins) return twins;
    spellings.set(name.toLowerCase(), name);
  }
  return undefined;
}

function caseTwinsUnder(type: DataType): readonly [string, string] | undefined {
  return type.kind === 'struct' ? caseTwinsIn(type.fields) : innerTypes(type).map(caseTwinsUnder).find(Boolean);
}

/** Remembered, since each split of each file asks. */
const hasCaseTwins = memoize((schema: readonly Field[]) => caseTwinsIn(schema) !== undefined);

/** Settings under which files' names match a schema's exactly, if it has names that only their case tells apart. */
export function matchingExactly(schema: readonly Field[], settings: Settings): Settings {
  return settings['spark.sql.caseSensitive'] || !hasCaseTwins(schema)
    ? settings
    : { ...settings, 'spark.sql.caseSensitive': true };
}
