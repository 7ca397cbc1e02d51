import { alias, callsUserFunction, toAttribute, type Expr } from '../logical/expr.js';
import { outputOf, type PhysicalPlan } from './plan.js';

/** Makes a column of each join key that calls a user's function. An Exchange, a sort and the join would each evaluate it. */
export function computeJoinKeys(join: PhysicalPlan): PhysicalPlan {
  if (join.kind !== 'Join' || ![...join.leftKeys, ...join.rightKeys].some(callsUserFunction)) return join;
  const computed = (child: PhysicalPlan, keys: readonly Expr[]): [PhysicalPlan, Expr[]] => {
    const named = keys.map((key) => (callsUserFunction(key) ? alias(key, '_key') : undefined));
    const columns = [...outputOf(child), ...named.filter((column) => column !== undefined)];
    return [{ kind: 'Project', columns, child }, named.map((column, i) => (column ? toAttribute(column) : keys[i]))];
  };
  const [[left, leftKeys], [right, rightKeys]] = [computed(join.left, join.leftKeys), computed(join.right, join.rightKeys)];
  return { kind: 'Project', columns: outputOf(join), child: { ...join, left, right, leftKeys, rightKeys } };
}
