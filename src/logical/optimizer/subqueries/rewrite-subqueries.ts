import { PartitaError } from '../../../common/errors.js';
import type { Settings } from '../../../common/settings.js';
import {
  alias,
  conjunctsOf,
  exprs,
  mapExprChildren,
  predicate,
  referencesOf,
  TRUE,
  type Expr,
  type Subquery,
} from '../../expr.js';
import { readsOnly } from '../../join-keys.js';
import {
  mapPlanExprs,
  outputIdsOf,
  outputOf,
  plans,
  subqueriesOf,
  type Filter,
  type Join,
  type LogicalPlan,
} from '../../plan.js';
import { isCall, propagatesNull } from '../expr-facts.js';
import { filter, not, project, scalarSubquery } from '../nodes.js';
import { readsRecursion } from '../plan-facts.js';
import type { OptimizerContext } from '../rule.js';
import { negated as opposite } from '../rules/simplify-booleans.js';
import { definitionsOf, substitute } from '../substitute.js';
import { outerColumnsIn } from './outer-references.js';
import { forExistence, SubqueryJoins } from './subquery-joins.js';

/**
 * Turns subqueries and lateral joins into ordinary joins. Only uncorrelated scalar subqueries remain.
 *
 *   WHERE EXISTS (...), x IN (...)       a semi join
 *   WHERE NOT EXISTS (...)               an anti join
 *   WHERE x NOT IN (...)                 an anti join in which a NULL on either side matches
 *   EXISTS or IN anywhere else           an existence join, whose mark stands in for the subquery
 *   a correlated scalar subquery         a left join with its rows, grouped by the outer columns that it reads
 *
 * As in Spark, an IN or a NOT IN that becomes a mark is false where the SQL standard makes it NULL. It is NULL only when its
 * left side is a literal NULL, or is constant and stands in a join condition.
 */
export function rewriteSubqueries(plan: LogicalPlan, { settings }: Pick<OptimizerContext, 'settings'>): LogicalPlan {
  return plans.transformUp(plan, (given) => {
    if (given.kind === 'Join' && given.correlated) return rewriteLateralJoin(given, settings);
    if (subqueriesOf(given).every(canStay)) return given;
    const node = mapPlanExprs(given, pushNotsInwards);
    if (node.kind === 'Filter') return rewriteFilter(node, settings);
    if (node.kind === 'Join') return rewriteJoinCondition(node, settings);
    if (!('child' in node)) return node;
    return SubqueryJoins.over(node.child, settings, (joins) => {
      const rewritten = mapPlanExprs(node, (expr) => replaceSubqueries(expr, () => joins)) as typeof node;
      return project(outputOf(node), { ...rewritten, child: joins.plan });
    });
  });
}

/** A mark is false for NULL, so a NOT above it would keep rows that SQL drops. This can't be left to a rule that may be off. */
function pushNotsInwards(root: Expr): Expr {
  return exprs.transformUp(root, (expr) => (isCall(expr, 'not') && opposite(expr.args[0])) || expr);
}

function isCorrelated(subquery: Subquery): boolean {
  return outerColumnsIn(subquery.plan).size > 0;
}

function canStay(subquery: Subquery): boolean {
  return (
    subquery.form === 'scalar' && subquery.correlated.length === 0 && !isCorrelated(subquery) && !readsRecursion(subquery.plan)
  );
}

function needsRewrite(expr: Expr): boolean {
  return exprs.some(expr, (node) => node.kind === 'Subquery' && !canStay(node));
}

function testsNullLiteral({ values }: Subquery): boolean {
  return values.length === 1 && propagatesNull(values[0], new Set());
}

function isConstantIn(value: Expr, plan: LogicalPlan): boolean {
  if (referencesOf(value).size === 0) return true;
  return plan.kind === 'Project' && isConstantIn(substitute(value, definitionsOf(plan.columns)), plan.child);
}

function replaceSubqueries(root: Expr, joinsFor: (subquery: Subquery) => SubqueryJoins, mayBeNull = testsNullLiteral): Expr {
  const replace = (expr: Expr): Expr => {
    const negated = isCall(expr, 'not');
    const test = negated ? expr.args[0] : expr;
    if (test.kind === 'Subquery' && test.form === 'in') {
      const subquery = mapExprChildren(test, replace) as Subquery;
      const joins = joinsFor(subquery);
      const result = mayBeNull(subquery) ? joins.threeValuedIn(subquery) : joins.mark(subquery, negated);
      return negated ? not(result) : result;
    }
    const node = mapExprChildren(expr, replace);
    if (node.kind !== 'Subquery' || canStay(node)) return node;
    if (isCorrelated(node) || readsRecursion(node.plan)) {
      return node.form === 'scalar' ? joinsFor(node).scalar(node) : joinsFor(node).mark(node, false);
    }
    return node.form === 'scalar' ? { ...node, correlated: [] } : predicate('isnotnull', firstRowOf(node.plan));
  };
  return replace(root);
}

/** True if the plan has a row, and otherwise NULL. */
function firstRowOf(plan: LogicalPlan): Subquery {
  return scalarSubquery(project([alias(TRUE, 'exists')], { kind: 'Limit', count: 1, offset: 0, child: forExistence(plan) }));
}

function rewriteFilter(node: Filter, settings: Settings): LogicalPlan {
  const conjuncts = conjunctsOf(node.condition);
  const rows = filter(
    conjuncts.filter((conjunct) => !needsRewrite(conjunct)),
    node.child,
  );
  return SubqueryJoins.over(rows, settings, (joins) => {
    const replace = (expr: Expr): Expr => replaceSubqueries(expr, () => joins);
    for (const conjunct of conjuncts.filter(needsRewrite)) {
      const negated = isCall(conjunct, 'not');
      const test = negated ? conjunct.args[0] : conjunct;
      if (test.kind === 'Subquery' && (test.form === 'in' || (test.form === 'exists' && isCorrelated(test)))) {
        joins.keepWhere(mapExprChildren(test, replace) as Subquery, negated);
      } else {
        const condition = replace(conjunct);
        joins.plan = filter([condition], joins.plan);
      }
    }
    return project(outputOf(node), joins.plan);
  });
}

function rewriteJoinCondition(node: Join, settings: Settings): LogicalPlan {
  const fits = (subquery: Subquery, side: LogicalPlan): boolean => readsOnly(subquery, outputIdsOf(side));
  const straddling = subqueriesOf(node).filter((subquery) => !fits(subquery, node.left) && !fits(subquery, node.right));
  if (straddling.length > 0) {
    if (node.joinType === 'inner' && straddling.every(({ form }) => form === 'scalar')) {
      return rewriteFilter({ kind: 'Filter', condition: node.condition!, child: { ...node, condition: undefined } }, settings);
    }
    const reason = 'A subquery in a join condition may read columns of one side of the join only. Move it to WHERE.';
    throw new PartitaError(
      'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION',
      reason,
    );
  }
  return SubqueryJoins.over(node.left, settings, (left) =>
    SubqueryJoins.over(node.right, settings, (right) => {
      const joinsFor = (subquery: Subquery): SubqueryJoins => (fits(subquery, left.plan) ? left : right);
      const isConstant = (value: Expr): boolean => isConstantIn(value, node.left) || isConstantIn(value, node.right);
      const mayBeNull = (subquery: Subquery): boolean => !isCorrelated(subquery) && subquery.values.every(isConstant);
      const condition = replaceSubqueries(node.condition!, joinsFor, mayBeNull);
      return project(outputOf(node), { ...node, left: left.plan, right: right.plan, condition });
    }),
  );
}

function rewriteLateralJoin(node: Join, settings: Settings): LogicalPlan {
  const conjuncts = conjunctsOf(node.condition);
  const joined = SubqueryJoins.over(node.left, settings, (joins) => {
    joins.lateral(node.joinType, node.right, conjuncts);
    return joins.plan;
  });
  // The subqueries of the condition are now in the top node.
  return project(outputOf(node), conjuncts.some(needsRewrite) ? rewriteSubqueries(joined, { settings }) : joined);
}
