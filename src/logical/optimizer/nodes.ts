/** Makes the nodes that rules add, leaving out those that would do nothing. */
import { batchOf } from '../../columnar/builder.js';
import { BIGINT, isOrderable, type DataType } from '../../columnar/types.js';
import {
  alias,
  and,
  literal,
  newId,
  predicate,
  toAttribute,
  type AggregateCall,
  type Attribute,
  type Expr,
  type NamedExpr,
  type Subquery,
} from '../expr.js';
import { outputOf, type Join, type JoinType, type LogicalPlan, type Shared } from '../plan.js';

export const ONE_ROW: LogicalPlan = { kind: 'LocalRelation', output: [], batch: { length: 1, columns: [] } };

export function isOneRow(plan: LogicalPlan): boolean {
  return plan.kind === 'LocalRelation' && plan.batch.length === 1 && plan.output.length === 0;
}

export function emptyRelation(output: readonly Attribute[]): LogicalPlan {
  return {
    kind: 'LocalRelation',
    output,
    batch: batchOf(
      output.map((column) => column.type),
      [],
    ),
  };
}

export function filter(conjuncts: readonly Expr[], child: LogicalPlan): LogicalPlan {
  return conjuncts.length === 0 ? child : { kind: 'Filter', condition: and(conjuncts), child };
}

export function passesThrough(columns: readonly NamedExpr[], child: LogicalPlan): boolean {
  const input = outputOf(child);
  return (
    columns.length === input.length && columns.every((column, i) => column.kind === 'Attribute' && column.id === input[i].id)
  );
}

export function project(columns: readonly NamedExpr[], child: LogicalPlan): LogicalPlan {
  return passesThrough(columns, child) ? child : { kind: 'Project', columns, child };
}

export function withColumns(added: readonly NamedExpr[], child: LogicalPlan): LogicalPlan {
  return added.length === 0 ? child : { kind: 'Project', columns: [...outputOf(child), ...added], child };
}

export function conditionOf(conjuncts: readonly Expr[]): Expr | undefined {
  return conjuncts.length === 0 ? undefined : and(conjuncts);
}

export function join(
  joinType: JoinType,
  left: LogicalPlan,
  right: LogicalPlan,
  conjuncts: readonly Expr[],
  mark?: Attribute,
): Join {
  return { kind: 'Join', joinType, left, right, condition: conditionOf(conjuncts), mark };
}

/** One use of a shared `plan`, with `output` in place of its columns. */
export function shared(plan: LogicalPlan, output = outputOf(plan), id = newId()): Shared {
  return { kind: 'Shared', id, plan, output, ordinals: output.map((_, ordinal) => ordinal) };
}

/** `value` under the id and name of `column`. */
export function standIn(column: NamedExpr, value: Expr): NamedExpr {
  return value.kind === 'Attribute' && value.id === column.id ? value : { ...toAttribute(column), kind: 'Alias', child: value };
}

export function toColumn(value: Expr, name: string): NamedExpr {
  return value.kind === 'Attribute' ? value : alias(value, name);
}

export function not(condition: Expr): Expr {
  return predicate('not', condition);
}

export function ifElse(when: Expr, then: Expr, otherwise: Expr = literal(null, then.type)): Expr {
  return { kind: 'Case', branches: [{ when, then }], otherwise, type: then.type, nullable: then.nullable || otherwise.nullable };
}

export function coalesce(value: Expr, fallback: Expr): Expr {
  return { kind: 'Coalesce', operands: [value, fallback], type: value.type, nullable: fallback.nullable };
}

export function scalarSubquery(plan: LogicalPlan): Subquery {
  return { kind: 'Subquery', form: 'scalar', plan, values: [], correlated: [], type: outputOf(plan)[0].type, nullable: true };
}

export function aggregateCall(name: string, args: readonly Expr[], type: DataType): AggregateCall {
  return { kind: 'AggregateCall', name, args, type, nullable: name !== 'count', distinct: false, ignoreNulls: false };
}

export function countRows(): AggregateCall {
  return aggregateCall('count', [literal(1, BIGINT)], BIGINT);
}

/** The value of a group that has at most one row. */
export function onlyValue(value: Expr): AggregateCall {
  return aggregateCall(isOrderable(value.type) && value.type.kind !== 'void' ? 'max' : 'first', [value], value.type);
}
