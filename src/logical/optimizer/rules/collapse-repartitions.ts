import { plans, type LogicalPlan } from '../../plan.js';
import { hasDeterministicExprs } from '../plan-facts.js';

/**
 * Of two repartitionings in a row, keeps the one that decides the result.
 *
 * (1) A shuffle undoes whatever came before it, unless its keys depend on where a row is, as `spark_partition_id()` does.
 * (2) `coalesce` only merges partitions, so it does nothing when there are few enough already.
 */
export function collapseRepartitions(plan: LogicalPlan): LogicalPlan {
  return plans.transformUp(plan, (node) => {
    if (node.kind !== 'Repartition' || node.child.kind !== 'Repartition') return node;
    const lower = node.child;
    if (node.method !== 'coalesce') return hasDeterministicExprs(node) ? { ...node, child: lower.child } : node; // (1)
    if (lower.count !== undefined && lower.count <= node.count!) return lower; // (2)
    return lower.method === 'coalesce' ? { ...node, child: lower.child } : node;
  });
}
