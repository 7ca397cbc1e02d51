import { and, FALSE, or, predicate, TRUE, type Expr, type Junction } from '../../expr.js';
import type { LogicalPlan } from '../../plan.js';
import { COMPARISONS, isCall, isLiteral, withoutRepeats } from '../expr-facts.js';
import { not } from '../nodes.js';
import { transformAllExprs } from '../rule.js';

// NaN has a place in Spark's order, so these hold for floating-point numbers too.
const NEGATED = new Map([
  ['<', '>='],
  ['<=', '>'],
  ['>', '<='],
  ['>=', '<'],
  ['isnull', 'isnotnull'],
  ['isnotnull', 'isnull'],
]);
const MIRRORED = new Map([
  ['<', '>'],
  ['<=', '>='],
  ['>', '<'],
  ['>=', '<='],
]);

/**
 * Brings conditions to the one form that other rules and scans look for: flat ANDs and ORs with no constant or repeated
 * operand, NOT pushed inwards, and a literal on the right. `NOT (5 >= x OR false)` becomes `x > 5`.
 */
export function simplifyBooleans(plan: LogicalPlan): LogicalPlan {
  return transformAllExprs(plan, (expr) => {
    if (expr.kind === 'And' || expr.kind === 'Or') return simplifyJunction(expr);
    if (expr.kind === 'In' && expr.list.length === 1) return predicate('=', expr.value, expr.list[0]);
    if (expr.kind !== 'Call') return expr;
    const [left, right] = expr.args;
    if (expr.name === 'not') return negated(left) ?? expr;
    if (!COMPARISONS.has(expr.name)) return expr;
    if (left.kind === 'Literal' && right.kind !== 'Literal') {
      return { ...expr, name: MIRRORED.get(expr.name) ?? expr.name, args: [right, left] };
    }
    return expr.name === '<=>' && isLiteral(right, null) ? predicate('isnull', left) : expr;
  });
}

/** Undefined when the opposite is no simpler than NOT. */
export function negated(expr: Expr): Expr | undefined {
  if (isCall(expr, 'not')) return expr.args[0];
  if (expr.kind === 'Call' && NEGATED.has(expr.name)) return { ...expr, name: NEGATED.get(expr.name)! };
  if (expr.kind !== 'And' && expr.kind !== 'Or') return undefined;
  return (expr.kind === 'And' ? or : and)(expr.operands.map((operand) => negated(operand) ?? not(operand)));
}

function simplifyJunction(expr: Junction): Expr {
  const decisive = expr.kind === 'Or';
  const isNested = expr.operands.some((operand) => operand.kind === expr.kind);
  const flat = isNested
    ? expr.operands.flatMap((operand) => (operand.kind === expr.kind ? operand.operands : [operand]))
    : expr.operands;
  if (flat.some((operand) => isLiteral(operand, decisive))) return decisive ? TRUE : FALSE;
  const operands = withoutRepeats(flat.filter((operand) => !isLiteral(operand, !decisive)));
  if (!isNested && operands.length === expr.operands.length) return expr;
  return (decisive ? or : and)(operands);
}
