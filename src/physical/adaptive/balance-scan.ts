/**
 * Spark's file splits are uneven, so one thread often finishes a stage long after the others. Under an
 * Exchange nobody sees which task read a row, and there the same bytes, in the same order, are cut into even pieces.
 */
import { isDeterministic, type Expr } from '../../logical/expr.js';
import { evenPieces } from '../../partitioning/file-splits.js';
import { splittableFiles } from '../plan-scan.js';
import { otherSide, type Exchange, type FileScan, type PhysicalPlan } from '../plan.js';
import type { PlanningContext } from '../planning-context.js';

export function balanceScan(exchange: Exchange, { threads }: PlanningContext): Exchange {
  // Round-robin deals each task's rows from a start of its own, and a limit wants as few tasks as it can get.
  if (threads === 1 || exchange.partitioning.kind === 'RoundRobin' || exchange.rowLimit !== undefined) return exchange;

  const balanced = (node: PhysicalPlan): PhysicalPlan | undefined => {
    if (node.kind === 'FileScan') return node.buckets || node.isSummarized ? undefined : recut(node, threads);
    if (!rowWiseExprsOf(node)?.every(isDeterministic)) return undefined;
    const side = node.kind === 'Join' ? otherSide(node.buildSide) : 'child';
    const input = balanced((node as unknown as Record<typeof side, PhysicalPlan>)[side]);
    return input && { ...node, [side]: input };
  };
  const child = balanced(exchange.child);
  return child ? { ...exchange, child } : exchange;
}

/** What an operator evaluates, when its result does not depend on how its input is partitioned. */
function rowWiseExprsOf(node: PhysicalPlan): readonly Expr[] | undefined {
  switch (node.kind) {
    case 'Project':
      return node.columns;
    case 'Filter':
      return [node.condition];
    case 'WindowGroupLimit':
      return [];
    case 'HashAggregate':
      return node.mode === 'partial' ? [...node.groups, ...node.aggregates] : undefined;
    case 'Join':
      return node.strategy === 'broadcast'
        ? [...node.leftKeys, ...node.rightKeys, ...(node.condition ? [node.condition] : [])]
        : undefined;
    default:
      return undefined;
  }
}

function recut(scan: FileScan, threads: number): FileScan | undefined {
  const splits = scan.partitions.flat();
  if (scan.partitions.length < 2 || !splits.map((split) => split.file).every(splittableFiles(scan.relation))) return undefined;
  // No more rounds than before: smaller pieces would balance better still, but each task has a cost that outweighs that.
  const rounds = Math.ceil(scan.partitions.length / threads);
  return { ...scan, partitions: evenPieces(splits, rounds * threads) };
}
