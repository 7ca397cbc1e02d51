import { js } from '../../common/code.js';
import { internalError } from '../../common/errors.js';
import { Scratch, type Allocator } from '../../columnar/allocator.js';
import { builderFor, type VectorBuilder } from '../../columnar/builder.js';
import { constantVector } from '../../columnar/gather.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import { fixedVector, writeWide, type Batch, type FixedArray, type Vector } from '../../columnar/vector.js';
import { withoutAlias, type Attribute, type Expr } from '../../logical/expr.js';
import type { EvalContext, ExprEmitter } from './emit-expr.js';
import { NEVER, valueOrNull } from './emitted.js';
import { Kernel, positionsOf } from './kernel.js';

/** V8 does not optimize very long functions. */
const MAX_COLUMNS_IN_ONE_LOOP = 24;

const ARRAY_CLASSES = { boolean: Uint8Array, int32: Int32Array, float64: Float64Array, exact: Float64Array };

/** Receives a fixed-width column from generated code. */
class FixedOutput {
  readonly values: FixedArray;
  private nulls: Uint8Array | null = null;
  private wide: BigInt64Array | null = null;

  constructor(
    storage: keyof typeof ARRAY_CLASSES,
    private readonly length: number,
    private readonly allocator: Allocator,
  ) {
    this.values = allocator.allocate<FixedArray>(ARRAY_CLASSES[storage], length);
  }

  setNull(row: number): void {
    this.values[row] = 0;
    (this.nulls ??= this.allocator.allocate(Uint8Array, this.length).fill(0, 0, this.length))[row] = 1;
  }

  setWide(row: number, value: bigint): void {
    this.values[row] = NaN;
    writeWide((this.wide ??= this.allocator.allocate(BigInt64Array, 2 * this.length)), row, value);
  }

  finish(): Vector {
    return fixedVector(this.length, this.values, this.nulls, this.wide);
  }
}

type Output = Pick<VectorBuilder, 'finish'>;

const finished = (vector: Vector): Output => ({ finish: () => vector });

function outputFor(type: DataType, length: number, allocator: Allocator): Output {
  const storage = storageOf(type);
  const isFixed = storage !== 'bytes' && storage !== 'list' && storage !== 'struct';
  return isFixed ? new FixedOutput(storage, length, allocator) : builderFor(type, allocator, length);
}

function emitOutput(expr: Expr, index: number, emitter: ExprEmitter): void {
  const { scope } = emitter;
  const whole = emitter.vectorOf(expr);
  if (whole) return void scope.perBatch(js`out[${index}] = ${scope.constant(finished)}(${whole})`);
  const emitted = emitter.emit(expr);
  const { isNull, value, bytes } = emitted;
  const output = scope.perBatch(js`out[${index}]`);
  const storage = storageOf(expr.type);
  if (bytes) {
    scope.statement(
      js`if (${isNull}) ${output}.append(null); else ${output}.appendBytes(${bytes.data}, ${bytes.start}, ${bytes.end});`,
    );
  } else if (storage in ARRAY_CLASSES) {
    const values = scope.perBatch(js`${output}.values`);
    if (isNull !== NEVER) scope.statement(js`if (${isNull}) ${output}.setNull(row); else`);
    if (storage === 'exact') scope.statement(js`if (typeof ${value!} !== 'number') ${output}.setWide(row, ${value!}); else`);
    scope.statement(js`${values}[row] = ${storage === 'boolean' ? js`${value!} ? 1 : 0` : value!};`);
  } else {
    scope.statement(js`${output}.append(${valueOrNull(emitted, scope)});`);
  }
}

/** Evaluates expressions over batches. A bare column passes through uncopied. A result is valid until the next. */
export class Projection {
  private readonly exprs: readonly Expr[];
  private readonly positions: ReadonlyMap<number, number>;
  private readonly loops: { readonly columns: readonly number[]; readonly kernel: Kernel<Output[]> }[] = [];
  private readonly scratch: Scratch;

  constructor(columns: readonly Expr[], input: readonly Attribute[], context: EvalContext) {
    this.scratch = context.resources?.newScratch() ?? new Scratch();
    this.exprs = columns.map(withoutAlias);
    this.positions = positionsOf(input);
    for (const expr of this.exprs) {
      if (expr.kind === 'Attribute' && !this.positions.has(expr.id))
        throw internalError(`${expr.name}#${expr.id} is not in the input.`);
    }
    const computed = [...this.exprs.keys()].filter((i) => this.exprs[i].kind !== 'Attribute' && this.exprs[i].kind !== 'Literal');
    for (let first = 0; first < computed.length; first += MAX_COLUMNS_IN_ONE_LOOP) {
      const group = computed.slice(first, first + MAX_COLUMNS_IN_ONE_LOOP);
      const evaluated = group.map((i) => this.exprs[i]);
      const kernel = new Kernel<Output[]>(this.positions, evaluated, context, (emitter) => {
        for (const [index, expr] of evaluated.entries()) emitOutput(expr, index, emitter);
      });
      this.loops.push({ columns: group, kernel });
    }
  }

  apply(batch: Batch): Batch {
    const { scratch } = this;
    scratch.reset();
    const columns = new Array<Vector>(this.exprs.length);
    for (const [i, expr] of this.exprs.entries()) {
      if (expr.kind === 'Attribute') columns[i] = batch.columns[this.positions.get(expr.id)!];
      if (expr.kind === 'Literal') columns[i] = constantVector(expr.type, expr.value, batch.length, scratch);
    }
    for (const loop of this.loops) {
      const outputs = loop.columns.map((i) => outputFor(this.exprs[i].type, batch.length, scratch));
      loop.kernel.run(batch, outputs);
      for (const [index, i] of loop.columns.entries()) columns[i] = outputs[index].finish();
    }
    return { length: batch.length, columns };
  }
}
