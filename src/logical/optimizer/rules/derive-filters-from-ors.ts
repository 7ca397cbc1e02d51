import type { Settings } from '../../../common/settings.js';
import { update } from '../../../common/tree.js';
import { canFail } from '../../can-fail.js';
import { and, conjunctsOf, isDeterministic, or, type Expr } from '../../expr.js';
import { readsOnly } from '../../join-keys.js';
import { outputIdsOf, plans, type LogicalPlan } from '../../plan.js';
import { filter } from '../nodes.js';
import type { OptimizerContext } from '../rule.js';
import { sidesOpenToCondition } from './push-into-join.js';

/**
 * Filters each table by what an OR over several tables implies for it. The OR stays in the join.
 *
 *   (a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)   gives   a.x = 1 OR a.x = 3   and   b.y = 2 OR b.y = 4
 *
 * (1) Every operand of the OR must say something about the table.
 * (2) The parts that can fail are left out, since they would lose their guards.
 */
export function deriveFiltersFromOrs(plan: LogicalPlan, { settings }: OptimizerContext): LogicalPlan {
  return plans.transformUp(plan, (node) => {
    if (node.kind !== 'Join') return node;
    const ors = conjunctsOf(node.condition).filter((conjunct) => conjunct.kind === 'Or');
    if (ors.length === 0) return node;
    const filtered = (side: LogicalPlan): LogicalPlan =>
      filter(
        tablesOf(side).flatMap((table) => ors.flatMap((each) => implied(each, outputIdsOf(table), settings) ?? [])),
        side,
      );
    const open = sidesOpenToCondition(node.joinType);
    return update(node, {
      left: open.left ? filtered(node.left) : node.left,
      right: open.right ? filtered(node.right) : node.right,
    });
  });
}

function tablesOf(plan: LogicalPlan): LogicalPlan[] {
  if (plan.kind === 'Join' && plan.joinType === 'inner') return [...tablesOf(plan.left), ...tablesOf(plan.right)];
  const isTransparent =
    plan.kind === 'Filter' || (plan.kind === 'Project' && plan.columns.every((column) => column.kind === 'Attribute'));
  return isTransparent ? tablesOf(plan.child) : [plan];
}

function implied(condition: Expr, ids: ReadonlySet<number>, settings: Settings): Expr | undefined {
  if (condition.kind !== 'And' && condition.kind !== 'Or') {
    return readsOnly(condition, ids) && isDeterministic(condition) && !canFail(condition, settings) ? condition : undefined; // (2)
  }
  const parts = condition.operands.flatMap((operand) => implied(operand, ids, settings) ?? []);
  if (condition.kind === 'And') return parts.length > 0 ? and(parts) : undefined;
  return parts.length === condition.operands.length ? or(parts) : undefined; // (1)
}
