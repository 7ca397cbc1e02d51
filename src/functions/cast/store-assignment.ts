/** ANSI store assignment: what INSERT may put in a column. It is stricter than CAST, and the same whether or not ANSI mode is on. */
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import type { Settings } from '../../common/settings.js';
import {
  innerTypes,
  isNumeric,
  sameType,
  STRING,
  typeSql,
  type DataType,
  type Field,
  type StringType,
} from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { isAnsiInterval, isDatetime, isNested } from './can-cast.js';
import { castFunction } from './cast.js';

type Convert = (value: Value) => Value;

export interface StoreRules {
  /** Whether the fields of a struct are matched by name, rather than by position. */
  readonly byName: boolean;
  readonly settings: Settings;
}

/** Converts values of `from`, NULL included, for `column`. Throws at once if the types don't allow it. */
export function storeConverter(from: DataType, column: Field, rules: StoreRules, path = quoteName(column.name)): Convert {
  const convert = nonNullConverter(from, column.type, rules, path);
  return (value) => {
    if (value !== null) return convert(value);
    if (column.nullable) return null;
    throw new PartitaError('NOT_NULL_ASSERT_VIOLATION', `${path} is declared NOT NULL, and a row has NULL for it.`);
  };
}

function nonNullConverter(from: DataType, to: DataType, rules: StoreRules, path: string): Convert {
  if (from.kind === 'void') return (value) => value;
  if (!isAssignable(from, to)) {
    throw incompatible('CANNOT_SAFELY_CAST', `${path} is ${typeSql(to)}, and the data for it is ${typeSql(from)}. Add a CAST.`);
  }
  if (from.kind === 'struct' && to.kind === 'struct') return structConverter(from.fields, to.fields, rules, path);
  if (isNested(from)) {
    const [first, second] = innerTypes(to).map((type, i) =>
      storeConverter(innerTypes(from)[i], { name: '', type, nullable: true }, rules, path),
    );
    if (from.kind === 'array') return (elements) => (elements as Value[]).map(first);
    return (entries) => (entries as Value[][]).map(([key, value]) => [first(key), second(value)]);
  }
  if (to.kind === 'string') {
    const toText = from.kind === 'string' ? (value: Value) => value : castFunction(from, STRING, 'ansi', rules.settings);
    return (value) => fitLength(toText(value) as string, to, path);
  }
  const cast = castFunction(from, to, 'ansi', rules.settings);
  return (value) => {
    try {
      return cast(value);
    } catch (error) {
      if (!(error instanceof PartitaError)) throw error;
      const reason = `A value of type ${typeSql(from)} does not fit in ${path}, which is ${typeSql(to)}. try_cast would give NULL for it.`;
      throw new PartitaError('CAST_OVERFLOW_IN_TABLE_INSERT', reason);
    }
  };
}

function isAssignable(from: DataType, to: DataType): boolean {
  if (from.kind === to.kind) return !isAnsiInterval(from) || sameType(from, to);
  return to.kind === 'string' ? !isNested(from) : (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

function structConverter(from: readonly Field[], to: readonly Field[], rules: StoreRules, path: string): Convert {
  if (from.length !== to.length) {
    const reason = `${path} has ${to.length} fields, and the data for it has ${from.length}.`;
    throw incompatible(from.length > to.length ? 'EXTRA_STRUCT_FIELDS' : 'STRUCT_MISSING_FIELDS', reason);
  }
  const key = ({ name }: Field): string => (rules.settings['spark.sql.caseSensitive'] ? name : name.toLowerCase());
  const fields = to.map((target, i) => {
    const innerPath = `${path}.${quoteName(target.name)}`;
    const source = rules.byName ? from.findIndex((each) => key(each) === key(target)) : i;
    if (source < 0) throw incompatible('CANNOT_FIND_DATA', `The data has no field for ${innerPath}.`);
    return { source, convert: storeConverter(from[source].type, target, rules, innerPath) };
  });
  return (values) => fields.map(({ source, convert }) => convert((values as Value[])[source]));
}

/** Spaces past the limit are dropped, anything else past it is an error, and CHAR is padded up to it. */
function fitLength(text: string, type: StringType, path: string): string {
  if (!type.bound || (!type.bound.padded && text.length <= type.bound.length)) return text;
  const { length, padded } = type.bound;
  const characters = [...text];
  if (characters.length <= length) return padded ? text + ' '.repeat(length - characters.length) : text;
  if (characters.slice(length).every((character) => character === ' ')) return characters.slice(0, length).join('');
  throw new PartitaError(
    'EXCEED_LIMIT_LENGTH',
    `${path} is ${typeSql(type)}, and a value for it has ${characters.length} characters.`,
  );
}

function incompatible(subCondition: string, reason: string): PartitaError {
  return new PartitaError(`INCOMPATIBLE_DATA_FOR_TABLE.${subCondition}`, reason);
}
