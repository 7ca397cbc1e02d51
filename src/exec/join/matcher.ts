import { type Scratch, type Allocator } from '../../columnar/allocator.js';
import { keepEqual } from '../../columnar/compare.js';
import { gather } from '../../columnar/gather.js';
import { gatherValues } from '../../columnar/gather-values.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import { referencesOf, type Attribute } from '../../logical/expr.js';
import { keysOf, otherSide, type Join } from '../../physical/plan.js';
import { positionsOf } from '../codegen/kernel.js';
import { Projection } from '../codegen/projection.js';
import { compileSelector, type Selector } from '../codegen/selector.js';
import { typesOf } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { findSlots, NO_ROW, type KeyTypes } from './join-index.js';
import type { JoinTable } from './join-table.js';

/** Where a column of the joined row comes from. */
export interface JoinedColumn {
  readonly isProbe: boolean;
  readonly position: number;
}

export function locateColumns(
  wanted: readonly Attribute[],
  probe: readonly Attribute[],
  build: readonly Attribute[],
): JoinedColumn[] {
  const [inProbe, inBuild] = [positionsOf(probe), positionsOf(build)];
  return wanted.map(({ id }) => ({ isProbe: inProbe.has(id), position: inProbe.get(id) ?? inBuild.get(id) ?? -1 }));
}

/** Finds the pairs of a probe row and a build row that satisfy a join's keys and condition, a batch of pairs at a time. */
export class Matcher {
  readonly probeRows: Int32Array;
  readonly buildRows: Int32Array;
  /** The current batch's keys. */
  keys: readonly Vector[] = [];

  private readonly keyTypes: KeyTypes;
  private readonly keyProjection: Projection;
  private readonly condition?: { readonly selector: Selector; readonly columns: readonly JoinedColumn[] };
  private readonly scratch: Scratch;
  private readonly hashes: Int32Array;
  private readonly passed: Int32Array;
  // The probe rows whose chains are not finished, from `position` up to `active`, and the build row that each has reached.
  private readonly activeRows: Int32Array;
  private readonly cursors: Int32Array;
  private position = 0;
  private active = 0;
  private batch!: Batch;
  private table!: JoinTable;

  constructor(join: Join, probe: readonly Attribute[], build: readonly Attribute[], allocator: Allocator, context: TaskContext) {
    this.scratch = context.resources.newScratch();
    const keys = keysOf(join, otherSide(join.buildSide));
    this.keyTypes = { types: typesOf(keys), nullSafe: join.nullSafe };
    this.keyProjection = new Projection(keys, probe, context);
    if (join.condition) {
      const read = [...referencesOf(join.condition).values()];
      this.condition = {
        selector: compileSelector(join.condition, positionsOf(read), context),
        columns: locateColumns(read, probe, build),
      };
    }
    [this.probeRows, this.buildRows, this.hashes, this.passed, this.activeRows, this.cursors] = Array.from({ length: 6 }, () =>
      allocator.allocate(Int32Array, context.batchRows),
    );
  }

  get hasMore(): boolean {
    return this.position < this.active;
  }

  start(batch: Batch, table: JoinTable): void {
    this.batch = batch;
    this.table = table;
    this.keys = this.keyProjection.apply(batch).columns;
    this.position = 0;
    this.active = findSlots(table.index, this.keys, batch.length, this.keyTypes, this.activeRows, this.cursors, this.hashes);
  }

  /** Fills `probeRows` and `buildRows` with the next pairs, in probe order, and returns how many. It may be none. */
  nextPairs(): number {
    const { probeRows, buildRows, activeRows, cursors, hashes, active } = this;
    const { next, kind, lookup } = this.table.index;
    const buildHashes = kind === 'hashed' ? lookup : null;
    let count = 0;
    let { position } = this;
    if (!next && !buildHashes) {
      probeRows.set(activeRows.subarray(0, active));
      buildRows.set(cursors.subarray(0, active));
      position = count = active;
    }
    while (position < active && count < probeRows.length) {
      const row = activeRows[position];
      let candidate = cursors[position];
      do {
        probeRows[count] = row;
        buildRows[count] = candidate;
        if (!buildHashes || buildHashes[candidate] === hashes[row]) count++;
        candidate = next ? next[candidate] : NO_ROW;
      } while (candidate !== NO_ROW && count < probeRows.length);
      if (candidate === NO_ROW) position++;
      else cursors[position] = candidate;
    }
    this.position = position;
    return this.keepSatisfying(count);
  }

  /** Sets `matched` for probe rows that have a match. Rows advance in rounds, so that each stops soon after its first. */
  markNextMatches(matched: Uint8Array): void {
    const { probeRows, buildRows, activeRows, cursors, active } = this;
    const { next } = this.table.index;
    const isCertain = !this.condition && this.table.index.isExact;
    const steps = isCertain ? 1 : Math.floor(probeRows.length / active);
    let count = 0;
    for (let i = 0; i < active; i++) {
      let candidate = cursors[i];
      for (let step = 0; step < steps && candidate !== NO_ROW; step++) {
        probeRows[count] = activeRows[i];
        buildRows[count++] = candidate;
        candidate = next && !isCertain ? next[candidate] : NO_ROW;
      }
      cursors[i] = candidate;
    }
    count = this.keepSatisfying(count);
    for (let i = 0; i < count; i++) matched[probeRows[i]] = 1;
    let left = 0;
    for (let i = 0; i < active; i++) {
      if (cursors[i] === NO_ROW || matched[activeRows[i]]) continue;
      activeRows[left] = activeRows[i];
      cursors[left++] = cursors[i];
    }
    this.active = left;
  }

  private keepSatisfying(candidates: number): number {
    const { probeRows, buildRows, condition, passed, scratch, table } = this;
    let count = candidates;
    if (!table.index.isExact) {
      for (const [i, key] of this.keys.entries())
        count = keepEqual(key, table.index.keys[i], this.keyTypes.types[i], probeRows, buildRows, count);
    }
    if (!condition || count === 0) return count;
    scratch.reset();
    const columns = condition.columns.map(({ isProbe, position }) =>
      gather((isProbe ? this.batch : table.rows).columns[position], isProbe ? probeRows : buildRows, count, scratch),
    );
    const kept = condition.selector.run({ length: count, columns }, passed);
    // In place, which is safe because `passed` ascends.
    gatherValues(probeRows, passed, kept, probeRows);
    gatherValues(buildRows, passed, kept, buildRows);
    return kept;
  }
}
