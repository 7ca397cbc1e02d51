/** Writes random queries that have exactly one right answer. */
import type { Choices } from './choices.js';
import { ExpressionWriter, type Column, type Scope } from './expression-writer.js';
import { COLUMNS, TABLE_NAMES, type Kind } from './values.js';

export interface Query {
  readonly sql: string;
  /** Undefined where the dialects disagree. */
  readonly duckDbSql: string | undefined;
  readonly isOrdered: boolean;
}

interface Relation extends Scope {
  readonly sql: string;
}

/** The columns of the query around a subquery, if it may read them. */
type Outer = Scope | undefined;

const JOIN_TYPES = ['INNER', 'INNER', 'INNER', 'LEFT', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI'];
const SET_OPERATORS = ['UNION ALL', 'UNION ALL', 'UNION', 'INTERSECT', 'EXCEPT', 'INTERSECT ALL', 'EXCEPT ALL'];
const REPARTITIONS = [
  'REPARTITION(3)',
  'COALESCE(1)',
  'REPARTITION(2), REPARTITION(5)',
  'REPARTITION(2, c0)',
  'REPARTITION_BY_RANGE(3, c0)',
];
/** Past this many, nothing more is joined or nested, which keeps the answers small. */
const MAX_TABLES = 5;

const selectList = (values: readonly string[]): string => values.map((sql, i) => `${sql} AS c${i}`).join(', ');
const both = (left: Scope, right: Scope): Scope => ({ columns: [...left.columns, ...right.columns] });

function forDuckDb(sql: string): string {
  return sql
    .replaceAll(') IGNORE NULLS', ' IGNORE NULLS)')
    .replaceAll('struct(', 'struct_pack(')
    .replaceAll('explode(array(', 'unnest(list_value(')
    .replace(/\/\*\+.*?\*\//g, '');
}

export function writeQuery(choose: Choices): Query {
  return new QueryWriter(choose).statement();
}

class QueryWriter {
  private readonly write: ExpressionWriter;
  private readonly ctes: { readonly name: string; readonly kinds: readonly Kind[]; readonly sql: string }[] = [];
  private aliases = 0;
  private tables = 0;
  private isPortable = true;

  constructor(private readonly choose: Choices) {
    this.write = new ExpressionWriter(choose);
  }

  statement(): Query {
    const { choose } = this;
    choose.part(() => choose.oneIn(4) && this.addCte());
    const kinds = this.kinds();
    const body = choose.part(() => (choose.oneIn(6) ? this.idiom(kinds) : this.query(kinds, 2, undefined)));
    const order = choose.maybe(4, () => this.orderBy(kinds) + choose.maybe(2, () => this.limit()));
    const ctes = this.ctes.map(({ name, sql }) => `WITH ${sql.includes(name) ? 'RECURSIVE ' : ''}${name} AS (${sql}) `).join('');
    const sql = ctes + (order ? `SELECT * FROM (${body}) AS result${order}` : body);
    return { sql, duckDbSql: this.isPortable ? forDuckDb(sql) : undefined, isOrdered: order !== '' };
  }

  private addCte(): void {
    const { choose } = this;
    const isRecursive = choose.oneIn(4);
    const kinds: Kind[] = isRecursive ? ['int'] : this.kinds();
    const sql = isRecursive
      ? `SELECT a AS c0 FROM ${choose.pick(TABLE_NAMES)} UNION ALL SELECT c0 + 2 FROM cte WHERE c0 < 3`
      : this.query(kinds, 1, undefined);
    this.ctes.push({ name: 'cte', kinds, sql });
    this.tables = 1;
  }

  /** Shapes that some rule looks for, and that chance would seldom make. */
  private idiom(kinds: readonly Kind[]): string {
    const { choose, write } = this;
    const [left, right] = [this.source(0), this.source(0)];
    const key = choose.pick(right.columns.slice(0, 3));
    const on = `${write.column(key.kind, left)} = ${key.sql}${choose.maybe(4, () => ` AND ${write.condition(both(left, right), 1)}`)}`;
    const values = (scope: Scope): string => selectList(kinds.map((kind) => write.value(kind, scope, 1)));
    const aggregates = (scope: Scope): string => selectList(kinds.map((kind) => write.aggregate(kind, scope)));
    const joined = `${left.sql} ${choose.pick(['INNER', 'LEFT'])} JOIN ${right.sql} ON ${on}`;
    const filteredTotals = (from: string, scope: Scope): string =>
      `SELECT ${selectList(kinds.map((kind) => `(SELECT ${write.aggregate(kind, scope)} FROM ${from} WHERE ${write.condition(left, 0)})`))}`;
    return choose.oneOf(
      () => `SELECT ${values(both(left, right))} FROM ${left.sql} LEFT JOIN ${right.sql} ON ${on} WHERE ${key.sql} IS NULL`,
      () => `SELECT ${selectList(kinds.map((kind) => `(SELECT ${write.aggregate(kind, left)} FROM ${left.sql})`))}`,
      () => filteredTotals(left.sql, left),
      () => filteredTotals(joined, both(left, right)),
      () => `SELECT ${aggregates(choose.pick([left, right]))} FROM ${joined} GROUP BY ${choose.pick(left.columns).sql}`,
      () => {
        const [value, key] = [write.column('int', left), write.column('int', left)];
        const sums = [1, -2, 3].map((amount) => `sum(${value} + ${amount})`).join(' + ');
        return `SELECT ${aggregates(left)} FROM ${left.sql} GROUP BY ${key} + 0, ${left.columns[0].sql} HAVING ${sums} > 9`;
      },
      () =>
        `SELECT ${values(left)} FROM ${left.sql} WHERE ${write.condition(left, 0)} AND ${write.column(kinds[0], left)} ` +
        `${choose.pick(['=', '<', '>='])} (SELECT ${write.aggregate(kinds[0], right)} FROM ${right.sql} WHERE ${on})`,
      () =>
        `SELECT ${values(left)} FROM ${left.sql} UNION ALL SELECT * FROM (${this.select(kinds, 0, undefined)} ` +
        `UNION ALL ${this.select(kinds, 0, undefined)}) AS nested`,
      () => this.countOfLimit(kinds, 1),
    );
  }

  private kinds(): Kind[] {
    return this.choose.list(1, 4, (i) => (i === 0 && !this.choose.oneIn(2) ? 'int' : this.write.kind()));
  }

  private orderBy(kinds: readonly Kind[]): string {
    return ` ORDER BY ${this.write.totalOrder(kinds.map((_, i) => `c${i}`))}`;
  }

  private limit(): string {
    return ` LIMIT ${this.choose.pick([3, 1, 2, 5, 8, 20, 20, 0])}${this.choose.maybe(4, () => ` OFFSET ${1 + this.choose.below(3)}`)}`;
  }

  private canNest(depth: number): boolean {
    return depth > 0 && this.tables < MAX_TABLES;
  }

  /** Its columns are c0, c1 and so on. */
  private query(kinds: readonly Kind[], depth: number, outer: Outer): string {
    const { choose } = this;
    const plain = (): string => this.select(kinds, depth, outer);
    const grouped = (): string => this.grouped(kinds, depth, outer);
    const inner = (): string => this.query(kinds, depth - 1, outer);
    if (!this.canNest(depth)) return choose.oneOf(plain, plain, grouped);
    return choose.oneOf(
      plain,
      plain,
      plain,
      grouped,
      grouped,
      grouped,
      () => this.windowed(kinds, depth, outer),
      () => this.windowed(kinds, depth, outer),
      () => `(${inner()}) ${choose.pick(SET_OPERATORS)} (${inner()})${choose.maybe(4, () => ` UNION ALL (${inner()})`)}`,
      () =>
        choose.oneOf(
          () => `SELECT * FROM (${inner()}) AS sorted${this.orderBy(kinds)}${this.limit()}`,
          () => `SELECT * FROM (${inner()}) AS sorted${this.orderBy(kinds)}${choose.maybe(2, () => this.limit())}`,
          () => (outer ? inner() : `SELECT /*+ ${choose.pick(REPARTITIONS)} */ * FROM (${inner()}) AS moved`),
          () => this.countOfLimit(kinds, depth),
          () => this.throughNestedValues(kinds, inner()),
        ),
    );
  }

  /** Groups by a struct, or generates rows from an array. */
  private throughNestedValues(kinds: readonly Kind[], query: string): string {
    const names = kinds.map((_, i) => `c${i}`);
    if (this.choose.oneIn(2)) {
      const fields = selectList(names.map((name) => `packed.whole.${name}`));
      return `SELECT ${fields} FROM (SELECT DISTINCT struct(${names.join(', ')}) AS whole FROM (${query}) AS plain) AS packed`;
    }
    return `SELECT ${selectList(names.with(0, `explode(array(plain.c0, ${this.write.literal(kinds[0])}))`))} FROM (${query}) AS plain`;
  }

  /** Without an order, only the number of rows that LIMIT leaves is certain. */
  private countOfLimit(kinds: readonly Kind[], depth: number): string {
    const values = kinds.map((kind) => (kind === 'int' || kind === 'bigint' ? 'count(*)' : this.write.literal(kind)));
    const source = this.ctes.length > 0 ? 'cte' : `(${this.query(['int'], depth - 1, undefined)}) AS unordered`;
    return `SELECT ${selectList(values)} FROM (SELECT * FROM ${source}${this.limit()}) AS limited`;
  }

  private select(kinds: readonly Kind[], depth: number, outer: Outer): string {
    const { choose, write } = this;
    const from = this.from(depth);
    const where = this.where(from, depth, outer);
    const scope = this.withSubqueries(from, depth);
    const values = kinds.map((kind) =>
      choose.part(() => (choose.oneIn(12) ? write.peerWindow(kind, from) : write.value(kind, scope, 2))),
    );
    const hint = choose.maybe(6, () => {
      const table = choose.pick(from.columns).sql.split('.')[0];
      return `/*+ ${choose.pick(['BROADCAST', 'MERGE', 'SHUFFLE_HASH', 'SHUFFLE_REPLICATE_NL'])}(${table}) */ `;
    });
    return `SELECT ${hint}${choose.maybe(7, () => 'DISTINCT ')}${selectList(values)} FROM ${from.sql}${where}`;
  }

  private grouped(kinds: readonly Kind[], depth: number, outer: Outer, mostKeys = 3): string {
    const { choose, write } = this;
    const from = this.from(depth);
    const where = this.where(from, depth, outer);
    const keys = [...new Set(choose.list(0, mostKeys, () => choose.pick(from.columns)))];
    const names = keys.map(({ sql }) => sql);
    const subset = (): string => `(${names.filter(() => !choose.oneIn(2)).join(', ')})`;
    const sets =
      keys.length === 0
        ? ''
        : choose.maybe(4, () =>
            choose.oneOf(
              () => `${choose.pick(['ROLLUP', 'CUBE'])} (${names.join(', ')})`,
              () => `GROUPING SETS ((${names.join(', ')}), ${choose.list(1, 2, subset).join(', ')})`,
            ),
          );
    // Over no rows, Spark gives no row for the empty grouping set, and DuckDB gives one.
    const tests = [
      sets && 'count(*) > 0',
      choose.maybe(4, () => {
        const kind = write.kind();
        return write.condition({ columns: [{ kind, sql: write.aggregate(kind, from) }, ...keys] }, 0);
      }),
    ].filter(Boolean);
    const values = kinds.map((kind, i) =>
      choose.part(() => {
        if (sets && kind === 'int' && choose.oneIn(3)) return `CAST(grouping(${choose.pick(names)}) AS INT)`;
        const readsKey = keys.some((key) => key.kind === kind) && (i === 0 || choose.oneIn(2));
        if (readsKey) return write.value(kind, { columns: keys }, 1);
        const sql = write.aggregate(kind, from);
        return choose.oneIn(6) ? `coalesce(${sql}, ${write.literal(kind)})` : sql;
      }),
    );
    const groupBy = keys.length > 0 ? ` GROUP BY ${sets || names.join(', ')}` : '';
    return `SELECT ${selectList(values)} FROM ${from.sql}${where}${groupBy}${tests.length > 0 ? ` HAVING ${tests.join(' AND ')}` : ''}`;
  }

  /** The functions that go by position share one order, so equal rows can't be paired with their results in two ways. */
  private windowed(kinds: readonly Kind[], depth: number, outer: Outer): string {
    const { choose, write } = this;
    const from = this.derived([...kinds, ...choose.list(0, 1, () => write.kind())], depth, outer);
    const window = `${write.partitionBy(from)}ORDER BY ${write.totalOrder(from.columns.map(({ sql }) => sql))}`;
    const values = kinds.map((kind) =>
      choose.oneOf(
        () => write.column(kind, from),
        () => write.rowWindow(kind, from, window),
        () => write.rowWindow(kind, from, window),
        () => write.peerWindow(kind, from),
      ),
    );
    return `SELECT ${selectList(values)} FROM ${from.sql}`;
  }

  private where(from: Scope, depth: number, outer: Outer): string {
    const { choose, write } = this;
    const scope = this.withSubqueries(from, depth);
    const tests = [
      outer &&
        choose.oneOf(
          () => write.link(from, outer),
          () => write.link(from, outer),
          () => `${write.link(from, outer)} AND ${write.link(from, outer)}`,
          () => write.condition(both(from, outer), 1),
        ),
      choose.maybe(4, () => write.condition(scope, 2)),
      choose.maybe(6, () => scope.subquery?.('boolean') ?? ''),
    ].filter(Boolean);
    return tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : '';
  }

  private withSubqueries(scope: Scope, depth: number): Scope {
    if (!this.canNest(depth)) return scope;
    return {
      columns: scope.columns,
      subquery: (kind, isValue) => this.subquery(kind, { columns: scope.columns }, depth - 1, isValue),
    };
  }

  private subquery(kind: Kind, scope: Scope, depth: number, isValue = false): string {
    const { choose, write } = this;
    const outer = choose.oneIn(3) ? undefined : scope;
    const scalar = (): string =>
      `(${
        choose.oneIn(4)
          ? `SELECT * FROM (${this.query([kind], depth, outer)}) AS ranked${this.orderBy([kind])} LIMIT 1`
          : this.grouped([kind], depth, outer, 0)
      })`;
    if (kind !== 'boolean') return scalar();
    const not = choose.maybe(2, () => 'NOT ');
    const membership = (): string => {
      const values = choose.list(1, choose.oneIn(4) ? 2 : 1, () => write.any(scope, 1));
      // DuckDB compares two rows as wholes, where a NULL field doesn't make the answer unknown.
      // And as a value, Spark's IN is false where the standard's is NULL.
      if (values.length > 1 || isValue) this.isPortable = false;
      const rows = this.query(
        values.map((value) => value.kind),
        depth,
        outer,
      );
      return `((${values.map(({ sql }) => sql).join(', ')}) ${not}IN (${rows}))`;
    };
    const comparison = (): string => {
      const value = write.any(scope, 0);
      return `(${value.sql} ${choose.pick(['=', '<', '>='])} (${this.grouped([value.kind], depth, outer, 0)}))`;
    };
    return choose.oneOf(() => `(${not}EXISTS (${this.query(['int'], depth, outer)}))`, membership, comparison);
  }

  private from(depth: number): Relation {
    const { choose } = this;
    return choose.part(() => {
      let from = this.source(depth);
      const joins = choose.pick(depth > 0 ? [0, 0, 1, 1, 1, 2, 3] : [0, 0, 0, 1]);
      for (let i = 0; i < joins && this.tables < MAX_TABLES; i++) from = choose.part(() => this.join(from, depth));
      return from;
    });
  }

  private join(left: Relation, depth: number): Relation {
    const { choose, write } = this;
    if (this.canNest(depth) && choose.oneIn(10)) {
      const lateral = this.derived(this.kinds(), depth, { columns: left.columns });
      return { ...both(left, lateral), sql: `${left.sql} ${choose.pick(['INNER', 'LEFT'])} JOIN LATERAL ${lateral.sql} ON true` };
    }
    const right = choose.oneIn(10) ? this.parenthesized(depth) : this.source(depth);
    const scope = both(left, right);
    if (choose.oneIn(15)) return { ...scope, sql: `${left.sql} CROSS JOIN ${right.sql}` };
    const type = choose.pick(JOIN_TYPES);
    const link = (): string => write.link(left, right);
    const on = choose.oneOf(
      link,
      link,
      link,
      () => `${link()} ${choose.pick(['AND', 'AND', 'OR'])} ${link()}`,
      () => `${link()} AND ${write.condition(scope, 1)}`,
      () => choose.oneOf(link, () => write.condition(scope, 1)),
    );
    const { columns } = type === 'SEMI' || type === 'ANTI' ? left : scope;
    return { columns, sql: `${left.sql} ${type} JOIN ${right.sql} ON ${on}` };
  }

  private parenthesized(depth: number): Relation {
    const joined = this.join(this.source(0), depth - 1);
    return { ...joined, sql: `(${joined.sql})` };
  }

  private source(depth: number): Relation {
    const { choose } = this;
    return choose.part(() => {
      if (this.canNest(depth) && choose.oneIn(3)) return this.derived(this.kinds(), depth, undefined);
      this.tables++;
      const [cte] = this.ctes;
      if (cte && !choose.oneIn(3))
        return this.aliased(
          cte.name,
          cte.kinds.map((kind, i) => ({ kind, sql: `c${i}` })),
        );
      const table = choose.oneIn(16) ? TABLE_NAMES.at(-1)! : choose.pick(TABLE_NAMES.slice(0, -1));
      return this.aliased(
        table,
        COLUMNS.map(({ kind, field }) => ({ kind, sql: field.name })),
      );
    });
  }

  private derived(kinds: readonly Kind[], depth: number, outer: Outer): Relation {
    return this.aliased(
      `(${this.query(kinds, depth - 1, outer)})`,
      kinds.map((kind, i) => ({ kind, sql: `c${i}` })),
    );
  }

  private aliased(source: string, columns: readonly Column[]): Relation {
    const alias = `r${this.aliases++}`;
    return { sql: `${source} AS ${alias}`, columns: columns.map(({ kind, sql }) => ({ kind, sql: `${alias}.${sql}` })) };
  }
}
