/** Finds the expressions that are faster to compute a vector at a time, and computes them ahead of a generated loop. */
import { Scratch } from '../../columnar/allocator.js';
import type { Batch, Vector } from '../../columnar/vector.js';
import { callInfoOf } from '../../logical/call-info.js';
import { exprs, type Expr } from '../../logical/expr.js';
import { fingerprint } from '../../logical/fingerprint.js';
import type { EvalContext } from '../codegen/emit-expr.js';
import { length } from './measure-text.js';
import { arrayItem, elementAt, fieldOf, size } from './nested.js';
import { castOfText, toTimestamp } from './parse-text.js';
import { contains, ilike, like, rlike } from './search-text.js';
import { split } from './split.js';
import type { VectorFunction, Vectorizer } from './vector-function.js';

const VECTORIZERS: Readonly<Record<string, Vectorizer>> = {
  array_size: size,
  contains,
  element_at: elementAt,
  get_array_item: arrayItem,
  ilike,
  length,
  like,
  rlike,
  size,
  split,
  to_timestamp: toTimestamp,
  to_timestamp_ntz: toTimestamp,
  try_element_at: elementAt,
  try_to_timestamp: toTimestamp,
};

/** Where a vector comes from: a column of the batch, or a function of an earlier step. */
type Step = { readonly position: number } | { readonly input: number; readonly compute: VectorFunction };

const NOTHING: readonly Vector[] = [];

export class VectorizedExprs {
  /** For each expression, its place in what `evaluate` returns. */
  readonly indexes = new Map<Expr, number>();
  private readonly steps: Step[] = [];
  private scratch: Scratch | undefined;

  constructor(
    evaluated: readonly Expr[],
    private readonly positions: ReadonlyMap<number, number>,
    private readonly context: EvalContext,
  ) {
    const seen = new Set<Expr>();
    const byFingerprint = new Map<number, number>();
    const visit = (expr: Expr): void => {
      if (seen.has(expr) || expr.kind === 'Try') return;
      seen.add(expr);
      const children = exprs.children(expr);
      children.forEach(visit);
      const [input] = children;
      const position = input?.kind === 'Attribute' ? this.positions.get(input.id) : undefined;
      const compute = position !== undefined || this.indexes.has(input) ? this.vectorize(expr) : undefined;
      if (!compute) return;
      let index = byFingerprint.get(fingerprint(expr));
      if (index === undefined) {
        const inputIndex = position === undefined ? this.indexes.get(input)! : this.steps.push({ position }) - 1;
        byFingerprint.set(fingerprint(expr), (index = this.steps.push({ input: inputIndex, compute }) - 1));
      }
      this.indexes.set(expr, index);
    };
    evaluated.forEach(visit);
  }

  /** Valid until the next call. Undefined stands for what has to be evaluated row by row. */
  evaluate({ columns, length }: Batch): readonly (Vector | undefined)[] {
    if (this.steps.length === 0 || length === 0) return NOTHING;
    const scratch = (this.scratch ??= this.context.resources?.newScratch() ?? new Scratch());
    scratch.reset();
    const vectors: (Vector | undefined)[] = [];
    for (const step of this.steps)
      vectors.push(
        'position' in step ? columns[step.position] : vectors[step.input] && step.compute(vectors[step.input]!, scratch),
      );
    return vectors;
  }

  private vectorize(expr: Expr): VectorFunction | undefined {
    const { settings } = this.context;
    if (expr.kind === 'GetField') return fieldOf(expr.ordinal);
    if (expr.kind === 'Cast') return expr.child.type.kind === 'string' ? castOfText(expr.type, expr.mode, settings) : undefined;
    if (expr.kind !== 'Call' || expr.udf || !Object.hasOwn(VECTORIZERS, expr.name)) return undefined;
    const hasConstants = expr.args.every((arg, i) => i === 0 || (arg.kind === 'Literal' && arg.value !== null));
    return hasConstants ? VECTORIZERS[expr.name](callInfoOf(expr.name, expr.args, settings), expr.type) : undefined;
  }
}
