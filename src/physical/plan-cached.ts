import { alias, type Attribute, type SortOrder } from '../logical/expr.js';
import type { Cached, CachedRelation } from '../logical/plan.js';
import { unknownPartitioning, type Partitioning } from '../partitioning/partitioning.js';
import { outputOf, physicalPlans, type CacheScan, type PhysicalPlan } from './plan.js';
import { orderingOf, partitioningOf, renamed, restateOrder } from './properties.js';

/** How stored rows are laid out, in terms of `columns`. */
export interface Layout {
  readonly columns: readonly Attribute[];
  readonly partitioning: Partitioning;
  readonly ordering: readonly SortOrder[];
}

/** What the planner needs of a cache. Every `CachedRelation` is one. */
export interface CachedSource extends CachedRelation {
  readonly layout: Layout;
  /** Known once it has been filled. */
  readonly bytes: number;
  /** The plan that fills it. Not for a checkpoint. */
  explain(): string;
}

export function layoutOf(plan: PhysicalPlan): Layout {
  const partitioning = partitioningOf(plan);
  // Merged partitions still hold whole groups, but not where a hash into that many partitions would put them.
  const isRegrouped = physicalPlans.some(plan, (node) => node.kind === 'StageRead' && node.adaptation === 'coalesced');
  return {
    columns: outputOf(plan),
    partitioning: isRegrouped ? unknownPartitioning(partitioning.numPartitions) : partitioning,
    ordering: orderingOf(plan),
  };
}

export function planCached({ relation, output, ordinals }: Cached): CacheScan {
  const source = relation as CachedSource;
  const { columns: stored, partitioning, ordering } = source.layout;
  const columns = output.map((column, i) => alias(stored[ordinals[i]], column.name, column.id));
  return {
    kind: 'CacheScan',
    source,
    stored,
    columns,
    partitioning: renamed(partitioning, columns),
    ordering: restateOrder(ordering, columns),
  };
}
