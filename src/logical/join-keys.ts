import { conjunctsOf, isDeterministic, referencesOf, type Expr } from './expr.js';
import { outputIdsOf, type Join } from './plan.js';

export interface JoinKey {
  readonly left: Expr;
  readonly right: Expr;
  /** Whether NULL matches NULL. */
  readonly nullSafe: boolean;
}

export function readsOnly(expr: Expr, ids: ReadonlySet<number>): boolean {
  if (expr.kind === 'Attribute') return ids.has(expr.id);
  for (const id of referencesOf(expr).keys()) if (!ids.has(id)) return false;
  return true;
}

/** Splits a join's condition into equalities between its two sides, and the rest. */
export function joinKeysOf(join: Pick<Join, 'left' | 'right' | 'condition'>): { keys: JoinKey[]; residual: Expr[] } {
  const [leftIds, rightIds] = [outputIdsOf(join.left), outputIdsOf(join.right)];
  const isFrom = (expr: Expr, ids: ReadonlySet<number>): boolean =>
    readsOnly(expr, ids) && (expr.kind === 'Attribute' || referencesOf(expr).size > 0);
  const keys: JoinKey[] = [];
  const residual: Expr[] = [];
  for (const conjunct of conjunctsOf(join.condition)) {
    if (conjunct.kind === 'Call' && (conjunct.name === '=' || conjunct.name === '<=>') && isDeterministic(conjunct)) {
      const [left, right] = isFrom(conjunct.args[0], leftIds) ? conjunct.args : conjunct.args.toReversed();
      if (isFrom(left, leftIds) && isFrom(right, rightIds)) {
        keys.push({ left, right, nullSafe: conjunct.name === '<=>' });
        continue;
      }
    }
    residual.push(conjunct);
  }
  return { keys, residual };
}
