import { isNumeric, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { castFormatter, datetimeFormatter, decimalFormatter, type TextFormatter } from '../text/scalar-text.js';
import type { CsvOptions } from './options.js';

/** The first characters that make a spreadsheet take a cell for a formula. */
export const FORMULA_STARTS = '=+-@\t\r';

/** Turns a field's text into what is written, with quotes and escapes where a reader needs them. */
export function fieldQuoter(options: CsvOptions, defaultEscape: string): (text: string) => string {
  const { sep, quote, comment, lineSep = '\n', escape = defaultEscape, emptyValue = quote + quote } = options;
  const escapeQuotes = (text: string): string => {
    const doubled = escape === quote || escape === '' ? text : text.replaceAll(escape, () => escape + escape);
    return doubled.replaceAll(quote, () => (escape || quote) + quote);
  };
  // The end of a field and the start of a longer separator could read as a separator together.
  const breaksRow = (text: string): boolean =>
    (text + sep).indexOf(sep) < text.length || text.includes(lineSep) || /[\r\n]/.test(text);
  const needsQuotes = (text: string): boolean =>
    breaksRow(text) ||
    text[0] === comment ||
    text[0] === quote ||
    (options.escapeQuotes && text.includes(quote)) ||
    text[0] <= ' ' ||
    text.at(-1)! <= ' ' ||
    text[0] === '\ufeff';
  return (untrimmed) => {
    const text = trimmed(untrimmed, options);
    if (text === '') return emptyValue;
    return quote !== '' && (options.quoteAll || needsQuotes(text)) ? quote + escapeQuotes(text) + quote : text;
  };
}

function trimmed(text: string, { trimsStart, trimsEnd }: CsvOptions): string {
  let start = 0;
  let end = text.length;
  while (trimsStart && start < end && text[start] <= ' ') start++;
  while (trimsEnd && start < end && text[end - 1] <= ' ') end--;
  return text.slice(start, end);
}

/** What is written for NULL. */
export function nullField(options: CsvOptions, quoteField: (text: string) => string): string {
  if (options.nullValue !== '') return quoteField(options.nullValue);
  return options.quoteAll ? options.quote + options.quote : '';
}

/** The text of a value that is not NULL, before quoting. */
export function fieldFormatter(type: DataType, options: CsvOptions, keepsMicros: boolean): TextFormatter {
  const format = valueFormatter(type, options, keepsMicros);
  return isNumeric(type) && options.decimalSeparator === ',' ? (value) => format(value).replace('.', ',') : format;
}

function valueFormatter(type: DataType, options: CsvOptions, keepsMicros: boolean): TextFormatter {
  const inner = (innerType: DataType): ((value: Value, position: number) => string) => {
    const format = valueFormatter(innerType, options, keepsMicros);
    // Inside a nested value, Spark leaves NULL out, and the space before it too, unless nullValue is set.
    return (value, position) => {
      const text = value === null ? options.nullValue : format(value);
      return position > 0 && (value !== null || text !== '') ? ` ${text}` : text;
    };
  };
  switch (type.kind) {
    case 'string':
      return (value) => {
        const text = value as string;
        return options.escapeFormulas && text !== '' && FORMULA_STARTS.includes(text[0]) ? `'${text}` : text;
      };
    case 'binary':
      return (value) =>
        `[${Buffer.from(value as Uint8Array)
          .toString('hex')
          .toUpperCase()
          .replace(/(..)(?!$)/g, '$1 ')}]`;
    case 'decimal':
      return decimalFormatter(type);
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return datetimeFormatter(type, options, keepsMicros);
    case 'array': {
      const element = inner(type.element);
      return (value) => `[${(value as Value[]).map(element).join(',')}]`;
    }
    case 'map': {
      const [key, item] = [inner(type.key), inner(type.value)];
      return (value) => `{${(value as Value[][]).map((entry, i) => `${key(entry[0], i)} ->${item(entry[1], 1)}`).join(',')}}`;
    }
    case 'struct': {
      const fields = type.fields.map((each) => inner(each.type));
      return (value) => `{${(value as Value[]).map((each, i) => fields[i](each, i)).join(',')}}`;
    }
    default:
      return castFormatter(type, options);
  }
}
