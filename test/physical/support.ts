import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import type { DataFrame, SparkSession } from '../../src/index.js';
import type { Config } from '../support/sql.js';

/** A folder that goes after the file's tests. */
export function useFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'partita-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A session that shares the threads of `spark`, with these settings. */
export function configured(spark: SparkSession, config: Config): SparkSession {
  const session = spark.newSession();
  for (const [key, value] of Object.entries(config)) session.conf.set(key, value);
  return session;
}

/** The query's own plan: the final one if it has run, and without those of the caches that it reads. */
export async function planOf(df: DataFrame): Promise<string> {
  return (await df.explainString()).split(/\+- InMemoryRelation|^\+- == Initial Plan/m)[0];
}

export async function shufflesIn(df: DataFrame): Promise<number> {
  return (await planOf(df)).match(/\bExchange /g)?.length ?? 0;
}

export async function sortedRows(df: DataFrame): Promise<string[]> {
  return (await df.collect({ rowMode: 'array' })).map((row) => row.map(String).join()).sort();
}
