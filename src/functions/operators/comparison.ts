import { js, type Code } from '../../common/code.js';
import { compareBytes, equalBytes } from '../../columnar/bytes.js';
import { BOOLEAN, storageOf } from '../../columnar/types.js';
import { comparatorFor, type Value } from '../../columnar/value.js';
import { defineScalar, type EmitScope, type Operand, type ScalarFunction } from '../definition.js';
import { comparisonTypes, OPERANDS } from './operand-types.js';

const COMPARISON = { params: OPERANDS, coerce: comparisonTypes, returns: BOOLEAN, infallible: true } as const;

function emitOnBytes(kernel: unknown, left: Operand, right: Operand, scope: EmitScope): Code {
  const [a, b] = [left.bytes(), right.bytes()];
  return js`${scope.constant(kernel)}(${a.data}, ${a.start}, ${a.end}, ${b.data}, ${b.start}, ${b.end})`;
}

/** Negative, zero or positive, for the types that JavaScript's operators can't compare. */
function emitOrder(left: Operand, right: Operand, scope: EmitScope): Code | undefined {
  switch (storageOf(left.type)) {
    case 'bytes':
      return emitOnBytes(compareBytes, left, right, scope);
    case 'list':
    case 'struct':
      return js`${scope.constant(comparatorFor(left.type))}(${left.value()}, ${right.value()})`;
    default:
      return undefined;
  }
}

function emitEqual(left: Operand, right: Operand, scope: EmitScope): Code {
  if (storageOf(left.type) === 'bytes') return emitOnBytes(equalBytes, left, right, scope);
  const order = emitOrder(left, right, scope);
  if (order) return js`(${order} === 0)`;
  const [a, b] = [left.value(), right.value()];
  return storageOf(left.type) === 'float64' ? js`(${a} === ${b} || (${a} !== ${a} && ${b} !== ${b}))` : js`(${a} === ${b})`;
}

function emitLess(left: Operand, right: Operand, orEqual: boolean, scope: EmitScope): Code {
  const operator = orEqual ? js`<=` : js`<`;
  const order = emitOrder(left, right, scope);
  if (order) return js`(${order} ${operator} 0)`;
  const [a, b] = [left.value(), right.value()];
  if (storageOf(left.type) !== 'float64') return js`(${a} ${operator} ${b})`;
  // NaN is above every number, and equal to itself.
  return orEqual ? js`(${a} <= ${b} || ${b} !== ${b})` : js`(${a} < ${b} || (${b} !== ${b} && ${a} === ${a}))`;
}

function testing(holds: (order: number) => boolean): NonNullable<ScalarFunction['bind']> {
  return ({ argTypes }) => {
    const compare = comparatorFor(argTypes[0]);
    return (a: Value, b: Value) => holds(compare(a, b));
  };
}

export const equal = defineScalar({
  name: '=',
  aliases: ['=='],
  doc: 'Whether the two sides are equal, or NULL when either is NULL. NaN equals NaN.',
  ...COMPARISON,
  bind: testing((order) => order === 0),
  emit: ([left, right], _call, scope) => emitEqual(left, right, scope),
  examples: { '2 = 2.00': 'true', "double('NaN') = double('NaN')": 'true', '2 = NULL': 'NULL' },
});

export const equalNullSafe = defineScalar({
  name: '<=>',
  doc: 'Whether the two sides are equal, where NULL equals NULL and nothing else.',
  ...COMPARISON,
  nulls: 'handled',
  nullable: false,
  bind: testing((order) => order === 0),
  emit: ([left, right], _call, scope) =>
    js`(${left.isNull} || ${right.isNull} ? !!(${left.isNull} && ${right.isNull}) : ${emitEqual(left, right, scope)})`,
  examples: { 'NULL <=> NULL': 'true', '2 <=> NULL': 'false' },
});

export const equalNull = defineScalar({
  name: 'equal_null',
  doc: 'The same as `left <=> right`.',
  params: OPERANDS,
  rewrite: (args, rewriter) => rewriter.call('<=>', ...args),
  examples: { "equal_null('a', NULL)": 'false' },
});

export const less = defineScalar({
  name: '<',
  doc: 'Whether `left` comes before `right`. Strings compare by their UTF-8 bytes.',
  ...COMPARISON,
  bind: testing((order) => order < 0),
  emit: ([left, right], _call, scope) => emitLess(left, right, false, scope),
  examples: { "'Zoo' < 'ant'": 'true', 'array(1, 2) < array(1)': 'false' },
});

export const lessOrEqual = defineScalar({
  name: '<=',
  doc: 'Whether `left` comes before `right` or equals it.',
  ...COMPARISON,
  bind: testing((order) => order <= 0),
  emit: ([left, right], _call, scope) => emitLess(left, right, true, scope),
  examples: { '0.50 <= 0.5': 'true' },
});

export const greater = defineScalar({
  name: '>',
  doc: 'Whether `left` comes after `right`. NaN comes after every number.',
  ...COMPARISON,
  bind: testing((order) => order > 0),
  emit: ([left, right], _call, scope) => emitLess(right, left, false, scope),
  examples: { "double('NaN') > double('Infinity')": 'true' },
});

export const greaterOrEqual = defineScalar({
  name: '>=',
  doc: 'Whether `left` comes after `right` or equals it.',
  ...COMPARISON,
  bind: testing((order) => order >= 0),
  emit: ([left, right], _call, scope) => emitLess(right, left, true, scope),
  examples: { "DATE'2024-03-01' >= '2024-02-29'": 'true' },
});

export const between = defineScalar({
  name: 'between',
  doc: 'Whether `value` is at least `lower` and at most `upper`.',
  params: [
    { name: 'value', type: 'any' },
    { name: 'lower', type: 'any' },
    { name: 'upper', type: 'any' },
  ],
  rewrite: ([value, lower, upper], rewriter) =>
    rewriter.once(value, (tested) => rewriter.and(rewriter.call('>=', tested, lower), rewriter.call('<=', tested, upper))),
  examples: { '5 BETWEEN 1 AND 5': 'true' },
});
