import { typeName, type DataType } from '../../../columnar/types.js';
import { toExact, type Exact, type Value } from '../../../columnar/value.js';
import { literal, type Call, type Cast, type Expr, type In } from '../../expr.js';
import type { LogicalPlan } from '../../plan.js';
import { COMPARISONS } from '../expr-facts.js';
import { transformAllExprs } from '../rule.js';

/**
 * Removes casts that change nothing, and moves a cast from a column to the literal that it is compared with, so that a
 * scan can use the comparison: for an int `n`, `cast(n AS decimal(11,1)) < 2.5` becomes `n <= 2`.
 *
 * (1) The cast must keep every value as it is. `cast(id AS double)` makes neighbouring bigints equal.
 * (2) The literal must lie in the range of the column's type.
 */
export function unwrapCasts(plan: LogicalPlan): LogicalPlan {
  return transformAllExprs(plan, (expr) => {
    if (expr.kind === 'Cast') return expr.type.kind === expr.child.type.kind && changesNothing(expr) ? expr.child : expr;
    if (expr.kind === 'In') return unwrapIn(expr);
    return expr.kind === 'Call' && COMPARISONS.has(expr.name) ? unwrapComparison(expr) : expr;
  });
}

function changesNothing({ type, child }: Cast): boolean {
  return typeName(type) === typeName(child.type);
}

function unwrapComparison(expr: Call): Expr {
  const [cast, constant] = expr.args;
  const floor = cast.kind === 'Cast' && constant.kind === 'Literal' ? floorIn(cast, constant.value) : undefined;
  if (!floor || cast.kind !== 'Cast') return expr;
  const args = [cast.child, literal(floor.value, cast.child.type)];
  if (floor.exact) return { ...expr, args };
  if (expr.name === '=' || expr.name === '<=>') return expr;
  return { ...expr, name: expr.name.startsWith('<') ? '<=' : '>', args };
}

function unwrapIn(expr: In): Expr {
  const cast = expr.value;
  if (cast.kind !== 'Cast') return expr;
  const list: Expr[] = [];
  for (const item of expr.list) {
    const floor = item.kind === 'Literal' ? floorIn(cast, item.value) : undefined;
    if (!floor?.exact) return expr;
    list.push(literal(floor.value, cast.child.type));
  }
  return { ...expr, value: cast.child, list };
}

const INTEGER_BITS: Partial<Record<DataType['kind'], bigint>> = { tinyint: 8n, smallint: 16n, int: 32n, bigint: 64n };

/** The unscaled values of an integer or decimal type lie from `-limit` to `limit`, give or take one. */
function exactRange(type: DataType): { limit: bigint; scale: number } | undefined {
  if (type.kind === 'decimal') return { limit: 10n ** BigInt(type.precision) - 1n, scale: type.scale };
  const bits = INTEGER_BITS[type.kind];
  return bits ? { limit: 2n ** (bits - 1n) - 1n, scale: 0 } : undefined;
}

/** The greatest value of the cast's input type that is not above `value`. */
function floorIn({ child, type }: Cast, value: Value): { value: Exact; exact: boolean } | undefined {
  const from = exactRange(child.type);
  if (!from || value === null) return undefined;
  if (type.kind === 'double') {
    if (child.type.kind === 'bigint' || child.type.kind === 'decimal') return undefined; // (1)
    const floor = Math.floor(value as number) + 0;
    return Math.abs(floor) <= from.limit ? { value: floor, exact: floor === value } : undefined; // (2)
  }
  const to = exactRange(type);
  if (!to || to.scale < from.scale) return undefined; // (1)
  const factor = 10n ** BigInt(to.scale - from.scale);
  if (from.limit * factor > to.limit) return undefined; // (1)
  const unscaled = BigInt(value as Exact);
  const remainder = ((unscaled % factor) + factor) % factor;
  const floor = (unscaled - remainder) / factor;
  return floor >= -from.limit && floor <= from.limit ? { value: toExact(floor), exact: remainder === 0n } : undefined; // (2)
}
