import type { Settings } from '../common/settings.js';
import type { Value } from '../columnar/value.js';
import type { Expr } from '../logical/expr.js';

export interface PlanningContext {
  readonly settings: Settings;
  /** `spark.default.parallelism`, or the number of threads. */
  readonly parallelism: number;
  readonly threads: number;
  readonly memoryLimitBytes: number;
  evaluate(expr: Expr): Value;
}

/** One thread builds a broadcast's table, so past this size a shuffle is quicker however much memory there is. */
const MAX_DEFAULT_BROADCAST_BYTES = 512 * 1024 * 1024;

/** A broadcast is shared between threads and not copied, so its default limit follows the memory limit. */
export function broadcastThresholdOf({ settings, memoryLimitBytes }: PlanningContext): number {
  return settings['spark.sql.autoBroadcastJoinThreshold'] ?? Math.min(memoryLimitBytes / 16, MAX_DEFAULT_BROADCAST_BYTES);
}
