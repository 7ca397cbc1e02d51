import { sameType, type DataType } from '../columnar/types.js';
import { commonType } from '../functions/coercion.js';
import { estimate } from '../logical/estimate.js';
import { and, type Expr } from '../logical/expr.js';
import { sameExpr } from '../logical/fingerprint.js';
import { joinKeysOf, type JoinKey } from '../logical/join-keys.js';
import type * as logical from '../logical/plan.js';
import { canReplicate, otherSide, type Join, type JoinSide, type PhysicalPlan } from './plan.js';
import { broadcastThresholdOf, type PlanningContext } from './planning-context.js';

type Choice = Pick<Join, 'strategy' | 'buildSide'>;
type Sizes = Readonly<Record<JoinSide, number>>;

export function planJoin(join: logical.Join, left: PhysicalPlan, right: PhysicalPlan, context: PlanningContext): Join {
  const notInKey = notInKeyOf(join);
  const { keys, residual } = notInKey ? { keys: [notInKey], residual: [] } : joinKeysOf(join);
  const keyTypes = keys.map((key) => commonType([key.left.type, key.right.type], context.settings)!);
  const sizes = { left: estimate(join.left).bytes, right: estimate(join.right).bytes };
  const isPartitionable = keys.length > 0 && !notInKey;
  const hinted = hintedChoice(join, isPartitionable, sizes);
  return {
    kind: 'Join',
    ...(hinted ?? chooseJoin(join.joinType, isPartitionable, sizes, context)),
    joinType: join.joinType,
    leftKeys: keys.map((key, i) => asType(key.left, keyTypes[i])),
    rightKeys: keys.map((key, i) => asType(key.right, keyTypes[i])),
    nullSafe: keys.map((key) => key.nullSafe),
    nullAware: notInKey !== undefined,
    condition: residual.length > 0 ? and(residual) : undefined,
    mark: join.mark,
    left,
    right,
    estimatedBytes: hinted || !isPartitionable ? undefined : sizes,
  };
}

/** Equal values hash alike only when they have one type. */
function asType(key: Expr, type: DataType): Expr {
  return sameType(key.type, type) ? key : { kind: 'Cast', child: key, type, mode: 'legacy', nullable: key.nullable };
}

/** The key of an anti join on exactly `(a = b) OR isnull(a = b)`. */
function notInKeyOf(join: logical.Join): JoinKey | undefined {
  const { condition } = join;
  if (join.joinType !== 'anti' || condition?.kind !== 'Or' || condition.operands.length !== 2) return undefined;
  const [equality, unknown] = condition.operands;
  if (unknown.kind !== 'Call' || unknown.name !== 'isnull' || !sameExpr(unknown.args[0], equality)) return undefined;
  const { keys, residual } = joinKeysOf({ ...join, condition: equality });
  return keys.length === 1 && residual.length === 0 && !keys[0].nullSafe ? keys[0] : undefined;
}

function smallestFirst(sides: readonly JoinSide[], sizes: Sizes): JoinSide[] {
  return [...sides].sort((a, b) => sizes[a] - sizes[b]);
}

/** Semi, anti and existence joins answer for each left row as it streams past. */
function buildableSides(joinType: logical.JoinType): JoinSide[] {
  return joinType === 'semi' || joinType === 'anti' || joinType === 'existence' ? ['right'] : ['right', 'left'];
}

const MAX_CACHED_TABLE_BYTES = 64 * 1024 * 1024;

/** One thread builds a broadcast's table, and a large one misses the cache. That repays only if it spares a much larger shuffle. */
function isWorthBroadcasting(bytes: number, otherBytes: number, context: PlanningContext): boolean {
  const isSlow = bytes > MAX_CACHED_TABLE_BYTES && otherBytes < 3 * bytes;
  if (isSlow && context.settings['spark.sql.autoBroadcastJoinThreshold'] === undefined) return false;
  return bytes <= broadcastThresholdOf(context);
}

/** `sizes` choose the build side, and may lean towards one. `likelySizes` lean towards neither. */
export function chooseJoin(
  joinType: logical.JoinType,
  isPartitionable: boolean,
  sizes: Sizes,
  context: PlanningContext,
  likelySizes = sizes,
): Choice {
  const sides = smallestFirst(buildableSides(joinType), sizes);
  const replicable = sides.find((side) => canReplicate(joinType, side));
  if (replicable && (!isPartitionable || isWorthBroadcasting(sizes[replicable], likelySizes[otherSide(replicable)], context))) {
    return { strategy: 'broadcast', buildSide: replicable };
  }
  const merges = isPartitionable && context.settings['spark.sql.join.preferSortMergeJoin'];
  return { strategy: merges ? 'merge' : 'shuffle', buildSide: sides[0] };
}

/** Spark's order of precedence. A hint that the join can't follow is passed over, as in Spark. */
function hintedChoice(join: logical.Join, isPartitionable: boolean, sizes: Sizes): Choice | undefined {
  const hinted = (...hints: logical.JoinHint[]): JoinSide[] =>
    smallestFirst(['right', 'left'], sizes).filter((side) =>
      hints.some((hint) => hint === (side === 'left' ? join.leftHint : join.rightHint)),
    );
  const buildable = smallestFirst(buildableSides(join.joinType), sizes);
  const broadcast = hinted('broadcast', 'shuffle_replicate_nl').find((side) => canReplicate(join.joinType, side));
  if (broadcast) return { strategy: 'broadcast', buildSide: broadcast };
  if (!isPartitionable) return undefined;
  if (hinted('merge').length > 0) return { strategy: 'merge', buildSide: buildable[0] };
  const hashed = hinted('shuffle_hash').find((side) => buildable.includes(side));
  return hashed && { strategy: 'shuffle', buildSide: hashed };
}
