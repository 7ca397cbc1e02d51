import { encodeUtf8 } from '../../columnar/bytes.js';
import { readerFor } from '../../columnar/read.js';
import { STRING, type Field } from '../../columnar/types.js';
import type { Batch, BytesVector, Vector } from '../../columnar/vector.js';
import type { Allocator } from '../../columnar/allocator.js';
import { withTemporaries } from '../../columnar/kernel-arrays.js';
import { fieldFormatter, fieldQuoter, FORMULA_STARTS, nullField } from '../../functions/csv/field-writer.js';
import type { CsvOptions } from '../../functions/csv/options.js';
import type { TextFormatter } from '../../functions/text/scalar-text.js';
import { COMMA, POINT, SPACE } from '../../functions/text/text-buffer.js';
import { copyingWriter, MAX_CELL_BYTES, numberCells, plainCellWriter, type CellWriter } from '../cells/cell-writers.js';
import type { FileWriter } from '../format.js';
import { TextOutput, type OutputTarget } from '../stream/text-output.js';

/** What a byte means in a string. */
const NEEDS_QUOTES = 1;
const NEEDS_ESCAPE = 2;
/** As the first byte, it needs a closer look. */
const ODD_START = 4;

export class CsvWriter implements FileWriter {
  private readonly out: TextOutput;
  private readonly sep: Uint8Array;
  private readonly lineSep: Uint8Array;
  private readonly nullText: Uint8Array;
  private readonly quoteField: (text: string) => string;
  private readonly formatters: readonly TextFormatter[];
  private readonly byteClasses = new Uint8Array(256);
  /** Numbers and dates never need quotes in this dialect. */
  private readonly isPlain: boolean;

  constructor(
    target: OutputTarget,
    private readonly schema: readonly Field[],
    private readonly options: CsvOptions,
  ) {
    const { sep, quote, comment, lineSep = '\n', escape = quote } = options;
    this.sep = encodeUtf8(sep);
    this.lineSep = encodeUtf8(lineSep);
    this.quoteField = fieldQuoter(options, quote);
    // A lone NULL would be an empty line, which readers pass over.
    this.nullText = encodeUtf8(nullField(options, this.quoteField) || (schema.length === 1 ? quote + quote : ''));
    this.formatters = schema.map(({ type }) => fieldFormatter(type, options, true));
    this.isPlain = !options.quoteAll && options.decimalSeparator !== ',' && !/[\w.:+-]/.test(sep + quote + comment + lineSep);
    const mark = (bytes: Iterable<number>, meaning: number): void => {
      for (const byte of bytes) this.byteClasses[byte] |= meaning;
    };
    mark([this.sep[0], ...encodeUtf8(`\r\n${lineSep}${quote}`)], NEEDS_QUOTES);
    mark(encodeUtf8(quote + escape), NEEDS_ESCAPE);
    mark([0xef, ...encodeUtf8(comment + (options.escapeFormulas ? FORMULA_STARTS : ''))], ODD_START);

    this.out = new TextOutput(
      target,
      options,
      schema.length * (MAX_CELL_BYTES + this.sep.length + this.nullText.length) + lineSep.length,
    );
    const formatName = fieldFormatter(STRING, options, true);
    if (options.header) this.out.writeText(schema.map(({ name }) => this.quoteField(formatName(name))).join(sep) + lineSep);
  }

  write(batch: Batch): void {
    withTemporaries((allocator) => this.writeRows(batch, allocator));
  }

  private writeRows(batch: Batch, allocator: Allocator): void {
    const { out, sep, lineSep, nullText } = this;
    const writers = batch.columns.map((vector, column) => this.cellWriter(vector, column, allocator));
    const nullFlags = batch.columns.map((vector) => vector.nulls);
    const isShortSep = sep.length === 1;
    for (let row = 0; row < batch.length; row++) {
      for (let column = 0; column < writers.length; column++) {
        if (column > 0 && isShortSep) out.data[out.at++] = sep[0];
        else if (column > 0) out.writeFixed(sep);
        const nulls = nullFlags[column];
        if (nulls !== null && nulls[row]) out.writeFixed(nullText);
        else writers[column](row);
      }
      out.writeFixed(lineSep);
      out.endRow();
    }
  }

  close(): void {
    this.out.close();
  }

  abandon(): void {
    this.out.abandon();
  }

  private cellWriter(vector: Vector, column: number, allocator: Allocator): CellWriter {
    const { out, options } = this;
    const { type } = this.schema[column];
    const read = readerFor(vector, type);
    const general: CellWriter = (row) => out.writeText(this.quoteField(this.formatters[column](read(row))));
    const quotesBytes = options.quote !== '' && options.escapeQuotes;
    const numbers = numberCells(vector, type, allocator);
    if (numbers && this.isPlain) return copyingWriter(numbers, out);
    if (numbers && quotesBytes && this.sep.length === 1)
      return this.stringWriter(options.decimalSeparator === ',' ? withDecimalCommas(numbers) : numbers, general);
    if (vector.layout !== 'bytes') return this.isPlain ? plainCellWriter(vector, type, out, options, false, general) : general;
    return type.kind === 'string' && quotesBytes ? this.stringWriter(vector, general) : general;
  }

  private stringWriter({ strings: { data, starts, ends }, codes }: BytesVector, general: CellWriter): CellWriter {
    const { out, byteClasses, options } = this;
    const quote = options.quote.charCodeAt(0);
    const escape = (options.escape || options.quote).charCodeAt(0);
    const always = options.quoteAll ? NEEDS_QUOTES : 0;
    const trims = options.trimsStart || options.trimsEnd;
    return (row) => {
      const entry = codes ? codes[row] : row;
      const start = starts[entry];
      const end = ends[entry];
      const isPadded = data[start] <= SPACE || data[end - 1] <= SPACE;
      if (start === end || byteClasses[data[start]] & ODD_START || (isPadded && trims)) return general(row);
      out.reserve(2 * (end - start));
      const target = out.data;
      let at = out.at;
      let classes = isPadded ? NEEDS_QUOTES : always;
      for (let i = start; i < end; i++) classes |= byteClasses[(target[at++] = data[i])];
      if (classes & NEEDS_QUOTES) {
        at = out.at;
        target[at++] = quote;
        for (let i = start; i < end; i++) {
          if (byteClasses[data[i]] & NEEDS_ESCAPE) target[at++] = escape;
          target[at++] = data[i];
        }
        target[at++] = quote;
      }
      out.at = at;
    };
  }
}

/** Changes the texts in place. */
function withDecimalCommas(numbers: BytesVector): BytesVector {
  const { data, starts } = numbers.strings;
  for (let at = starts[numbers.length] - 1; at >= 0; at--) if (data[at] === POINT) data[at] = COMMA;
  return numbers;
}
