/** Random queries over tables t0, t1 and t2 of int columns a and b, in the SQL that Spark and DuckDB read alike. */
import fc from 'fast-check';

/** A whole number from 0 up to `bound`. Zero picks the simplest choice. */
export type Draw = (bound: number) => number;

export const TABLE_NAMES = ['t0', 't1', 't2'];
const SET_OPERATORS = ['UNION ALL', 'UNION', 'EXCEPT', 'INTERSECT'];

export class QueryWriter {
  private aliases = 0;

  constructor(private readonly draw: Draw) {}

  /** Gives columns a and b. `outer` holds the columns that it may correlate with. */
  query(depth: number, outer: readonly string[] = []): string {
    const { from, columns } = this.from(depth, outer);
    const source = `FROM ${from}${this.pick([() => '', () => ` WHERE ${this.where(depth, columns, outer)}`], 3)}`;
    const key = this.oneOf(columns);
    const others = columns.filter((column) => column !== key);
    const plain = (): string => `SELECT ${this.value(columns)} AS a, ${this.value(columns)} AS b ${source}`;
    const grouped = (): string => `SELECT ${key} AS a, ${this.aggregate(columns)} AS b ${source} GROUP BY`;
    return this.pick([
      plain,
      plain,
      () => `${grouped()} ${key}`,
      () => `SELECT ${this.aggregate(columns)} AS a, ${this.aggregate(columns)} AS b ${source}`,
      // Over no rows, DuckDB gives a grand total and Spark does not.
      () => `${grouped()} CUBE (${key}, ${this.oneOf(others)}) HAVING count(*) > 0`,
      () => `SELECT DISTINCT ${key} AS a, ${this.value(columns)} AS b ${source}`,
      () => `SELECT ${key} AS a, max(${this.oneOf(columns)}) OVER (PARTITION BY ${key}) AS b ${source}`,
      () =>
        `SELECT * FROM (${plain()}) AS ${this.alias()} ORDER BY a NULLS FIRST, b DESC NULLS LAST LIMIT 2 OFFSET ${this.draw(2)}`,
      () => (depth > 0 ? `(${plain()}) ${this.oneOf(SET_OPERATORS)} (${this.query(depth - 1, outer)})` : plain()),
      () => (depth > 0 ? `SELECT ${key} AS a, ${this.scalar(depth - 1, columns)} AS b ${source}` : plain()),
    ]);
  }

  private from(depth: number, outer: readonly string[]): { from: string; columns: string[] } {
    const relation = (visible: readonly string[], lateral = ''): { from: string; columns: string[] } => {
      const name = this.alias();
      const isTable = depth === 0 || (!lateral && this.draw(3) < 2);
      const source = isTable ? this.oneOf(TABLE_NAMES) : `${lateral}(${this.query(depth - 1, visible)})`;
      return { from: `${source} AS ${name}`, columns: [`${name}.a`, `${name}.b`] };
    };
    let { from, columns } = relation(outer);
    for (let joins = this.draw(depth + 2); joins > 0; joins--) {
      const type = this.oneOf(['JOIN', 'JOIN', 'JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
      const right = ['JOIN', 'LEFT JOIN'].includes(type) && this.draw(5) === 4 ? relation(columns, 'LATERAL ') : relation([]);
      const key = `${this.oneOf(columns)} = ${this.oneOf(right.columns)}`;
      columns = [...columns, ...right.columns];
      const hasMore = !right.from.startsWith('LATERAL') && this.draw(3) === 2;
      from = `${from} ${type} ${right.from} ON ${key}${hasMore ? ` AND ${this.condition(columns)}` : ''}`;
    }
    return { from, columns };
  }

  private where(depth: number, columns: readonly string[], outer: readonly string[]): string {
    const conjuncts = [this.condition(columns)].slice(this.draw(2));
    for (let count = outer.length > 0 ? 1 + this.draw(2) : 0; count > 0; count--) {
      conjuncts.push(
        `${this.value(columns)} ${this.oneOf(['=', '=', '=', '<', '<>', 'IS NOT DISTINCT FROM'])} ${this.value(outer)}`,
      );
    }
    if (depth > 0 && this.draw(3) > 0) {
      const test = this.subqueryTest(depth - 1, columns);
      conjuncts.push(this.draw(4) === 3 ? `(${this.condition(columns)} OR ${test})` : test);
    }
    return conjuncts.join(' AND ') || 'true';
  }

  private subqueryTest(depth: number, columns: readonly string[]): string {
    const not = this.oneOf(['', 'NOT ']);
    const outer = this.draw(4) === 3 ? [] : columns;
    return this.pick([
      () => `${not}EXISTS (${this.query(depth, outer)})`,
      () => `${this.value(columns)} ${not}IN (SELECT b FROM (${this.query(depth, outer)}) AS ${this.alias()})`,
      () => `${this.value(columns)} ${this.oneOf(['=', '<', '>='])} ${this.scalar(depth, outer)}`,
    ]);
  }

  private scalar(depth: number, outer: readonly string[]): string {
    const name = this.alias();
    return `(SELECT ${this.aggregate([`${name}.a`, `${name}.b`])} FROM (${this.query(depth, outer)}) AS ${name})`;
  }

  private aggregate(columns: readonly string[]): string {
    const call = this.pick([
      () => 'count(*)',
      () => `${this.oneOf(['count', 'sum', 'min', 'max'])}(${this.value(columns)})`,
      () => `${this.oneOf(['count', 'sum'])}(${this.oneOf(['', 'DISTINCT '])}${this.oneOf(columns)})`,
    ]);
    return `CAST(${call}${this.draw(5) === 4 ? ` FILTER (WHERE ${this.condition(columns)})` : ''} AS INT)`;
  }

  private condition(columns: readonly string[]): string {
    return this.pick([
      () => `${this.value(columns)} ${this.oneOf(['=', '<', '>=', '<>'])} ${this.oneOf(['1', '2', '1.5', ...columns])}`,
      () => `${this.oneOf(columns)} ${this.oneOf(['IS NULL', 'IS NOT NULL', 'IN (0, 2)', 'NOT IN (1, 3)'])}`,
      () => `${this.oneOf(columns)} < 3`,
      () =>
        `${this.oneOf(['', 'NOT '])}(${this.oneOf(columns)} = 1 AND ${this.oneOf(columns)} > 0 OR ${this.condition(columns)})`,
    ]);
  }

  private value(columns: readonly string[]): string {
    const column = this.oneOf(columns);
    return this.oneOf([column, column, column, column, `(${column} + 1)`, `coalesce(${column}, 0)`]);
  }

  private alias(): string {
    return `r${this.aliases++}`;
  }

  private oneOf<T>(choices: readonly T[]): T {
    return choices[this.draw(choices.length)];
  }

  /** The last choice counts `lastWeight` times. */
  private pick(choices: readonly (() => string)[], lastWeight = 1): string {
    return choices[Math.min(choices.length - 1, this.draw(choices.length + lastWeight - 1))]();
  }
}

export const queries = fc.array(fc.noBias(fc.nat(1000)), { minLength: 400, maxLength: 400 }).map((draws) => {
  let next = 0;
  return new QueryWriter((bound) => (draws[next++] ?? 0) % bound).query(2);
});
