import { CsvTokenizer } from '../../functions/csv/tokenizer.js';
import { LF } from '../../functions/text/text-buffer.js';
import { PlacedText, Staging } from '../../wasm/staging.js';

/** Less text than this is not worth starting WebAssembly for. */
const MIN_BYTES = 16 * 1024;
const MAX_BYTES = 1024 * 1024;
/** When the kernel stops after fewer rows than this, odd rows are common, and copying its results would cost more than it saves. */
const MIN_STREAK = 16;

/** Gives the same results as its base, but hands stretches of plain rows to the kernel of assembly/csv.ts. */
export class SimdTokenizer extends CsvTokenizer {
  /** A little more than a full run is expected to take. */
  private runBytes = MAX_BYTES;

  protected override scanRows(stopAt: number, firstRow: number, maxRows: number): number {
    const { buffer } = this;
    const start = buffer.at;
    const end = Math.min(buffer.end, start + this.runBytes);
    const isSupported = this.isSimple && this.lineEnd === LF && this.quote >= 0;
    if (!isSupported || Math.min(stopAt, end) - start < MIN_BYTES) return super.scanRows(stopAt, firstRow, maxRows);
    const count = Staging.run((staging) => this.scanMixed(staging, Math.min(stopAt, end), end, firstRow, maxRows));
    this.runBytes = Math.min(MAX_BYTES, MIN_BYTES + Math.ceil((1.1 * maxRows * (buffer.at - start + 1)) / Math.max(1, count)));
    return count;
  }

  private scanMixed(staging: Staging, stopAt: number, end: number, firstRow: number, maxRows: number): number {
    const { buffer, stride, quote } = this;
    const { columns } = this.shape;
    const text = new PlacedText(staging.lend(buffer.data.subarray(buffer.at), end - buffer.at), buffer.at);
    const [cursor, cells, rows] = [staging.space(4), staging.space(8 * columns * stride), staging.space(12 * stride)];
    const escape = this.escape < 0 ? quote : this.escape;

    let row = firstRow;
    for (let shortStreaks = 0; row < maxRows && buffer.at < stopAt;) {
      cursor.int32[0] = buffer.at;
      const count = staging.kernels.csvRows(
        text.at,
        cursor.at,
        stopAt,
        end,
        this.sep[0],
        quote,
        escape,
        this.comment,
        columns,
        stride,
        maxRows - row,
        cells.at,
        rows.at,
      );
      buffer.at = cursor.int32[0];
      const part = (all: Int32Array, index: number): Int32Array => all.subarray(index * stride, index * stride + count);
      for (let column = 0; column < columns && count > 0; column++) {
        this.starts.set(part(cells.int32, column), column * stride + row);
        this.ends.set(part(cells.int32, columns + column), column * stride + row);
      }
      for (const [i, target] of [this.rowStarts, this.rowEnds, this.widths].entries()) target.set(part(rows.int32, i), row);
      row += count;

      shortStreaks = count < MIN_STREAK ? shortStreaks + 1 : 0;
      const before = row;
      row = super.scanRows(stopAt, row, shortStreaks > 2 ? maxRows : Math.min(maxRows, row + 1));
      if (row === before) break;
    }
    return row;
  }
}
