/** The invariants of a plan, checked under test after each rule that changes one. */
import { internalError } from '../../common/errors.js';
import { sameType } from '../../columnar/types.js';
import { exprText } from '../expr-text.js';
import { exprs, referencesOf, type Expr } from '../expr.js';
import { planText } from '../plan-text.js';
import { exprsOf, outputIdsOf, outputOf, plans, type LogicalPlan } from '../plan.js';
import { transformWithNested } from './nested-plans.js';

export function validateChange(rule: string, before: LogicalPlan, after: LogicalPlan): void {
  const fail = (fault: string): never => {
    throw internalError(`After ${rule}, ${fault}:\n${planText(before)}\nbecame\n${planText(after)}\n`);
  };
  const [was, is] = [outputOf(before), outputOf(after)];
  if (!sameTypes(was, is) || was.some((column, i) => column.id !== is[i].id)) fail('the output differs');
  plans.forEach(after, (node) => {
    const fault = faultOf(node);
    if (fault) fail(fault);
  });
}

function sameTypes(a: readonly Expr[], b: readonly Expr[]): boolean {
  return a.length === b.length && a.every((expr, i) => sameType(expr.type, b[i].type));
}

function faultOf(node: LogicalPlan): string | undefined {
  const input = new Map(
    plans
      .children(node)
      .flatMap(outputOf)
      .map((column) => [column.id, column]),
  );
  for (const expr of exprsOf(node)) {
    for (const column of referencesOf(expr).values()) {
      if (!input.has(column.id)) return `${node.kind} reads ${exprText(column)}, which its input lacks`;
      if (!sameType(column.type, input.get(column.id)!.type)) return `${node.kind} reads ${exprText(column)} as another type`;
    }
  }
  if (node.kind === 'Join' && outputOf(node.left).some(({ id }) => outputIdsOf(node.right).has(id)))
    return 'join sides share a column';
  if (node.kind === 'Union' && !node.children.every((child) => sameTypes(outputOf(child), node.output)))
    return 'union branches differ';
  if (node.kind === 'Expand' && !node.projections.every((each) => sameTypes(each, node.output)))
    return 'expanded projections differ';
  if (
    node.kind === 'Shared' &&
    !sameTypes(
      node.ordinals.map((i) => outputOf(node.plan)[i]),
      node.output,
    )
  )
    return 'shared columns differ';
  return undefined;
}

/** Fails if something is left that the engine can't run. */
export function validateExecutable(plan: LogicalPlan): void {
  const isLeftOver = (expr: Expr): boolean =>
    expr.kind === 'OuterReference' ||
    (expr.kind === 'AggregateCall' && expr.distinct) ||
    (expr.kind === 'Subquery' && (expr.form !== 'scalar' || expr.correlated.length > 0));
  const isUnfinished = (node: LogicalPlan): boolean =>
    (node.kind === 'Join' && Boolean(node.correlated?.length)) || exprsOf(node).some((expr) => exprs.some(expr, isLeftOver));
  transformWithNested(plan, (root) => {
    if (plans.some(root, isUnfinished)) throw internalError(`The optimizer left a plan that can't run:\n${planText(root)}\n`);
    return root;
  });
}
