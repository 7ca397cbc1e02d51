import type { Allocator } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { rowsWhere, trueFlags } from '../../columnar/flags.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { readerFor } from '../../columnar/read.js';
import { isIntegerKey, rangeOf } from '../../columnar/tables/integer-keys.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { Accumulator, AccumulatorPlan, Reducer } from '../../functions/definition.js';
import { functionOfKind } from '../../functions/registry.js';
import type { AggregateCall, Attribute, Expr } from '../../logical/expr.js';
import { fingerprint } from '../../logical/fingerprint.js';
import { bindAggregate } from '../../physical/aggregate-states.js';
import type { HashAggregate } from '../../physical/plan.js';
import type { Evaluate, Frame } from '../expressions/frame.js';
import { Program } from '../expressions/program.js';
import { positionsOf, typesOf } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { RowCounts, ValueCounts } from './counts.js';
import { BytesExtremes, NumberExtremes } from './extremes.js';
import type { GroupedRows, GroupStates } from './group-states.js';
import { ReducerStates } from './reducer-states.js';
import { Sums } from './sums.js';

/** The states that are updated from the rows that pass one FILTER, or from all. */
interface Updates {
  readonly filter?: Evaluate;
  readonly each: { readonly states: GroupStates; readonly args: readonly Evaluate[] }[];
}

interface BoundAggregate {
  readonly call: AggregateCall;
  readonly bound: AccumulatorPlan | Reducer;
  readonly parts: readonly GroupStates[];
}

/** The state of every aggregate function for every group. */
export class AggregateStates {
  private readonly program: Program;
  private readonly aggregates: readonly BoundAggregate[];
  /** By what they compute, since sum(x) and avg(x) keep one sum between them. */
  private readonly all = new Map<unknown, GroupStates>();
  private readonly byFilter = new Map<number | undefined, Updates>();

  /** When `isMerging`, the input holds the columns `node.states` and not the functions' arguments. */
  constructor(
    node: HashAggregate,
    private readonly isMerging: boolean,
    input: readonly Attribute[],
    context: TaskContext,
  ) {
    this.program = new Program(positionsOf(input), context);
    let stateColumn = 0;
    const statesFor = (key: unknown, { args, filter }: AggregateCall, create: () => GroupStates): GroupStates => {
      const column = node.states[stateColumn++];
      return isMerging ? this.shared(key, undefined, [column], create) : this.shared(key, filter, args, create);
    };
    this.aggregates = node.aggregates.map(({ child: call }) => {
      const bound = bindAggregate(call, context.settings);
      if (!('accumulators' in bound)) {
        const takesNulls = functionOfKind('aggregate', call.name).nulls === 'handled';
        return { call, bound, parts: [statesFor(call, call, () => new ReducerStates(bound, typesOf(call.args), takesNulls))] };
      }
      const parts = bound.accumulators.map((accumulator) => {
        const key = [
          accumulator.operation,
          accumulator.type.kind,
          call.filter && fingerprint(call.filter),
          call.args.map(fingerprint),
        ];
        return statesFor(key.join(), call, () => this.create(accumulator, call.filter));
      });
      return { call, bound, parts };
    });
  }

  get heapBytes(): number {
    let bytes = 0;
    for (const states of this.all.values()) bytes += states.heapBytes ?? 0;
    return bytes;
  }

  extendTo(groups: number, allocator: Allocator): void {
    for (const states of this.all.values()) states.extendTo(groups, allocator);
  }

  /** `groups` is null for an aggregate without keys. */
  update(batch: Batch, groups: Int32Array | null): void {
    const whole = this.program.start(batch);
    for (const { filter, each } of this.byFilter.values()) {
      const [frame, rows] = filter
        ? filtered(whole, filter, groups)
        : [whole, { length: whole.length, groups, allocator: whole.allocator }];
      if (frame.length === 0) continue;
      for (const { states, args } of each) {
        if (this.isMerging) states.merge(args[0](frame), rows);
        else
          states.update(
            args.map((arg) => arg(frame)),
            rows,
          );
      }
    }
  }

  states(start: number, end: number, allocator: Allocator): Vector[] {
    return this.aggregates.flatMap(({ parts }) => parts.map((part) => part.states(start, end, allocator)));
  }

  results(start: number, end: number, allocator: Allocator): Vector[] {
    return this.aggregates.map(({ call, bound, parts }) =>
      'accumulators' in bound
        ? finished(
            bound,
            parts.map((part) => part.states(start, end, allocator)),
            call.type,
            allocator,
          )
        : (parts[0] as ReducerStates).results(call.type, start, end, allocator),
    );
  }

  clear(): void {
    for (const states of this.all.values()) states.clear();
  }

  private shared<States extends GroupStates>(
    key: unknown,
    filter: Expr | undefined,
    args: readonly Expr[],
    create: () => States,
  ): States {
    if (this.all.has(key)) return this.all.get(key) as States;
    const [states, { program, byFilter }, filterKey] = [create(), this, filter && fingerprint(filter)];
    this.all.set(key, states);
    if (!byFilter.has(filterKey)) byFilter.set(filterKey, { filter: filter && program.compile(filter), each: [] });
    byFilter.get(filterKey)!.each.push({ states, args: args.map((arg) => program.compile(arg)) });
    return states;
  }

  private create({ operation, type }: Accumulator, filter: Expr | undefined): GroupStates {
    if (operation === 'sum') return new Sums(storageOf(type) === 'exact');
    if (operation !== 'count')
      return storageOf(type) === 'bytes' ? new BytesExtremes(operation === 'max') : new NumberExtremes(operation === 'max', type);
    if (this.isMerging) return new RowCounts();
    return new ValueCounts(this.shared(`rows ${filter && fingerprint(filter)}`, filter, [], () => new RowCounts()));
  }
}

function filtered(whole: Frame, filter: Evaluate, groups: Int32Array | null): [Frame, GroupedRows] {
  const { allocator } = whole;
  const kept = rowsWhere(trueFlags(filter(whole), allocator), 1, whole.length, allocator);
  const keptGroups = groups && gatherValues(groups, kept.rows, kept.count, allocator.allocate(Int32Array, kept.count));
  return [whole.subset(kept), { length: kept.count, groups: keptGroups, allocator }];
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
