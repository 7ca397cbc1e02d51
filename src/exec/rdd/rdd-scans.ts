/** The RDDs that a DataFrame's task reads. Their last steps run inside that task. */
import type { UserFunction } from '../../logical/user-function.js';
import { physicalPlans, type PhysicalPlan, type RddScan } from '../../physical/plan.js';
import type { RddNode } from './lineage.js';
import type { RddRun } from './rdd-run.js';

export interface ReadyScans {
  readonly functions: readonly UserFunction[];
  /** Puts each RDD partition's plan in its place in the task's plan. */
  fill(plan: PhysicalPlan, isSent: boolean): PhysicalPlan;
}

/** `plan` is one task's. */
export async function prepareRddScans(plan: PhysicalPlan, run: RddRun): Promise<ReadyScans> {
  const scans: RddScan[] = [];
  physicalPlans.forEach(plan, (node) => node.kind === 'RddScan' && scans.push(node));
  const ready = await Promise.all(scans.map(({ rdd, partition }) => run.prepare(rdd as RddNode, partition!)));
  const readyFor = (scan: RddScan): (typeof ready)[number] =>
    ready[scans.findIndex(({ rdd, partition }) => rdd === scan.rdd && partition === scan.partition)];
  return {
    functions: ready.flatMap(({ functions }) => functions),
    fill: (own, isSent) => physicalPlans.transformUp(own, (node) => (node.kind === 'RddScan' ? { ...node, rdd: readyFor(node).plan(isSent) } : node)),
  };
}
