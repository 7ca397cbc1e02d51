import { readerFor, type ValueReader } from '../../columnar/read.js';
import { comparatorFor } from '../../columnar/value.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { Expr } from '../../logical/expr.js';
import type { StoredBatch } from '../../partitioning/map-output.js';
import { loadSegment } from '../shuffle/spill-file.js';
import { firstRowWhere } from '../../columnar/sort.js';
import type { Runs } from './window-layout.js';

/** Finds an expression's values among a batch's columns. */
export type ColumnFinder = (batch: Batch, expr: Expr) => Vector;

/** The sorted rows of the current window partition, numbered from 0. */
export interface WindowRows {
  readonly length: number;
  reader(expr: Expr): ValueReader;
  /** The first row, and one past the last, that tie with `row` on ORDER BY. */
  peerStart(row: number): number;
  peerEnd(row: number): number;
}

/** Several partitions in one batch. `offset` and `length` move from each to the next. */
export class BufferedRows implements WindowRows {
  offset = 0;
  length = 0;

  constructor(
    private readonly batch: Batch,
    private readonly columnOf: ColumnFinder,
    private readonly peers: Runs,
  ) {}

  reader(expr: Expr): ValueReader {
    const read = readerFor(this.columnOf(this.batch, expr), expr.type);
    return (row) => read(this.offset + row);
  }

  peerStart(row: number): number {
    return this.peers.starts[this.offset + row] - this.offset;
  }

  peerEnd(row: number): number {
    return this.peers.ends[this.offset + row] - this.offset;
  }
}

/** The current row, the two ends of its frame and its peers may each be on another page. */
const CACHED_PAGES = 8;

/** One partition that is too large for memory, read back from disk a page at a time. */
export class PagedRows implements WindowRows {
  length = 0;
  private readonly pages: { readonly start: number; readonly stored: StoredBatch }[] = [];
  private readonly cache = new Map<number, Batch>();
  private readonly orderKeys: readonly { read: ValueReader; compare: ReturnType<typeof comparatorFor> }[];
  private peers = { start: 0, end: 0 };

  constructor(
    orderBy: readonly Expr[],
    private readonly columnOf: ColumnFinder,
  ) {
    this.orderKeys = orderBy.map((key) => ({ read: this.reader(key), compare: comparatorFor(key.type) }));
  }

  add(stored: StoredBatch, rows: number): void {
    this.pages.push({ start: this.length, stored });
    this.length += rows;
  }

  *batches(): Generator<Batch> {
    for (const number of this.pages.keys()) yield this.page(number);
  }

  reader(expr: Expr): ValueReader {
    let start = 0;
    let end = 0;
    let read: ValueReader;
    return (row) => {
      if (row < start || row >= end) {
        const number = firstRowWhere(this.pages.length, (i) => this.pages[i].start > row) - 1;
        const page = this.page(number);
        ({ start } = this.pages[number]);
        end = start + page.length;
        read = readerFor(this.columnOf(page, expr), expr.type);
      }
      return read(row - start);
    };
  }

  peerStart(row: number): number {
    return this.peersOf(row).start;
  }

  peerEnd(row: number): number {
    return this.peersOf(row).end;
  }

  private peersOf(row: number): { start: number; end: number } {
    if (row >= this.peers.start && row < this.peers.end) return this.peers;
    const values = this.orderKeys.map(({ read }) => read(row));
    const ties = (other: number): boolean =>
      this.orderKeys.every(({ read, compare }, i) => compare(read(other), values[i]) === 0);
    let [start, end] = [row, row + 1];
    while (start > 0 && start !== this.peers.end && ties(start - 1)) start--;
    while (end < this.length && ties(end)) end++;
    return (this.peers = { start, end });
  }

  private page(number: number): Batch {
    const page = this.cache.get(number) ?? loadSegment(this.pages[number].stored);
    this.cache.delete(number);
    this.cache.set(number, page);
    if (this.cache.size > CACHED_PAGES) this.cache.delete(this.cache.keys().next().value!);
    return page;
  }
}
