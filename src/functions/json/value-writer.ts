import { innerTypes, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { castFormatter, datetimeFormatter, decimalFormatter, type TextFormatter } from '../text/scalar-text.js';
import { jsonDouble, quoteJson, unicodeEscape } from './compact-text.js';
import type { JsonOptions } from './options.js';

/** From a value, NULL included, to its JSON text. */
export function jsonFormatter(type: DataType, options: JsonOptions, keepsMicros: boolean): TextFormatter {
  const format = formatterAt(type, options, keepsMicros, '\n');
  return options.escapesNonAscii ? (value) => format(value).replace(/[\x80-\uffff]/g, unicodeEscape) : format;
}

/** `indent` starts a new line at this depth, when the output is pretty. */
function formatterAt(type: DataType, options: JsonOptions, keepsMicros: boolean, indent: string): TextFormatter {
  const format = nonNullFormatter(type, options, keepsMicros, indent);
  return (value) => (value === null ? 'null' : format(value));
}

function nonNullFormatter(type: DataType, options: JsonOptions, keepsMicros: boolean, indent: string): TextFormatter {
  const { pretty } = options;
  const member = (inner: DataType): TextFormatter => formatterAt(inner, options, keepsMicros, `${indent}  `);
  const key = (name: string): string => (pretty ? `${indent}  ${quoteJson(name)} : ` : `${quoteJson(name)}:`);
  const object = (members: string): string => (pretty ? `{${members}${members === '' ? ' ' : indent}}` : `{${members}}`);
  const quoted =
    (format: TextFormatter): TextFormatter =>
    (value) =>
      quoteJson(format(value));
  switch (type.kind) {
    case 'void':
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return String;
    case 'float':
    case 'double': {
      const format = castFormatter(type, options);
      return (value) => jsonDouble(value as number, format(value));
    }
    case 'decimal':
      return decimalFormatter(type);
    case 'string':
      return quoteJson as TextFormatter;
    case 'binary':
      return (value) => `"${Buffer.from(value as Uint8Array).toString('base64')}"`;
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return quoted(datetimeFormatter(type, options, keepsMicros));
    case 'calendar_interval':
    case 'year_month_interval':
    case 'day_time_interval':
      return quoted(castFormatter(type, options));
    case 'array': {
      const element = formatterAt(type.element, options, keepsMicros, indent);
      if (!pretty) return (value) => `[${(value as Value[]).map(element).join(',')}]`;
      return (value) => `[${(value as Value[]).map((each) => ` ${element(each)}`).join(',')} ]`;
    }
    case 'map': {
      const [keyText, item] = [keyFormatter(type.key, options), member(type.value)];
      return (value) => object((value as Value[][]).map((entry) => key(keyText(entry[0])) + item(entry[1])).join(','));
    }
    case 'struct': {
      const keys = type.fields.map(({ name }) => key(name));
      const formatters = type.fields.map((each) => member(each.type));
      return (value) => {
        let members = '';
        for (const [i, each] of (value as Value[]).entries()) {
          if (each !== null || !options.ignoreNullFields) members += (members === '' ? '' : ',') + keys[i] + formatters[i](each);
        }
        return object(members);
      };
    }
  }
}

/** Spark names a map's entry by the inner form of its key: a date is its number of days, and a struct is `[1,2]`. */
function keyFormatter(type: DataType, options: JsonOptions): TextFormatter {
  switch (type.kind) {
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'year_month_interval':
    case 'day_time_interval':
      return String;
    case 'decimal':
      return decimalFormatter(type);
    case 'array':
    case 'struct': {
      const inner = innerTypes(type).map((each) => keyFormatter(each, options));
      return (value) =>
        `[${(value as Value[]).map((each, i) => (each === null ? 'null' : inner[i % inner.length](each))).join(',')}]`;
    }
    default:
      return castFormatter(type, options);
  }
}
