/** The plans that ordinary walks don't enter: those of subqueries and of `Shared` nodes. */
import { memoize, update, type Rewrite } from '../../common/tree.js';
import { containsSubquery, mapExprChildren, type Expr } from '../expr.js';
import { mapPlanExprs, plans, subqueriesOf, type LogicalPlan } from '../plan.js';

export function mapSubqueryPlans(node: LogicalPlan, f: Rewrite<LogicalPlan>): LogicalPlan {
  const visit = (expr: Expr): Expr => {
    if (!containsSubquery(expr)) return expr;
    return mapExprChildren(expr.kind === 'Subquery' ? update(expr, { plan: f(expr.plan) }) : expr, visit);
  };
  return subqueriesOf(node).length === 0 ? node : mapPlanExprs(node, visit);
}

/** Applies `f` to each nested plan, innermost first, and then to `plan`. A plan that is used twice is rewritten once. */
export function transformWithNested(plan: LogicalPlan, f: Rewrite<LogicalPlan>): LogicalPlan {
  const done = new Map<LogicalPlan | number, LogicalPlan>();
  const rewrite = (root: LogicalPlan, key: LogicalPlan | number = root): LogicalPlan => {
    if (!done.has(key)) done.set(key, f(plans.transformUp(root, rewriteNested)));
    return done.get(key)!;
  };
  const rewriteNested = (node: LogicalPlan): LogicalPlan =>
    node.kind === 'Shared' ? update(node, { plan: rewrite(node.plan, node.id) }) : mapSubqueryPlans(node, rewrite);
  return rewrite(plan);
}

/** Replaces nodes of `plan` and of its subqueries, but not those behind a `Shared` node. */
export function replaceWithSubqueries(plan: LogicalPlan, replacements: ReadonlyMap<LogicalPlan, LogicalPlan>): LogicalPlan {
  const rewrite: (root: LogicalPlan) => LogicalPlan = memoize((root: LogicalPlan) =>
    plans.transformDown(root, (node) => replacements.get(node) ?? mapSubqueryPlans(node, rewrite)),
  );
  return replacements.size === 0 ? plan : rewrite(plan);
}

/** Visits the nodes of `plan` and of its subqueries, but not those behind a `Shared` node. */
export function forEachWithSubqueries(plan: LogicalPlan, visit: (node: LogicalPlan) => void): void {
  const seen = new Set<LogicalPlan>();
  const walk = (root: LogicalPlan): void => {
    if (seen.has(root)) return;
    seen.add(root);
    plans.forEach(root, (node) => {
      visit(node);
      for (const subquery of subqueriesOf(node)) walk(subquery.plan);
    });
  };
  walk(plan);
}
