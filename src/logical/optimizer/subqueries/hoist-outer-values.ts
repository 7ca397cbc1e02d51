import { isOrderable } from '../../../columnar/types.js';
import { alias, conjunctsOf, exprs, mayRepeat, toAttribute, type Alias, type Expr } from '../../expr.js';
import { fingerprint } from '../../fingerprint.js';
import { mapPlanExprs, plans, type LogicalPlan } from '../../plan.js';
import { isCall } from '../expr-facts.js';
import { filter } from '../nodes.js';
import type { OuterQuery } from './outer-query.js';
import { outerReference } from './outer-references.js';

/**
 * Turns expressions of outer columns into columns that the outer query computes, in the two places where that helps:
 * one side of `x = outer(y) + 1`, which then needs no domain, and `outer(m)[1]`, since a map can't be in a domain.
 */
export function hoistOuterValues(subquery: LogicalPlan, outer: OuterQuery): { plan: LogicalPlan; computed: Alias[] } {
  const computed = new Map<number, Alias>();
  const hoist = (expr: Expr): Expr => {
    if (!computed.has(fingerprint(expr))) computed.set(fingerprint(expr), alias(outer.joined(expr), 'key'));
    return outerReference(toAttribute(computed.get(fingerprint(expr))!));
  };
  const isForeign = (expr: Expr): boolean =>
    expr.kind === 'OuterReference'
      ? outer.columnsOf(expr).length === 0
      : ['Attribute', 'Lambda', 'LambdaVariable', 'AggregateCall'].includes(expr.kind);
  const isOuterValue = (expr: Expr): boolean =>
    expr.kind !== 'OuterReference' && outer.columnsOf(expr).length > 0 && !exprs.some(expr, isForeign) && mayRepeat(expr);

  const hoistKey = (conjunct: Expr): Expr =>
    isCall(conjunct, '=') &&
    conjunct.args.filter(isOuterValue).length === 1 &&
    exprs.some(conjunct, ({ kind }) => kind === 'Attribute')
      ? { ...conjunct, args: conjunct.args.map((arg) => (isOuterValue(arg) ? hoist(arg) : arg)) }
      : conjunct;
  const readsIntoMap = (expr: Expr): boolean =>
    isOrderable(expr.type) && exprs.children(expr).some((child) => !isOrderable(child.type)) && isOuterValue(expr);
  const hoistFromMaps = (root: Expr): Expr => exprs.transformDown(root, (expr) => (readsIntoMap(expr) ? hoist(expr) : expr));

  const readsMaps = outer.columnsIn(subquery).some(({ type }) => !isOrderable(type));
  const plan = plans.transformUp(subquery, (node) => {
    const isCorrelatedFilter = node.kind === 'Filter' && outer.columnsOf(node.condition).length > 0;
    const withKeys = isCorrelatedFilter ? filter(conjunctsOf(node.condition).map(hoistKey), node.child) : node;
    return readsMaps ? mapPlanExprs(withKeys, hoistFromMaps) : withKeys;
  });
  return { plan, computed: [...computed.values()] };
}
