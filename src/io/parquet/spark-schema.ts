// Spark keeps its own schema in a file's footer, as JSON. It alone tells an interval from an integer.
import { PartitaError, unsupported } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import * as types from '../../columnar/types.js';
import type { DataType, DayTimeField, Field, YearMonthField } from '../../columnar/types.js';

export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

type TypeJson =
  | string
  | { readonly type: 'array'; readonly elementType: TypeJson; readonly containsNull: boolean }
  | { readonly type: 'map'; readonly keyType: TypeJson; readonly valueType: TypeJson; readonly valueContainsNull: boolean }
  | { readonly type: 'struct'; readonly fields: readonly FieldJson[] }
  | { readonly type: 'udt'; readonly sqlType: TypeJson };

interface FieldJson {
  readonly name: string;
  readonly type: TypeJson;
  readonly nullable: boolean;
  readonly metadata?: { readonly comment?: unknown; readonly __COLLATIONS?: unknown };
}

const JSON_NAMES: Partial<Record<DataType['kind'], string>> = {
  tinyint: 'byte',
  smallint: 'short',
  int: 'integer',
  bigint: 'long',
  string: 'string',
};

const SIMPLE_TYPES = [
  types.VOID,
  types.BOOLEAN,
  types.TINYINT,
  types.SMALLINT,
  types.INT,
  types.BIGINT,
  types.FLOAT,
  types.DOUBLE,
  types.STRING,
  types.BINARY,
  types.DATE,
  types.TIMESTAMP,
  types.TIMESTAMP_NTZ,
];

export function sparkSchemaText(schema: readonly Field[]): string {
  return JSON.stringify(toJson(types.structOf(schema)));
}

function toJson(type: DataType): TypeJson {
  switch (type.kind) {
    case 'array':
      return { type: 'array', elementType: toJson(type.element), containsNull: true };
    case 'map':
      return { type: 'map', keyType: toJson(type.key), valueType: toJson(type.value), valueContainsNull: true };
    case 'struct': {
      const fields = type.fields.map(({ name, type, comment }) => ({
        name,
        type: toJson(type),
        nullable: true,
        metadata: { comment },
      }));
      return { type: 'struct', fields };
    }
    default:
      return JSON_NAMES[type.kind] ?? types.typeName(type);
  }
}

/** All nullable. Undefined when the text is not a schema of types that partita has: the file's own schema then serves. */
export function parseSparkSchema(text: string): readonly Field[] | undefined {
  try {
    const type = fromJson(JSON.parse(text) as TypeJson);
    return type.kind === 'struct' ? type.fields : undefined;
  } catch (error) {
    if (error instanceof PartitaError) throw error;
    return undefined;
  }
}

function fromJson(json: TypeJson): DataType {
  if (typeof json === 'string') return namedType(json);
  switch (json.type) {
    case 'udt':
      return fromJson(json.sqlType);
    case 'array':
      return types.arrayOf(fromJson(json.elementType));
    case 'map':
      return types.mapOf(fromJson(json.keyType), fromJson(json.valueType));
    case 'struct':
      return types.structOf(
        json.fields.map(({ name, type, metadata }) => {
          if (typeof name !== 'string') throw new TypeError('A field has no name.');
          if (metadata?.__COLLATIONS)
            throw unsupported(`collations, and ${quoteName(name)} has one. Give a schema to read it as plain text`);
          const field = types.field(name, fromJson(type));
          return typeof metadata?.comment === 'string' ? { ...field, comment: metadata.comment } : field;
        }),
      );
    default:
      throw new TypeError('Not a type.');
  }
}

function namedType(name: string): DataType {
  const simple = SIMPLE_TYPES.find((type) => toJson(type) === name);
  if (simple) return simple;
  if (/^(var)?char\(\d+\)$/.test(name)) return types.STRING;
  const [, precision, scale] = (/^decimal\((\d+), ?(\d+)\)$/.exec(name) ?? []).map(Number);
  if (precision <= types.MAX_PRECISION && scale <= precision) return types.decimal(precision, scale);
  const months = /^interval (year|month)(?: to (month))?$/.exec(name) as YearMonthField[] | null;
  if (months) return { kind: 'year_month_interval', start: months[1], end: months[2] ?? months[1] };
  const time = /^interval (day|hour|minute|second)(?: to (hour|minute|second))?$/.exec(name) as DayTimeField[] | null;
  if (time) return { kind: 'day_time_interval', start: time[1], end: time[2] ?? time[1] };
  throw new TypeError('Not a type.');
}
