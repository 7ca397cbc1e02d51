/** Expressions as Spark's `explain` prints them, such as `(amount#29 > 100.0)` and `id#3L`. */
import { isUint8Array } from 'node:util/types';
import { DEFAULT_SETTINGS, type Settings } from '../common/settings.js';
import { STRING, typeName, type DataType, type StructType } from '../columnar/types.js';
import type { Value } from '../columnar/value.js';
import { castFunction } from '../functions/cast/cast.js';
import type { AggregateCall, Call, Expr, Frame, FrameBound, SortOrder, Subquery } from './expr.js';

const INFIX = new Set(['+', '-', '*', '/', '%', 'div', '=', '<=>', '<', '<=', '>', '>=', '&', '|', '^']);
const PREFIX = new Map([
  ['not', 'NOT '],
  ['negative', '-'],
  ['~', '~'],
]);
const MAX_LIST_ITEMS = 25;
const IN_UTC: Settings = { ...DEFAULT_SETTINGS, 'spark.sql.session.timeZone': 'UTC' };

export function exprText(expr: Expr): string {
  switch (expr.kind) {
    case 'Literal':
      return valueText(expr.value, expr.type);
    case 'Attribute':
      return `${expr.name}${idText(expr.id, expr.type)}`;
    case 'LambdaVariable':
      return `lambda ${expr.name}${idText(expr.id, expr.type)}`;
    case 'Alias':
      return `${exprText(expr.child)} AS ${expr.name}${idText(expr.id, expr.type)}`;
    case 'OuterReference':
      return `outer(${exprText(expr.attribute)})`;
    case 'Call':
      return callText(expr);
    case 'Cast':
      return `${expr.mode === 'try' ? 'try_cast' : 'cast'}(${exprText(expr.child)} as ${typeName(expr.type)})`;
    case 'And':
    case 'Or':
      return `(${expr.operands.map(exprText).join(` ${expr.kind.toUpperCase()} `)})`;
    case 'Case': {
      const branches = expr.branches.map(({ when, then }) => `WHEN ${exprText(when)} THEN ${exprText(then)}`).join(' ');
      const hasElse = expr.otherwise.kind !== 'Literal' || expr.otherwise.value !== null;
      return `CASE ${branches}${hasElse ? ` ELSE ${exprText(expr.otherwise)}` : ''} END`;
    }
    case 'Coalesce':
      return `coalesce(${exprListText(expr.operands)})`;
    case 'In':
      return `${exprText(expr.value)} IN (${exprListText(expr.list, ',')})`;
    case 'Try':
      return `tryeval(${exprText(expr.child)})`;
    case 'GetField':
      return `${exprText(expr.child)}.${(expr.child.type as StructType).fields[expr.ordinal].name}`;
    case 'Lambda':
      return `lambdafunction(${exprListText([expr.body, ...expr.params])})`;
    case 'AggregateCall':
      return aggregateText(expr);
    case 'WindowCall':
      return `${aggregateText(expr.call)} ${frameText(expr.frame)}`;
    case 'Subquery':
      return subqueryText(expr);
  }
}

export function sortOrderText({ child, descending, nullsFirst }: SortOrder): string {
  return `${exprText(child)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

/** A long list is cut short, as in Spark. */
export function exprListText(list: readonly Expr[], separator = ', '): string {
  if (list.length <= MAX_LIST_ITEMS) return list.map(exprText).join(separator);
  return [...list.slice(0, MAX_LIST_ITEMS).map(exprText), `... ${list.length - MAX_LIST_ITEMS} more fields`].join(separator);
}

/** Timestamps are shown in UTC. */
export function valueText(value: Value, type: DataType): string {
  if (value === null) return 'null';
  if (typeof value === 'string') return value.replaceAll('\n', '\\n');
  if (isUint8Array(value)) return `0x${Buffer.from(value).toString('hex').toUpperCase()}`;
  return castFunction(type, STRING, 'legacy', IN_UTC)(value) as string;
}

function idText(id: number, type: DataType): string {
  return `#${id}${type.kind === 'bigint' ? 'L' : ''}`;
}

function callText({ name, args, udf }: Call): string {
  if (udf) return `${udf.name}(${exprListText(args)})`;
  if (INFIX.has(name) && args.length === 2) return `(${exprText(args[0])} ${name} ${exprText(args[1])})`;
  if (name === 'like' && args.length === 2) return `${exprText(args[0])} LIKE ${exprText(args[1])}`;
  return PREFIX.has(name) ? `${PREFIX.get(name)}${exprText(args[0])}` : `${name}(${exprListText(args)})`;
}

function aggregateText({ name, args, distinct, ignoreNulls, filter }: AggregateCall): string {
  const call = `${name}(${distinct ? 'distinct ' : ''}${exprListText(args)})${ignoreNulls ? ' ignore nulls' : ''}`;
  return filter ? `${call} FILTER (WHERE ${exprText(filter)})` : call;
}

function frameText({ unit, lower, upper }: Frame): string {
  const boundText = (bound: FrameBound, unbounded: string): string => {
    if (typeof bound === 'object') return exprText(bound);
    if (typeof bound === 'number') return String(bound);
    return bound === 'currentRow' ? 'currentrow$()' : unbounded;
  };
  const bounds = `${boundText(lower, 'unboundedpreceding$()')}, ${boundText(upper, 'unboundedfollowing$()')}`;
  return `specifiedwindowframe(${unit === 'rows' ? 'RowFrame' : 'RangeFrame'}, ${bounds})`;
}

function subqueryText({ form, values, correlated }: Subquery): string {
  const outer = `[${exprListText(correlated, ' && ')}]`;
  if (form !== 'in') return `${form === 'scalar' ? 'scalar-subquery' : 'exists'} ${outer}`;
  return `${values.length === 1 ? exprText(values[0]) : `(${exprListText(values)})`} IN (list ${outer})`;
}
