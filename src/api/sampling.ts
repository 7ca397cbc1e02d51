import { randomInt } from 'node:crypto';
import { isOrderable } from '../columnar/types.js';
import type { ParsedPlan } from '../logical/syntax.js';
import { invalidArgument, requireInteger, requireOptions } from './arguments.js';
import { literalOf } from './values/literal.js';

export interface SampleOptions {
  readonly fraction: number;
  readonly withReplacement?: boolean;
  readonly seed?: number;
}

export function randomSeed(): number {
  return randomInt(2 ** 31 - 1);
}

export function checkedSeed(seed: unknown): number {
  return requireInteger(seed, 'A seed', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

export function checkedFraction(fraction: unknown, most = 1): number {
  if (typeof fraction === 'number' && Number.isFinite(fraction) && fraction >= 0 && fraction <= most) return fraction;
  throw invalidArgument(`A fraction must be a number ${most === Infinity ? 'of at least 0' : `from 0 to ${most}`}`, fraction);
}

/** @internal `args` are those of any form of `DataFrame.sample`. */
export function toSample(child: ParsedPlan, args: readonly unknown[]): ParsedPlan {
  const positional = typeof args[0] === 'number' ? [false, ...args] : args;
  const {
    withReplacement = false,
    fraction,
    seed = randomSeed(),
  } = typeof args[0] === 'object'
    ? requireOptions(args[0] as SampleOptions, 'sample', ['fraction', 'withReplacement', 'seed'])
    : { withReplacement: Boolean(positional[0]), fraction: positional[1], seed: positional[2] };
  const upper = checkedFraction(fraction, withReplacement ? Infinity : 1);
  return { kind: 'Sample', lower: 0, upper, withReplacement, seed: checkedSeed(seed), child };
}

/** @internal */
export function splitAtRandom(plan: ParsedPlan, weights: readonly number[], seed: number): ParsedPlan[] {
  const total =
    Array.isArray(weights) && weights.every((weight) => weight >= 0) ? weights.reduce((sum, weight) => sum + weight, 0) : NaN;
  if (!(total > 0 && total < Infinity))
    throw invalidArgument('The weights must be numbers of at least 0, and one of them more', weights);
  // Each split runs the plan again and takes its own stretch of the draws, so every run must meet the rows in one order.
  const child: ParsedPlan = {
    kind: 'FromSchema',
    name: 'SortWithinPartitions',
    child: plan,
    build(unsorted, fields) {
      const positions = fields.flatMap((field, i) => (isOrderable(field.type) ? [literalOf(i + 1)] : []));
      const order = positions.map((position) => ({ child: position, descending: false, nullsFirst: true }));
      return order.length === 0 ? unsorted : { kind: 'Sort', order, global: false, fromSql: true, child: unsorted };
    },
  };
  let before = 0;
  return weights.map((weight) => ({
    kind: 'Sample',
    lower: before / total,
    upper: (before += weight) / total,
    withReplacement: false,
    seed: checkedSeed(seed),
    child,
  }));
}
