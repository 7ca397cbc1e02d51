/** What a name means: a lambda variable, a column of the clause, a function without parentheses, or a column of the outer query. */
import { PartitaError } from '../../common/errors.js';
import { closestNames } from '../../common/names.js';
import { STRING } from '../../columnar/types.js';
import { literal, type Expr } from '../expr.js';
import type { Enclosing, ExprContext, ParsedColumn } from './environment.js';
import { withName } from './expr-builder.js';
import { extract } from './fields.js';
import { asOuter } from './correlation.js';
import { resolveCall } from './resolve-call.js';
import { matchOf, quoteParts, type Column, type Match, type Scope } from './scope.js';

const BARE_FUNCTIONS = new Map([
  ['current_date', 'current_date'],
  ['current_timestamp', 'current_timestamp'],
  ['current_user', 'current_user'],
  ['user', 'current_user'],
  ['session_user', 'current_user'],
  ['grouping__id', 'grouping_id'],
]);

export function resolveColumn(parsed: ParsedColumn, context: ExprContext): Expr {
  return resolveColumnWithSource(parsed, context).expr;
}

/** `source` is set when the name is a whole column of the input. */
export function resolveColumnWithSource(parsed: ParsedColumn, context: ExprContext): { expr: Expr; source?: Column } {
  const { analysis, outer } = context.env;
  const { nameParts } = parsed;
  analysis.columnNotes.noteUse(nameParts);
  const read = (match: Match, spelling: string): Expr => {
    if (!analysis.spellings.has(parsed)) analysis.spellings.set(parsed, spelling);
    const value = match.fields.reduce(
      (struct, name) => extract(struct, literal(name, STRING), analysis, parsed.span),
      match.value,
    );
    return withName(value, nameParts.at(-1)!);
  };

  const variable = context.lambdaVariables?.get(analysis.fold(nameParts[0]));
  if (variable && parsed.planId === undefined) {
    return {
      expr: read({ value: variable, fields: nameParts.slice(1) }, ['namedlambdavariable()', ...nameParts.slice(1)].join('.')),
    };
  }
  const local = findIn(context, parsed, context.enclosing);
  if (local) {
    const expr = read(local, nameParts.slice(-1 - local.fields.length).join('.'));
    return { expr, source: local.fields.length === 0 ? local.column : undefined };
  }
  const bareFunction = nameParts.length === 1 ? BARE_FUNCTIONS.get(nameParts[0].toLowerCase()) : undefined;
  if (bareFunction) {
    if (bareFunction !== 'grouping_id') analysis.spellings.set(parsed, `${bareFunction}()`);
    return { expr: resolveCall({ kind: 'Call', name: bareFunction, args: [] }, context) };
  }
  const correlated = outer && findOutside(outer, parsed, context.enclosing === 'aggregate' ? 'aggregate' : 'subquery');
  if (!correlated) throw unresolvedColumn(parsed, context.input);
  const { column, fields } = correlated;
  const name = nameParts.at(-1 - fields.length)!;
  const value = asOuter(column ? { ...column.attribute, name } : correlated.value);
  return { expr: read({ value, fields }, [`outer(${[...(column?.qualifier ?? []), name].join('.')})`, ...fields].join('.')) };
}

function findOutside(outer: ExprContext, parsed: ParsedColumn, enclosing: Enclosing): Match | undefined {
  try {
    return findIn(outer, parsed, enclosing);
  } catch (error) {
    throw isAmbiguous(error) ? asUnresolved(error) : error;
  }
}

export function isAmbiguous(error: unknown): error is PartitaError {
  return error instanceof PartitaError && error.condition === 'AMBIGUOUS_REFERENCE';
}

/** Where Spark tries several meanings of a name in turn, it reports any failure as a missing column. The reason stays the true one. */
export function asUnresolved({ reason, span }: PartitaError): PartitaError {
  return new PartitaError('UNRESOLVED_COLUMN.WITH_SUGGESTION', reason, span);
}

function findIn(context: ExprContext, parsed: ParsedColumn, enclosing: Enclosing | undefined): Match | undefined {
  return context.find ? context.find(parsed, enclosing) : findColumn(parsed, context.input, context);
}

/** A column from `df.col()` is looked up in that DataFrame, and then followed into `scope` by its key. */
export function findColumn(parsed: ParsedColumn, scope: Scope, context: Pick<ExprContext, 'env' | 'sides'>): Match | undefined {
  if (parsed.planId === undefined) return scope.find(parsed.nameParts);
  let candidates = (context.env.analysis.dataFrames.get(parsed.planId) ?? []).flatMap((relationOf) => {
    const relation = relationOf();
    const original = relation.scope.find(parsed.nameParts);
    const column = original?.column && scope.withKey(original.column.key);
    return column ? [{ match: matchOf(column, original.fields), isSide: context.sides?.includes(relation) }] : [];
  });
  if (candidates.length > 1 && candidates.some(({ isSide }) => isSide)) candidates = candidates.filter(({ isSide }) => isSide);
  if (candidates.length > 1) candidates = candidates.filter(({ match }, i) => i === 0 || !scope.hidden.includes(match.column!));
  if (candidates.length > 1) throw ambiguousDataFrameColumn(quoteParts(parsed.nameParts));
  return candidates[0]?.match;
}

export function ambiguousDataFrameColumn(name: string): PartitaError {
  const advice = "Give each side a name with alias('a'), and use col('a.name').";
  return new PartitaError(
    'AMBIGUOUS_COLUMN_REFERENCE',
    `${name} belongs to a DataFrame that is on both sides of a join. ${advice}`,
  );
}

export function unresolvedColumn({ nameParts, planId }: Omit<ParsedColumn, 'kind'>, scope: Scope): PartitaError {
  if (planId !== undefined && scope.named(nameParts[0]).length > 0) {
    const reason = `${quoteParts(nameParts)} was taken from a DataFrame whose column is not in this one. Use col() to go by name.`;
    return new PartitaError('CANNOT_RESOLVE_DATAFRAME_COLUMN', reason);
  }
  const reason = `No column is named ${quoteParts(nameParts)}.`;
  if (scope.columns.length === 0) return new PartitaError('UNRESOLVED_COLUMN.WITHOUT_SUGGESTION', reason);
  const spelt = new Map(
    scope.columns.map(({ name, qualifier }) => {
      const parts = nameParts.length > 1 ? [...qualifier.slice(-1), name] : [name];
      return [parts.join('.'), quoteParts(parts)];
    }),
  );
  const closest = closestNames(nameParts.join('.'), spelt.keys()).map((name) => spelt.get(name));
  return new PartitaError('UNRESOLVED_COLUMN.WITH_SUGGESTION', `${reason} Closest: ${closest.join(', ')}.`);
}
