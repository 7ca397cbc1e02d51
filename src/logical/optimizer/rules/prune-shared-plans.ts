import { mapList, update } from '../../../common/tree.js';
import { outputOf, plans, type LogicalPlan, type Shared } from '../../plan.js';
import { forEachWithSubqueries, mapSubqueryPlans } from '../nested-plans.js';
import { collapseProjects } from './collapse-projects.js';
import { pruneTo } from './prune-columns.js';

/** Drops from each shared plan the columns that none of its uses reads, so that they are neither computed nor kept. */
export function pruneSharedPlans(plan: LogicalPlan): LogicalPlan {
  const ordinalsRead = new Map<number, Set<number>>();
  const noteUses = (root: LogicalPlan): void =>
    forEachWithSubqueries(root, (node) => {
      if (node.kind === 'Shared') ordinalsRead.set(node.id, new Set([...(ordinalsRead.get(node.id) ?? []), ...node.ordinals]));
    });
  const pruned = new Map<number, { plan: LogicalPlan; kept: number[] }>();
  const order = usersFirst(plan);
  if (order.length === 0) return plan;
  noteUses(plan);
  for (const { id, plan: whole } of order) {
    if (!ordinalsRead.has(id)) continue;
    const kept = [...ordinalsRead.get(id)!].sort((a, b) => a - b);
    const narrow = collapseProjects(
      pruneTo(
        whole,
        kept.map((ordinal) => outputOf(whole)[ordinal]),
      ),
    );
    pruned.set(id, { plan: narrow, kept });
    noteUses(narrow);
  }

  const rewired = new Map<LogicalPlan, LogicalPlan>();
  const rewire = (root: LogicalPlan): LogicalPlan => {
    if (!rewired.has(root)) rewired.set(root, plans.transformUp(root, rewireNode));
    return rewired.get(root)!;
  };
  const rewireNode = (node: LogicalPlan): LogicalPlan => {
    if (node.kind !== 'Shared') return mapSubqueryPlans(node, rewire);
    const { plan: narrow, kept } = pruned.get(node.id)!;
    return update(node, { plan: rewire(narrow), ordinals: mapList(node.ordinals, (ordinal) => kept.indexOf(ordinal)) });
  };
  return rewire(plan);
}

/** One node for each shared plan, each before those that its plan uses. */
function usersFirst(plan: LogicalPlan): Shared[] {
  const found = new Map<number, Shared>();
  const visit = (root: LogicalPlan): void =>
    forEachWithSubqueries(root, (node) => {
      if (node.kind !== 'Shared' || found.has(node.id)) return;
      visit(node.plan);
      found.set(node.id, node);
    });
  visit(plan);
  return [...found.values()].reverse();
}
