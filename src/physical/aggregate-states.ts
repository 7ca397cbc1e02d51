import type { Settings } from '../common/settings.js';
import type { DataType } from '../columnar/types.js';
import type { AccumulatorPlan, Reducer } from '../functions/definition.js';
import { functionOfKind } from '../functions/registry.js';
import { aggregateInfoOf } from '../logical/call-info.js';
import type { AggregateCall } from '../logical/expr.js';

export function bindAggregate(call: AggregateCall, settings: Settings): AccumulatorPlan | Reducer {
  return functionOfKind('aggregate', call.name).bind!(aggregateInfoOf(call, settings));
}

/** The columns in which a partial aggregate hands this function's state to the final one. */
export function stateTypesOf(bound: AccumulatorPlan | Reducer): DataType[] {
  return 'accumulators' in bound ? bound.accumulators.map((accumulator) => accumulator.type) : [bound.stateType];
}
