/** A CHAR(n) column holds strings padded to n, so `code = 'ab'` would never be true. As in Spark, both sides are padded alike. */
import { INT } from '../../columnar/types.js';
import { literal, type Expr } from '../expr.js';
import type { Analysis } from './environment.js';

// Spark leaves BETWEEN out.
const COMPARISONS: ReadonlySet<string> = new Set(['=', '<=>', '<', '<=', '>', '>=', 'in']);

/** Applies when the operands are CHAR columns and constant strings, with at least one column. */
export function padForComparison(operator: string, operands: readonly Expr[], { builder, charLengths }: Analysis): readonly Expr[] {
  if (charLengths.size === 0 || !COMPARISONS.has(operator)) return operands;
  const declared = operands.map((operand) => {
    const column = operand.kind === 'OuterReference' ? operand.attribute : operand;
    return column.kind === 'Attribute' ? charLengths.get(column.id) : undefined;
  });
  if (declared.every((length) => length === undefined)) return operands;

  const lengths: (number | null)[] = [];
  for (const [i, operand] of operands.entries()) {
    const constant = declared[i] === undefined ? builder.folded(operand) : undefined;
    if (!constant) lengths.push(declared[i]!);
    else if (constant.kind === 'Literal' && constant.value === null) lengths.push(null);
    else if (constant.kind === 'Literal' && typeof constant.value === 'string') lengths.push([...constant.value].length);
    else return operands;
  }
  const longest = lengths.reduce<number>((most, length) => Math.max(most, length ?? 0), 0);
  return operands.map((operand, i) =>
    ((lengths[i] ?? longest) < longest ? builder.folded(builder.call('rpad', operand, literal(longest, INT))) : operand));
}
