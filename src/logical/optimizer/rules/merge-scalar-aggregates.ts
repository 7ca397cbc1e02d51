import { alias, newId, type AggregateCall, type Alias } from '../../expr.js';
import { fingerprint } from '../../fingerprint.js';
import { outputOf, type Aggregate, type LogicalPlan, type Shared } from '../../plan.js';
import { scannedRows } from '../joins/cost.js';
import { forEachWithSubqueries, replaceWithSubqueries } from '../nested-plans.js';
import { hasDeterministicExprs, readsRecursion } from '../plan-facts.js';
import { planShapes } from '../plan-shapes.js';
import { byPosition, substitute } from '../substitute.js';

const MIN_SCANNED_ROWS = 50_000;

/**
 * Computes in one pass the aggregates with no groups that read the same rows, as these two subqueries do:
 *
 *   SELECT (SELECT min(x) FROM t WHERE y > 0), (SELECT avg(z) FROM t WHERE y > 0)
 */
export function mergeScalarAggregates(plan: LogicalPlan): LogicalPlan {
  const candidates = mergeCandidatesIn(plan);
  if (candidates.length < 2) return plan;

  const shapeOf = planShapes();
  const families = new Map<number, Aggregate[]>();
  for (const node of candidates) families.set(shapeOf(node.child), [...(families.get(shapeOf(node.child)) ?? []), node]);
  const uses = new Map([...families.values()].filter((family) => family.length > 1).flatMap(usesOfMerged));
  return replaceWithSubqueries(plan, uses);
}

export function mergeCandidatesIn(plan: LogicalPlan): Aggregate[] {
  const candidates: Aggregate[] = [];
  forEachWithSubqueries(plan, (node) => {
    if (node.kind === 'Aggregate' && node.groups.length === 0 && canMerge(node)) candidates.push(node);
  });
  return candidates;
}

/** A DISTINCT call is left alone, since several in one aggregate make it copy each row. */
function canMerge(node: Aggregate): boolean {
  return (
    scannedRows(node) >= MIN_SCANNED_ROWS &&
    hasDeterministicExprs(node) &&
    !readsRecursion(node) &&
    node.aggregates.every(({ child }) => !child.distinct)
  );
}

/** What stands in for each member. */
export function usesOfMerged(family: readonly Aggregate[]): [LogicalPlan, Shared][] {
  const { child } = family[0];
  const positions = new Map<number, number>();
  const aggregates: Alias<AggregateCall>[] = [];
  const merged: Aggregate = { kind: 'Aggregate', groups: [], aggregates, child };
  const id = newId();
  return family.map((member) => {
    const columns = byPosition(outputOf(member.child), outputOf(child));
    const ordinals = member.aggregates.map(({ child: own, name }) => {
      const call = substitute(own, columns) as AggregateCall;
      if (!positions.has(fingerprint(call))) positions.set(fingerprint(call), aggregates.push(alias(call, name)) - 1);
      return positions.get(fingerprint(call))!;
    });
    return [member, { kind: 'Shared', id, plan: merged, output: outputOf(member), ordinals }];
  });
}
