/** Counts, minima and maxima of whole files, which Parquet's footers can answer without a row being read. */
import { withoutAlias, type AggregateCall, type Expr } from '../logical/expr.js';
import type * as logical from '../logical/plan.js';
import { sliceBounds } from '../partitioning/slices.js';
import type { PhysicalPlan } from './plan.js';
import type { PlanningContext } from './planning-context.js';

/** About as many bytes of rows as take the time of one footer. */
export const SUMMARY_BYTES = 8192;
const MIN_FILES_PER_TASK = 32;

/**
 * `input` is the planned child. The sampled files only make it likely that summaries will do: a task reads the rows of any
 * part that lacks one.
 */
export function summarizedScan(
  { groups, aggregates, child }: logical.Aggregate,
  input: PhysicalPlan,
  { threads }: PlanningContext,
): PhysicalPlan {
  const scan = input.kind === 'Project' && input.columns.every(({ kind }) => kind === 'Attribute') ? input.child : input;
  const statistics = relationUnder(child)?.statistics;
  if (scan.kind !== 'FileScan' || scan.buckets || !statistics?.hasSummaries) return input;
  const ordinalOf = (expr: Expr): number =>
    scan.ordinals[scan.output.findIndex(({ id }) => expr.kind === 'Attribute' && id === expr.id)];
  const isFolder = (expr: Expr): boolean => ordinalOf(expr) >= scan.relation.dataSchema.length;
  const isKnown = ({ name, args: [arg, ...more], distinct, filter }: AggregateCall): boolean => {
    if (distinct || filter || more.length > 0 || !['count', 'min', 'max'].includes(name)) return false;
    if (arg.kind === 'Literal' || isFolder(arg)) return true;
    const column = statistics.columns[ordinalOf(arg)];
    return name === 'count' ? column?.nullFraction !== undefined : column?.hasExactBounds === true;
  };
  if (!groups.map(withoutAlias).every(isFolder) || !aggregates.every((each) => isKnown(each.child))) return input;

  const files = [...new Set(scan.partitions.flat().map((split) => split.file))];
  const count = Math.min(threads, Math.ceil(files.length / MIN_FILES_PER_TASK));
  const partitions = Array.from({ length: count }, (_, i) =>
    files.slice(...sliceBounds(files.length, count, i)).map((file) => ({ file, start: 0, length: file.bytes })),
  );
  return { ...scan, partitions, isSummarized: true };
}

function relationUnder(plan: logical.LogicalPlan): logical.Scan['relation'] | undefined {
  if (plan.kind === 'Project' || plan.kind === 'Filter') return relationUnder(plan.child);
  return plan.kind === 'Scan' ? plan.relation : undefined;
}
