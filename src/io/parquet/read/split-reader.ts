import { vectorOf } from '../../../columnar/builder.js';
import type { Vector } from '../../../columnar/vector.js';
import type { FileReader, FileSplit, ReadRequest } from '../../format.js';
import { calendarsOf, type Calendars } from '../calendars.js';
import { ColumnReaders } from './column-readers.js';
import { namingFile } from '../errors.js';
import type { ColumnReader, Run } from './leaf-reader.js';
import { chunkStart, type RowGroup } from '../metadata.js';
import { readOptions } from '../options.js';
import { ParquetFile } from '../parquet-file.js';
import { RowFilter } from './row-filter.js';
import { chosenGroups } from './summaries.js';
import { matchingExactly } from '../../column-names.js';

/** Reads the row groups whose midpoints lie in a split. */
export class SplitReader implements FileReader {
  private readonly request: ReadRequest;
  private readonly file: ParquetFile;
  private readonly readers: ColumnReaders;
  private readonly columns: (ColumnReader | undefined)[] = [];
  private readonly runs: Iterator<Run, undefined>;
  private run: Run | undefined;

  constructor(
    private readonly split: FileSplit,
    request: ReadRequest,
  ) {
    const settings = matchingExactly(request.schema, request.settings);
    this.request = { ...request, settings };
    const options = readOptions(request.options, settings);
    this.file = new ParquetFile(split.file, options.verifiesChecksums);
    const calendars = calendarsOf(this.file.footer.properties, options, settings);
    this.readers = new ColumnReaders(this.file, calendars, settings);
    this.runs = this.planRuns(calendars);
  }

  next(): number {
    this.readers.scratch.reset();
    try {
      this.run = this.runs.next().value;
    } catch (error) {
      throw namingFile(error, this.split.file.path);
    }
    return this.run?.length ?? 0;
  }

  read(column: number, rows: Int32Array | null, count: number): Vector {
    const { name, type } = this.request.schema[column];
    const run = this.run!;
    if (rows && count === 0) return vectorOf(type, []);
    try {
      const reader = (this.columns[column] ??= this.readers.readerFor(name, type));
      return rows && count < run.length ? reader.read(run, rows, count) : reader.read(run, null, run.length);
    } catch (error) {
      throw namingFile(error, this.split.file.path);
    }
  }

  close(): void {
    this.readers.close();
    this.file.close();
  }

  private *planRuns(calendars: Calendars): Generator<Run, undefined> {
    const { file, request } = this;
    const batchRows = request.settings['partita.batchRows'];
    const filter = new RowFilter(file, request, calendars);
    const groups = file.footer.metadata.rowGroups.filter((group) => this.holds(group));
    for (const group of chosenGroups(groups, file.footer, request, calendars)) {
      for (const { start, end } of filter.rangesOf(group)) {
        for (let firstRow = start; firstRow < end; firstRow += batchRows) {
          yield { group, firstRow, length: Math.min(batchRows, end - firstRow) };
        }
      }
    }
  }

  private holds({ columns, numRows }: RowGroup): boolean {
    if (numRows === 0) return false;
    const bytes = columns.reduce((sum, { metadata }) => sum + metadata.compressedBytes, 0);
    // Clamped, so that a group with a wrong size still belongs to some split.
    const midpoint = Math.min(this.file.bytes - 1, chunkStart(columns[0].metadata) + Math.floor(bytes / 2));
    return midpoint >= this.split.start && midpoint < this.split.start + this.split.length;
  }
}
