import { isDeterministic, callsUserFunction, toAttribute, withoutAlias, type NamedExpr } from '../../expr.js';
import { readsOnly } from '../../join-keys.js';
import { plans, type LogicalPlan } from '../../plan.js';
import { survivesGrouping } from '../aggregate-parts.js';
import { project, standIn } from '../nodes.js';
import { substitute } from '../substitute.js';

/**
 * Computes a key that follows from other keys once for each group, and not for each row.
 *
 *   Aggregate [x, x - 1 AS y], [count(1)]   =>   Project [x, x - 1 AS y, count]
 *                                                +- Aggregate [x], [count(1)]
 *
 * (1) A key that grouping changes is no source: 0.0 and -0.0 share a group, and as text they differ.
 * (2) Without any key, no rows would give one group.
 */
export function removeDerivedKeys(plan: LogicalPlan): LogicalPlan {
  return plans.transformUp(plan, (node) => {
    if (node.kind !== 'Aggregate' || node.groups.length < 2) return node;
    const sources = new Map(
      node.groups.flatMap((key) => {
        const value = withoutAlias(key);
        return value.kind === 'Attribute' && survivesGrouping(key) ? [[value.id, toAttribute(key)] as const] : []; // (1)
      }),
    );
    const sourceIds = new Set(sources.keys());
    const isDerived = (key: NamedExpr): boolean =>
      withoutAlias(key).kind !== 'Attribute' &&
      survivesGrouping(key) &&
      readsOnly(key, sourceIds) &&
      isDeterministic(key) &&
      !callsUserFunction(key);
    const groups = node.groups.filter((key) => !isDerived(key));
    if (groups.length === node.groups.length || groups.length === 0) return node; // (2)
    const keys = node.groups.map((key) =>
      isDerived(key) ? standIn(key, substitute(withoutAlias(key), sources)) : toAttribute(key),
    );
    return project([...keys, ...node.aggregates.map(toAttribute)], { ...node, groups });
  });
}
