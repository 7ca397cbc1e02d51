import { grow, HEAP } from '../../../columnar/allocator.js';
import type { Vector } from '../../../columnar/vector.js';
import { damaged } from '../errors.js';
import { LeafReader, type Run } from './leaf-reader.js';

const STEP_ENTRIES = 4096;

/** The entries of the chosen rows, from which the lists and structs above a leaf are rebuilt. */
export class Entries {
  count = 0;
  repetitions = new Uint8Array(0);
  definitions = new Uint8Array(0);

  makeRoom(more: number): void {
    this.repetitions = grow(HEAP, this.repetitions, this.count + more, this.count);
    this.definitions = grow(HEAP, this.definitions, this.count + more, this.count);
  }
}

/** A leaf inside lists or structs. */
export class NestedLeafReader extends LeafReader {
  readonly entries = new Entries();
  // A row's end shows only in the entry after it, so levels are decoded ahead, a step at a time.
  private readonly stepRepetitions = this.workspace.region();
  private readonly stepDefinitions = this.workspace.region();
  private stepStart = 0;
  private stepEnd = 0;
  /** The row of the entry before the next one. */
  private row = -1;
  /** The position in `rows` of the first chosen row that is not behind. */
  private chosen = 0;
  private hasNulls = false;

  /** Gives a slot for each element of the innermost list, and leaves the levels in `entries`. */
  read(run: Run, rows: Int32Array | null, count: number): Vector {
    if (this.enter(run.group)) this.row = -1;
    this.decoder.begin();
    this.entries.count = this.chosen = 0;
    this.hasNulls = false;
    const lastRow = run.firstRow + (rows ? rows[count - 1] : count - 1);
    const canRepeat = this.leaf.levels.repetition > 0;
    for (let isDone = false; !isDone;) {
      if (this.entry === this.pageEntries) {
        if (this.row === lastRow && (this.entriesLeft === 0 || !canRepeat)) break;
        this.nextPage();
        this.stepEnd = 0;
      }
      if (this.stepEnd === 0) {
        // Only these pages say how many rows they hold, and are sure to start with a new one.
        const pageRows = canRepeat ? this.page!.header.dataV2?.numRows : this.pageEntries;
        if (pageRows !== undefined && this.row === lastRow) break;
        if (pageRows !== undefined && pageRows > 0 && this.row + pageRows < this.nextChosenRow(run, rows)) {
          this.row += pageRows;
          this.entry = this.pageEntries;
          continue;
        }
      }
      if (this.entry === this.stepEnd) this.decodeStep();
      isDone = this.takeEntries(run, rows, lastRow);
    }
    return this.finish(this.hasNulls);
  }

  private nextChosenRow({ firstRow }: Run, rows: Int32Array | null): number {
    if (!rows) return Math.max(firstRow, this.row + 1);
    return firstRow + rows[firstRow + rows[this.chosen] > this.row ? this.chosen : this.chosen + 1];
  }

  private decodeStep(): void {
    this.loadPage();
    const {
      workspace,
      stepRepetitions,
      stepDefinitions,
      entry,
      leaf: { levels },
    } = this;
    const count = Math.min(STEP_ENTRIES, this.pageEntries - entry);
    workspace.reserve(stepRepetitions, 4 * STEP_ENTRIES);
    workspace.reserve(stepDefinitions, 4 * STEP_ENTRIES);
    for (const [stream, step, highest] of [
      [this.repetitions, stepRepetitions, levels.repetition],
      [this.definitions, stepDefinitions, levels.definition],
    ] as const) {
      if (highest === 0) step.int32.fill(0, 0, count);
      else stream.read(entry, count, step.at);
      if (!workspace.kernels.allBelow(step.at, count, highest + 1)) throw damaged('a level is deeper than the schema');
    }
    if (this.row < 0 && stepRepetitions.int32[0] !== 0) throw damaged('a column starts in the middle of a row');
    this.stepStart = entry;
    this.stepEnd = entry + count;
  }

  /** Keeps those of the step's entries that are in chosen rows. Returns whether it met the row after `lastRow`. */
  private takeEntries({ firstRow }: Run, rows: Int32Array | null, lastRow: number): boolean {
    const {
      workspace,
      decoder,
      entries,
      leaf: {
        levels: { slot, definition },
      },
    } = this;
    const end = this.stepEnd - this.stepStart;
    const firstSlot = decoder.length;
    entries.makeRoom(end);
    workspace.reserve(decoder.picks, 4 * end);
    workspace.reserve(this.nulls, firstSlot + end, firstSlot);
    const repetitions = this.stepRepetitions.int32;
    const definitions = this.stepDefinitions.int32;
    const picks = decoder.picks.int32;
    const nulls = this.nulls.bytes;
    let { row, chosen, value } = this;
    let kept = entries.count;
    let slots = 0;
    let defined = 0;
    let isChosen = rows ? row === firstRow + rows[chosen] : row >= firstRow;
    let i = this.entry - this.stepStart;
    for (; i < end; i++) {
      if (repetitions[i] === 0) {
        if (row === lastRow) break;
        row++;
        if (rows && row > firstRow + rows[chosen]) chosen++;
        isChosen = rows ? row === firstRow + rows[chosen] : row >= firstRow;
      }
      const level = definitions[i];
      const isDefined = Number(level === definition);
      if (isChosen) {
        entries.repetitions[kept] = repetitions[i];
        entries.definitions[kept++] = level;
        if (level >= slot) {
          nulls[firstSlot + slots] = 1 - isDefined;
          picks[slots++] = value;
          defined += isDefined;
        }
      }
      value += isDefined;
    }
    entries.count = kept;
    this.entry = this.stepStart + i;
    this.row = row;
    this.chosen = chosen;
    this.value = value;
    this.hasNulls ||= defined < slots;
    if (defined > 0) {
      for (let last = slots - 1; picks[last] === value; last--) picks[last]--; // NULLs after the last value take that one.
      decoder.append(0, slots, true, firstSlot === 0 && i < end);
    } else if (slots > 0) {
      decoder.appendBlanks(slots);
    }
    return i < end;
  }
}
