import type { Case, Coalesce, Expr } from '../../expr.js';
import type { LogicalPlan } from '../../plan.js';
import { isLiteral } from '../expr-facts.js';
import { transformAllExprs } from '../rule.js';

/** Drops the branches of CASE and the operands of COALESCE that no row reaches: `coalesce(NULL, x, 0, y)` is `coalesce(x, 0)`. */
export function simplifyConditionals(plan: LogicalPlan): LogicalPlan {
  return transformAllExprs(plan, (expr) => {
    if (expr.kind === 'Case') return simplifyCase(expr);
    return expr.kind === 'Coalesce' ? simplifyCoalesce(expr) : expr;
  });
}

function simplifyCase(expr: Case): Expr {
  if (!expr.branches.some(({ when }) => when.kind === 'Literal')) return expr;
  const certain = expr.branches.findIndex(({ when }) => isLiteral(when, true));
  const otherwise = certain < 0 ? expr.otherwise : expr.branches[certain].then;
  const branches = expr.branches.slice(0, certain < 0 ? undefined : certain).filter(({ when }) => when.kind !== 'Literal');
  return branches.length === 0 ? otherwise : { ...expr, branches, otherwise };
}

function simplifyCoalesce(expr: Coalesce): Expr {
  const present = expr.operands.filter((operand) => !isLiteral(operand, null));
  const certain = present.findIndex((operand) => operand.kind === 'Literal');
  const operands = certain < 0 ? present : present.slice(0, certain + 1);
  if (operands.length <= 1) return operands[0] ?? expr.operands[0];
  return operands.length === expr.operands.length ? expr : { ...expr, operands };
}
