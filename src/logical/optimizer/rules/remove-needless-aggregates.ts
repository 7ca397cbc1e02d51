import { update } from '../../../common/tree.js';
import { withoutAlias } from '../../expr.js';
import { mapPlanChildren, plans, type Aggregate, type LogicalPlan } from '../../plan.js';
import { survivesGrouping } from '../aggregate-parts.js';
import { project } from '../nodes.js';
import { hasDeterministicExprs } from '../plan-facts.js';

/**
 * Removes a DISTINCT whose input has no duplicates, or whose output goes to another DISTINCT.
 * The second is what a chain of UNIONs makes: it needs one DISTINCT at the top, and not one for each UNION.
 */
export function removeNeedlessAggregates(plan: LogicalPlan): LogicalPlan {
  return plans.transformDown(plan, (node) => {
    if (!isDistinct(node)) return node;
    const keys = new Set(node.groups.map(withoutAlias).flatMap((key) => (key.kind === 'Attribute' ? [key.id] : [])));
    return isUniqueOn(node.child, keys) ? project(node.groups, node.child) : update(node, { child: withDuplicates(node.child) });
  });
}

function isDistinct(node: LogicalPlan): node is Aggregate {
  return node.kind === 'Aggregate' && node.aggregates.length === 0 && node.groups.length > 0 && hasDeterministicExprs(node);
}

function isUniqueOn(plan: LogicalPlan, keys: ReadonlySet<number>): boolean {
  if (plan.kind === 'Aggregate') return plan.groups.every(({ id }) => keys.has(id));
  if (plan.kind === 'Join') return (plan.joinType === 'semi' || plan.joinType === 'anti') && isUniqueOn(plan.left, keys);
  if (plan.kind === 'Filter') return isUniqueOn(plan.child, keys);
  if (plan.kind !== 'Project') return false;
  const values = plan.columns.filter(({ id }) => keys.has(id)).map(withoutAlias);
  return isUniqueOn(plan.child, new Set(values.flatMap((value) => (value.kind === 'Attribute' ? [value.id] : []))));
}

function withDuplicates(plan: LogicalPlan): LogicalPlan {
  if (plan.kind === 'Union') return mapPlanChildren(plan, withDuplicates);
  if (plan.kind === 'Project') return hasDeterministicExprs(plan) ? mapPlanChildren(plan, withDuplicates) : plan;
  const canGo = isDistinct(plan) && plan.groups.every(survivesGrouping);
  return canGo ? project(plan.groups, withDuplicates(plan.child)) : plan;
}
