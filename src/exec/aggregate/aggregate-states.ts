import { js, type Code } from '../../common/code.js';
import type { Allocator } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { readerFor } from '../../columnar/read.js';
import { bytesOfBatch } from '../../columnar/size.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { AccumulatorPlan, Reducer } from '../../functions/definition.js';
import { functionOfKind } from '../../functions/registry.js';
import type { AggregateCall, Attribute, Expr } from '../../logical/expr.js';
import { fingerprint } from '../../logical/fingerprint.js';
import { bindAggregate } from '../../physical/aggregate-states.js';
import type { HashAggregate } from '../../physical/plan.js';
import type { ExprEmitter } from '../codegen/emit-expr.js';
import { isTrue, NEVER } from '../codegen/emitted.js';
import { Kernel, positionsOf } from '../codegen/kernel.js';
import { isIntegerKey, rangeOf } from '../integer-keys.js';
import type { TaskContext } from '../task-context.js';
import { BytesExtremeSlot } from './bytes-extreme-slot.js';
import { AccumulatorSlot, NumberStates, ReducerSlot, type GroupCode, type StateSlot } from './state-slots.js';

/** V8 does not optimize very long functions. */
const MAX_UPDATES_IN_ONE_LOOP = 24;

const HEAP_BYTES_PER_VALUE = 8;
const HEAP_BYTES_PER_BYTE = 2;

interface Update {
  readonly slot: StateSlot;
  readonly args: readonly Expr[];
  readonly filter?: Expr;
  readonly skipsNulls: boolean;
}

interface BoundAggregate {
  readonly call: AggregateCall;
  readonly bound: AccumulatorPlan | Reducer;
  readonly slots: readonly StateSlot[];
}

/** The state of every aggregate function for every group, and the generated loops that update it. */
export class AggregateStates {
  private readonly numbers = new NumberStates();
  private readonly aggregates: readonly BoundAggregate[];
  private readonly updates: readonly Update[];
  private readonly kernels: Kernel<Int32Array | null>[] = [];
  /** `count(*)` without keys needs no loop. */
  private readonly rowCounts: AccumulatorSlot[] = [];
  private readonly keepsRows: boolean;
  private inputBytes = 0;

  /** When `isMerging`, the input holds the columns `node.states` and not the functions' arguments. */
  constructor(node: HashAggregate, isMerging: boolean, input: readonly Attribute[], context: TaskContext) {
    // sum(x) and avg(x) keep one sum between them.
    const updates = new Map<unknown, Update>();
    let stateColumn = 0;
    const slotFor = (key: unknown, call: AggregateCall, args: readonly Expr[], create: () => StateSlot): StateSlot => {
      const state = node.states[stateColumn++];
      if (!updates.has(key)) {
        const slot = create();
        const isReducer = slot instanceof ReducerSlot;
        const skipsNulls = !isReducer || (!isMerging && functionOfKind('aggregate', call.name).nulls !== 'handled');
        updates.set(key, isMerging ? { slot, args: [state], skipsNulls } : { slot, args, filter: call.filter, skipsNulls });
      }
      return updates.get(key)!.slot;
    };
    this.aggregates = node.aggregates.map(({ child: call }) => {
      const bound = bindAggregate(call, context.settings);
      if (!('accumulators' in bound))
        return { call, bound, slots: [slotFor(call, call, call.args, () => new ReducerSlot(bound))] };
      const slots = bound.accumulators.map((accumulator) => {
        const key = [
          accumulator.operation,
          accumulator.type.kind,
          call.filter && fingerprint(call.filter),
          call.args.map(fingerprint),
        ].join();
        const Slot = storageOf(accumulator.type) === 'bytes' ? BytesExtremeSlot : AccumulatorSlot;
        return slotFor(key, call, call.args, () => new Slot(accumulator, this.numbers));
      });
      return { call, bound, slots };
    });
    this.updates = [...updates.values()];
    this.keepsRows = this.updates.some(({ slot }) => slot instanceof ReducerSlot && slot.reducer.keepsRows);

    const positions = positionsOf(input);
    const looped: Update[] = [];
    for (const update of this.updates) {
      if (node.groups.length === 0 && countsEveryRow(update)) this.rowCounts.push(update.slot as AccumulatorSlot);
      else looped.push(update);
    }
    for (let first = 0; first < looped.length; first += MAX_UPDATES_IN_ONE_LOOP) {
      const group = looped.slice(first, first + MAX_UPDATES_IN_ONE_LOOP);
      const evaluated = group.flatMap(({ args, filter }) => (filter ? [...args, filter] : args));
      this.kernels.push(
        new Kernel(positions, evaluated, context, (emitter) => {
          emitter.scope.keepsValues = group.some(({ slot }) => slot instanceof ReducerSlot);
          const at = this.emitGroup(node.groups.length > 0, emitter);
          for (const update of group) emitUpdate(update, isMerging, at, emitter);
        }),
      );
    }
  }

  get heapBytes(): number {
    return this.updates.reduce((sum, { slot }) => sum + slot.heapBytes(this.inputBytes), 0);
  }

  extendTo(groups: number, allocator: Allocator): void {
    this.numbers.extendTo(groups, allocator);
    for (const { slot } of this.updates) if (slot instanceof ReducerSlot) slot.extendTo(groups);
  }

  /** `groups` is null for an aggregate without keys. */
  update(batch: Batch, groups: Int32Array | null): void {
    if (this.keepsRows) this.inputBytes += HEAP_BYTES_PER_VALUE * batch.length + HEAP_BYTES_PER_BYTE * bytesOfBatch(batch);
    for (const slot of this.rowCounts) slot.addToOnlyGroup(batch.length);
    for (const kernel of this.kernels) kernel.run(batch, groups);
  }

  states(start: number, end: number, allocator: Allocator): Vector[] {
    return this.aggregates.flatMap(({ slots }) => slots.map((slot) => slot.states(start, end, allocator)));
  }

  results(start: number, end: number, allocator: Allocator): Vector[] {
    return this.aggregates.map(({ call, bound, slots }) => {
      if ('accumulators' in bound)
        return finished(
          bound,
          slots.map((slot) => slot.states(start, end, allocator)),
          call.type,
          allocator,
        );
      const builder = builderFor(call.type, allocator, end - start);
      const { held } = slots[0] as ReducerSlot;
      for (let group = start; group < end; group++) builder.append(bound.finish(held[group]));
      return builder.finish();
    });
  }

  clear(): void {
    this.inputBytes = 0;
    this.numbers.clear();
    for (const { slot } of this.updates) slot.clear();
  }

  private emitGroup(hasKeys: boolean, { scope }: ExprEmitter): GroupCode {
    const numbers = scope.perBatch(js`${scope.constant(this.numbers)}.values`);
    if (!hasKeys) return { group: js`0`, numbers, base: js`0` };
    const group = scope.local(js`out[row]`);
    return { group, numbers, base: scope.local(js`Math.imul(${group}, ${this.numbers.initial.length})`) };
  }
}

/** An aggregate's results, from a vector for each of its accumulators. */
export function finished(
  { accumulators, finish, unchangedBelow }: AccumulatorPlan,
  states: readonly Vector[],
  type: DataType,
  allocator: Allocator,
): Vector {
  if (!finish) return states[0];
  if (unchangedBelow !== undefined && isIntegerKey(states[0], accumulators[0].type)) {
    const { min, max } = rangeOf(states[0]);
    if (min > -unchangedBelow && max < unchangedBelow) return states[0];
  }
  const { length } = states[0];
  const builder = builderFor(type, allocator, length);
  const readers = states.map((state, i) => readerFor(state, accumulators[i].type));
  const [first, second] = readers;
  for (let row = 0; row < length; row++) {
    builder.append(readers.length > 2 ? finish(...readers.map((read) => read(row))) : finish(first(row), second?.(row)));
  }
  return builder.finish();
}

function countsEveryRow({ slot, args, filter }: Update): boolean {
  const isCount = slot instanceof AccumulatorSlot && slot.operation === 'count';
  return isCount && !filter && args.every((arg) => arg.kind === 'Literal' && arg.value !== null);
}

function emitUpdate({ slot, args, filter, skipsNulls }: Update, isMerging: boolean, at: GroupCode, emitter: ExprEmitter): void {
  const { scope } = emitter;
  let blocks = 0;
  const onlyIf = (condition: Code): void => {
    scope.open(js`if (${condition})`);
    blocks++;
  };
  if (filter) onlyIf(isTrue(emitter.emit(filter)));
  const values = args.map((arg) => emitter.emit(arg));
  for (const { isNull } of values) if (skipsNulls && isNull !== NEVER) onlyIf(js`!${isNull}`);
  slot.emitUpdate(skipsNulls ? values.map((value) => ({ ...value, isNull: NEVER })) : values, isMerging, at, scope);
  for (; blocks > 0; blocks--) scope.close();
}
