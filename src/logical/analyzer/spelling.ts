/** A parsed expression as Spark spells it in a generated column name, such as `(sum(x) + 1)`. */
import type { Settings } from '../../common/settings.js';
import { STRING, typeSql, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { castFunction } from '../../functions/cast/cast.js';
import type { ParsedCall, ParsedExpr, ParsedFrameBound, ParsedSortOrder, ParsedWindow } from '../syntax.js';

export interface Spelling {
  readonly settings: Settings;
  /** The text of a part whose spelling depends on what it resolved to. */
  special(expr: ParsedExpr): string | undefined;
  window(window: ParsedWindow): ParsedWindow;
}

const words = (text: string): Set<string> => new Set(text.split(' '));

const INFIX = words('+ - * / % div = <=> < <= > >= & | ^ << >> >>>');
const UPPER_CASE = words('acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees e exp expm1 floor hypot log log10 '
  + 'log1p log2 pi power radians sec signum sin sinh sqrt tan tanh rlike regexp regexp_like rank dense_rank percent_rank');
/** Functions that are casts, which a name leaves out. */
const CASTS = words('boolean tinyint smallint int bigint float double decimal date timestamp binary string');
/** Functions whose options and schema are not part of the name. */
const FIRST_ARGUMENT_ONLY = words('from_json to_json from_csv to_csv schema_of_json schema_of_csv first last first_value last_value');
const RANKING = words('row_number rank dense_rank percent_rank ntile');
const RENAMED = new Map([['current_database', 'current_schema'], ['dateadd', 'date_add'], ['==', '=']]);

/** The arguments that a name shows though the call left them out, by position. */
const DEFAULT_ARGUMENTS = new Map<string, readonly (string | undefined)[]>(Object.entries({
  round: [undefined, '0'], bround: [undefined, '0'], lag: [undefined, '1', 'NULL'], lead: [undefined, '1', 'NULL'],
  listagg: [undefined, 'NULL'], string_agg: [undefined, 'NULL'], from_unixtime: [undefined, 'yyyy-MM-dd HH:mm:ss'],
  unix_timestamp: ['current_timestamp()', 'yyyy-MM-dd HH:mm:ss'], to_unix_timestamp: [undefined, 'yyyy-MM-dd HH:mm:ss'],
  str_to_map: [undefined, ',', ':'], sort_array: [undefined, 'true'], sentences: [undefined, '', ''],
  mask: [undefined, 'X', 'x', 'n', 'NULL'],
  make_ym_interval: ['0', '0'], make_dt_interval: ['0', '0', '0', '0.000000'], make_interval: ['0', '0', '0', '0', '0', '0', '0.000000'],
  ...thirdArgument({
    substr: '2147483647', substring: '2147483647', percentile: '1', percentile_approx: '10000', approx_percentile: '10000',
    months_between: 'true', locate: '1', position: '1', lpad: ' ', rpad: ' ', split: '-1', replace: '', regexp_extract: '1',
    regexp_extract_all: '1', regexp_instr: '0',
  }),
  regexp_replace: [undefined, undefined, undefined, '1'], overlay: [undefined, undefined, undefined, '-1'],
}));

function thirdArgument(defaults: Readonly<Record<string, string>>): Record<string, (string | undefined)[]> {
  return Object.fromEntries(Object.entries(defaults).map(([name, text]) => [name, [undefined, undefined, text]]));
}

export function spell(expr: ParsedExpr, spelling: Spelling): string {
  const text = (inner: ParsedExpr): string => spell(inner, spelling);
  const list = (items: readonly ParsedExpr[]): string => items.map(text).join(', ');
  const special = spelling.special(expr);
  switch (expr.kind) {
    case 'Literal': return literalText(expr.value, expr.type, spelling.settings);
    case 'TypedLiteral': return special ?? `${expr.typeName.toUpperCase()} '${expr.text}'`;
    case 'Parameter': return special ?? (typeof expr.key === 'string' ? `:${expr.key}` : '?');
    case 'Column': return special ?? expr.nameParts.join('.');
    case 'Star': return special ?? [...expr.target ?? [], '*'].join('.');
    case 'ColumnRegex': return special ?? expr.pattern;
    case 'Alias': return `${text(expr.child)} AS ${expr.names.length === 1 ? expr.names[0] : `(${expr.names.join(', ')})`}`;
    case 'Call': return callText(expr, spelling);
    case 'NamedArgument': return text(expr.value);
    case 'Cast': return `${expr.isTry ? 'TRY_CAST' : 'CAST'}(${text(expr.child)} AS ${typeSql(expr.type)})`;
    case 'And':
    case 'Or': return junctionText(expr, text);
    case 'Case': {
      const test = (when: ParsedExpr): string => (expr.operand ? `(${text(expr.operand)} = ${text(when)})` : text(when));
      const branches = expr.branches.map(({ when, then }) => ` WHEN ${test(when)} THEN ${text(then)}`);
      return `CASE${branches.join('')}${expr.otherwise ? ` ELSE ${text(expr.otherwise)}` : ''} END`;
    }
    case 'In': return `(${text(expr.value)} IN (${list(expr.list)}))`;
    case 'Extract': return special ?? `${text(expr.child)}[${text(expr.key)}]`;
    case 'UpdateField': return `update_fields(${text(expr.child)}, ${expr.value ? `WithField(${text(expr.value)})` : 'dropfield()'})`;
    case 'Lambda': return `lambdafunction(${[text(expr.body), ...expr.params.map(() => 'namedlambdavariable()')].join(', ')})`;
    case 'Over': return `${text(expr.call)} OVER (${windowText(spelling.window(expr.window), expr.call, spelling)})`;
    case 'ScalarSubquery': return `scalarsubquery(${special ?? ''})`;
    case 'Exists': return `exists(${special ?? ''})`;
    case 'InSubquery': {
      const tuple = (): string => `named_struct(${expr.values.map((value) => `'${text(value)}', ${text(value)}`).join(', ')})`;
      return `(${expr.values.length === 1 ? text(expr.values[0]) : tuple()} IN (listquery(${special ?? ''})))`;
    }
  }
}

/** Follows a chain that nests on the left in a loop, since `a.or(b).or(c)` may be thousands long. */
function junctionText(junction: ParsedExpr & { kind: 'And' | 'Or' }, text: (expr: ParsedExpr) => string): string {
  const rest: string[] = [];
  let first: ParsedExpr = junction;
  while (first.kind === junction.kind) {
    const { operands }: { operands: readonly ParsedExpr[] } = first;
    for (const operand of operands.slice(1).reverse()) rest.push(` ${junction.kind.toUpperCase()} ${text(operand)})`);
    first = operands[0];
  }
  return '('.repeat(rest.length) + text(first) + rest.reverse().join('');
}

export function literalText(value: Value, type: DataType, settings: Settings): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex').toUpperCase()}'`;
  const text = typeof value === 'string' ? value : castFunction(type, STRING, 'legacy', settings)(value) as string;
  return ['date', 'timestamp', 'timestamp_ntz', 'calendar_interval'].includes(type.kind) ? `${typeSql(type)} '${text}'` : text;
}

function callText(call: ParsedCall, spelling: Spelling): string {
  const written = call.name.toLowerCase();
  const name = RENAMED.get(written) ?? written;
  const countsRows = name === 'count' && call.args[0]?.kind === 'Star' && spelling.special(call.args[0]) === undefined;
  const args = countsRows ? ['1'] : call.args.map((arg) => spell(arg, spelling));
  if (INFIX.has(name) && args.length === 2) return `(${args[0]} ${name} ${args[1]})`;
  if (CASTS.has(name) && args.length === 1) return args[0];
  switch (name) {
    case 'negative': return `(- ${args[0]})`;
    case 'positive': return `(+ ${args[0]})`;
    case '~': return `~${args[0]}`;
    case 'not': return `(NOT ${args[0]})`;
    case 'isnull': return `(${args[0]} IS NULL)`;
    case 'isnotnull': return `(${args[0]} IS NOT NULL)`;
    case 'if': return `(IF(${args.join(', ')}))`;
    case 'like': return `${args[0]} LIKE ${args[1]}${args.length > 2 ? ` ESCAPE '${args[2]}'` : ''}`;
    case 'extract':
    case 'datepart': return `${name}(${args[0]} FROM ${args[1]})`;
  }
  const omitted = DEFAULT_ARGUMENTS.get(name)?.slice(args.length) ?? [];
  const shown = FIRST_ARGUMENT_ONLY.has(name) ? args.slice(0, 1) : [...args, ...omitted];
  const order = call.withinGroup?.length ? ` WITHIN GROUP (ORDER BY ${withinGroupText(call, spelling)})` : '';
  const filter = call.filter ? ` FILTER (WHERE ${spell(call.filter, spelling)})` : '';
  return `${UPPER_CASE.has(name) ? name.toUpperCase() : name}(${call.distinct ? 'DISTINCT ' : ''}${shown.join(', ')})${order}${filter}`;
}

function withinGroupText({ name, withinGroup }: ParsedCall, spelling: Spelling): string {
  if (/^(listagg|string_agg)$/i.test(name)) return orderText(withinGroup!, spelling);
  return withinGroup!.map(({ child, descending }) => spell(child, spelling) + (descending ? ' DESC' : '')).join(', ');
}

function orderText(order: readonly ParsedSortOrder[], spelling: Spelling): string {
  return order.map(({ child, descending, nullsFirst }) =>
    `${spell(child, spelling)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`).join(', ');
}

function windowText(window: ParsedWindow, call: ParsedExpr, spelling: Spelling): string {
  const { name, partitionBy, orderBy, frame } = window;
  if (name !== undefined) return name;
  const boundText = (bound: ParsedFrameBound): string => {
    if (!('offset' in bound)) return bound.kind.replace(/[A-Z]/, ' $&').toUpperCase();
    return `${spell(bound.offset, spelling)} ${bound.kind.toUpperCase()}`;
  };
  return [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map((key) => spell(key, spelling)).join(', ')}`,
    orderBy.length > 0 && `ORDER BY ${orderText(orderBy, spelling)}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${boundText(frame.lower)} AND ${boundText(frame.upper)}`,
    !frame && defaultFrame(window, call, spelling),
  ].filter(Boolean).join(' ');
}

function defaultFrame({ orderBy }: ParsedWindow, call: ParsedExpr, spelling: Spelling): string {
  const name = call.kind === 'Call' ? call.name.toLowerCase() : '';
  if (call.kind === 'Call' && (name === 'lag' || name === 'lead')) {
    const offset = `${name === 'lag' ? '-' : ''}${call.args[1] ? spell(call.args[1], spelling) : '1'}`.replace('--', '');
    return `ROWS BETWEEN ${offset} FOLLOWING AND ${offset} FOLLOWING`;
  }
  if (orderBy.length === 0) return 'ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING';
  return `${RANKING.has(name) ? 'ROWS' : 'RANGE'} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
}
