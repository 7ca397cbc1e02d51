import { allocateFilled, Scratch, type Allocator } from '../../columnar/allocator.js';
import { BatchBuilder } from '../../columnar/builder.js';
import { gatherBatch, splitBatch } from '../../columnar/gather.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Batch } from '../../columnar/vector.js';
import { HashedGroups } from './hashed-groups.js';
import { KeyGrid } from './key-grid.js';

/** A grid over dictionaries is cleared at each new dictionary, so it must be small. */
const MAX_DICTIONARY_CELLS = 1 << 16;
/** A grid over integers may be sparse, since an empty cell costs only its clearing. */
const MAX_CELLS_PER_ROW = 32;
const FIRST_BATCH_ALLOWANCE = 32;
const PENDING = -1;

/**
 * Numbers the distinct keys of an aggregate from 0, in order of first appearance.
 *
 * Integer keys in a small range index a grid, which is then the whole table. Dictionary keys use the grid as a cache
 * in front of the hash table, since a string may have several codes. Other keys go straight to the hash table.
 */
export class GroupTable {
  private readonly stored: BatchBuilder;
  private readonly grid: KeyGrid;
  private readonly hasStrings: boolean;
  private readonly newRows: Int32Array;
  private readonly cells: Int32Array;
  private readonly scratch = new Scratch();
  /** For each cell, its group plus one, or 0 when it has none. */
  private groupOfCell?: Int32Array;
  private hashed?: HashedGroups;
  private rowsSeen = 0;

  constructor(
    private readonly types: readonly DataType[], batchRows: number, private readonly maxGridBytes: number, private readonly allocator: Allocator,
  ) {
    this.stored = new BatchBuilder(types, allocator);
    this.grid = new KeyGrid(types);
    this.hasStrings = types.some((type) => storageOf(type) === 'bytes');
    this.newRows = allocator.allocate(Int32Array, batchRows);
    this.cells = allocator.allocate(Int32Array, batchRows);
  }

  get size(): number {
    return this.stored.length;
  }

  get isHashed(): boolean {
    return this.hashed !== undefined;
  }

  /** Each group's key. */
  keys(): Batch {
    return this.stored.finish();
  }

  /** Writes each row's group to `groups`, adding groups for new keys. */
  assign(keys: Batch, groups: Int32Array): void {
    this.rowsSeen += keys.length;
    if (!this.coverWithGrid(keys)) return this.hashTable().assign(keys, groups);
    const { cells, newRows, stored } = this;
    const groupOfCell = this.groupOfCell!;
    this.grid.locate(keys, cells);
    if (!this.hasStrings) return stored.appendBatch(keys, newRows, lookUpOrAdd(groupOfCell, cells, keys.length, stored.length, groups, newRows));

    const missed = lookUpOrMark(groupOfCell, cells, keys.length, groups, newRows);
    if (missed === 0) return;
    this.scratch.reset();
    this.hashTable().assign(gatherBatch(keys, newRows, missed, this.scratch), groups);
    for (let i = 0; i < missed; i++) groupOfCell[cells[newRows[i]]] = groups[i] + 1;
    lookUpOrMark(groupOfCell, cells, keys.length, groups, newRows);
  }

  private hashTable(): HashedGroups {
    return (this.hashed ??= new HashedGroups(this.stored, this.types, this.cells.length, this.allocator));
  }

  private coverWithGrid(keys: Batch): boolean {
    if (this.hashed && !this.hasStrings) return false;
    const maxCells = this.hasStrings
      ? Math.min(MAX_DICTIONARY_CELLS, this.rowsSeen, MAX_CELLS_PER_ROW * keys.length)
      : Math.min(this.maxGridBytes / 4, MAX_CELLS_PER_ROW * (this.rowsSeen + FIRST_BATCH_ALLOWANCE * Math.min(keys.length, 1024)));
    const coverage = this.grid.cover(keys, maxCells);
    if (coverage === 'same') return true;
    if (coverage === 'tooLarge' && this.hasStrings) return false;
    if (this.groupOfCell) this.allocator.free(this.groupOfCell);
    if (coverage === 'tooLarge') return false;
    const groupOfCell = (this.groupOfCell = allocateFilled(this.allocator, Int32Array, this.grid.cells, 0));
    if (this.hasStrings) return true;
    let group = 0;
    for (const known of splitBatch(this.keys(), this.cells.length)) {
      this.grid.locate(known, this.cells);
      for (let row = 0; row < known.length; row++) groupOfCell[this.cells[row]] = ++group;
    }
    return true;
  }
}

function lookUpOrAdd(groupOfCell: Int32Array, cells: Int32Array, count: number, size: number, groups: Int32Array, newRows: Int32Array): number {
  let added = 0;
  for (let row = 0; row < count; row++) {
    let groupPlusOne = groupOfCell[cells[row]];
    if (groupPlusOne === 0) {
      newRows[added++] = row;
      groupOfCell[cells[row]] = groupPlusOne = size + added;
    }
    groups[row] = groupPlusOne - 1;
  }
  return added;
}

/** Puts one row for each cell that has no group yet in `missedRows`, and returns how many. */
function lookUpOrMark(groupOfCell: Int32Array, cells: Int32Array, count: number, groups: Int32Array, missedRows: Int32Array): number {
  let missed = 0;
  for (let row = 0; row < count; row++) {
    const groupPlusOne = groupOfCell[cells[row]];
    if (groupPlusOne === 0) {
      missedRows[missed++] = row;
      groupOfCell[cells[row]] = PENDING;
    }
    groups[row] = groupPlusOne - 1;
  }
  return missed;
}
