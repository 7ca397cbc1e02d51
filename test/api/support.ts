import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { SparkSession, type DataFrame } from '../../src/index.js';

/** `npm run test:cluster` runs these tests a second time, on Spark. */
export const IS_REMOTE = process.env.PARTITA_TEST_BACK_END === 'remote';

/** For what docs/cluster.md lists as different on a cluster. */
export const localTest = test.skipIf(IS_REMOTE);

/** A session of the calling test file's own, in UTC, which is stopped after the file's tests. */
export function testSession(isRemote = IS_REMOTE, settings: Record<string, string> = {}): SparkSession {
  const builder = SparkSession.builder()
    .master('local[2]')
    .config({ 'spark.sql.session.timeZone': 'UTC', ...settings });
  const spark = (isRemote ? builder.remote(process.env.PARTITA_TEST_REMOTE!) : builder).create();
  afterAll(() => spark.stop());
  return spark;
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'partita-api-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function rows<T>(frame: DataFrame<T>): Promise<unknown[][]> {
  return frame.collect({ rowMode: 'array' });
}

/** The first column. */
export async function values<T>(frame: DataFrame<T>): Promise<unknown[]> {
  return (await rows(frame)).map(([value]) => value);
}

export async function expectRowsInAnyOrder<T>(frame: DataFrame<T>, expected: readonly unknown[][]): Promise<void> {
  const byText = (a: unknown, b: unknown): number => JSON.stringify(a).localeCompare(JSON.stringify(b));
  expect((await rows(frame)).sort(byText)).toEqual([...expected].sort(byText));
}

/** The main condition of the error that `action` throws or rejects with. */
export async function conditionOf(action: () => unknown): Promise<string> {
  try {
    await action();
  } catch (error) {
    return (error as { condition?: string }).condition?.split('.')[0] ?? String(error);
  }
  return 'no error';
}
