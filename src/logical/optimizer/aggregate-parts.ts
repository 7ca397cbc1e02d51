/** How aggregate functions behave on no rows, and which can be computed in two steps. */
import type { Settings } from '../../common/settings.js';
import { BIGINT, decimal, MAX_PRECISION } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { functionOfKind } from '../../functions/registry.js';
import { aggregateInfoOf } from '../call-info.js';
import { literal, type AggregateCall, type Expr } from '../expr.js';
import { aggregateCall, coalesce } from './nodes.js';

/** The digits that `sum` adds to a decimal. */
const SUM_DIGITS = 10;

/** NULL for most functions, 0 for `count`, an empty array for `collect_list`. */
export function valueOverNoRows(call: AggregateCall, settings: Settings): Value {
  const bound = functionOfKind('aggregate', call.name).bind!(aggregateInfoOf(call, settings));
  if (!('accumulators' in bound)) return bound.finish(bound.initial());
  const values = bound.accumulators.map(({ operation }) => (operation === 'count' ? 0 : null));
  return bound.finish ? bound.finish(...values) : values[0];
}

export interface SecondStep {
  /** Aggregates the results of the call over parts of a group. */
  readonly merge: AggregateCall;
  /** From the result of `merge` to that of the call. */
  finish(merged: Expr): Expr;
}

/** Undefined unless the call can be computed for parts of a group first, with no risk that a part overflows. */
export function secondStepOf(call: AggregateCall, part: Expr): SecondStep | undefined {
  const { name, type, args } = call;
  if (call.distinct) return undefined;
  if (name === 'min' || name === 'max') return { merge: aggregateCall(name, [part], type), finish: (merged) => merged };
  if (name === 'count') return { merge: aggregateCall('sum', [part], BIGINT), finish: (merged) => coalesce(merged, literal(0, BIGINT)) };
  if (name !== 'sum') return undefined;
  if (type.kind === 'double' || (type.kind === 'bigint' && args[0].type.kind !== 'bigint')) {
    return { merge: aggregateCall('sum', [part], type), finish: (merged) => merged };
  }
  if (type.kind !== 'decimal' || type.precision >= MAX_PRECISION) return undefined;
  return {
    merge: aggregateCall('sum', [part], decimal(Math.min(MAX_PRECISION, type.precision + SUM_DIGITS), type.scale)),
    finish: (merged) => ({ kind: 'Cast', child: merged, type, mode: 'ansi', nullable: true }),
  };
}
