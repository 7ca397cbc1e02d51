import { PartitaError } from '../../../common/errors.js';
import { quoteName } from '../../../common/names.js';
import { isOrderable, typeSql } from '../../../columnar/types.js';
import { predicate, referencesOf, toAttribute, type Attribute, type Expr, type NamedExpr } from '../../expr.js';
import { outputIdsOf, type LogicalPlan } from '../../plan.js';
import { copyPlan } from '../copy-plan.js';
import { filter, join, toColumn, withColumns } from '../nodes.js';
import { outerColumnsIn, outerColumnsOf, outerReference, replaceOuterReferences } from './outer-references.js';

/**
 * A subplan, made independent of the outer query: its rows for one outer row are those of `plan` that meet `conditions`.
 * Only the conditions still hold outer references. `plan` has the subplan's columns, and whatever the conditions read.
 */
export interface Lifted {
  readonly plan: LogicalPlan;
  readonly conditions: readonly Expr[];
}

/** A column of the subquery that holds the value of an outer column. */
export interface Binding {
  readonly outer: Attribute;
  readonly inner: Attribute;
  /** Whether a NULL in the outer column selects the rows with a NULL here. Otherwise it selects none. */
  readonly nullSafe: boolean;
}

/** A subplan whose rows for one outer row are those of `plan` whose bindings equal that row's columns. */
export interface Bound {
  readonly plan: LogicalPlan;
  readonly bindings: ReadonlyMap<number, Binding>;
}

export function conditionsOf({ bindings }: Bound): Expr[] {
  return [...bindings.values()].map(({ outer, inner, nullSafe }) =>
    predicate(nullSafe ? '<=>' : '=', outerReference(outer), inner),
  );
}

export function innerColumnsOf({ bindings }: Bound): Attribute[] {
  return [...new Map([...bindings.values()].map(({ inner }) => [inner.id, inner])).values()];
}

export function withBindings(expr: Expr, { bindings }: Bound): Expr {
  return replaceOuterReferences(expr, ({ id }) => bindings.get(id)?.inner);
}

/** The rows that a subquery is evaluated for. References to queries further out are left alone, as if they were constants. */
export class OuterQuery {
  private readonly ids: ReadonlySet<number>;

  /** `onDomain` hears that `rows` will be run a second time. */
  constructor(
    private readonly rows: LogicalPlan,
    private readonly onDomain?: () => void,
  ) {
    this.ids = outputIdsOf(rows);
  }

  columnsOf(expr: Expr): Attribute[] {
    return outerColumnsOf(expr).filter(({ id }) => this.ids.has(id));
  }

  columnsIn(plan: LogicalPlan): Attribute[] {
    return [...outerColumnsIn(plan).values()].filter(({ id }) => this.ids.has(id));
  }

  /** The expression as it reads once the subquery is joined to the outer rows. */
  readonly joined = (expr: Expr): Expr =>
    replaceOuterReferences(expr, (column) => (this.ids.has(column.id) ? column : undefined));

  /** Each different combination of values that `columns` take. */
  domain(columns: readonly Attribute[]): Bound {
    const ungroupable = columns.find(({ type }) => !isOrderable(type));
    if (ungroupable) {
      const reason =
        `A subquery cannot use the outer column ${quoteName(ungroupable.name)} here, since values of type ` +
        `${typeSql(ungroupable.type)} cannot be compared. Take out the part that it needs in the outer query.`;
      throw new PartitaError('UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_REFERENCE_DATA_TYPE', reason);
    }
    this.onDomain?.();
    const copy = copyPlan(this.rows);
    const bindings = new Map(columns.map((outer) => [outer.id, { outer, inner: copy.columnFor(outer), nullSafe: true }]));
    const groups = [...bindings.values()].map(({ inner }) => inner);
    return { plan: { kind: 'Aggregate', groups, aggregates: [], child: copy.plan }, bindings };
  }

  /**
   * Applies the conditions inside the subquery, and binds the outer columns that they read as well as `wanted`.
   * An equality gives a binding for free. The other columns come from a join with their domain.
   */
  bind({ plan, conditions }: Lifted, wanted: readonly Attribute[] = []): Bound {
    const bindings = new Map<number, Binding>();
    const computed: NamedExpr[] = [];
    const rest: Expr[] = [];
    for (const condition of conditions) {
      const equality = this.equalityOf(condition);
      if (!equality || bindings.has(equality.outer.id)) {
        rest.push(condition);
        continue;
      }
      const column = toColumn(equality.value, equality.outer.name);
      if (column.kind === 'Alias') computed.push(column);
      bindings.set(equality.outer.id, { outer: equality.outer, inner: toAttribute(column), nullSafe: equality.nullSafe });
    }
    let rows = withColumns(computed, plan);
    const missing = [...wanted, ...rest.flatMap((condition) => this.columnsOf(condition))].filter(({ id }) => !bindings.has(id));
    if (missing.length > 0) {
      const domain = this.domain(missing);
      for (const [id, binding] of domain.bindings) bindings.set(id, binding);
      rows = join('inner', rows, domain.plan, []);
    }
    const bound = { plan: rows, bindings };
    return {
      plan: filter(
        rest.map((condition) => withBindings(condition, bound)),
        rows,
      ),
      bindings,
    };
  }

  private equalityOf(condition: Expr): { outer: Attribute; value: Expr; nullSafe: boolean } | undefined {
    if (condition.kind !== 'Call' || (condition.name !== '=' && condition.name !== '<=>')) return undefined;
    const [first, value] = condition.args[0].kind === 'OuterReference' ? condition.args : condition.args.toReversed();
    if (first.kind !== 'OuterReference' || !this.ids.has(first.attribute.id)) return undefined;
    if (this.columnsOf(value).length > 0 || referencesOf(value).size === 0) return undefined;
    return { outer: first.attribute, value, nullSafe: condition.name === '<=>' };
  }
}
