import { js } from '../common/code.js';
import type { Settings } from '../common/settings.js';
import type { Value } from '../columnar/value.js';
import type { Expr } from '../logical/expr.js';
import { valueOrNull } from './codegen/emitted.js';
import { Kernel } from './codegen/kernel.js';

/** The value of an expression that reads no column. */
export function evaluateConstant(expr: Expr, settings: Settings): Value {
  if (expr.kind === 'Literal') return expr.value;
  const out: Value[] = [null];
  const kernel = new Kernel<Value[]>(new Map(), [], { settings, task: { partition: 0 } }, (emitter) => {
    emitter.scope.statement(js`out[0] = ${valueOrNull(emitter.emit(expr), emitter.scope)};`);
  });
  kernel.run({ length: 1, columns: [] }, out);
  return out[0];
}
