import { describe, expect, test } from 'vitest';
import { col, functions, lit, sum, type DataFrame } from '../../src/index.js';
import { useSession } from '../support/sql.js';

const spark = useSession();
const orders = (): DataFrame => spark().sql('SELECT * FROM VALUES (1, 100), (3, 300), (NULL, 0), (1, 101) AS orders(a, c)');
const people = (): DataFrame => spark().sql("SELECT * FROM VALUES (1, 'x'), (2, 'y') AS people(a, s)");

async function lines(df: DataFrame): Promise<string[]> {
  return (await df.collect({ rowMode: 'array' })).map((row) => row.map(String).join(' ')).sort();
}

async function expectCondition(df: DataFrame, condition: string): Promise<void> {
  await expect(df.schema()).rejects.toMatchObject({ condition });
}

function repeat<T>(count: number, start: T, step: (value: T, i: number) => T): T {
  return Array.from({ length: count }).reduce<T>((value, _, i) => step(value, i), start);
}

describe('columns of a DataFrame', () => {
  test('tell the sides of a join with its own descendant apart', async () => {
    const all = orders();
    const big = all.filter('c > 100');
    expect(await lines(all.join(big, all.col('c').lt(big.col('c'))).select(big.col('c')))).toEqual([
      '101',
      '101',
      '300',
      '300',
      '300',
    ]);
  });

  test('compare left with right when both are the same column', async () => {
    const df = orders();
    const key = df.col('a');
    expect(await df.join(df, key.eq(key)).count()).toBe(5);
  });

  test('are refused when they could mean either side', async () => {
    const df = orders();
    await expectCondition(df.join(df.filter('c > 0'), 'a').select(df.col('c')), 'AMBIGUOUS_COLUMN_REFERENCE');
    await expectCondition(df.join(df, df.col('c').lt(df.col('c'))), 'AMBIGUOUS_COLUMN_REFERENCE');
  });

  test('reach the keys that a join by name merged', async () => {
    const [left, right] = [people(), orders().filter('c > 100')];
    const joined = left.join(right, 'a', 'full').select(left.col('a'), right.col('a'), 'a');
    expect(await lines(joined)).toEqual(['1 1 1', '2 null 2', 'null 3 3']);
  });

  test('drop one of two namesakes', async () => {
    const [left, right] = [people(), orders()];
    expect(
      await left
        .join(right, left.col('a').eq(right.col('a')))
        .drop(right.col('a'))
        .columns(),
    ).toEqual(['a', 's', 'c']);
  });

  test('follow a union, and outlive their replacement only in a filter', async () => {
    const df = orders();
    const twice = df.union(df);
    expect(await twice.union(df).select(df.col('a'), twice.col('c')).count()).toBe(12);
    const replaced = df.withColumn('a', col('a').plus(1));
    expect(await lines(replaced.filter(df.col('a').eq(1)))).toEqual(['2 100', '2 101']);
    await expectCondition(replaced.select(df.col('a')), 'CANNOT_RESOLVE_DATAFRAME_COLUMN');
  });
});

describe('DataFrame calls', () => {
  test('a filter reads what a projection left out, and adds aggregates', async () => {
    expect(await lines(orders().select('a').filter('c > 100'))).toEqual(['1', '3']);
    expect(await lines(orders().withColumnRenamed('c', 'x').drop('x').filter('c > 100'))).toEqual(['1', '3']);
    expect(await lines(orders().groupBy('a').count().filter(sum('c').gt(200)))).toEqual(['1 2', '3 1']);
  });

  test('withColumns reads the input first, then its own earlier columns', async () => {
    const row = orders().filter('c = 300');
    expect(await lines(row.withColumns({ a: col('c'), c: col('a') }))).toEqual(['300 3']);
    expect(await lines(row.withColumns({ x: col('c').plus(1), y: col('x').plus(1) }))).toEqual(['3 300 301 302']);
  });

  test('renamings apply one after another', async () => {
    expect(await orders().withColumnsRenamed({ a: 'x', x: 'y' }).columns()).toEqual(['y', 'c']);
  });

  test('unionByName matches the fields of nested structs', async () => {
    const first = spark().sql("SELECT array(named_struct('p', 1, 'q', 2)) AS v");
    const second = spark().sql("SELECT 7 AS w, array(named_struct('r', 5, 'p', 3)) AS v");
    const united = first.unionByName(second, true).selectExpr('string(v)', 'w');
    expect(await lines(united)).toEqual(['[{1, 2, null}] null', '[{3, null, 5}] 7']);
  });

  test('any text can name a column', async () => {
    const df = spark().range(1).select(lit(1).alias('__proto__'), lit(2).alias('constructor'), lit(3).alias('a.b'));
    expect(await lines(df.withColumn('toString', col('__proto__').plus(col('constructor')).plus(col('`a.b`'))))).toEqual([
      '1 2 3 6',
    ]);
    await expectCondition(df.select('valueOf'), 'UNRESOLVED_COLUMN.WITH_SUGGESTION');
  });

  test('names respect case when the setting says so', async () => {
    spark().conf.set('spark.sql.caseSensitive', true);
    try {
      expect(await lines(spark().sql('SELECT A FROM (SELECT 1 AS a, 2 AS A)'))).toEqual(['2']);
    } finally {
      spark().conf.set('spark.sql.caseSensitive', false);
    }
    await expectCondition(spark().sql('SELECT A FROM (SELECT 1 AS a, 2 AS A)'), 'AMBIGUOUS_REFERENCE');
  });

  test('a DataFrame keeps its random values, and a view that SQL defined draws new ones', async () => {
    spark().range(1).select(functions.uuid()).createOrReplaceTempView('kept');
    await spark().sql('CREATE TEMP VIEW fresh AS SELECT uuid()').collect();
    expect(await lines(spark().sql('TABLE kept'))).toEqual(await lines(spark().sql('TABLE kept')));
    expect(await lines(spark().sql('TABLE fresh'))).not.toEqual(await lines(spark().sql('TABLE fresh')));
  });
});

describe('large queries', () => {
  test('a long run of withColumn calls makes few Projects', async () => {
    const df = repeat(1000, spark().range(1), (each, i) =>
      each.withColumn(`c${i}`, each.col(i === 0 ? 'id' : `c${i - 1}`).plus(1)),
    );
    expect(await lines(df.select('c0', 'c499', 'c999'))).toEqual(['1 500 1000']);
    const [, analyzed] = (await df.select('id').explainString('extended')).split(/== (?:Analyzed|Optimized) Logical Plan ==/);
    expect(analyzed.match(/Project/g)!.length).toBeLessThan(100);
  });

  test('a column that reads itself twice at each step does not double the plan', async () => {
    const df = repeat(200, spark().range(1, 2), (each) => each.withColumn('id', col('id').plus(col('id')).mod(7)));
    expect(await lines(df)).toEqual([String(2n ** 200n % 7n)]);
  });

  test('long lists, disjunctions and unions need no stack', async () => {
    const evens = Array.from({ length: 10_000 }, (_, i) => 2 * i);
    expect(await spark().range(10).filter(`id IN (${evens.join()})`).count()).toBe(5);
    expect(
      await spark()
        .range(10)
        .filter(repeat(1000, lit(false), (test, i) => test.or(col('id').eq(3 * i))))
        .count(),
    ).toBe(4);
    expect(await repeat(500, spark().range(1), (each) => each.union(spark().range(1))).count()).toBe(501);
  });

  test('nesting past the limits is refused', async () => {
    await expectCondition(
      spark()
        .range(1)
        .select(repeat(5000, col('id'), (value) => value.plus(1))),
      'FAILED_TO_PARSE_TOO_COMPLEX',
    );
    await expectCondition(
      repeat(2000, spark().range(1), (each) => each.select('id')),
      'FAILED_TO_PARSE_TOO_COMPLEX',
    );
  });
});
