import { update } from '../../../common/tree.js';
import { mapPlanChildren, plans, type LogicalPlan } from '../../plan.js';
import { dependsOnRowOrder, hasDeterministicExprs, maxRowsOf } from '../plan-facts.js';

/**
 * Removes a sort whose order nothing sees: one below another sort, a join or an aggregate.
 *
 * (1) Nothing between may depend on the order, as a limit or `monotonically_increasing_id()` does.
 * (2) Nor may the aggregate, as `first` and `collect_list` do.
 * (3) A sort within partitions keeps the ranges that a global sort below it made.
 */
export function removeNeedlessSorts(plan: LogicalPlan): LogicalPlan {
  return plans.transformDown(plan, (node) => {
    if (node.kind === 'Sort' && maxRowsOf(node.child) <= 1) return node.child;
    const ignoresOrder = node.kind === 'Join' || node.kind === 'Sort' || (node.kind === 'Aggregate' && !dependsOnRowOrder(node)); // (2)
    if (!ignoresOrder) return node;
    const unsorted = mapPlanChildren(node, (child) => withoutSort(child, node.kind !== 'Sort' || node.global)); // (3)
    return unsorted === node || hasDeterministicExprs(node) ? unsorted : node;
  });
}

function withoutSort(plan: LogicalPlan, evenGlobal: boolean): LogicalPlan {
  if (plan.kind === 'Sort' && (evenGlobal || !plan.global)) return withoutSort(plan.child, evenGlobal);
  if (plan.kind !== 'Project' && plan.kind !== 'Filter') return plan;
  const child = withoutSort(plan.child, evenGlobal);
  return child === plan.child || hasDeterministicExprs(plan) ? update(plan, { child }) : plan; // (1)
}
