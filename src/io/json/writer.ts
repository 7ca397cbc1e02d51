import { encodeUtf8 } from '../../columnar/bytes.js';
import { readerFor, rowsOf } from '../../columnar/read.js';
import { isFloating, STRING, structOf, type Field } from '../../columnar/types.js';
import type { Batch, BytesVector, FixedVector, Vector } from '../../columnar/vector.js';
import type { Allocator } from '../../columnar/allocator.js';
import { withTemporaries } from '../../columnar/kernel-arrays.js';
import { CLOSE_BRACE, OPEN_BRACE } from '../../functions/json/lexer.js';
import type { JsonOptions } from '../../functions/json/options.js';
import { jsonFormatter } from '../../functions/json/value-writer.js';
import type { TextFormatter } from '../../functions/text/scalar-text.js';
import { BACKSLASH, COMMA, QUOTE, SPACE } from '../../functions/text/text-buffer.js';
import { copyingWriter, MAX_CELL_BYTES, numberCells, plainCellWriter, type CellWriter } from '../cells/cell-writers.js';
import type { FileWriter } from '../format.js';
import { TextOutput, type OutputTarget } from '../stream/text-output.js';

const NULL = encodeUtf8('null');

/** Writes JSON Lines. */
export class JsonWriter implements FileWriter {
  private readonly out: TextOutput;
  /** Each with its quotes and colon. */
  private readonly keys: readonly Uint8Array[];
  private readonly lineSep: Uint8Array;
  private readonly formatters: readonly TextFormatter[];

  constructor(
    target: OutputTarget,
    private readonly schema: readonly Field[],
    private readonly options: JsonOptions,
  ) {
    const formatName = jsonFormatter(STRING, options, true);
    this.keys = schema.map(({ name }) => encodeUtf8(`${formatName(name)}:`));
    this.lineSep = encodeUtf8(options.lineSep ?? '\n');
    this.formatters = schema.map(({ type }) => jsonFormatter(type, options, true));
    this.out = new TextOutput(
      target,
      options,
      this.keys.reduce((sum, key) => sum + key.length + MAX_CELL_BYTES + 1, 4),
    );
  }

  write(batch: Batch): void {
    if (this.options.pretty) this.writePretty(batch);
    else withTemporaries((allocator) => this.writeRows(batch, allocator));
  }

  private writeRows(batch: Batch, allocator: Allocator): void {
    const {
      out,
      keys,
      options: { ignoreNullFields },
    } = this;
    const writers = batch.columns.map((vector, column) => this.cellWriter(vector, column, allocator));
    const nullFlags = batch.columns.map((vector) => vector.nulls);
    for (let row = 0; row < batch.length; row++) {
      let before = OPEN_BRACE;
      for (let column = 0; column < writers.length; column++) {
        const nulls = nullFlags[column];
        const isNull = nulls !== null && nulls[row] === 1;
        if (isNull && ignoreNullFields) continue;
        out.data[out.at++] = before;
        before = COMMA;
        out.writeFixed(keys[column]);
        if (isNull) out.writeFixed(NULL);
        else writers[column](row);
      }
      if (before === OPEN_BRACE) out.data[out.at++] = OPEN_BRACE;
      out.data[out.at++] = CLOSE_BRACE;
      out.writeFixed(this.lineSep);
      out.endRow();
    }
  }

  close(): void {
    this.out.close();
  }

  abandon(): void {
    this.out.abandon();
  }

  private writePretty(batch: Batch): void {
    const format = jsonFormatter(structOf(this.schema), this.options, true);
    for (const row of rowsOf(
      batch,
      this.schema.map(({ type }) => type),
    )) {
      this.out.writeText(format(row));
      this.out.writeFixed(this.lineSep);
      this.out.endRow();
    }
  }

  private cellWriter(vector: Vector, column: number, allocator: Allocator): CellWriter {
    const { out, options } = this;
    const { type } = this.schema[column];
    const read = readerFor(vector, type);
    const general: CellWriter = (row) => out.writeText(this.formatters[column](read(row)));
    const numbers = numberCells(vector, type, allocator);
    if (numbers)
      return isFloating(type)
        ? finiteWriter(vector as FixedVector, copyingWriter(numbers, out), general)
        : copyingWriter(numbers, out);
    if (type.kind !== 'string') return plainCellWriter(vector, type, out, options, true, general);
    return options.escapesNonAscii ? general : stringWriter(vector as BytesVector, out, general);
  }
}

/** NaN and the infinities need quotes. */
function finiteWriter({ values }: FixedVector, plain: CellWriter, general: CellWriter): CellWriter {
  return (row) => (Number.isFinite(values[row]) ? plain(row) : general(row));
}

function stringWriter({ strings: { data, starts, ends }, codes }: BytesVector, out: TextOutput, general: CellWriter): CellWriter {
  return (row) => {
    const entry = codes ? codes[row] : row;
    const end = ends[entry];
    out.reserve(2 * (end - starts[entry]));
    const target = out.data;
    let at = out.at;
    target[at++] = QUOTE;
    for (let i = starts[entry]; i < end; i++) {
      const byte = data[i];
      if (byte < SPACE) return general(row);
      if (byte === QUOTE || byte === BACKSLASH) target[at++] = BACKSLASH;
      target[at++] = byte;
    }
    target[at++] = QUOTE;
    out.at = at;
  };
}
