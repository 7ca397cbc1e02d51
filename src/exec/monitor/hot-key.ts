/** Finds the key that makes one partition of a shuffle much larger than the others, from a sample of that partition. */
import { sumOf } from '../../common/quantities.js';
import type { Settings } from '../../common/settings.js';
import { HEAP } from '../../columnar/allocator.js';
import { gatherBatch } from '../../columnar/gather.js';
import { rowsOf } from '../../columnar/read.js';
import type { Value } from '../../columnar/value.js';
import { valueText } from '../../logical/expr-text.js';
import { exprs, isDeterministic, type Attribute, type Expr } from '../../logical/expr.js';
import type { MapOutput, Segment } from '../../partitioning/map-output.js';
import { outputOf } from '../../physical/plan.js';
import { Projection } from '../codegen/projection.js';
import { typesOf } from '../pipeline.js';
import { segmentsOf } from '../shuffle/segments.js';
import { loadSegment, LostFile } from '../shuffle/spill-file.js';
import type { StageOutline } from './stage-record.js';

const MIN_HOT_ROWS = 100_000;
/** How many times the mean of the other partitions that have rows. */
const SKEW_FACTOR = 5;
const MIN_SHARE = 0.1;
const SAMPLE_ROWS = 2000;
/** The driver reads each of these whole. */
const MAX_SAMPLED_FILE_SEGMENTS = 4;
const MAX_VALUE_LENGTH = 60;
/** A key of other parts may hold a user's function, which must not be called again. */
const REPEATABLE_KINDS: ReadonlySet<string> = new Set([
  'Attribute', 'Literal', 'Cast', 'Call', 'Coalesce', 'GetField', 'Case', 'Junction', 'In',
]);

export interface HotKey {
  readonly keys: readonly Expr[];
  /** As text, one for each of `keys`. */
  readonly values: readonly string[];
  /** Of all the shuffle's rows. An estimate. */
  readonly share: number;
  readonly partitionRows: number;
  readonly totalRows: number;
}

export function findHotKey({ plan, destination }: StageOutline, outputs: readonly MapOutput[], settings: Settings): HotKey | undefined {
  const totalRows = sumOf(outputs.map((output) => output.rows));
  if (totalRows < MIN_HOT_ROWS || destination?.kind !== 'shuffle' || destination.partitioning.kind !== 'Hash') return undefined;
  const { keys, numPartitions } = destination.partitioning;
  const rows = rowsByPartition(outputs, numPartitions);
  const largest = rows.reduce((best, count, partition) => (count > rows[best] ? partition : best), 0);
  const partitionRows = rows[largest];
  const meanOfOthers = (totalRows - partitionRows) / Math.max(1, rows.filter((count) => count > 0).length - 1);
  if (numPartitions === 1 || partitionRows < Math.max(MIN_HOT_ROWS, SKEW_FACTOR * meanOfOthers, MIN_SHARE * totalRows)) return undefined;
  if (keys.some((key) => !isDeterministic(key) || exprs.some(key, ({ kind }) => !REPEATABLE_KINDS.has(kind)))) return undefined;

  const segments = segmentsOf(outputs, { maps: [0, outputs.length], partitions: [largest, largest + 1] });
  const sample = sampleKeys(segments, partitionRows, keys, outputOf(plan!), settings);
  const counts = new Map<string, number>();
  for (const row of sample) {
    const text = JSON.stringify(row.map((value, i) => keyText(value, keys[i])));
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const [text, count] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best), ['', 0]);
  const share = (count / sample.length) * (partitionRows / totalRows);
  if (!(share >= MIN_SHARE)) return undefined;
  const values = (JSON.parse(text) as string[])
    .map((value) => (value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH)}…` : value));
  return { keys, values, share, partitionRows, totalRows };
}

function rowsByPartition(outputs: readonly MapOutput[], numPartitions: number): Float64Array {
  const rows = new Float64Array(numPartitions);
  for (const { rowStarts } of outputs.flatMap((output) => output.blocks)) {
    for (let partition = 0; partition < numPartitions; partition++) rows[partition] += rowStarts[partition + 1] - rowStarts[partition];
  }
  return rows;
}

function sampleKeys(
  segments: Segment[], rows: number, keys: readonly Expr[], columns: readonly Attribute[], settings: Settings,
): Value[][] {
  const projection = new Projection(keys, columns, { settings, task: { partition: 0 } });
  const stride = Math.ceil(segments.filter((segment) => 'path' in segment).length / MAX_SAMPLED_FILE_SEGMENTS) || 1;
  const fraction = Math.min(1, (SAMPLE_ROWS * stride) / rows);
  try {
    return segments.filter((_, i) => i % stride === 0).flatMap((segment) => {
      const batch = loadSegment(segment);
      // Multiples of the golden ratio spread evenly, and unlike a fixed step don't fall in with keys that take turns.
      const length = Math.min(SAMPLE_ROWS, Math.ceil(batch.length * fraction));
      const picked = Int32Array.from({ length }, (_, i) => ((i * 0.6180339887) % 1) * batch.length).sort();
      return rowsOf(projection.apply(gatherBatch(batch, picked, length, HEAP)), typesOf(keys));
    });
  } catch (error) {
    if (error instanceof LostFile) return []; // The stage that reads it will have it made again.
    throw error;
  }
}

function keyText(value: Value, { type }: Expr): string {
  if (value === null) return 'NULL';
  return type.kind === 'string' ? `'${valueText(value, type)}'` : valueText(value, type);
}
