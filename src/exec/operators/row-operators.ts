/** The operators that treat each row alone. */
import { BatchBuilder } from '../../columnar/builder.js';
import { gatherBatch, sliceBatch } from '../../columnar/gather.js';
import { readerFor } from '../../columnar/read.js';
import type { Batch } from '../../columnar/vector.js';
import { sampledCopies, XorShiftRandom } from '../../functions/math/xorshift.js';
import { functionOfKind } from '../../functions/registry.js';
import { callInfoOf } from '../../logical/call-info.js';
import type { Attribute, Expr } from '../../logical/expr.js';
import type { Generate, Limit, Sample } from '../../physical/plan.js';
import { Projection } from '../expressions/projection.js';
import { compileSelector } from '../expressions/selector.js';
import { pickColumns, positionsOf, typesOf, type Operator, type Source } from '../pipeline.js';
import type { TaskContext } from '../task-context.js';
import { unnest } from './unnest.js';

export function positionsIn(input: readonly Attribute[], wanted: readonly Attribute[]): number[] {
  const positions = positionsOf(input);
  return wanted.map((column) => positions.get(column.id)!);
}

export function filterOperator(
  condition: Expr,
  input: readonly Attribute[],
  output: readonly Attribute[],
  context: TaskContext,
): Operator {
  const selector = compileSelector(condition, positionsOf(input), context);
  const positions = positionsIn(input, output);
  const scratch = context.resources.newScratch();
  return {
    push(batch) {
      scratch.reset();
      const rows = scratch.allocate(Int32Array, batch.length);
      const kept = selector(batch, rows);
      const narrowed = pickColumns(batch, positions);
      return kept === 0 ? [] : [kept === batch.length ? narrowed : gatherBatch(narrowed, rows, kept, scratch)];
    },
  };
}

export function expandOperator(
  projections: readonly (readonly Expr[])[],
  input: readonly Attribute[],
  context: TaskContext,
): Operator {
  const compiled = projections.map((projection) => new Projection(projection, input, context));
  return {
    *push(batch) {
      for (const projection of compiled) yield projection.apply(batch);
    },
  };
}

export function limitOperator({ count, offset }: Limit): Operator {
  let seen = 0;
  return {
    push(batch) {
      const clamp = (row: number): number => Math.max(0, Math.min(batch.length, row - seen));
      const kept = sliceBatch(batch, clamp(offset), clamp(offset + count));
      seen += batch.length;
      return [kept];
    },
    get done() {
      return seen >= offset + count;
    },
  };
}

/** Without replacement, it draws as Spark does, so the same seed over the same partitions picks the same rows. */
export function sampleOperator({ lower, upper, withReplacement, seed }: Sample, context: TaskContext): Operator {
  const random = new XorShiftRandom(BigInt(seed) + BigInt(context.task.partition));
  const copies = (): number => sampledCopies(random, lower, upper, withReplacement);
  const rows = context.resources.newRegion().allocate(Int32Array, context.batchRows);
  const scratch = context.resources.newScratch();
  return {
    *push(batch) {
      let count = 0;
      const take = (): Batch => {
        scratch.reset();
        return gatherBatch(batch, rows, count, scratch);
      };
      for (let row = 0; row < batch.length; row++) {
        for (let left = copies(); left > 0; left--) {
          rows[count++] = row;
          if (count < rows.length) continue;
          yield take();
          count = 0;
        }
      }
      yield take();
    },
  };
}

/** Outputs `carried`, which are some of the input's columns, and then the generated ones. */
export function generateOperator(
  node: Generate,
  input: readonly Attribute[],
  carried: readonly Attribute[],
  context: TaskContext,
): Operator {
  const definition = functionOfKind('generator', node.name);
  const keepsEmpty = node.outer || definition.outer === true;
  const generate = definition.bind(callInfoOf(node.name, node.args, context.settings));
  const args = new Projection(node.args, input, context);
  const positions = positionsIn(input, carried);
  const padding = keepsEmpty ? [node.generated.map(() => null)] : [];
  const sourceRows = context.resources.newRegion().allocate(Int32Array, context.batchRows);
  const scratch = context.resources.newScratch();
  const newBuilder = (): BatchBuilder => {
    scratch.reset();
    return new BatchBuilder(typesOf(node.generated), scratch);
  };
  const unnesting = {
    hasPositions: definition.unnests === 'positionsAndMembers',
    isMap: node.args[0]?.type.kind === 'map',
    keepsEmpty,
  };
  return {
    *push(batch): Source {
      const { columns: inputs } = args.apply(batch);
      // A row of NULLs borrows a member's place, so there has to be one.
      if (definition.unnests && inputs[0].layout === 'list' && inputs[0].child.length > 0)
        return yield* unnest(inputs[0], pickColumns(batch, positions), unnesting, sourceRows, scratch);
      const readers = inputs.map((column, i) => readerFor(column, node.args[i].type));
      let builder = newBuilder();
      const take = (): Batch => {
        const { length, columns } = gatherBatch(pickColumns(batch, positions), sourceRows, builder.length, scratch);
        return { length, columns: [...columns, ...builder.finish().columns] };
      };
      for (let row = 0; row < batch.length; row++) {
        const generated = generate(...readers.map((read) => read(row)));
        for (const values of generated.length > 0 ? generated : padding) {
          sourceRows[builder.length] = row;
          builder.appendRow(values);
          if (builder.length < sourceRows.length) continue;
          yield take();
          builder = newBuilder();
        }
      }
      yield take();
    },
  };
}
