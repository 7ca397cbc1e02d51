import { BIGINT } from '../../../columnar/types.js';
import { isAnsi } from '../../../functions/coercion.js';
import {
  alias,
  isDeterministic,
  literal,
  predicate,
  toAttribute,
  type AggregateCall,
  type Alias,
  type Call,
  type Expr,
} from '../../expr.js';
import { sameExpr } from '../../fingerprint.js';
import { plans, type Aggregate, type LogicalPlan } from '../../plan.js';
import { aggregateCall, ifElse, project, standIn } from '../nodes.js';
import type { OptimizerContext } from '../rule.js';

/** `value + amount`, however it was written. */
interface Shift {
  readonly call: Call;
  readonly value: Expr;
  readonly amount: number;
}

const MIN_SHARING_SUMS = 3;

/**
 * Makes sums of one int plus different constants share one pass: `sum(x + 2)` becomes `sum(x) + 2 * count(x)`.
 *
 * (1) `x + 2` may overflow, and then it does for the greatest `x`. Evaluating it there raises the same error.
 * (2) Without ANSI mode it would wrap around instead, so the rule needs `x` to be a widened smallint or tinyint.
 */
export function shareShiftedSums(plan: LogicalPlan, { settings }: OptimizerContext): LogicalPlan {
  return plans.transformUp(plan, (node) =>
    node.kind === 'Aggregate' && node.aggregates.length >= MIN_SHARING_SUMS ? withSharedSums(node, isAnsi(settings)) : node,
  );
}

function withSharedSums(node: Aggregate, raisesOverflow: boolean): LogicalPlan {
  const shifts = node.aggregates.map(({ child }) => shiftOf(child, raisesOverflow));
  const isShared = ({ value }: Shift): boolean =>
    shifts.filter((other) => other && sameExpr(other.value, value)).length >= MIN_SHARING_SUMS;
  if (!shifts.some((shift) => shift && isShared(shift))) return node;

  const aggregates: Alias<AggregateCall>[] = [];
  const resultOf = (name: string, value: Expr, type = value.type): Expr => {
    const call = aggregateCall(name, [value], type);
    return toAttribute(
      aggregates.find(({ child }) => sameExpr(child, call)) ?? aggregates[aggregates.push(alias(call, name)) - 1],
    );
  };
  const results = node.aggregates.map((original, i) => {
    const shift = shifts[i];
    if (!shift || !isShared(shift)) return toAttribute(aggregates[aggregates.push(original) - 1]);
    const { call, value, amount } = shift;
    const added = ofLongs('*', literal(amount, BIGINT), resultOf('count', value, BIGINT));
    const total = ofLongs('+', resultOf('sum', value, BIGINT), added);
    if (cannotOverflow(shift)) return standIn(original, total);
    const extreme = resultOf(amount < 0 ? 'min' : 'max', value); // (1)
    const shifted = { ...call, args: call.args.map((arg) => (arg === value ? extreme : arg)), nullable: true };
    return standIn(original, ifElse(predicate('isnotnull', shifted), total));
  });
  return project([...node.groups.map(toAttribute), ...results], { ...node, aggregates });
}

function shiftOf({ name, args: [call], distinct, filter }: AggregateCall, raisesOverflow: boolean): Shift | undefined {
  if (name !== 'sum' || distinct || filter || call.kind !== 'Call' || call.type.kind !== 'int') return undefined;
  if ((call.name !== '+' && call.name !== '-') || !isDeterministic(call)) return undefined;
  const [value, constant] = call.name === '+' && call.args[0].kind === 'Literal' ? call.args.toReversed() : call.args;
  if (constant.kind !== 'Literal' || typeof constant.value !== 'number') return undefined;
  const shift = { call, value, amount: call.name === '+' ? constant.value : 0 - constant.value };
  return raisesOverflow || cannotOverflow(shift) ? shift : undefined; // (2)
}

function cannotOverflow({ value, amount }: Shift): boolean {
  return value.kind === 'Cast' && ['tinyint', 'smallint'].includes(value.child.type.kind) && Math.abs(amount) <= 2 ** 30;
}

function ofLongs(name: string, ...args: Expr[]): Expr {
  return { kind: 'Call', name, args, type: BIGINT, nullable: true };
}
