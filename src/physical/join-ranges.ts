/** The inequalities of a join's condition by which it can search its build side. The condition is still tested whole. */
import type { Ends } from '../columnar/tables/range-index.js';
import { sameType } from '../columnar/types.js';
import { callsUserFunction, conjunctsOf, isDeterministic, referencesOf, type Expr } from '../logical/expr.js';
import { sameExpr } from '../logical/fingerprint.js';
import { readsOnly } from '../logical/join-keys.js';
import { keysOf, otherSide, outputOf, type Join, type JoinSide, type TableKeys } from './plan.js';

/** A match needs `build.low <= probe.low` and `build.high >= probe.high`. */
export interface JoinRanges {
  readonly build: Ends<Expr>;
  readonly probe: Ends<Expr>;
}

interface Inequality {
  readonly build: Expr;
  readonly probe: Expr;
}

const INEQUALITIES = new Set(['<', '<=', '>', '>=']);

export function rangesOf(join: Join): JoinRanges | undefined {
  const isFrom = (expr: Expr, side: JoinSide): boolean =>
    referencesOf(expr).size > 0 && readsOnly(expr, new Set(outputOf(join[side]).map(({ id }) => id)));
  const [lows, highs]: Inequality[][] = [[], []];
  for (const test of conjunctsOf(join.condition)) {
    if (test.kind !== 'Call' || !INEQUALITIES.has(test.name) || !isDeterministic(test) || callsUserFunction(test)) continue;
    const [less, more] = test.name.startsWith('<') ? test.args : test.args.toReversed();
    if (!sameType(less.type, more.type)) continue;
    if (isFrom(less, join.buildSide) && isFrom(more, otherSide(join.buildSide))) lows.push({ build: less, probe: more });
    if (isFrom(more, join.buildSide) && isFrom(less, otherSide(join.buildSide))) highs.push({ build: more, probe: less });
  }
  if (lows.length + highs.length === 0) return undefined;
  // Two tests of one value close it in from both sides, where any other two may not.
  const closes = (a: Inequality, b: Inequality): boolean => sameExpr(a.probe, b.probe) || sameExpr(a.build, b.build);
  const low = lows.find((each) => highs.some((high) => closes(each, high))) ?? lows.at(0);
  const high = highs.find((each) => low && closes(low, each)) ?? highs.at(0);
  return { build: { low: low?.build, high: high?.build }, probe: { low: low?.probe, high: high?.probe } };
}

export function tableKeysOf(join: Join): TableKeys {
  return { keys: keysOf(join, join.buildSide), nullSafe: join.nullSafe, ranges: rangesOf(join)?.build };
}
