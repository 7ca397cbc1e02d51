import { memoizeFact } from '../../../common/tree.js';
import { exprs, type Attribute, type Expr } from '../../expr.js';
import { exprsOf, plans, type LogicalPlan } from '../../plan.js';

/** The outer columns that an expression reads. */
export const outerColumnsOf = memoizeFact((expr: Expr): readonly Attribute[] => {
  const found: Attribute[] = [];
  exprs.forEach(expr, (node) => {
    if (node.kind === 'OuterReference') found.push(node.attribute);
  });
  return found;
});

/** The outer columns that a plan reads, by id. Its own subqueries and lateral joins must already be rewritten. */
export const outerColumnsIn: (plan: LogicalPlan) => ReadonlyMap<number, Attribute> = memoizeFact((plan: LogicalPlan) => {
  const own = exprsOf(plan).flatMap((expr) => (expr.kind === 'Attribute' ? [] : outerColumnsOf(expr)));
  const below = plans.children(plan).flatMap((child) => [...outerColumnsIn(child).values()]);
  return new Map([...below, ...own].map((column) => [column.id, column]));
});

export function outerReference(attribute: Attribute): Expr {
  return { kind: 'OuterReference', attribute, type: attribute.type, nullable: attribute.nullable };
}

/** `replacement` returns undefined for a reference that stays. */
export function replaceOuterReferences(root: Expr, replacement: (column: Attribute) => Expr | undefined): Expr {
  return exprs.transformUp(root, (expr) => (expr.kind === 'OuterReference' ? (replacement(expr.attribute) ?? expr) : expr));
}
