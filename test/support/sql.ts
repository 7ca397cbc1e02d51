import { afterAll } from 'vitest';
import { SparkSession } from '../../src/index.js';

export type Config = Record<string, string | number | boolean>;

/** A session for one test file, started on first use. It stops after the file's tests. */
export function useSession(config: Config = {}): () => SparkSession {
  let spark: SparkSession | undefined;
  afterAll(() => spark?.stop());
  return () => (spark ??= startSession(config));
}

/** Only one session runs at a time: stop it before starting another. */
export function startSession(config: Config = {}): SparkSession {
  const builder = SparkSession.builder().master('local[2]').config('spark.sql.session.timeZone', 'UTC');
  return Object.entries(config)
    .reduce((each, [key, value]) => each.config(key, value), builder)
    .getOrCreate();
}

/** A query's rows, with each value as Spark's text, binaries in hexadecimal and NULL as `NULL`. */
export async function textRows(spark: SparkSession, sql: string): Promise<string[][]> {
  const df = spark.sql(sql);
  const { fields } = await df.schema();
  const names = fields.map((_, i) => `c${i}`);
  const texts = fields.map(({ dataType }, i) => (dataType.simpleString() === 'binary' ? `hex(c${i})` : `cast(c${i} as string)`));
  const rows = await df
    .toDF(...names)
    .selectExpr(...texts)
    .collect({ rowMode: 'array' });
  return rows.map((row) => row.map((value) => (value as string | null) ?? 'NULL'));
}

/** One line for each row, with its values apart by `, `. */
export async function resultText(spark: SparkSession, sql: string): Promise<string> {
  return (await textRows(spark, sql)).map((row) => row.join(', ')).join('\n');
}

export async function sortedLines(spark: SparkSession, sql: string): Promise<string[]> {
  return (await textRows(spark, sql)).map((row) => row.join(', ')).sort();
}
