import { allocateFilled } from '../../columnar/allocator.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import type { Value } from '../../columnar/value.js';
import { bytesVector, stringsOf, type Vector } from '../../columnar/vector.js';
import type { KeyTable } from '../../functions/json/key-table.js';
import { CLOSE_BRACE, JsonLexer, Token, writeUnescaped } from '../../functions/json/lexer.js';
import type { JsonOptions } from '../../functions/json/options.js';
import { fieldKeys, JsonValueParser } from '../../functions/json/value-parser.js';
import { POINT } from '../../functions/text/text-buffer.js';
import { columnCells, convertCells, kernelFor, type Cells, type Kernel } from '../cells/cells.js';
import { RecordReader, rowsPerRun } from '../cells/record-reader.js';
import type { FileSplit, ReadRequest } from '../format.js';
import { openWindow, type JsonLayout } from './describe.js';
import { RecordCursor, type RecordHandler } from './record-cursor.js';

/** Stands beside the lexer's tokens for a string with a backslash in it. */
const ESCAPED_STRING = 9;

/** Notes where the value of each wanted key lies, as a CSV reader does for fields. A key that is missing or null has an empty cell. */
export class JsonReader extends RecordReader implements RecordHandler {
  readonly stride: number;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly tokens: Uint8Array;
  private readonly recordStarts: Int32Array;
  private readonly recordEnds: Int32Array;
  private readonly cursor: RecordCursor;
  /** Gives a key its position in `converted`. */
  private readonly keys: KeyTable<number>;
  private readonly cellLexer: JsonLexer;
  private readonly converters: { readonly slot: number; readonly kernel: Kernel | undefined; readonly parser: JsonValueParser }[] = [];
  private spare = 0;

  constructor(split: FileSplit, request: ReadRequest, layout: JsonLayout, options: JsonOptions) {
    super(openWindow(layout, split), request, options);
    const fields = this.converted.map((column) => request.schema[column]);
    const maxRows = rowsPerRun(fields.length, Math.min(request.settings['partita.batchRows'], layout.source.bytes));
    this.stride = (maxRows + 16) | 1;
    this.starts = new Int32Array(fields.length * this.stride);
    this.ends = new Int32Array(fields.length * this.stride);
    this.tokens = new Uint8Array(fields.length * this.stride);
    this.recordStarts = new Int32Array(maxRows);
    this.recordEnds = new Int32Array(maxRows);
    this.cursor = new RecordCursor(this.window, options, layout.isLines);
    this.keys = fieldKeys(fields);
    this.cellLexer = new JsonLexer(options);
    for (const [slot, { type }] of fields.entries()) {
      const parser = new JsonValueParser(this.cellLexer, type, options, true);
      this.converters[this.converted[slot]] = { slot, kernel: kernelFor(type, options, POINT, 1), parser };
    }
  }

  object(row: number): void {
    const { cursor: { lexer }, keys, starts, ends, tokens, stride } = this;
    lexer.at++;
    let key = keys.start;
    for (let more = lexer.hasFirst(CLOSE_BRACE); more; more = lexer.hasNext(CLOSE_BRACE)) {
      key = keys.read(lexer, key);
      const token = lexer.next();
      const start = lexer.tokenStart;
      if (token >= Token.array) lexer.skipRest(token);
      if (key.meaning < 0) continue;
      const cell = key.meaning * stride + row;
      starts[cell] = token === Token.null ? lexer.at : start;
      ends[cell] = lexer.at;
      tokens[cell] = token === Token.string && lexer.hasEscapes ? ESCAPED_STRING : token;
    }
  }

  forget(row: number): void {
    for (let cell = row; cell < this.starts.length; cell += this.stride) this.starts[cell] = this.ends[cell] = 0;
  }

  found(row: number, start: number, end: number, fault?: string): void {
    this.recordStarts[row] = start;
    this.recordEnds[row] = end;
    if (fault !== undefined) this.reject(row, () => fault);
  }

  protected scan(): number {
    this.starts.fill(0);
    this.ends.fill(0);
    const count = this.cursor.nextRun(this, this.recordStarts.length);
    this.spare = this.window.spareStart;
    return count;
  }

  protected startOf(row: number): number {
    return this.recordStarts[row];
  }

  protected recordText(row: number): string {
    return decodeUtf8(this.window.data, this.recordStarts[row], this.recordEnds[row]);
  }

  protected convert(column: number, rows: Int32Array | null, count: number): Vector {
    const { window, cellLexer } = this;
    const { type } = this.request.schema[column];
    const { slot, kernel, parser } = this.converters[column];
    const cells = columnCells(window.data, this, slot, rows, count, this.scratch);
    const strings = type.kind === 'string' ? this.stringsOf(cells, slot, rows) : undefined;
    if (strings) return strings;
    const { data, starts, ends } = cells;
    const valueAt = (cell: number): Value => {
      if (starts[cell] === ends[cell]) return null;
      cellLexer.seek(window, starts[cell]);
      parser.isPartial = false;
      const value = parser.read();
      if (value !== undefined && !parser.isPartial) return value;
      this.rejectValue(rows ? rows[cell] : cell, column, decodeUtf8(data, starts[cell], ends[cell]));
      return value ?? null;
    };
    return convertCells(cells, type, kernel, valueAt, this.scratch);
  }

  /** Narrows the cells to the strings in them. Undefined when one holds an array or an object, whose text has to be written anew. */
  private stringsOf({ data, starts, ends, count }: Cells, slot: number, rows: Int32Array | null): Vector | undefined {
    const tokens = this.tokens.subarray(slot * this.stride);
    for (let i = 0; i < count; i++) {
      const token = tokens[rows ? rows[i] : i];
      if ((token === Token.array || token === Token.object) && starts[i] !== ends[i]) return undefined;
    }
    let nulls: Uint8Array | null = null;
    for (let i = 0; i < count; i++) {
      const token = tokens[rows ? rows[i] : i];
      if (starts[i] === ends[i]) {
        (nulls ??= allocateFilled(this.scratch, Uint8Array, count, 0))[i] = 1;
      } else if (token === Token.string) {
        starts[i]++;
        ends[i]--;
      } else if (token === ESCAPED_STRING) {
        const end = writeUnescaped(data, starts[i] + 1, ends[i] - 1, data, this.spare);
        starts[i] = this.spare;
        ends[i] = this.spare = end;
      }
    }
    return bytesVector(count, stringsOf(count, data, starts, ends), nulls);
  }
}
