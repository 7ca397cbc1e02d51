import { js } from '../../common/code.js';
import { withSpan } from '../../common/errors.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import type { Compute } from '../../functions/definition.js';
import { referencesOf, type Attribute, type Expr } from '../../logical/expr.js';
import { VectorizedExprs } from '../vectorized/vectorized-exprs.js';
import { ExprEmitter, type EvalContext } from './emit-expr.js';
import { HAS_NULLS, HAS_WIDE, Inputs, shapeOf } from './inputs.js';
import { Scope } from './scope.js';

type Compiled = (constants: readonly unknown[], columns: readonly Vector[], count: number, out: unknown) => number;

const MAX_CACHED_FUNCTIONS = 1000;

/** By source text, so that a query of the same shape finds code that is already optimized. The oldest use is first. */
const cache = new Map<string, Compiled>();

function compile(source: string, calledNames: readonly string[]): Compiled {
  const key = `${calledNames.join()}\n${source}`;
  const compiled = cache.get(key) ?? (new Function('constants', 'columns', 'count', 'out', source) as Compiled);
  cache.delete(key);
  cache.set(key, compiled);
  if (cache.size > MAX_CACHED_FUNCTIONS) cache.delete(cache.keys().next().value!);
  return compiled;
}

export function positionsOf(attributes: readonly Attribute[]): Map<number, number> {
  return new Map(attributes.map((attribute, position) => [attribute.id, position]));
}

/**
 * A generated loop over the rows of a batch. `fillLoop` writes its body, which sees `row`, the argument `out`,
 * and a counter `kept` that the loop returns.
 */
export class Kernel<Out> {
  private readonly read: readonly number[];
  private readonly shapes: number[] = [];
  private readonly variants = new Map<string, { readonly run: Compiled; readonly constants: readonly unknown[] }>();
  private readonly bound = new Map<Expr, Compute>();
  private readonly vectorized: VectorizedExprs;

  constructor(
    private readonly positions: ReadonlyMap<number, number>,
    evaluated: readonly Expr[],
    private readonly context: EvalContext,
    private readonly fillLoop: (emitter: ExprEmitter) => void,
  ) {
    const ids = new Set(evaluated.flatMap((expr) => [...referencesOf(expr).keys()]));
    this.read = [...ids].flatMap((id) => positions.get(id) ?? []);
    this.vectorized = new VectorizedExprs(evaluated, positions, context);
    context.onLoop?.(() => this.generate().run.toString());
  }

  run(batch: Batch, out: Out): number {
    let key = '';
    for (const position of this.read) {
      // A column that once had NULLs or wide values keeps those checks, which bounds the number of variants.
      this.shapes[position] = (this.shapes[position] & (HAS_NULLS | HAS_WIDE)) | shapeOf(batch.columns[position]);
      key += this.shapes[position].toString(16);
    }
    const computed = this.vectorized.evaluate(batch);
    for (const vector of computed) key += vector ? shapeOf(vector).toString(16) : '-';
    let variant = this.variants.get(key);
    if (!variant) this.variants.set(key, (variant = this.generate(batch.columns.length, computed)));
    const columns = computed.length > 0 ? [...batch.columns, ...(computed as Vector[])] : batch.columns;
    return variant.run(variant.constants, columns, batch.length, out);
  }

  /** The vectors that are `computed` follow the batch's `width` columns. */
  private generate(width = 0, computed: readonly (Vector | undefined)[] = []): { run: Compiled; constants: readonly unknown[] } {
    const scope = new Scope();
    const inputs = new Inputs(this.positions, this.shapes, scope);
    for (const [expr, index] of this.vectorized.indexes)
      if (computed[index]) inputs.addComputed(expr, width + index, shapeOf(computed[index]));
    const emitter = new ExprEmitter(scope, inputs, this.context, this.bound);
    this.fillLoop(emitter);
    const locate = scope.constant((error: unknown, site: number) => withSpan(error, emitter.spans[site]));
    const source = js`'use strict';
      ${scope.prologue}
      let kept = 0, site = 0;
      try {
        for (let row = 0; row < count; row++) {
          ${scope.body}
        }
      } catch (error) {
        throw ${locate}(error, site);
      }
      return kept;`;
    return { run: compile(source.toString(), emitter.calledNames), constants: scope.constants };
  }
}
