/** Adds an Exchange or a Sort wherever an operator's input is not laid out as it needs. Running it again adds nothing. */
import type { Settings } from '../common/settings.js';
import { update } from '../common/tree.js';
import { newId, type Expr, type SortOrder } from '../logical/expr.js';
import { sameExpr } from '../logical/fingerprint.js';
import {
  hashKeysOf,
  isSingle,
  partitioningFor,
  satisfies,
  SINGLE,
  startsWithOrder,
  unknownPartitioning,
  type Distribution,
  type Partitioning,
} from '../partitioning/partitioning.js';
import {
  keysOf,
  otherSide,
  outputOf,
  physicalPlans,
  type Exchange,
  type Join,
  type JoinSide,
  type PhysicalPlan,
} from './plan.js';
import { ascending, commonHashingOf, exchangeBehind, numPartitionsOf, orderingOf, partitioningOf } from './properties.js';
import { tableKeysOf } from './join-ranges.js';
const ALL_TUPLES: Distribution = { kind: 'AllTuples' };

export function ensureRequirements(plan: PhysicalPlan, settings: Settings): PhysicalPlan {
  const numPartitions = settings['spark.sql.shuffle.partitions'];
  const distributed = (child: PhysicalPlan, required: Distribution): PhysicalPlan =>
    satisfies(partitioningOf(child), required)
      ? child
      : exchange(child, partitioningFor(required, numPartitions), 'ENSURE_REQUIREMENTS');

  return physicalPlans.transformUp(plan, (node) => {
    switch (node.kind) {
      case 'HashAggregate':
        return node.mode === 'partial' ? node : update(node, { child: distributed(node.child, clusteredBy(node.groups)) });
      case 'Window': {
        const child = distributed(node.child, clusteredBy(node.partitionBy));
        return update(node, { child: sorted(child, [...ascending(node.partitionBy), ...node.orderBy]) });
      }
      case 'MapRows': {
        const keys = outputOf(node.child).slice(node.fields.length);
        return node.form === 'groups'
          ? update(node, { child: sorted(distributed(node.child, clusteredBy(keys)), ascending(keys)) })
          : node;
      }
      case 'Sort':
        return node.global ? update(node, { child: distributed(node.child, { kind: 'Ordered', order: node.order }) }) : node;
      case 'TopK':
      case 'Limit': {
        if (!node.global || numPartitionsOf(node.child) === 1) return node;
        const count = node.count + node.offset;
        const local = count === Infinity ? node.child : { ...node, count, offset: 0, global: false };
        const rowLimit = node.kind === 'Limit' ? count : undefined;
        return { ...node, child: { ...exchange(local, SINGLE, 'ENSURE_REQUIREMENTS'), rowLimit } };
      }
      case 'Join':
        return node.strategy === 'broadcast' ? withBroadcast(node) : withCopartitionedSides(node, numPartitions);
      case 'Union': {
        const isZipped = settings['spark.sql.unionOutputPartitioning'] && commonHashingOf(node) !== undefined;
        return isZipped === (node.isZipped ?? false) ? node : { ...node, isZipped };
      }
      default:
        return node;
    }
  });
}

export function exchange(child: PhysicalPlan, partitioning: Partitioning, origin: Exchange['origin']): Exchange {
  // Range bounds are sampled from stored rows, so that the child runs once.
  return {
    kind: 'Exchange',
    id: newId(),
    partitioning,
    origin,
    child: partitioning.kind === 'Range' ? materialized(child) : child,
  };
}

function materialized(plan: PhysicalPlan): PhysicalPlan {
  return exchangeBehind(plan) ? plan : exchange(plan, unknownPartitioning(0), 'MATERIALIZE');
}

function clusteredBy(keys: readonly Expr[]): Distribution {
  return keys.length > 0 ? { kind: 'Clustered', keys } : ALL_TUPLES;
}

export function sorted(child: PhysicalPlan, order: readonly SortOrder[]): PhysicalPlan {
  return startsWithOrder(orderingOf(child), order) ? child : { kind: 'Sort', order, global: false, child };
}

function withBroadcast(join: Join): Join {
  const build = join[join.buildSide];
  if ((build.kind === 'StageRead' ? build.stage.exchange : build).kind === 'BroadcastExchange') return join;
  const broadcast: PhysicalPlan = {
    kind: 'BroadcastExchange',
    id: newId(),
    ...tableKeysOf(join),
    readers: numPartitionsOf(join[otherSide(join.buildSide)]),
    child: materialized(build),
  };
  return { ...join, [join.buildSide]: broadcast };
}

/** How a side is hashed, in terms that the other side can copy: positions in the join's key list. */
interface KeyLayout {
  readonly positions: readonly number[];
  readonly numPartitions: number;
}

function layoutsOf(join: Join, side: JoinSide): KeyLayout[] {
  const partitioning = partitioningOf(join[side]);
  return hashKeysOf(partitioning)
    .map((keys) => keys.map((key) => keysOf(join, side).findIndex((joinKey) => sameExpr(key, joinKey))))
    .filter((positions) => !positions.includes(-1))
    .map((positions) => ({ positions, numPartitions: partitioning.numPartitions }));
}

function withCopartitionedSides(join: Join, defaultPartitions: number): Join {
  const [left, right] =
    join.leftKeys.length === 0 ? [single(join.left), single(join.right)] : hashedAlike(join, defaultPartitions);
  if (join.strategy !== 'merge') return update(join, { left, right });
  return update(join, { left: sorted(left, ascending(join.leftKeys)), right: sorted(right, ascending(join.rightKeys)) });
}

function single(plan: PhysicalPlan): PhysicalPlan {
  return numPartitionsOf(plan) === 1 ? plan : exchange(plan, SINGLE, 'ENSURE_REQUIREMENTS');
}

function hashedAlike(join: Join, defaultPartitions: number): PhysicalPlan[] {
  if (isSingle(partitioningOf(join.left)) && isSingle(partitioningOf(join.right))) return [join.left, join.right];
  const sides = (['left', 'right'] as const).map((side) => ({ side, plan: join[side], layouts: layoutsOf(join, side) }));
  const fits = ({ layouts }: (typeof sides)[number], wanted: KeyLayout): boolean =>
    layouts.some(
      (layout) => layout.numPartitions === wanted.numPartitions && layout.positions.join() === wanted.positions.join(),
    );

  // A layout that spares an Exchange is worth keeping. If both sides move anyway, it must be as parallel as the default.
  const settled = sides.filter(({ plan }) => plan.kind !== 'Exchange').flatMap(({ layouts }) => layouts);
  const candidates =
    settled.length > 0
      ? settled
      : sides.flatMap(({ layouts }) => layouts).filter((layout) => layout.numPartitions >= defaultPartitions);
  const best = candidates.find((layout) => sides.every((side) => fits(side, layout))) ??
    candidates.sort((a, b) => b.numPartitions - a.numPartitions)[0] ?? {
      positions: [...join.leftKeys.keys()],
      numPartitions: defaultPartitions,
    };

  return sides.map((each) => {
    const { side, plan } = each;
    if (fits(each, best)) return plan;
    const keys = best.positions.map((position) => keysOf(join, side)[position]);
    const partitioning: Partitioning = { kind: 'Hash', keys, numPartitions: best.numPartitions };
    const isReplaceable = plan.kind === 'Exchange' && plan.partitioning.kind === 'Hash';
    return isReplaceable ? { ...plan, partitioning } : exchange(plan, partitioning, 'ENSURE_REQUIREMENTS');
  });
}
