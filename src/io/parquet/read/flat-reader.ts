import type { Vector } from '../../../columnar/vector.js';
import { copyValues, fillValues } from '../../../columnar/allocator.js';
import { countOf } from '../../../columnar/flags.js';
import { LeafReader, type ColumnReader, type Run } from './leaf-reader.js';

const SKIP_STEP = 8192;

/** A top-level column of a primitive type, where each entry is a row. */
export class FlatReader extends LeafReader implements ColumnReader {
  private readonly levels = this.workspace.region();
  private readonly ranks = this.workspace.region();
  private readonly flags = this.workspace.region();
  private pageFirstRow = 0;
  private hasNulls = false;

  read({ group, firstRow, length }: Run, rows: Int32Array | null, count: number): Vector {
    const { decoder, workspace } = this;
    if (this.enter(group)) this.pageFirstRow = 0;
    decoder.begin();
    this.hasNulls = false;
    while (decoder.length < count) {
      const done = decoder.length;
      const start = rows ? rows[done] : done;
      this.seek(firstRow + start);
      const pageEnd = Math.min(length, start + this.pageEntries - this.entry);
      const taken = rows ? firstAtLeast(rows, done, count, pageEnd) - done : pageEnd - start;
      const span = rows ? rows[done + taken - 1] + 1 - start : taken;
      const isPicked = taken < span;
      if (isPicked) {
        workspace.reserve(decoder.picks, 4 * taken);
        copyValues(rows!, done, taken, decoder.picks.int32);
      }
      const defined = this.countDefined(span);
      if (defined === span) {
        if (this.hasNulls) fillValues(this.nulls.bytes, 0, done, done + taken);
        decoder.append(isPicked ? this.value - start : this.value, taken, isPicked, taken === count);
      } else {
        this.appendWithNulls(start, taken, isPicked, defined, count);
      }
      this.entry += span;
      this.value += defined;
    }
    workspace.release(this.levels);
    workspace.release(this.ranks);
    return this.finish(this.hasNulls);
  }

  /** Loads the page that holds a row, and moves to its entry. */
  private seek(row: number): void {
    while (row >= this.pageFirstRow + this.pageEntries) {
      this.pageFirstRow += this.pageEntries;
      this.nextPage();
    }
    this.loadPage();
    for (let left = row - this.pageFirstRow - this.entry; left > 0; left -= SKIP_STEP) {
      const step = Math.min(left, SKIP_STEP);
      this.value += this.countDefined(step);
      this.entry += step;
    }
  }

  /** How many of the next `span` entries are not NULL. When some are, it leaves their `flags` and `ranks`. */
  private countDefined(span: number): number {
    if (this.leaf.levels.definition === 0 || this.definitions.repeats(this.entry, span, 1)) return span;
    const { workspace, levels, flags, ranks } = this;
    workspace.reserve(levels, 4 * span);
    workspace.reserve(ranks, 4 * span);
    workspace.reserve(flags, span);
    this.definitions.read(this.entry, span, levels.at);
    return workspace.kernels.rankLevels(levels.at, span, flags.at, ranks.at);
  }

  private appendWithNulls(start: number, taken: number, isPicked: boolean, defined: number, count: number): void {
    const { workspace, decoder, nulls, flags, ranks } = this;
    const { picks, length: done } = decoder;
    workspace.reserve(nulls, count);
    workspace.reserve(picks, 4 * taken);
    if (!this.hasNulls) fillValues(nulls.bytes, 0, 0, done);
    if (isPicked) {
      workspace.kernels.gather(flags.at, 1, picks.at, -start, taken, nulls.at + done);
      workspace.kernels.gather(ranks.at, 4, picks.at, -start, taken, picks.at);
    } else {
      copyValues(flags.bytes, 0, taken, nulls.bytes, done);
      copyValues(ranks.int32, 0, taken, picks.int32);
    }
    this.hasNulls ||= !isPicked || countOf(nulls.bytes.subarray(done, done + taken), taken) > 0;
    if (defined === 0) return decoder.appendBlanks(taken);
    // A NULL's rank picks the next value. The NULLs after the last value take that one instead.
    const picked = picks.int32;
    for (let i = taken - 1; i >= 0 && picked[i] === defined; i--) picked[i]--;
    decoder.append(this.value, taken, true, taken === count);
  }
}

/** The first position in ascending `rows[from..to)` that holds `row` or more, or else `to`. */
function firstAtLeast(rows: Int32Array, from: number, to: number, row: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (rows[middle] < row) from = middle + 1;
    else to = middle;
  }
  return from;
}
