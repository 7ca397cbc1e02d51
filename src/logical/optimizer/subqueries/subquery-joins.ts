import { unsupported } from '../../../common/errors.js';
import type { Settings } from '../../../common/settings.js';
import { BOOLEAN } from '../../../columnar/types.js';
import {
  alias,
  and,
  mayRepeat,
  literal,
  newAttribute,
  or,
  predicate,
  toAttribute,
  type Attribute,
  type Expr,
  type Subquery,
} from '../../expr.js';
import { mapColumns, mapPlanExprs, outputOf, plans, type Join, type LogicalPlan } from '../../plan.js';
import { copyPlan } from '../copy-plan.js';
import { isLiteral } from '../expr-facts.js';
import {
  aggregateCall,
  countRows,
  filter,
  isOneRow,
  join,
  onlyValue,
  project,
  scalarSubquery,
  shared,
  withColumns,
} from '../nodes.js';
import { hasDeterministicExprs, hasExactlyOneRow, isRepeatable, maxRowsOf, readsRecursion } from '../plan-facts.js';
import { hoistOuterValues } from './hoist-outer-values.js';
import { CorrelationLifter } from './lift-correlation.js';
import { OuterQuery } from './outer-query.js';
import { outerColumnsIn } from './outer-references.js';

/** Joins subqueries, one after another, to the rows that they are evaluated for. */
export class SubqueryJoins {
  /** The rows so far: the columns that they began with, and those that the subqueries added. */
  plan: LogicalPlan;
  /** The rows before any subquery, from which domains are drawn. Copying `plan` would double its size with each subquery. */
  private readonly base: LogicalPlan;
  private readonly scalars = new Map<LogicalPlan, Expr>();
  private drewDomain = false;

  private constructor(
    rows: LogicalPlan,
    private readonly settings: Settings,
  ) {
    this.plan = this.base = rows;
  }

  /** A domain reads the rows a second time. If they might then differ, `build` runs again with rows that are computed once. */
  static over<Result>(rows: LogicalPlan, settings: Settings, build: (joins: SubqueryJoins) => Result): Result {
    const joins = new SubqueryJoins(rows, settings);
    const result = build(joins);
    if (!joins.drewDomain || isRepeatable(rows)) return result;
    if (outerColumnsIn(rows).size === 0 && !readsRecursion(rows)) return build(new SubqueryJoins(shared(rows), settings));
    if (plans.some(rows, (node) => !hasDeterministicExprs(node))) {
      throw unsupported('this correlated subquery over nondeterministic rows, inside another subquery or a recursive query');
    }
    return result;
  }

  /** Keeps the rows for which an EXISTS or an IN is true, or with `negated`, false. */
  keepWhere(subquery: Subquery, negated: boolean): void {
    this.match(negated ? 'anti' : 'semi', subquery, negated);
  }

  /** A column that says whether an EXISTS or an IN is true. With `unknownCounts`, whether it is true or NULL. */
  mark(subquery: Subquery, unknownCounts: boolean): Expr {
    const { plan, values } = subquery;
    const mark = newAttribute('exists', BOOLEAN, false);
    // A join in which NULL matches everything has no key to hash. Where it can, a second reading looks for the NULLs instead.
    const readsTwice =
      unknownCounts &&
      values.length === 1 &&
      mayRepeat(values[0]) &&
      outerColumnsIn(plan).size === 0 &&
      isRepeatable(plan) &&
      !readsRecursion(plan);
    this.match('existence', subquery, unknownCounts && !readsTwice, mark);
    if (!readsTwice) return mark;
    const child = copyPlan(plan).plan;
    const aggregates = [alias(aggregateCall('max', [predicate('isnull', outputOf(child)[0])], BOOLEAN), 'has_null')];
    const hasNull = scalarSubquery({ kind: 'Aggregate', groups: [], aggregates, child });
    return or([mark, and([predicate('isnotnull', hasNull), or([hasNull, predicate('isnull', values[0])])])]);
  }

  /** An IN that is true, false or NULL as the SQL standard says. */
  threeValuedIn(subquery: Subquery): Expr {
    return or([this.mark(subquery, false), and([this.mark(subquery, true), literal(null, BOOLEAN)])]);
  }

  /** A subquery that is read twice, as BETWEEN reads its first operand, is joined once. */
  scalar(subquery: Subquery): Expr {
    if (!this.scalars.has(subquery.plan)) this.scalars.set(subquery.plan, this.joinScalar(withNewIds(subquery)));
    return this.scalars.get(subquery.plan)!;
  }

  private joinScalar({ plan, type }: Subquery): Expr {
    const value = { ...outputOf(plan)[0], nullable: true };
    if (maxRowsOf(plan) <= 1) {
      this.lateral('left', plan, []);
      return value;
    }
    const aggregates = [alias(countRows(), 'rows'), alias(onlyValue(value), value.name)];
    this.lateral('left', { kind: 'Aggregate', groups: [], aggregates, child: plan }, []);
    return { kind: 'Call', name: 'single_row_value', args: aggregates.map(toAttribute), type, nullable: true };
  }

  lateral(joinType: Join['joinType'], subquery: LogicalPlan, conjuncts: readonly Expr[]): void {
    const { inner, outer, lifter } = this.prepare(subquery);
    const alwaysMatches = joinType === 'left' && conjuncts.every((conjunct) => isLiteral(conjunct, true));
    const left = this.plan;
    // What the subquery does to each of its rows last can as well be done after the join, where outer columns are plain columns.
    const after = (node: LogicalPlan): LogicalPlan => {
      if (isOneRow(node)) return left;
      if (outer.columnsIn(node).length === 0) return join('inner', left, node, []);
      if (node.kind === 'Project')
        return project([...outputOf(left), ...mapColumns(node.columns, outer.joined)], after(node.child));
      if (node.kind === 'Filter' || node.kind === 'Generate')
        return mapPlanExprs({ ...node, child: after(node.child) }, outer.joined);
      if (node.kind === 'Aggregate' && node.groups.length === 0) return lifter.joinUngrouped(left, node, outer.joined);
      const { plan, conditions } = lifter.lift(node);
      return join('inner', left, plan, conditions.map(outer.joined));
    };
    if (joinType === 'inner' || (alwaysMatches && hasExactlyOneRow(inner))) {
      this.plan = filter(conjuncts, after(inner));
    } else {
      const { plan, conditions } = lifter.lift(inner);
      this.plan = join(joinType, left, plan, [...conditions.map(outer.joined), ...conjuncts]);
    }
  }

  private match(joinType: Join['joinType'], subquery: Subquery, unknownCounts: boolean, mark?: Attribute): void {
    const { form, plan, values } = withNewIds(subquery);
    const { inner, outer, lifter } = this.prepare(form === 'exists' ? forExistence(plan) : plan);
    const lifted = lifter.lift(inner);
    const comparisons = values.map((value, position) => {
      const equal = predicate('=', this.evaluatedOnce(value), outputOf(plan)[position]);
      return unknownCounts ? or([equal, predicate('isnull', equal)]) : equal;
    });
    this.plan = join(joinType, this.plan, lifted.plan, [...comparisons, ...lifted.conditions.map(outer.joined)], mark);
  }

  private evaluatedOnce(value: Expr): Expr {
    if (mayRepeat(value)) return value;
    const column = alias(value, 'value');
    this.plan = withColumns([column], this.plan);
    return toAttribute(column);
  }

  private prepare(subquery: LogicalPlan): { inner: LogicalPlan; outer: OuterQuery; lifter: CorrelationLifter } {
    const { plan: inner, computed } = hoistOuterValues(subquery, new OuterQuery(this.base));
    this.plan = withColumns(computed, this.plan);
    const outer = new OuterQuery(withColumns(computed, this.base), () => (this.drewDomain = true));
    return { inner, outer, lifter: new CorrelationLifter(outer, this.settings) };
  }
}

/** One subquery may stand in several places of a plan, and each join needs columns of its own. */
function withNewIds(subquery: Subquery): Subquery {
  return { ...subquery, plan: copyPlan(subquery.plan).plan };
}

/** Leaves out the top nodes that don't decide whether there is a row. */
export function forExistence(plan: LogicalPlan): LogicalPlan {
  const keepsSomeRow =
    plan.kind === 'Project' ||
    plan.kind === 'Sort' ||
    plan.kind === 'Window' ||
    (plan.kind === 'Aggregate' && plan.groups.length > 0) ||
    (plan.kind === 'Limit' && plan.count > 0 && plan.offset === 0);
  return keepsSomeRow ? forExistence(plan.child) : plan;
}
