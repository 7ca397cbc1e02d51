import { exprs } from './expr.js';
import { exprsOf, plans, type LogicalPlan } from './plan.js';
import type { FileRelation } from './relation.js';

/** The files that a plan reads, those of its subqueries and shared subplans included. */
export function scannedRelations(root: LogicalPlan): FileRelation[] {
  const found = new Set<FileRelation>();
  const pending = new Set([root]);
  for (const each of pending) {
    plans.forEach(each, (plan) => {
      if (plan.kind === 'Scan') found.add(plan.relation);
      if (plan.kind === 'Shared') pending.add(plan.plan);
      for (const expr of exprsOf(plan)) exprs.forEach(expr, (inner) => inner.kind === 'Subquery' && pending.add(inner.plan));
    });
  }
  return [...found];
}
