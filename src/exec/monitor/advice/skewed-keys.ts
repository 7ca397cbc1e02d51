import { countText } from '../../../common/quantities.js';
import type { Advice } from '../events.js';
import { keyName, type Shuffle } from './shuffles.js';

export function skewedKeys(shuffles: readonly Shuffle[]): Advice[] {
  return shuffles.flatMap((shuffle): Advice[] => {
    const { hotKey } = shuffle.writer;
    const { adaptation = '' } = shuffle.read;
    // Adaptive execution has dealt with it, by splitting the partition or by not reading by key at all.
    if (!hotKey || adaptation === 'local' || adaptation.includes('skewed')) return [];
    const { keys, values, share, partitionRows, totalRows } = hotKey;
    const key = keys.map((each, i) => `${keyName(each)} = ${values[i]}`).join(', ');
    const problem = `The key ${key} has about ${Math.round(100 * share)}% of the ${countText(totalRows)} rows of a shuffle, ` +
      `so one task got ${countText(partitionRows)} of them.`;
    return [{ kind: 'skewed-key', stageId: shuffle.reader.id, problem, fix: fixFor(shuffle, values.includes('NULL')) }];
  });
}

function fixFor({ exchange, above }: Shuffle, isNull: boolean): string {
  if (exchange.origin !== 'ENSURE_REQUIREMENTS') return 'Repartition by more columns, or by none: repartition(n) spreads rows evenly.';
  const user = above.find(({ kind }) => kind === 'Join' || kind === 'Window' || kind === 'HashAggregate');
  if (user?.kind !== 'Join') return "Filter that key's rows out and handle them apart, or add a column to the key.";
  if (isNull) return 'NULL keys match nothing: filter them out before the join, and union them back if the result needs them.';
  return "Broadcast the join's other side with broadcast(df), or lower spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes " +
    'so that adaptive execution splits the partition.';
}
