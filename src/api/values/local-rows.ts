/** `createDataFrame` of JavaScript rows: they are split into columns, and each column becomes a vector. */
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import type { Settings } from '../../common/settings.js';
import { field, type Field } from '../../columnar/types.js';
import type { ParsedPlan } from '../../logical/syntax.js';
import { describeValue, invalidArgument, requireString } from '../arguments.js';
import { parseTypeOrSchema, toEngineType, type DataType } from '../data-types.js';
import { isRecord, propertyReader } from './from-javascript.js';
import { columnsByKey, inferType, type NamedValues } from './infer-type.js';
import { toVector } from './to-vector.js';

export type SchemaArgument = string | DataType | readonly string[] | undefined;

export function rowsToPlan(data: Iterable<unknown>, schema: SchemaArgument, settings: Settings): ParsedPlan {
  if (typeof data !== 'object' || typeof data?.[Symbol.iterator] !== 'function') {
    throw invalidArgument('createDataFrame() takes an array of rows, or an Arrow table', data);
  }
  const rows: readonly unknown[] = Array.isArray(data) ? data : [...data];
  const hasTypes = schema !== undefined && !Array.isArray(schema);
  const columns = hasTypes ? readColumns(rows, schema as string | DataType) : inferColumns(rows, schema);
  const vectors = columns.map((column) => toVector(column.field, column.values, settings));
  return { kind: 'LocalData', schema: columns.map((column) => column.field), batch: { length: rows.length, columns: vectors } };
}

interface TypedValues {
  readonly field: Field;
  readonly values: readonly unknown[];
}

function inferColumns(rows: readonly unknown[], names: readonly string[] | undefined): TypedValues[] {
  if (rows.length === 0) {
    throw new PartitaError('UNABLE_TO_INFER_SCHEMA', "There are no rows to infer a schema from. Give one, such as 'id int'.");
  }
  const found = splitRows(rows);
  if (names && names.length !== found.length) {
    throw invalidArgument(`The rows have ${found.length} columns, so the schema needs as many names`, names);
  }
  // Names that are all keys of the rows pick those columns. Other names rename the columns in order.
  const picks = names?.map((name) => found.find((column) => column.name === name));
  const ordered = isRecord(rows[0]) && picks?.every((column) => column !== undefined) ? picks : found;
  return ordered.map(({ name: key, values }, i) => {
    const name = names ? requireString(names[i], 'The name of a column') : key;
    return { field: field(name, inferType(values, `The column ${quoteName(name)}`)), values };
  });
}

function splitRows(rows: readonly unknown[]): NamedValues[] {
  const [first] = rows;
  if (Array.isArray(first)) {
    checkRows(rows, (row) => Array.isArray(row) && row.length === first.length, `an array of ${first.length} values, as the first is`);
    return Array.from(first, (_, i) => ({ name: `_${i + 1}`, values: (rows as unknown[][]).map((row) => row[i]) }));
  }
  if (!isRecord(first)) return [{ name: 'value', values: rows }];
  checkRows(rows, isRecord, 'an object, as the first is');
  return columnsByKey(rows as object[]);
}

function readColumns(rows: readonly unknown[], schema: string | DataType): TypedValues[] {
  const type = typeof schema === 'string' ? parseTypeOrSchema(schema) : toEngineType(schema);
  if (type.kind !== 'struct') return [{ field: field('value', type), values: rows }];
  const { fields } = type;
  if (fields.length === 1 && !rows.some((row) => Array.isArray(row) || isRecord(row))) return [{ field: fields[0], values: rows }];
  checkRows(
    rows, (row) => (Array.isArray(row) ? row.length === fields.length : isRecord(row)), `an object, or an array of ${fields.length} values`,
  );
  return fields.map((each, i) => {
    const read = propertyReader(each.name);
    const values = new Array<unknown>(rows.length).fill(null);
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      values[at] = Array.isArray(row) ? row[i] : read(row as Record<string, unknown>);
    }
    return { field: each, values };
  });
}

function checkRows(rows: readonly unknown[], isValid: (row: unknown) => boolean, expected: string): void {
  const at = rows.findIndex((row) => !isValid(row));
  if (at >= 0) {
    throw new PartitaError('INVALID_EXTERNAL_TYPE', `The row at index ${at} must be ${expected}, not ${describeValue(rows[at])}.`);
  }
}
