import { and, conjunctsOf, exprs, isDeterministic, literal, referencesOf, type Expr } from '../logical/expr.js';
import type { Scan } from '../logical/plan.js';
import type { DataFile } from '../logical/relation.js';
import { packFiles } from '../partitioning/file-splits.js';
import { formatNamed } from '../io/formats.js';
import type { FileScan, PhysicalPlan } from './plan.js';
import type { PlanningContext } from './planning-context.js';

/** Plans a scan with the filter above it. Conditions on partition columns choose the files, and go no further. */
export function planScan({ relation, output, ordinals }: Scan, condition: Expr | undefined, context: PlanningContext): PhysicalPlan {
  const { files, statistics: _statistics, ...described } = relation;
  const folderOf = new Map(output.map((column, i) => [column.id, ordinals[i] - relation.dataSchema.length]));
  const choosesFiles = (conjunct: Expr): boolean => isDeterministic(conjunct)
    && referencesOf(conjunct).size > 0
    && [...referencesOf(conjunct).keys()].every((id) => folderOf.get(id)! >= 0)
    && !exprs.some(conjunct, (node) => node.kind === 'Subquery');
  const partitionFilters = conjunctsOf(condition).filter(choosesFiles);
  const dataFilters = conjunctsOf(condition).filter((conjunct) => !partitionFilters.includes(conjunct));

  const isWanted = (file: DataFile): boolean => context.evaluate(exprs.transformUp(and(partitionFilters), (node) =>
    (node.kind === 'Attribute' ? literal(file.partitionValues[folderOf.get(node.id)!], node.type) : node))) === true;
  const format = formatNamed(relation.format);
  const isSplittable = (file: DataFile): boolean => format.isSplittable(file, relation.options);
  const partitions = packFiles(files.filter(isWanted), isSplittable, context.parallelism, context.settings);

  const scan: FileScan = { kind: 'FileScan', relation: described, output, ordinals, dataFilters, partitionFilters, partitions };
  return dataFilters.length > 0 ? { kind: 'Filter', condition: and(dataFilters), child: scan } : scan;
}
