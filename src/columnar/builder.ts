import { allocateFilled, grow, HEAP, type Allocator, type ArrayClass } from './allocator.js';
import { gatherValues } from './gather-values.js';
import { StringsBuilder } from './strings-builder.js';
import { childTypes, storageOf, type DataType } from './types.js';
import type { Value } from './value.js';
import {
  bytesVector,
  fixedVector,
  listVector,
  structVector,
  writeWide,
  type Batch,
  type BytesVector,
  type FixedArray,
  type FixedVector,
  type ListVector,
  type StructVector,
  type Vector,
} from './vector.js';

/** Grows a vector by copying values or other vectors' rows into it. */
export abstract class VectorBuilder {
  length = 0;
  protected nulls: Uint8Array | null = null;

  constructor(
    protected readonly allocator: Allocator,
    protected capacity: number,
  ) {}

  append(value: Value): void {
    const row = this.reserve(1);
    if (value === null) this.nullFlags()[row] = 1;
    else if (this.nulls) this.nulls[row] = 0;
    this.writeValue(row, value);
    this.length++;
  }

  /** Appends all of a vector, or its rows `rows[0..count)`. */
  appendVector(vector: Vector, rows: Int32Array | null = null, count = vector.length): void {
    const at = this.reserve(count);
    if (vector.nulls) {
      const nulls = this.nullFlags();
      if (rows) gatherValues(vector.nulls, rows, count, nulls.subarray(at));
      else nulls.set(vector.nulls.subarray(0, count), at);
    } else {
      this.nulls?.fill(0, at, at + count);
    }
    this.writeRows(at, vector, rows, count);
    this.length += count;
  }

  /** The rows so far, not copied: valid until the next append. */
  abstract finish(): Vector;

  protected abstract resize(capacity: number): void;
  protected abstract writeValue(row: number, value: Value): void;
  protected abstract writeRows(at: number, vector: Vector, rows: Int32Array | null, count: number): void;

  /** Makes room for `count` more rows, and returns where they start. */
  protected reserve(count: number): number {
    if (this.length + count > this.capacity) {
      this.capacity = Math.max(this.length + count, 2 * this.capacity);
      if (this.nulls) this.nulls = grow(this.allocator, this.nulls, this.capacity, this.length);
      this.resize(this.capacity);
    }
    return this.length;
  }

  private nullFlags(): Uint8Array {
    return (this.nulls ??= allocateFilled(this.allocator, Uint8Array, this.capacity, 0));
  }
}

class FixedBuilder extends VectorBuilder {
  private values: FixedArray;
  private wide: BigInt64Array | null = null;

  constructor(kind: ArrayClass<FixedArray>, allocator: Allocator, capacity: number) {
    super(allocator, capacity);
    this.values = allocator.allocate(kind, capacity);
  }

  finish(): Vector {
    return fixedVector(this.length, this.values, this.nulls, this.wide);
  }

  protected resize(capacity: number): void {
    this.values = grow(this.allocator, this.values, capacity, this.length);
    if (this.wide) this.wide = grow(this.allocator, this.wide, 2 * capacity, 2 * this.length);
  }

  protected writeValue(row: number, value: Value): void {
    if (typeof value === 'bigint') writeWide(this.wideWords(), row, value);
    this.values[row] = typeof value === 'bigint' ? NaN : Number(value);
  }

  protected writeRows(at: number, vector: FixedVector, rows: Int32Array | null, count: number): void {
    const { values } = this;
    const source = vector.values;
    if (rows) gatherValues(source, rows, count, values.subarray(at));
    else values.set(source.subarray(0, count), at);
    if (!vector.wide) return;
    for (let i = 0; i < count; i++) {
      const row = rows ? rows[i] : i;
      if (!Number.isNaN(source[row])) continue;
      const wide = this.wideWords();
      wide[2 * (at + i)] = vector.wide[2 * row];
      wide[2 * (at + i) + 1] = vector.wide[2 * row + 1];
    }
  }

  private wideWords(): BigInt64Array {
    return (this.wide ??= this.allocator.allocate(BigInt64Array, 2 * this.capacity));
  }
}

/** Rows that come from a small dictionary keep their codes, and each entry that they use is copied once. */
export class BytesBuilder extends VectorBuilder {
  private readonly strings: StringsBuilder;
  /** Null while row `i` is string `i`. */
  private codes: Int32Array | null = null;

  constructor(allocator: Allocator, capacity: number) {
    super(allocator, capacity);
    this.strings = new StringsBuilder(allocator, capacity);
  }

  appendBytes(data: Uint8Array, start: number, end: number): void {
    const row = this.reserve(1);
    if (this.nulls) this.nulls[row] = 0;
    if (this.codes) this.codes[row] = this.strings.count;
    this.strings.addBytes(data, start, end);
    this.length++;
  }

  /** Appends the rows `rows[0..count)` as strings of their own, with the empty string for a NULL. */
  appendStrings(vector: BytesVector, rows: Int32Array, count: number): void {
    const at = this.reserve(count);
    this.nulls?.fill(0, at, at + count);
    this.writeStrings(at, vector, rows, count);
    this.length += count;
  }

  finish(): BytesVector {
    return bytesVector(this.length, this.strings.finish(), this.nulls, this.codes);
  }

  protected resize(capacity: number): void {
    if (this.codes) this.codes = grow(this.allocator, this.codes, capacity, this.length);
  }

  protected writeValue(row: number, value: Value): void {
    if (this.codes) this.codes[row] = this.strings.count;
    if (value instanceof Uint8Array) this.strings.addBytes(value, 0, value.length);
    else this.strings.addText((value as string | null) ?? '');
  }

  protected writeRows(at: number, vector: BytesVector, rows: Int32Array | null, count: number): void {
    const { strings } = this;
    if (vector.codes && strings.isWorthSharing(vector.strings, count)) {
      if (!this.codes) {
        this.codes = this.allocator.allocate(Int32Array, this.capacity);
        for (let row = 0; row < at; row++) this.codes[row] = row;
      }
      return strings.addShared(vector, rows, count, this.codes.subarray(at));
    }
    this.writeStrings(at, vector, rows, count);
  }

  private writeStrings(at: number, vector: BytesVector, rows: Int32Array | null, count: number): void {
    const { strings, codes } = this;
    if (codes) for (let i = 0; i < count; i++) codes[at + i] = strings.count + i;
    strings.addRows(vector, rows, count);
  }
}

class ListBuilder extends VectorBuilder {
  private offsets: Int32Array;

  constructor(
    private readonly child: VectorBuilder,
    allocator: Allocator,
    capacity: number,
  ) {
    super(allocator, capacity);
    this.offsets = allocator.allocate(Int32Array, capacity + 1);
    this.offsets[0] = 0;
  }

  finish(): Vector {
    return listVector(this.length, this.offsets, this.child.finish(), this.nulls);
  }

  protected resize(capacity: number): void {
    this.offsets = grow(this.allocator, this.offsets, capacity + 1, this.length + 1);
  }

  protected writeValue(row: number, value: Value): void {
    if (value !== null) for (const element of value as readonly Value[]) this.child.append(element);
    this.offsets[row + 1] = this.child.length;
  }

  protected writeRows(at: number, vector: ListVector, rows: Int32Array | null, count: number): void {
    const childRows = childRowsOf(vector, rows, count, this.offsets.subarray(at), HEAP);
    this.child.appendVector(vector.child, childRows, this.offsets[at + count] - this.offsets[at]);
  }
}

/** The child rows under the chosen rows of a list. Fills in `offsets[1..count]`, going on from `offsets[0]`. */
export function childRowsOf(
  vector: ListVector,
  rows: Int32Array | null,
  count: number,
  offsets: Int32Array,
  allocator: Allocator,
): Int32Array {
  for (let i = 0; i < count; i++) {
    const row = rows ? rows[i] : i;
    offsets[i + 1] = offsets[i] + (vector.nulls?.[row] ? 0 : vector.offsets[row + 1] - vector.offsets[row]);
  }
  const childRows = allocator.allocate(Int32Array, offsets[count] - offsets[0]);
  let filled = 0;
  for (let i = 0; i < count; i++) {
    const first = vector.offsets[rows ? rows[i] : i];
    for (let j = 0; j < offsets[i + 1] - offsets[i]; j++) childRows[filled++] = first + j;
  }
  return childRows;
}

class StructBuilder extends VectorBuilder {
  constructor(
    private readonly children: readonly VectorBuilder[],
    allocator: Allocator,
    capacity: number,
  ) {
    super(allocator, capacity);
  }

  finish(): Vector {
    return structVector(
      this.length,
      this.children.map((child) => child.finish()),
      this.nulls,
    );
  }

  protected resize(): void {}

  protected writeValue(_row: number, value: Value): void {
    for (const [i, child] of this.children.entries()) child.append(value === null ? null : (value as readonly Value[])[i]);
  }

  protected writeRows(_at: number, vector: StructVector, rows: Int32Array | null, count: number): void {
    for (const [i, child] of this.children.entries()) child.appendVector(vector.children[i], rows, count);
  }
}

export function builderFor(type: DataType, allocator: Allocator = HEAP, capacity = 16): VectorBuilder {
  const children = childTypes(type).map((childType) => builderFor(childType, allocator, capacity));
  switch (storageOf(type)) {
    case 'boolean':
      return new FixedBuilder(Uint8Array, allocator, capacity);
    case 'int32':
      return new FixedBuilder(Int32Array, allocator, capacity);
    case 'float64':
    case 'exact':
      return new FixedBuilder(Float64Array, allocator, capacity);
    case 'bytes':
      return new BytesBuilder(allocator, capacity);
    case 'list':
      return new ListBuilder(children[0], allocator, capacity);
    case 'struct':
      return new StructBuilder(children, allocator, capacity);
  }
}

/** Collects batches into one. */
export class BatchBuilder {
  length = 0;
  private readonly columns: readonly VectorBuilder[];

  constructor(types: readonly DataType[], allocator: Allocator = HEAP, capacity?: number) {
    this.columns = types.map((type) => builderFor(type, allocator, capacity));
  }

  appendBatch(batch: Batch, rows: Int32Array | null = null, count = batch.length): void {
    for (const [i, column] of this.columns.entries()) column.appendVector(batch.columns[i], rows, count);
    this.length += count;
  }

  appendRow(row: readonly Value[]): void {
    for (let i = 0; i < this.columns.length; i++) this.columns[i].append(row[i]);
    this.length++;
  }

  finish(): Batch {
    return { length: this.length, columns: this.columns.map((column) => column.finish()) };
  }
}

export function vectorOf(type: DataType, values: readonly Value[], allocator: Allocator = HEAP): Vector {
  const builder = builderFor(type, allocator, values.length);
  for (const value of values) builder.append(value);
  return builder.finish();
}

/** A batch, or its rows `rows[0..count)`. It shares no memory with the original. */
export function copyBatch(
  batch: Batch,
  types: readonly DataType[],
  allocator: Allocator,
  rows: Int32Array | null = null,
  count = batch.length,
): Batch {
  const builder = new BatchBuilder(types, allocator, count);
  builder.appendBatch(batch, rows, count);
  return builder.finish();
}

export function batchOf(types: readonly DataType[], rows: readonly (readonly Value[])[]): Batch {
  const builder = new BatchBuilder(types, HEAP, rows.length);
  for (const row of rows) builder.appendRow(row);
  return builder.finish();
}
