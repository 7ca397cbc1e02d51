/** Writes typed expressions that mean the same to Spark and DuckDB, and whose values don't depend on the order of rows. */
import type { Choices } from './choices.js';
import { literalSql, SQL_TYPES, VALUES, type Kind } from './values.js';

export interface Column {
  readonly sql: string;
  readonly kind: Kind;
}

export interface Scope {
  readonly columns: readonly Column[];
  /** Present where a subquery is allowed. `isValue` is set where it matters whether it is false or NULL. */
  readonly subquery?: (kind: Kind, isValue?: boolean) => string;
}

const KINDS: readonly Kind[] = ['int', 'int', 'int', 'bigint', 'double', 'decimal', 'string', 'string', 'boolean', 'date'];
const COMPARISONS = ['=', '<', '<=', '>', '>=', '<>', 'IS NOT DISTINCT FROM', 'IS DISTINCT FROM'];
const PATTERNS = ['a%', '%', '_', '%b', '%a%', 'a_', '', 'ab', '%long%2', '_%_', 'A%'];
const COMPARABLE: Partial<Record<Kind, readonly Kind[]>> = {
  int: ['bigint', 'double', 'decimal'],
  bigint: ['int', 'decimal', 'double'],
  double: ['int'],
  decimal: ['int', 'bigint'],
};

/** Back to a multiple of a quarter, so that what is computed from it stays exact. */
const quartered = (sql: string): string => `(round(${sql} * 4) / 4)`;

export class ExpressionWriter {
  constructor(private readonly choose: Choices) {}

  kind(): Kind {
    return this.choose.pick(KINDS);
  }

  literal(kind: Kind): string {
    return this.choose.part(() => literalSql(kind, this.choose.oneIn(12) ? null : this.choose.pick(VALUES[kind])));
  }

  column(kind: Kind, { columns }: Scope): string {
    const fitting = columns.filter((column) => column.kind === kind);
    return this.choose.part(() => (fitting.length > 0 ? this.choose.pick(fitting).sql : this.literal(kind)));
  }

  /** Of a kind that the scope has a column of. */
  any(scope: Scope, depth: number): Column {
    const { kind } = this.choose.pick(scope.columns);
    return { kind, sql: this.value(kind, scope, depth) };
  }

  value(kind: Kind, given: Scope, depth: number): string {
    const { choose } = this;
    const scope: Scope = { ...given, subquery: given.subquery && ((of) => given.subquery!(of, true)) };
    const inner = (of = kind): string =>
      choose.part(() => (choose.oneIn(4) ? this.literal(of) : this.value(of, scope, depth - 1)));
    const when = (): string => `WHEN ${this.condition(given, depth - 1)} THEN ${inner()}`;
    return choose.part(() =>
      depth <= 0 || !choose.oneIn(2)
        ? this.column(kind, scope)
        : choose.oneOf(
            () => `coalesce(${inner()}, ${inner()})`,
            () => `CASE ${choose.list(1, 2, when).join(' ')}${choose.maybe(2, () => ` ELSE ${inner()}`)} END`,
            () => `${choose.pick(['nullif', 'greatest', 'least'])}(${inner()}, ${inner()})`,
            () => scope.subquery?.(kind) ?? inner(),
            () => this.operation(kind, inner, () => this.condition(scope, depth - 1)),
            () => this.operation(kind, inner, () => this.condition(scope, depth - 1)),
          ),
    );
  }

  private operation(kind: Kind, inner: (kind?: Kind) => string, condition: () => string): string {
    const { choose } = this;
    const arithmetic = [
      () => `(${inner()} ${choose.pick(['+', '-'])} ${inner()})`,
      () => `(${inner()} * ${choose.pick([2, 0, -1, 3])})`,
      () => `${choose.pick(['abs', '-'])}(${inner()})`,
      () => `CAST(${inner('int')} AS ${SQL_TYPES[kind]})`,
    ];
    const remainder = (): string => `(${inner()} % ${choose.pick([2, 3, -2])})`;
    switch (kind) {
      case 'int':
        return choose.oneOf(
          ...arithmetic,
          remainder,
          () => `length(${inner('string')})`,
          () => `${choose.pick(['year', 'month'])}(${inner('date')})`,
          () => `CAST(${inner('boolean')} AS INT)`,
        );
      case 'bigint':
        return choose.oneOf(...arithmetic, remainder);
      case 'double':
        return choose.oneOf(...arithmetic, () => `(${inner()} / 2)`);
      case 'decimal':
        return choose.oneOf(
          // All keep one scale: where 38 digits can't hold both sides of a comparison, Spark rounds and DuckDB doesn't.
          ...arithmetic,
          () => `CAST(${inner()} * 0.25 AS DECIMAL(30,2))`,
          () => `CAST(round(${inner()}, 1) AS DECIMAL(30,2))`,
        );
      case 'string':
        return choose.oneOf(
          () => `(${inner()} || ${inner()})`,
          () => `${choose.pick(['upper', 'lower', 'trim'])}(${inner()})`,
          () => `substring(${inner()}, ${1 + choose.below(2)}, ${choose.below(3)})`,
          () => `CAST(${inner(choose.pick(['int', 'bigint', 'date']))} AS STRING)`,
        );
      case 'boolean':
        return condition();
      case 'date':
        return `(${inner()} + ${choose.pick([1, -1, 306])})`;
    }
  }

  condition(scope: Scope, depth: number): string {
    const { choose } = this;
    const inner = (): string => this.condition(scope, depth - 1);
    const factorable = (shared: string): string => `((${shared} AND ${inner()}) OR (${shared} AND ${inner()}))`;
    return choose.part(() =>
      depth <= 0 || !choose.oneIn(2)
        ? this.test(scope, depth)
        : choose.oneOf(
            () => `(${inner()} AND ${inner()})`,
            () => `(${inner()} OR ${inner()})`,
            () => `(NOT ${inner()})`,
            () =>
              choose.oneOf(
                () => factorable(inner()),
                () => `((${inner()} AND ${inner()}) OR (${inner()} AND ${inner()}))`,
              ),
            () => scope.subquery?.('boolean') ?? inner(),
            () => scope.subquery?.('boolean') ?? `(${inner()} IS ${choose.pick(['TRUE', 'NOT TRUE', 'FALSE', 'NULL'])})`,
          ),
    );
  }

  private test(scope: Scope, depth: number): string {
    const { choose } = this;
    const { sql, kind } = this.any(scope, depth);
    const not = choose.maybe(3, () => 'NOT ');
    const otherKind = choose.oneIn(5) ? choose.pick(COMPARABLE[kind] ?? [kind]) : kind;
    const other = (): string =>
      choose.oneOf(
        () => this.literal(kind),
        () => this.value(kind, scope, depth - 1),
      );
    return `(${choose.oneOf(
      () => `${sql} IS ${not}NULL`,
      () => `${sql} ${choose.pick(COMPARISONS)} ${this.literal(otherKind)}`,
      () => `${sql} ${choose.pick(COMPARISONS)} ${this.value(otherKind, scope, depth - 1)}`,
      () => `${sql} ${not}IN (${choose.list(1, choose.pick([3, 3, 14]), () => this.literal(kind)).join(', ')})`,
      () =>
        choose.oneOf(
          () => `${sql} ${not}BETWEEN ${other()} AND ${other()}`,
          () => `${sql} ${not}IN (${other()}, ${other()})`,
        ),
      () =>
        kind === 'string' ? `${sql} ${not}${choose.pick(['LIKE', 'ILIKE'])} '${choose.pick(PATTERNS)}'` : `${sql} >= ${other()}`,
    )})`;
  }

  /** Relates two sets of columns, most often by equality. */
  link(left: Scope, right: Scope): string {
    const { choose } = this;
    const shared = left.columns.filter(({ kind }) => right.columns.some((column) => column.kind === kind));
    const kind = shared.length > 0 ? choose.pick(shared).kind : 'int';
    const side = (of: Kind, scope: Scope): string => this.value(of, scope, choose.oneIn(4) ? 1 : 0);
    const operator = choose.oneIn(4) ? choose.pick(['IS NOT DISTINCT FROM', ...COMPARISONS]) : '=';
    return `(${side(kind, left)} ${operator} ${side(choose.oneIn(10) ? choose.pick(COMPARABLE[kind] ?? [kind]) : kind, right)})`;
  }

  /** `over` makes it a window function. */
  aggregate(kind: Kind, scope: Scope, over?: string): string {
    const { choose } = this;
    const call = (name: string, of: Kind | '*'): string => {
      const argument = of === '*' ? of : `${over ? '' : choose.maybe(4, () => 'DISTINCT ')}${this.value(of, scope, 1)}`;
      return `${name}(${argument})${over ?? choose.maybe(5, () => ` FILTER (WHERE ${this.condition(scope, 0)})`)}`;
    };
    const extreme = (): string => call(choose.pick(['min', 'max']), kind);
    const sum = (): string => call('sum', kind);
    const count = (): string => call('count', choose.oneIn(2) ? choose.pick(scope.columns).kind : '*');
    const average = (): string => quartered(call('avg', choose.pick(['int', 'double'])));
    switch (kind) {
      case 'int':
        return choose.oneOf(
          () => `CAST(${count()} AS INT)`,
          () => `CAST(${sum()} AS INT)`,
          extreme,
        );
      case 'bigint':
        return choose.oneOf(count, sum, extreme);
      case 'double':
        return choose.oneOf(sum, extreme, average, over ? sum : () => call('median', 'int'));
      case 'decimal':
        return choose.oneOf(sum, extreme);
      case 'boolean':
        return choose.oneOf(extreme, () => call(choose.pick(['bool_and', 'bool_or']), kind));
      default:
        return extreme();
    }
  }

  direction(): string {
    return this.choose.pick([' ASC NULLS FIRST', ' DESC NULLS LAST', ' ASC NULLS LAST', ' DESC NULLS FIRST']);
  }

  /** Every column, so that only equal rows tie. */
  totalOrder(columns: readonly string[]): string {
    const first = this.choose.below(columns.length);
    return [...columns.slice(first), ...columns.slice(0, first)].map((sql) => sql + this.direction()).join(', ');
  }

  partitionBy(scope: Scope): string {
    const keys = this.choose.list(0, 2, () => this.any(scope, 0).sql);
    return keys.length > 0 ? `PARTITION BY ${keys.join(', ')} ` : '';
  }

  /** A window function that gives rows that tie the same value. */
  peerWindow(kind: Kind, scope: Scope): string {
    const { choose } = this;
    const partition = this.partitionBy(scope);
    const key = choose.pick(scope.columns);
    const ordered = `${partition}ORDER BY ${key.sql}${this.direction()}`;
    const takesOffsets = key.kind === 'int' || key.kind === 'bigint' || key.kind === 'decimal';
    const framed = (): string => this.aggregate(kind, scope, ` OVER (${ordered} RANGE ${this.frame(takesOffsets)})`);
    return choose.oneOf(
      () => this.aggregate(kind, scope, ` OVER (${choose.pick([partition, ordered])})`),
      framed,
      () =>
        kind === 'int'
          ? `${choose.pick(['rank', 'dense_rank'])}() OVER (${ordered})`
          : kind === 'double'
            ? quartered(`${choose.pick(['percent_rank', 'cume_dist'])}() OVER (${ordered})`)
            : framed(),
    );
  }

  /** A window function that goes by position, so `window` must order the rows totally. */
  rowWindow(kind: Kind, scope: Scope, window: string): string {
    const { choose } = this;
    const value = this.value(kind, scope, 1);
    const over = ` OVER (${window} ROWS ${this.frame(true)})`;
    // DuckDB wants IGNORE NULLS inside the parentheses.
    const close = choose.pick([')', ')', ') IGNORE NULLS']);
    const fallback = choose.maybe(2, () => `, ${this.literal(kind)}`);
    const offset = (): string =>
      `${choose.pick(['lag', 'lead'])}(${value}, ${1 + choose.below(3)}${fallback}${close} OVER (${window})`;
    return choose.oneOf(
      () => this.aggregate(kind, scope, over),
      () => this.aggregate(kind, scope, over),
      () => `${choose.pick([`first_value(${value}`, `last_value(${value}`, `nth_value(${value}, 2`])}${close}${over}`,
      // DuckDB casts the default to the value's type, where Spark widens both.
      () => (kind === 'decimal' && fallback ? this.aggregate(kind, scope, over) : offset()),
      () =>
        kind === 'int' ? `${choose.pick(['row_number()', 'ntile(3)'])} OVER (${window})` : this.aggregate(kind, scope, over),
    );
  }

  private frame(takesOffsets: boolean): string {
    const middle = takesOffsets ? ['3 PRECEDING', '1 PRECEDING', 'CURRENT ROW', '1 FOLLOWING', '2 FOLLOWING'] : ['CURRENT ROW'];
    const bounds = ['UNBOUNDED PRECEDING', ...middle, 'UNBOUNDED FOLLOWING'];
    const start = this.choose.below(bounds.length - 1);
    return `BETWEEN ${bounds[start]} AND ${this.choose.pick(bounds.slice(Math.max(1, start)))}`;
  }
}
