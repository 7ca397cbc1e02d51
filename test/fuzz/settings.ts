/** Settings that may change how a query runs, and never its answer. */
import type { Settings } from '../../src/common/settings.js';
import type { Choices } from './choices.js';

/** Makes a few rows count as a skewed partition. */
export const EAGERLY_ADAPTIVE: Partial<Settings> = {
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': 64,
  'spark.sql.adaptive.coalescePartitions.minPartitionSize': 1,
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': 1,
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': 1,
};

export function physicalSettings(choose: Choices): Partial<Settings> {
  return {
    'spark.sql.shuffle.partitions': choose.pick([1, 2, 2, 3, 5]),
    'spark.default.parallelism': choose.pick([1, 2, 3]),
    'partita.batchRows': choose.pick([8192, 1, 2, 3, 7, 16]),
    'spark.sql.autoBroadcastJoinThreshold': choose.pick([undefined, undefined, -1, 100]),
    'spark.sql.adaptive.enabled': choose.oneIn(2),
    'spark.sql.adaptive.coalescePartitions.enabled': choose.oneIn(2),
    'spark.sql.join.preferSortMergeJoin': choose.oneIn(2),
    ...choose.pick([{}, {}, {}, EAGERLY_ADAPTIVE]),
  };
}
