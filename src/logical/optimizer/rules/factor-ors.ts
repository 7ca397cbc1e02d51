import type { Settings } from '../../../common/settings.js';
import { BOOLEAN } from '../../../columnar/types.js';
import { canFail } from '../../can-fail.js';
import { and, conjunctsOf, isDeterministic, or, type Attribute, type Expr, type Junction } from '../../expr.js';
import { fingerprint } from '../../fingerprint.js';
import type { LogicalPlan } from '../../plan.js';
import { isCall } from '../expr-facts.js';
import { transformAllExprs, type OptimizerContext } from '../rule.js';

/**
 * Takes out of an OR what all its operands share, which can then be pushed down or become a join key.
 *
 *   (a = b AND x < 1) OR (a = b AND y < 1)  =>  a = b AND (x < 1 OR y < 1)
 *   x = 1 OR x = 2 OR y = 3                 =>  x IN (1, 2) OR y = 3
 *
 * (1) A conjunct that can fail is taken out only if it came first. In `(x <> 0 AND 1 / x > y) OR ...`, it has a guard.
 */
export function factorOrs(plan: LogicalPlan, { settings }: OptimizerContext): LogicalPlan {
  return transformAllExprs(plan, (expr) =>
    expr.kind === 'Or' ? (factorConjuncts(expr, settings) ?? gatherEqualities(expr)) : expr,
  );
}

function factorConjuncts(expr: Junction, settings: Settings): Expr | undefined {
  if (!expr.operands.some((operand) => operand.kind === 'And')) return undefined;
  const branches = expr.operands.map(conjunctsOf);
  let common = branches[0].filter((conjunct, i) => isDeterministic(conjunct) && (i === 0 || !canFail(conjunct, settings))); // (1)
  for (const branch of branches) {
    if (common.length === 0) return undefined;
    const present = new Set(branch.map(fingerprint));
    common = common.filter((conjunct) => present.has(fingerprint(conjunct)));
  }
  if (common.length === 0) return undefined;
  const taken = new Set(common.map(fingerprint));
  return and([...common, or(branches.map((branch) => and(branch.filter((conjunct) => !taken.has(fingerprint(conjunct))))))]);
}

function gatherEqualities(expr: Junction): Expr {
  const lists = new Map<number, { position: number; list: Expr[] }>();
  const operands: Expr[] = [];
  for (const operand of expr.operands) {
    const test = membershipOf(operand);
    const earlier = test && lists.get(test.column.id);
    if (test && earlier) {
      for (const value of test.values) earlier.list.push(value);
      operands[earlier.position] = { kind: 'In', value: test.column, list: earlier.list, type: BOOLEAN, nullable: expr.nullable };
      continue;
    }
    if (test) lists.set(test.column.id, { position: operands.length, list: [...test.values] });
    operands.push(operand);
  }
  return operands.length === expr.operands.length ? expr : or(operands);
}

function membershipOf(expr: Expr): { column: Attribute; values: readonly Expr[] } | undefined {
  const [column, values] = expr.kind === 'In' ? [expr.value, expr.list] : isCall(expr, '=') ? [expr.args[0], [expr.args[1]]] : [];
  return column?.kind === 'Attribute' && values!.every((value) => value.kind === 'Literal')
    ? { column, values: values! }
    : undefined;
}
