import type { Settings } from '../../../common/settings.js';
import { canFail } from '../../can-fail.js';
import { estimate } from '../../estimate.js';
import { referencesOf, toAttribute, type Attribute } from '../../expr.js';
import { joinKeysOf, readsOnly } from '../../join-keys.js';
import { outputIdsOf, plans, type Aggregate, type Join, type LogicalPlan } from '../../plan.js';
import { splitAggregates, survivesGrouping } from '../aggregate-parts.js';
import { propagatesNull } from '../expr-facts.js';
import { project } from '../nodes.js';
import { hasDeterministicExprs } from '../plan-facts.js';
import type { OptimizerContext } from '../rule.js';
import { broadcastsAllowed, ownCost } from './cost.js';

const MIN_COST = 500_000;
const MIN_SHRINKAGE = 4;
/** Estimates are rough, so the new plan has to cost less than this share of the old. */
const MAX_COST_RATIO = 0.7;

/**
 * Aggregates one side of a join by its keys first, when that leaves far fewer rows to join.
 *
 *   Aggregate [c.id], [count(o.id)]         Aggregate [c.id], [sum(n)]
 *   +- Join (c.id = o.customer)        =>   +- Join (c.id = o.customer)
 *      :- Scan c                               :- Scan c
 *      +- Scan o                               +- Aggregate [o.customer], [count(o.id) AS n]
 *                                                 +- Scan o
 *
 * (1) Every call must read that side alone, and merge from parts.
 * (2) Its arguments must not fail, since they now also see the rows that have no match.
 * (3) If an outer join pads that side, a padded row must add nothing. It would add one to `count(*)`.
 */
export function aggregateBeforeJoin(plan: LogicalPlan, { settings }: OptimizerContext): LogicalPlan {
  if (!broadcastsAllowed(settings)) return plan;
  return plans.transformUp(plan, (node) => {
    if (node.kind !== 'Aggregate' || node.aggregates.length === 0) return node;
    const { child } = node;
    const below = child.kind === 'Project' && child.columns.every((column) => column.kind === 'Attribute') ? child.child : child;
    if (below.kind !== 'Join' || !['inner', 'left'].includes(below.joinType) || below.leftHint || below.rightHint) return node;
    if (ownCost(node) + ownCost(below) < MIN_COST || !hasDeterministicExprs(node) || !hasDeterministicExprs(below)) return node;
    return aggregateSide(node, below, 'right', settings) ?? aggregateSide(node, below, 'left', settings) ?? node;
  });
}

function aggregateSide(node: Aggregate, below: Join, side: 'left' | 'right', settings: Settings): LogicalPlan | undefined {
  const ids = outputIdsOf(below[side]);
  const isPadded = below.joinType === 'left' && side === 'right';
  const split = splitAggregates(node.aggregates);
  if (!split || !node.aggregates.every(({ child }) => readsOnly(child, ids))) return undefined; // (1)
  const { parts, merges, results } = split;
  if (parts.some(({ child }) => canFail(child, settings))) return undefined; // (2)
  if (isPadded && !parts.every(({ child }) => child.args.some((arg) => propagatesNull(arg, ids)))) return undefined; // (3)
  if (!joinKeysOf(below).keys.some((key) => referencesOf(key[side]).size > 0)) return undefined;

  const read = new Map<number, Attribute>([below.condition!, ...node.groups].flatMap((expr) => [...referencesOf(expr)]));
  const groups = [...read.values()].filter(({ id }) => ids.has(id));
  if (!groups.every(survivesGrouping)) return undefined;
  const early: Aggregate = { kind: 'Aggregate', groups, aggregates: parts, child: below[side] };
  if (estimate(early).rows * MIN_SHRINKAGE > estimate(early.child).rows) return undefined;
  const joined: Join = { ...below, [side]: early };
  const late: Aggregate = { ...node, aggregates: merges, child: joined };
  if (ownCost(early) + ownCost(joined) + ownCost(late) > MAX_COST_RATIO * (ownCost(below) + ownCost(node))) return undefined;
  return project([...node.groups.map(toAttribute), ...results], late);
}
