import { conjunctsOf, literal, type Expr } from '../../expr.js';
import { outputIdsOf, outputOf, plans, type LogicalPlan } from '../../plan.js';
import { isCall, rejectsNulls } from '../expr-facts.js';
import { filter, standIn, withColumns } from '../nodes.js';

/**
 * Recognises the outer join that is written to find the rows with no match.
 *
 *   Filter isnull(b.k)                        Project [a.*, NULL AS b.k]
 *   +- Join LeftOuter (a.k = b.k)        =>   +- Join LeftAnti (a.k = b.k)
 *
 * (1) The join's condition must rule out a NULL in that column, so that only padded rows have one.
 */
export function turnLeftJoinsToAnti(plan: LogicalPlan): LogicalPlan {
  return plans.transformDown(plan, (node) => {
    if (node.kind !== 'Filter' || node.child.kind !== 'Join' || node.child.joinType !== 'left') return node;
    const { right, condition } = node.child;
    const keepsOnlyPadded = (conjunct: Expr): boolean => {
      const column = isCall(conjunct, 'isnull') ? conjunct.args[0] : undefined;
      if (column?.kind !== 'Attribute' || !outputIdsOf(right).has(column.id)) return false;
      return condition !== undefined && rejectsNulls(condition, new Set([column.id])); // (1)
    };
    const conjuncts = conjunctsOf(node.condition);
    if (!conjuncts.some(keepsOnlyPadded)) return node;
    const padding = outputOf(right).map((column) => standIn({ ...column, nullable: true }, literal(null, column.type)));
    return filter(
      conjuncts.filter((conjunct) => !keepsOnlyPadded(conjunct)),
      withColumns(padding, { ...node.child, joinType: 'anti' }),
    );
  });
}
