import { js } from '../../common/code.js';
import { conjunctsOf, type Expr } from '../../logical/expr.js';
import type { EvalContext } from './emit-expr.js';
import { isTrue } from './emitted.js';
import { Kernel } from './kernel.js';

/** Its `run` writes the rows where the condition is true to the array that it is given, and returns how many. */
export type Selector = Kernel<Int32Array>;

export function compileSelector(condition: Expr, positions: ReadonlyMap<number, number>, context: EvalContext): Selector {
  return new Kernel(positions, [condition], context, (emitter) => {
    const { scope } = emitter;
    // Comparisons of numbers are cheaper than a mispredicted branch, so a run of them is combined without any.
    let pending = js`1`;
    for (const conjunct of conjunctsOf(condition)) {
      if (!isPlainComparison(conjunct)) {
        scope.statement(js`if ((${pending}) === 0) continue;`);
        pending = js`1`;
      }
      pending = js`${pending} & ${isTrue(emitter.emit(conjunct))}`;
    }
    scope.statement(js`out[kept] = row; kept = (kept + (${pending})) | 0;`);
  });
}

function isPlainComparison(expr: Expr): boolean {
  if (expr.kind !== 'Call' || !['=', '<', '<=', '>', '>=', 'isnull', 'isnotnull'].includes(expr.name)) return false;
  return expr.args.every(
    (arg) => (arg.kind === 'Attribute' || arg.kind === 'Literal') && (expr.args.length === 1 || arg.type.kind !== 'string'),
  );
}
