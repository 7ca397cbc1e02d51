import { internalError } from '../../common/errors.js';
import { alias, type Attribute, type Expr, type NamedExpr } from '../expr.js';
import { outputIdsOf, outputOf, type JoinHint, type LogicalPlan } from '../plan.js';
import type { Aggregation } from './aggregation.js';
import type { Analysis } from './environment.js';
import { columnOf, type Scope } from './scope.js';

/** A resolved subtree. `plan` outputs every attribute of `scope`, in any order and perhaps with others. */
export interface Relation {
  readonly plan: LogicalPlan;
  readonly scope: Scope;
  /** The columns under a projection, which a sort or a filter above it may still name. */
  readonly below?: Below;
  /** Set while a sort or a filter may still add aggregates. */
  readonly aggregation?: Aggregation;
  /** For the next join above. */
  readonly hint?: JoinHint;
}

export interface Below {
  readonly scope: Scope;
  readonly below?: Below;
}

export function relationOf(plan: LogicalPlan, analysis: Analysis): Relation {
  return { plan, scope: analysis.scopeOf(outputOf(plan).map((attribute) => columnOf(attribute))) };
}

export function attributesOf({ scope }: Relation): Attribute[] {
  return scope.columns.map((column) => column.attribute);
}

/** A plan whose output is exactly the relation's columns, in order and under their names. */
export function closedPlan({ plan, scope }: Relation): LogicalPlan {
  const used = new Set<number>();
  const columns = scope.columns.map(({ name, attribute }): NamedExpr => {
    if (used.has(attribute.id) || attribute.name !== name) return alias(attribute, name);
    used.add(attribute.id);
    return attribute;
  });
  return projectIfNeeded(plan, columns);
}

export function projectIfNeeded(plan: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan {
  const output = outputOf(plan);
  const unchanged = columns.length === output.length && columns.every((column, i) => column.id === output[i].id);
  return unchanged ? plan : { kind: 'Project', columns, child: plan };
}

export function appendColumns(plan: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan {
  return columns.length === 0 ? plan : { kind: 'Project', columns: [...outputOf(plan), ...columns], child: plan };
}

export function filtered(plan: LogicalPlan, condition: Expr | undefined): LogicalPlan {
  return condition ? { kind: 'Filter', condition, child: plan } : plan;
}

/** The relation's plan, with its projections widened so that it also outputs `wanted`, which come from `below` or `aggregation`. */
export function exposing(relation: Relation, wanted: readonly Attribute[]): LogicalPlan {
  const absentFrom = (plan: LogicalPlan, attributes: readonly Attribute[]): Attribute[] =>
    attributes.filter(({ id }) => !outputIdsOf(plan).has(id));
  const path: { node: Extract<LogicalPlan, { child: LogicalPlan }>; absent: Attribute[] }[] = [];
  let plan = relation.plan;
  for (let absent = absentFrom(plan, wanted); absent.length > 0; absent = absentFrom(plan, absent)) {
    if (plan.kind === 'Aggregate' && relation.aggregation) {
      plan = relation.aggregation.build();
      break;
    }
    if (!('child' in plan)) throw internalError(`No operator produces ${absent[0].name}.`);
    path.push({ node: plan, absent });
    plan = plan.child;
  }
  for (const { node, absent } of path.reverse()) {
    plan = node.kind === 'Project' ? { ...node, columns: [...node.columns, ...absent], child: plan } : { ...node, child: plan };
  }
  return plan;
}
