import { withoutAlias } from '../../expr.js';
import { outputOf, plans, type LogicalPlan } from '../../plan.js';

/** Merges nested unions into one with many branches, and sees through a projection that only renames. */
export function collapseUnions(plan: LogicalPlan): LogicalPlan {
  return plans.transformDown(plan, (node) => {
    if (node.kind !== 'Union' || !node.children.some((child) => withoutRenaming(child).kind === 'Union')) return node;
    const children: LogicalPlan[] = [];
    const pending = node.children.toReversed();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const branch = withoutRenaming(next);
      if (branch.kind !== 'Union') children.push(next);
      else for (const child of branch.children.toReversed()) pending.push(child);
    }
    return { ...node, children };
  });
}

function withoutRenaming(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== 'Project' || plan.columns.length !== outputOf(plan.child).length) return plan;
  const onlyRenames = outputOf(plan.child).every(({ id }, position) => {
    const value = withoutAlias(plan.columns[position]);
    return value.kind === 'Attribute' && value.id === id;
  });
  return onlyRenames ? withoutRenaming(plan.child) : plan;
}
