import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { resultText, startSession } from '../support/sql.js';

test('after many sessions the process can still start a child', async () => {
  for (let i = 0; i < 60; i++) {
    const spark = startSession();
    expect(await resultText(spark, `SELECT count(*) + ${i} FROM range(3)`)).toBe(String(3 + i));
    await spark.stop();
  }
  expect(spawnSync(process.execPath, ['--version']).status).toBe(0);
});
