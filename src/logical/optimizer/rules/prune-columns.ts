import { mapList, update } from '../../../common/tree.js';
import { mapExprChildren, type Attribute, type Expr } from '../../expr.js';
import { mapPlanChildren, mapPlanExprs, outputOf, type LogicalPlan } from '../../plan.js';
import { ONE_ROW, passesThrough, project } from '../nodes.js';

type Ids = ReadonlySet<number>;

/**
 * Drops the columns that nothing reads, down to the scans, and narrows rows after the last node that needs a column.
 *
 *   Aggregate [sum(amount)]                Aggregate [sum(amount)]
 *   +- Filter (day > 5)               =>   +- Project [amount]
 *      +- Scan [id, day, amount]              +- Filter (day > 5)
 *                                                +- Scan [day, amount]
 */
export function pruneColumns(plan: LogicalPlan): LogicalPlan {
  return pruneTo(plan, outputOf(plan));
}

/** A plan with exactly these columns of `plan`, in this order. */
export function pruneTo(plan: LogicalPlan, columns: readonly Attribute[]): LogicalPlan {
  const needed = new Set(columns.map(({ id }) => id));
  if (plan.kind === 'Project' && passesThrough(columns, plan)) return update(plan, { child: prune(plan.child, readBy(plan)) });
  return project(columns, prune(plan, needed));
}

/** A plan with the needed columns and no others. */
function narrowed(plan: LogicalPlan, needed: Ids): LogicalPlan {
  const pruned = prune(plan, needed);
  const output = outputOf(pruned);
  return output.every(({ id }) => needed.has(id)) ? pruned : project(only(output, needed), pruned);
}

/** A plan with the needed columns, and maybe those that its top node reads. */
function prune(plan: LogicalPlan, needed: Ids): LogicalPlan {
  switch (plan.kind) {
    case 'Range':
    case 'RddScan':
    case 'RecursiveReference':
      return plan;
    case 'MapRows':
    case 'RecursiveUnion':
      return mapPlanChildren(plan, pruneColumns);
    case 'Scan':
    case 'Cached':
    case 'Shared':
      return update(plan, { output: only(plan.output, needed), ordinals: atNeeded(plan.ordinals, plan.output, needed) });
    case 'LocalRelation': {
      const batch = update(plan.batch, { columns: atNeeded(plan.batch.columns, plan.output, needed) });
      return update(plan, { output: only(plan.output, needed), batch });
    }
    case 'Union': {
      const children = mapList(plan.children, (child) => pruneTo(child, atNeeded(outputOf(child), plan.output, needed)));
      return update(plan, { output: only(plan.output, needed), children });
    }
    case 'Project': {
      const node = update(plan, { columns: only(plan.columns, needed) });
      const child = prune(plan.child, readBy(node));
      const onlyReorders =
        node.columns.every((column) => column.kind === 'Attribute') && outputOf(child).every(({ id }) => needed.has(id));
      return onlyReorders ? child : update(node, { child });
    }
    case 'Aggregate': {
      const node = update(plan, { aggregates: only(plan.aggregates, needed) });
      return node.groups.length + node.aggregates.length === 0 ? ONE_ROW : narrowInputs(node, readBy(node));
    }
    case 'Expand': {
      const projections = mapList(plan.projections, (projection) => atNeeded(projection, plan.output, needed));
      const node = update(plan, { output: only(plan.output, needed), projections });
      return narrowInputs(node, readBy(node));
    }
    case 'Window': {
      const node = update(plan, { functions: only(plan.functions, needed) });
      return node.functions.length === 0 ? prune(plan.child, needed) : narrowInputs(node, readBy(node, needed));
    }
    case 'Join':
      return plan.mark && !needed.has(plan.mark.id) ? prune(plan.left, needed) : narrowInputs(plan, readBy(plan, needed));
    // A projection right below these would only stand between a filter and its scan, or a limit and its sort.
    case 'Filter':
    case 'Limit':
      return update(plan, { child: prune(plan.child, readBy(plan, needed)) });
    case 'Generate':
    case 'Sample':
    case 'Sort':
    case 'Repartition':
      return narrowInputs(plan, readBy(plan, needed));
  }
}

function narrowInputs(node: LogicalPlan, needed: Ids): LogicalPlan {
  return mapPlanChildren(node, (child) => narrowed(child, needed));
}

function readBy(node: LogicalPlan, passedOn?: Ids): Ids {
  const ids = new Set(passedOn);
  const visit = (expr: Expr): Expr => {
    if (expr.kind === 'Attribute') ids.add(expr.id);
    return mapExprChildren(expr, visit);
  };
  mapPlanExprs(node, visit);
  return ids;
}

function only<Column extends { id: number }>(columns: readonly Column[], needed: Ids): readonly Column[] {
  return atNeeded(columns, columns, needed);
}

/** The items at the positions of the needed columns. */
function atNeeded<Item>(items: readonly Item[], columns: readonly { id: number }[], needed: Ids): readonly Item[] {
  const kept = items.filter((_, position) => needed.has(columns[position].id));
  return kept.length === items.length ? items : kept;
}
