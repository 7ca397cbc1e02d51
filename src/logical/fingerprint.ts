import { isUint8Array } from 'node:util/types';
import { forgetFacts, memoize } from '../common/tree.js';
import { typeName } from '../columnar/types.js';
import type { Value } from '../columnar/value.js';
import { scalarFunction } from '../functions/registry.js';
import { exprs, newId, type Expr } from './expr.js';

let fingerprints = new Map<string, number>();
let fingerprintOfNode = new WeakMap<Expr, number>();
let lastFingerprint = 0;

/**
 * Two expressions with the same fingerprint compute the same thing; names and spans don't count.
 * Compare fingerprints taken within one synchronous step only: `forgetFingerprints` may run between two.
 */
export function fingerprint(expr: Expr): number {
  // Even numbers are columns', which need no table.
  if (expr.kind === 'Attribute') return 2 * expr.id;
  let id = fingerprintOfNode.get(expr);
  if (id === undefined) {
    let text = `${expr.kind} ${ownText(expr)} `;
    for (const child of exprs.children(expr)) text += `${fingerprint(child)},`;
    id = fingerprints.get(text);
    if (id === undefined) fingerprints.set(text, (id = 2 * ++lastFingerprint + 1));
    fingerprintOfNode.set(expr, id);
  }
  return id;
}

/** Drops the fingerprints, and all else that is remembered of plans. Called between queries. */
export function forgetFingerprints(): void {
  forgetFacts();
  if (fingerprints.size === 0) return;
  fingerprints = new Map();
  fingerprintOfNode = new WeakMap();
}

export function sameExpr(a: Expr, b: Expr): boolean {
  return a === b || (a.kind === b.kind && fingerprint(a) === fingerprint(b));
}

const identityOf = memoize<object, number>(newId);

function ownText(expr: Expr): string {
  switch (expr.kind) {
    case 'Literal':
      return `${typeName(expr.type)} ${inspectValue(expr.value)}`;
    case 'LambdaVariable':
    case 'Alias':
      return String(expr.id);
    case 'OuterReference':
      return String(expr.attribute.id);
    // Two calls of rand() differ even when they are spelt alike.
    case 'Call':
      return scalarFunction(expr.name).nondeterministic
        ? String(identityOf(expr))
        : `${expr.udf?.id ?? expr.name} ${typeName(expr.type)}`;
    case 'Cast':
      return `${expr.mode} ${typeName(expr.type)}`;
    case 'GetField':
      return String(expr.ordinal);
    case 'Lambda':
      return expr.params.map((param) => param.id).join();
    case 'AggregateCall':
      return JSON.stringify([expr.name, expr.distinct, expr.ignoreNulls, expr.args.length, expr.withinGroup]);
    case 'WindowCall': {
      const { unit, lower, upper } = expr.frame;
      return [unit, lower, upper].map((part) => (typeof part === 'object' ? '' : part)).join();
    }
    case 'Subquery':
      return `${expr.form} ${identityOf(expr.plan)}`;
    default:
      return '';
  }
}

function inspectValue(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (isUint8Array(value)) return `<${value.join()}>`;
  if (typeof value === 'object' && value !== null) return `[${value.map(inspectValue).join()}]`;
  return Object.is(value, -0) ? '-0' : String(value);
}
