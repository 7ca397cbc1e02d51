import type { Allocator } from '../../columnar/allocator.js';
import { copyBatch } from '../../columnar/builder.js';
import type { Batch } from '../../columnar/vector.js';
import type { Attribute, Expr } from '../../logical/expr.js';
import { Projection } from '../expressions/projection.js';
import { typesOf } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { buildIndex, type JoinIndex } from '../../columnar/tables/join-index.js';

export interface JoinTable {
  readonly rows: Batch;
  readonly index: JoinIndex;
}

/** An index takes about this much for each row while it is built. */
export const INDEX_BYTES_PER_ROW = 32;

export function buildTable(
  rows: Batch,
  columns: readonly Attribute[],
  keys: readonly Expr[],
  nullSafe: readonly boolean[],
  filtersScan: boolean,
  allocator: Allocator,
  context: TaskContext,
): JoinTable {
  const evaluated = new Projection(keys, columns, context)
    .apply(rows)
    .columns.map((key, i) =>
      keys[i].kind === 'Attribute'
        ? key
        : copyBatch({ length: rows.length, columns: [key] }, [keys[i].type], allocator).columns[0],
    );
  return { rows, index: buildIndex(evaluated, rows.length, { types: typesOf(keys), nullSafe }, filtersScan, allocator) };
}
