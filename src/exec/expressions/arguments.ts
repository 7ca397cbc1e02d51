/** The arguments of a call, as a function's forms ask for them. */
import { allocateFilled, fillWithRowNumbers, type Allocator } from '../../columnar/allocator.js';
import { builderFor, vectorOf } from '../../columnar/builder.js';
import { constantOperand, type Operand } from '../../columnar/compare-vectors.js';
import { slice } from '../../columnar/gather.js';
import { withTemporaries } from '../../columnar/kernel-arrays.js';
import { bytesOfBatch } from '../../columnar/size.js';
import { isNestedStorage, type DataType } from '../../columnar/types.js';
import type { Vector } from '../../columnar/vector.js';
import type { VectorArguments } from '../../functions/definition.js';
import { exprs, type Expr, type Lambda } from '../../logical/expr.js';
import { rowsThatFit } from '../task-context.js';
import type { Compiler } from './compiler.js';
import { Frame, type Evaluate } from './frame.js';

/** Only a computed one is evaluated before the call. The others are there already, and are repeated only if a form asks. */
export type Argument =
  | { readonly kind: 'computed' | 'leaf'; readonly evaluate: Evaluate }
  | { readonly kind: 'literal'; readonly evaluate: Evaluate; readonly isNull: boolean; one(): Vector; operand(): Operand }
  | CompiledLambda;

interface CompiledLambda {
  readonly kind: 'lambda';
  readonly evaluate: Evaluate;
  readonly type: DataType;
  readonly params: readonly Evaluate[];
  /** The nested columns and outer variables that its body reads. */
  readonly nestedLeaves: readonly Evaluate[];
}

export function compileArgument(expr: Expr, compiler: Compiler): Argument {
  if (expr.kind === 'Lambda') return compileLambda(expr, compiler);
  const evaluate = compiler.compile(expr);
  if (expr.kind !== 'Literal')
    return { kind: expr.kind === 'Attribute' || expr.kind === 'LambdaVariable' ? 'leaf' : 'computed', evaluate };
  let [single, repeated]: [Vector?, Operand?] = [];
  const one = (): Vector => (single ??= vectorOf(expr.type, [expr.value], compiler.constants));
  const operand = (): Operand => (repeated ??= constantOperand(one(), 0, compiler.constants));
  return { kind: 'literal', evaluate, isNull: expr.value === null, one, operand };
}

function compileLambda({ params, body, type }: Lambda, compiler: Compiler): CompiledLambda {
  const nestedLeaves = new Set<Evaluate>();
  exprs.forEach(body, (part) => {
    if ((part.kind === 'Attribute' || part.kind === 'LambdaVariable') && isNestedStorage(part.type))
      nestedLeaves.add(compiler.compile(part));
  });
  const compiledParams = params.map((param) => compiler.compile(param));
  return { kind: 'lambda', evaluate: compiler.compile(body), type, params: compiledParams, nestedLeaves: [...nestedLeaves] };
}

/** A lambda takes this many rows at a time, so that its steps stay in the cache. */
const MAX_LAMBDA_ROWS = 65_536;

export class CallArguments implements VectorArguments {
  readonly length: number;
  readonly allocator: Allocator;

  /** `computed` has the vector of each computed argument. */
  constructor(
    private readonly args: readonly Argument[],
    private readonly computed: readonly (Vector | undefined)[],
    readonly nulls: Uint8Array | null,
    private readonly frame: Frame,
  ) {
    this.length = frame.length;
    this.allocator = frame.allocator;
  }

  vector(position: number): Vector {
    return this.computed[position] ?? this.args[position].evaluate(this.frame);
  }

  operand(position: number): Operand {
    const arg = this.args[position];
    return arg.kind === 'literal' ? arg.operand() : { vector: this.vector(position), step: 1 };
  }

  source(position: number): ReturnType<VectorArguments['source']> {
    const arg = this.args[position];
    if (arg.kind === 'literal') return { vector: arg.one(), rows: allocateFilled(this.allocator, Int32Array, this.length, 0) };
    return arg.kind === 'leaf' ? this.frame.sourceOf(arg.evaluate)! : { vector: this.vector(position), rows: null };
  }

  lambda(position: number, params: readonly Vector[], owners: Int32Array | null): Vector {
    const lambda = this.args[position] as CompiledLambda;
    const { length } = params[0];
    const evaluate = (start: number, end: number, allocator: Allocator): Vector => {
      const count = end - start;
      const rows =
        owners?.subarray(start, end) ??
        (count === this.length ? null : fillWithRowNumbers(allocator.allocate(Int32Array, count), count, start));
      const frame = new Frame(count, allocator, this.frame, rows);
      lambda.params.forEach((param, i) => frame.keep(param, slice(params[i], start, end)));
      return lambda.evaluate(frame);
    };
    // The body may copy a row's own array for each of its members.
    const step = rowsThatFit(owners ? this.bytesPerRowOf(lambda.nestedLeaves) : 0, MAX_LAMBDA_ROWS);
    if (length > 0 && length <= step) return evaluate(0, length, this.allocator);
    const results = builderFor(lambda.type, this.allocator, length);
    for (let start = 0; start < length; start += step)
      withTemporaries((temporaries) => results.appendVector(evaluate(start, Math.min(length, start + step), temporaries)));
    return results.finish();
  }

  private bytesPerRowOf(leaves: readonly Evaluate[]): number {
    const vectors = leaves.flatMap((leaf) => this.frame.sourceOf(leaf)?.vector ?? []);
    return vectors.reduce((sum, vector) => sum + bytesOfBatch({ length: vector.length, columns: [vector] }) / vector.length, 0);
  }
}
