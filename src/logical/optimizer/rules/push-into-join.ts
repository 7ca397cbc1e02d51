import { conjunctsOf, isDeterministic, type Expr } from '../../expr.js';
import { readsOnly } from '../../join-keys.js';
import { outputIdsOf, type Join, type JoinType, type LogicalPlan } from '../../plan.js';
import { conditionOf, filter } from '../nodes.js';

export interface Sides {
  readonly left: boolean;
  readonly right: boolean;
}

/** The sides that a filter above the join may move to: those that are never padded with NULLs. */
export function sidesOpenToFilter(joinType: JoinType): Sides {
  return { left: joinType !== 'right' && joinType !== 'full', right: joinType === 'inner' || joinType === 'right' };
}

/** The sides that a part of the join's own condition may move to: those whose unmatched rows are dropped. */
export function sidesOpenToCondition(joinType: JoinType): Sides {
  return {
    left: joinType === 'inner' || joinType === 'right' || joinType === 'semi',
    right: joinType !== 'right' && joinType !== 'full',
  };
}

/** The join's step of `pushFilters`, for the conjuncts `above` it and those of its condition. Undefined when none can move. */
export function pushIntoJoin(above: readonly Expr[], node: Join): LogicalPlan | undefined {
  if (node.condition && !isDeterministic(node.condition)) return undefined;
  const toLeft: Expr[] = [];
  const toRight: Expr[] = [];
  const moved = (conjunct: Expr, open: Sides): boolean => {
    if (open.left && readsOnly(conjunct, outputIdsOf(node.left))) toLeft.push(conjunct);
    else if (open.right && readsOnly(conjunct, outputIdsOf(node.right))) toRight.push(conjunct);
    else return false;
    return true;
  };
  const condition = conjunctsOf(node.condition).filter((conjunct) => !moved(conjunct, sidesOpenToCondition(node.joinType)));
  const kept: Expr[] = [];
  let blocked = false;
  for (const conjunct of above) {
    blocked ||= !isDeterministic(conjunct);
    if (!blocked && moved(conjunct, sidesOpenToFilter(node.joinType))) continue;
    (!blocked && node.joinType === 'inner' ? condition : kept).push(conjunct);
  }
  if (kept.length === above.length && toLeft.length + toRight.length === 0) return undefined;
  return filter(kept, {
    ...node,
    left: filter(toLeft, node.left),
    right: filter(toRight, node.right),
    condition: conditionOf(condition),
  });
}
