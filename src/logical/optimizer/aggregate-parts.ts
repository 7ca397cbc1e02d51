/** How aggregate functions behave on no rows, and which can be computed in two steps. */
import type { Settings } from '../../common/settings.js';
import { BIGINT, containsType, isFloating, isOrderable, MAX_PRECISION, STRING, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { wideSumType } from '../../functions/internal/wide-sum-type.js';
import { functionOfKind } from '../../functions/registry.js';
import { aggregateInfoOf } from '../call-info.js';
import { alias, literal, toAttribute, type AggregateCall, type Alias, type Expr, type NamedExpr } from '../expr.js';
import { aggregateCall, coalesce, standIn } from './nodes.js';

/** The digits that `sum` adds to a decimal. */
const SUM_DIGITS = 10;
const TOTALS = new Set(['sum', 'try_sum', 'avg', 'try_avg']);

/** NULL for most functions, 0 for `count`, an empty array for `collect_list`. */
export function valueOverNoRows(call: AggregateCall, settings: Settings): Value {
  return functionOfKind('aggregate', call.name).bind!(aggregateInfoOf(call, settings)).overNoRows ?? null;
}

/** Aggregate calls in two steps: `parts` run over parts of a group, and `merges` over their results. */
export interface SplitAggregates {
  readonly parts: readonly Alias<AggregateCall>[];
  readonly merges: readonly Alias<AggregateCall>[];
  /** The original columns, from the results of `merges`. */
  readonly results: readonly NamedExpr[];
}

/** Undefined unless every call can be computed for parts of a group first, with no risk that a part overflows. */
export function splitAggregates(aggregates: readonly Alias<AggregateCall>[]): SplitAggregates | undefined {
  if (!aggregates.every(({ child }) => canSplit(child))) return undefined;
  const parts: Alias<AggregateCall>[] = [];
  const merges: Alias<AggregateCall>[] = [];
  const results = aggregates.map((original) => {
    const call = original.child;
    const inTwoSteps = (first: string, second: string, type: DataType): Expr => {
      parts.push(alias({ ...call, name: first, type }, original.name));
      merges.push(alias(aggregateCall(second, [toAttribute(parts.at(-1)!)], type), original.name));
      return toAttribute(merges.at(-1)!);
    };
    const count = (): Expr => coalesce(inTwoSteps('count', 'sum', BIGINT), literal(0, BIGINT));
    if (call.name === 'count') return standIn(original, count());
    if (!TOTALS.has(call.name)) return standIn(original, inTwoSteps(call.name, call.name, call.type));
    const input = call.args[0].type;
    const total = inTwoSteps('wide_sum', 'wide_sum', wideSumType(input));
    const args = [literal(call.name, STRING), literal(null, input), total, ...(call.name.endsWith('avg') ? [count()] : [])];
    return standIn(original, { kind: 'Call', name: 'finish_sum', args, type: call.type, nullable: true });
  });
  return { parts, merges, results };
}

function canSplit({ name, args, distinct }: AggregateCall): boolean {
  if (distinct) return false;
  if (!TOTALS.has(name)) return name === 'count' || name === 'min' || name === 'max';
  return args[0].type.kind !== 'decimal' || args[0].type.precision <= MAX_PRECISION - SUM_DIGITS;
}

/** Whether grouping leaves the column as it was. It turns -0.0 into 0.0, and can't compare maps. */
export function survivesGrouping({ type }: NamedExpr): boolean {
  return isOrderable(type) && !containsType(type, isFloating);
}
