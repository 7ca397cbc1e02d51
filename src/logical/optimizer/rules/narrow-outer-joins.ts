import { update } from '../../../common/tree.js';
import type { Expr } from '../../expr.js';
import { outputIdsOf, plans, type Join, type LogicalPlan } from '../../plan.js';
import { rejectsNulls } from '../expr-facts.js';
import { hasDeterministicExprs } from '../plan-facts.js';
import { definitionsOf, substitute } from '../substitute.js';
import { sidesOpenToCondition, sidesOpenToFilter } from './push-into-join.js';

/**
 * Stops an outer join from padding rows that a condition above it would drop, which frees the join to be reordered.
 *
 *   Filter (b.x > 0)           Filter (b.x > 0)
 *   +- Join LeftOuter     =>   +- Join Inner
 *
 * (1) The condition must be false or NULL when the padded side is all NULL. `b.x IS NULL` keeps the padded rows.
 */
export function narrowOuterJoins(plan: LogicalPlan): LogicalPlan {
  if (!plans.some(plan, isOuterJoin)) return plan;
  return plans.transformDown(plan, (node) => {
    if (node.kind === 'Filter') return update(node, { child: narrow(node.child, node.condition) });
    if (node.kind !== 'Join' || !node.condition) return node;
    const open = sidesOpenToCondition(node.joinType);
    return update(node, {
      left: open.left ? narrow(node.left, node.condition) : node.left,
      right: open.right ? narrow(node.right, node.condition) : node.right,
    });
  });
}

function isOuterJoin(node: LogicalPlan): node is Join {
  return node.kind === 'Join' && (node.joinType === 'left' || node.joinType === 'right' || node.joinType === 'full');
}

/** Rows of `plan` for which `condition` can't be true are of no use. */
function narrow(plan: LogicalPlan, condition: Expr): LogicalPlan {
  if (plan.kind === 'Project' && plan.child.kind === 'Join' && hasDeterministicExprs(plan)) {
    return update(plan, { child: narrow(plan.child, substitute(condition, definitionsOf(plan.columns))) });
  }
  if (plan.kind !== 'Join') return plan;
  let { joinType } = plan;
  if (joinType === 'left' || joinType === 'right' || joinType === 'full') {
    const padsRight = joinType !== 'right' && !rejectsNulls(condition, outputIdsOf(plan.right)); // (1)
    const padsLeft = joinType !== 'left' && !rejectsNulls(condition, outputIdsOf(plan.left));
    joinType = padsLeft ? (padsRight ? 'full' : 'right') : padsRight ? 'left' : 'inner';
  }
  const open = sidesOpenToFilter(joinType);
  return update(plan, {
    joinType,
    left: open.left ? narrow(plan.left, condition) : plan.left,
    right: open.right ? narrow(plan.right, condition) : plan.right,
  });
}
