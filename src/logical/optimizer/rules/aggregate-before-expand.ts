import { estimate } from '../../estimate.js';
import { newAttribute, referencesOf, toAttribute, type Attribute } from '../../expr.js';
import { readsOnly } from '../../join-keys.js';
import { mapColumns, plans, type Aggregate, type Expand, type LogicalPlan } from '../../plan.js';
import { splitAggregates, survivesGrouping } from '../aggregate-parts.js';
import { ownCost } from '../joins/cost.js';
import { project } from '../nodes.js';
import { columnsAlikeInAllProjections, hasDeterministicExprs } from '../plan-facts.js';
import { byPosition, substitute } from '../substitute.js';

const MIN_ROWS = 10_000;

/**
 * For ROLLUP, CUBE and GROUPING SETS, aggregates by all the keys first, so that groups are copied for each set and not rows.
 *
 *   Aggregate [a', b', set], [sum(x)]        Aggregate [a', b', set], [sum(s)]
 *   +- Expand                           =>   +- Expand
 *      +- Scan                                  +- Aggregate [a, b], [sum(x) AS s]
 *                                                  +- Scan
 *
 * (1) Every call must merge from parts, and read only columns that are the same in all copies of a row.
 */
export function aggregateBeforeExpand(plan: LogicalPlan): LogicalPlan {
  return plans.transformUp(plan, (node) => {
    if (node.kind !== 'Aggregate' || node.child.kind !== 'Expand' || estimate(node.child).rows < MIN_ROWS) return node;
    return (hasDeterministicExprs(node) && hasDeterministicExprs(node.child) && aggregateFirst(node, node.child)) || node;
  });
}

function aggregateFirst(node: Aggregate, expand: Expand): LogicalPlan | undefined {
  const alike = columnsAlikeInAllProjections(expand);
  const alikeIds = new Set(alike.keys());
  const split = splitAggregates(node.aggregates);
  if (!split || !node.aggregates.every((call) => readsOnly(call, alikeIds))) return undefined; // (1)

  const keyIds = new Set(node.groups.flatMap((group) => [...referencesOf(group).keys()]));
  const isKey = (_: unknown, position: number): boolean => keyIds.has(expand.output[position].id);
  const keyValues = expand.projections.map((projection) => projection.filter(isKey));
  const groups = [...new Map<number, Attribute>(keyValues.flat().flatMap((value) => [...referencesOf(value)])).values()];
  if (groups.length === 0 || !groups.every(survivesGrouping)) return undefined;

  const aggregates = mapColumns(split.parts, (call) => substitute(call, alike));
  const early: Aggregate = { kind: 'Aggregate', groups, aggregates, child: expand.child };
  const parts = aggregates.map(toAttribute);
  const copies = parts.map(({ name, type }) => newAttribute(name, type));
  const projections = keyValues.map((values) => [...values, ...parts]);
  const child: Expand = { kind: 'Expand', projections, output: [...expand.output.filter(isKey), ...copies], child: early };
  const late: Aggregate = {
    ...node,
    aggregates: mapColumns(split.merges, (call) => substitute(call, byPosition(parts, copies))),
    child,
  };
  // With many keys the estimate is nearly always one group for each row, and too high. A wrong guess costs one more pass at most.
  const isWorthIt = expand.projections.length > 3 || ownCost(early) + ownCost(late) < ownCost(node);
  return isWorthIt ? project([...node.groups.map(toAttribute), ...split.results], late) : undefined;
}
