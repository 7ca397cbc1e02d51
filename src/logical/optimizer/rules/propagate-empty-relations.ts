import { conjunctsOf, FALSE, literal, type Expr } from '../../expr.js';
import { outputIdsOf, outputOf, plans, type Join, type LogicalPlan, type Union } from '../../plan.js';
import { isLiteral } from '../expr-facts.js';
import { emptyRelation, project, standIn, withColumns } from '../nodes.js';

/**
 * Removes conditions that are always true, and the work that can give no rows.
 *
 * (1) An aggregate with no groups gives one row even from none.
 */
export function propagateEmptyRelations(plan: LogicalPlan): LogicalPlan {
  return plans.transformUp(plan, (node) => {
    if (node.kind === 'Join') return simplifyJoin(node);
    if (node.kind === 'Union') return simplifyUnion(node);
    if (node.kind === 'Filter' && isLiteral(node.condition, true)) return node.child;
    if (!('child' in node) || (node.kind === 'Aggregate' && node.groups.length === 0)) return node; // (1)
    const keepsNone = (node.kind === 'Filter' && isNeverTrue(node.condition)) || (node.kind === 'Limit' && node.count === 0);
    return keepsNone || isEmpty(node.child) ? emptyRelation(outputOf(node)) : node;
  });
}

function isEmpty(plan: LogicalPlan): boolean {
  return plan.kind === 'LocalRelation' && plan.batch.length === 0;
}

function isNeverTrue(condition: Expr | undefined): boolean {
  return conjunctsOf(condition).some((conjunct) => conjunct.kind === 'Literal' && conjunct.value !== true);
}

function simplifyUnion(node: Union): LogicalPlan {
  const children = node.children.filter((child) => !isEmpty(child));
  if (children.length === 0) return emptyRelation(node.output);
  if (children.length === 1)
    return project(
      node.output.map((column, i) => standIn(column, outputOf(children[0])[i])),
      children[0],
    );
  return children.length === node.children.length ? node : { ...node, children };
}

function simplifyJoin(node: Join): LogicalPlan {
  const { joinType, left, right, condition } = node;
  if (!isEmpty(left) && !isEmpty(right) && !isNeverTrue(condition)) {
    return condition && isLiteral(condition, true) ? { ...node, condition: undefined } : node;
  }
  const padded = (side: LogicalPlan): LogicalPlan => {
    const present = outputIdsOf(side);
    return project(
      outputOf(node).map((column) => (present.has(column.id) ? column : standIn(column, literal(null, column.type)))),
      side,
    );
  };
  switch (joinType) {
    case 'inner':
    case 'semi':
      return emptyRelation(outputOf(node));
    case 'anti':
      return left;
    case 'existence':
      return withColumns([standIn(node.mark!, FALSE)], left);
    case 'left':
      return padded(left);
    case 'right':
      return padded(right);
    case 'full':
      return isEmpty(left) ? padded(right) : isEmpty(right) ? padded(left) : node;
  }
}
