/** The pieces of state that aggregates are made of. Each emits its own update into the aggregate's one generated loop. */
import { joinCode, js, type Code } from '../../common/code.js';
import { allocateFilled, grow, type Allocator } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import { addExact, MAX_SAFE, type Exact, type Value } from '../../columnar/value.js';
import { fixedVector, type Vector } from '../../columnar/vector.js';
import { SUM_OVERFLOW, type Accumulator, type Reducer } from '../../functions/definition.js';
import { valueOrNull, type Emitted } from '../codegen/emitted.js';
import type { Scope } from '../codegen/scope.js';
import { heapBytesOf } from '../memory/heap-size.js';

/** Numeric state, group by group, so that all of a group's numbers share a cache line. */
export class NumberStates {
  values: Float64Array = new Float64Array(0);
  readonly initial: number[] = [];
  private groups = 0;

  extendTo(groups: number, allocator: Allocator): void {
    const { initial } = this;
    const stride = initial.length;
    const values = (this.values = grow(allocator, this.values, groups * stride, this.groups * stride));
    for (let slot = 0; slot < stride; slot++) {
      const value = initial[slot];
      for (let at = this.groups * stride + slot; at < groups * stride; at += stride) values[at] = value;
    }
    this.groups = groups;
  }

  clear(): void {
    this.values = new Float64Array(0);
    this.groups = 0;
  }
}

/** Where the generated loop has the current row's group. */
export interface GroupCode {
  readonly group: Code;
  readonly numbers: Code;
  /** The group's first number. */
  readonly base: Code;
}

export interface StateSlot {
  readonly type: DataType;
  /** Emits the update for one row, whose `args` aren't NULL unless the function handles that. When merging, the one arg is a state. */
  emitUpdate(args: readonly Emitted[], isMerging: boolean, at: GroupCode, scope: Scope): void;
  /** The state of the groups from `start` up to `end`. */
  states(start: number, end: number, allocator: Allocator): Vector;
  /** About how much it holds on the JavaScript heap. `inputBytes` is what it would take to keep every row there. */
  heapBytes(inputBytes: number): number;
  clear(): void;
}

const BYTES_PER_OBJECT = 64;

export class AccumulatorSlot implements StateSlot {
  readonly type: DataType;
  readonly operation: Accumulator['operation'];
  private readonly slot: number;
  /** The part of an exact state that does not fit a double. */
  private readonly wide = new Map<number, Exact>();
  /** What the slot holds until a row arrives. No sum is -0 after adding to it, and no whole number is infinite. */
  private readonly empty: number;

  constructor(
    { operation, type }: Accumulator,
    private readonly numbers: NumberStates,
  ) {
    this.type = type;
    this.operation = operation;
    this.empty = { count: 0, sum: -0, min: Infinity, max: -Infinity }[operation];
    this.slot = numbers.initial.push(this.empty) - 1;
    if (this.isFloatingExtreme) numbers.initial.push(0); // Infinity is a value here, so a second number says whether there is one.
  }

  private get isFloatingExtreme(): boolean {
    return (this.operation === 'min' || this.operation === 'max') && storageOf(this.type) === 'float64';
  }

  emitUpdate(args: readonly Emitted[], isMerging: boolean, { group, numbers, base }: GroupCode, scope: Scope): void {
    const state = js`${numbers}[${base} + ${this.slot}]`;
    if (this.operation === 'count') return scope.statement(js`${state} += ${isMerging ? args[0].value! : 1};`);
    const value = args[0].value!;
    const wide = (): Code => js`${scope.constant(this)}.updateWide(${group}, ${value})`;
    if (this.operation === 'sum') {
      if (storageOf(this.type) === 'float64') return scope.statement(js`${state} += Number(${value}) + 0;`);
      const sum = scope.local(js`0`);
      const fits = js`typeof ${value} === 'number' && Math.abs(${sum} = ${state} + ${value}) <= ${MAX_SAFE}`;
      return scope.statement(js`if (${fits}) ${state} = ${sum}; else ${wide()};`);
    }
    const isBetter = this.operation === 'min' ? js`${value} < ${state}` : js`${value} > ${state}`;
    if (!this.isFloatingExtreme)
      return scope.statement(js`if (typeof ${value} !== 'number') ${wide()}; else if (${isBetter}) ${state} = ${value};`);
    const seen = js`${numbers}[${base} + ${this.slot + 1}]`;
    const nanWins = this.operation === 'min' ? js`${state} !== ${state}` : js`${value} !== ${value}`; // NaN is the greatest.
    scope.statement(js`if (${isBetter} || ${nanWins} || ${seen} === 0) { ${state} = ${value}; ${seen} = 1; }`);
  }

  addToOnlyGroup(count: number): void {
    this.numbers.values[this.slot] += count;
  }

  /** Called by generated code. */
  updateWide(group: number, value: Exact): void {
    const held = this.wide.get(group);
    if (this.operation !== 'sum') {
      if (held === undefined || (this.operation === 'min' ? value < held : value > held)) this.wide.set(group, value);
      return;
    }
    const at = group * this.numbers.initial.length + this.slot;
    const sum = addExact(addExact(held ?? 0, value), this.numbers.values[at]);
    this.wide.set(group, held === SUM_OVERFLOW || value === SUM_OVERFLOW ? SUM_OVERFLOW : saturated(sum));
    this.numbers.values[at] = 0;
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const count = end - start;
    const {
      values: numbers,
      initial: { length: stride },
    } = this.numbers;
    const { empty, slot, operation, isFloatingExtreme } = this;
    const values = allocator.allocate(Float64Array, count);
    const nulls = allocateFilled(allocator, Uint8Array, count, 0);
    let nullCount = 0;
    for (let i = 0, at = start * stride + slot; i < count; i++, at += stride) {
      const value = numbers[at];
      values[i] = value;
      if (isFloatingExtreme ? numbers[at + 1] !== 0 : value !== empty || 1 / value !== 1 / empty || operation === 'count')
        continue;
      values[i] = 0;
      nulls[i] = 1;
      nullCount++;
    }
    if (this.wide.size > 0) {
      const builder = builderFor(this.type, allocator, count);
      for (let i = 0; i < count; i++) builder.append(this.combined(nulls[i] ? null : values[i], this.wide.get(start + i)));
      return builder.finish();
    }
    if (storageOf(this.type) !== 'int32') return fixedVector(count, values, nullCount > 0 ? nulls : null);
    const narrowed = allocator.allocate(Int32Array, count);
    narrowed.set(values.subarray(0, count));
    return fixedVector(count, narrowed, nullCount > 0 ? nulls : null);
  }

  heapBytes(): number {
    return this.wide.size * BYTES_PER_OBJECT;
  }

  clear(): void {
    this.wide.clear();
  }

  private combined(narrow: number | null, wide: Exact | undefined): Value {
    if (wide === undefined || narrow === null) return wide ?? narrow;
    if (this.operation === 'sum') return wide === SUM_OVERFLOW ? wide : saturated(addExact(wide, narrow));
    return (this.operation === 'min') === narrow < wide ? narrow : wide;
  }
}

export function saturated(sum: Exact): Exact {
  return sum >= SUM_OVERFLOW || sum <= -SUM_OVERFLOW ? SUM_OVERFLOW : sum;
}

export class ReducerSlot implements StateSlot {
  readonly type: DataType;
  /** By group. It has a state for every group before the loop runs. */
  readonly held: unknown[] = [];

  constructor(readonly reducer: Reducer) {
    this.type = reducer.stateType;
  }

  extendTo(groups: number): void {
    while (this.held.length < groups) this.held.push(this.reducer.initial());
  }

  emitUpdate(args: readonly Emitted[], isMerging: boolean, { group }: GroupCode, scope: Scope): void {
    const state = js`${scope.constant(this.held)}[${group}]`;
    const reducer = scope.constant(this.reducer);
    const values = joinCode(
      args.map((arg) => valueOrNull(arg, scope)),
      js`, `,
    );
    if (!isMerging) scope.statement(js`${state} = ${reducer}.update(${state}, ${values});`);
    else
      scope.statement(js`${state} = ${reducer}.merge(${state}, ${this.reducer.load ? js`${reducer}.load(${values})` : values});`);
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const { reducer, held } = this;
    const builder = builderFor(this.type, allocator, end - start);
    for (let group = start; group < end; group++)
      builder.append(reducer.save ? reducer.save(held[group]) : (held[group] as Value));
    return builder.finish();
  }

  heapBytes(inputBytes: number): number {
    // A sample of the groups misses a hot one, and the input's size misses what the arguments compute.
    return Math.max(heapBytesOf(this.held), this.reducer.keepsRows ? BYTES_PER_OBJECT * this.held.length + inputBytes : 0);
  }

  clear(): void {
    this.held.length = 0;
  }
}
