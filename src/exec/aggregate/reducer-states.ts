import type { Allocator } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { readerFor } from '../../columnar/read.js';
import { bytesOfBatch } from '../../columnar/size.js';
import type { DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import type { Vector } from '../../columnar/vector.js';
import type { Reducer } from '../../functions/definition.js';
import { heapBytesOf } from '../memory/heap-size.js';
import type { GroupedRows, GroupStates } from './group-states.js';

const BYTES_PER_OBJECT = 64;
const HEAP_BYTES_PER_VALUE = 8;
const HEAP_BYTES_PER_BYTE = 2;

/** A JavaScript value for each group. */
export class ReducerStates implements GroupStates {
  private readonly held: unknown[] = [];
  private inputBytes = 0;

  constructor(
    private readonly reducer: Reducer,
    private readonly argTypes: readonly DataType[],
    private readonly takesNulls: boolean,
  ) {}

  get heapBytes(): number {
    // A sample of the groups misses a hot one.
    return Math.max(heapBytesOf(this.held), this.reducer.keepsRows ? BYTES_PER_OBJECT * this.held.length + this.inputBytes : 0);
  }

  extendTo(groups: number): void {
    while (this.held.length < groups) this.held.push(this.reducer.initial());
  }

  update(args: readonly Vector[], { length, groups }: GroupedRows): void {
    const { reducer, held } = this;
    this.count(args, length);
    const readers = args.map((arg, i) => readerFor(arg, this.argTypes[i]));
    for (let row = 0; row < length; row++) {
      const values = readers.map((read) => read(row));
      const group = groups ? groups[row] : 0;
      if (this.takesNulls || !values.includes(null)) held[group] = reducer.update(held[group], ...values);
    }
  }

  merge(states: Vector, { length, groups }: GroupedRows): void {
    const { reducer, held } = this;
    this.count([states], length);
    const read = readerFor(states, reducer.stateType);
    for (let row = 0; row < length; row++) {
      const group = groups ? groups[row] : 0;
      held[group] = reducer.merge(held[group], reducer.load ? reducer.load(read(row)) : read(row));
    }
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const { reducer } = this;
    return this.mapped(
      reducer.stateType,
      (state) => (reducer.save ? reducer.save(state) : (state as Value)),
      start,
      end,
      allocator,
    );
  }

  results(type: DataType, start: number, end: number, allocator: Allocator): Vector {
    return this.mapped(type, (state) => this.reducer.finish(state), start, end, allocator);
  }

  clear(): void {
    this.held.length = this.inputBytes = 0;
  }

  private count(columns: readonly Vector[], length: number): void {
    this.inputBytes += HEAP_BYTES_PER_VALUE * length + HEAP_BYTES_PER_BYTE * bytesOfBatch({ length, columns });
  }

  private mapped(type: DataType, valueOf: (state: unknown) => Value, start: number, end: number, allocator: Allocator): Vector {
    const builder = builderFor(type, allocator, end - start);
    for (let group = start; group < end; group++) builder.append(valueOf(this.held[group]));
    return builder.finish();
  }
}
