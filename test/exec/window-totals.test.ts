import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();
const folder = mkdtempSync(join(tmpdir(), 'totals-'));
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(async () => {
  const columns = `id, int(id % 11) AS k, if(id % 9 = 0, NULL, concat('s', id % 4)) AS s, concat('t', id % 3) AS t,
    if(id % 11 = 3, NULL, id % 1000) AS x, CAST(id % 77 / 4 AS DECIMAL(8, 2)) AS d`;
  await spark().sql(`SELECT ${columns} FROM range(0, 520000, 1, 2)`).write.mode('overwrite').parquet(folder);
  spark().read.parquet(folder).createOrReplaceTempView('many');
});

test.each(['PARTITION BY k', 'PARTITION BY s', 'PARTITION BY t', 'PARTITION BY s, k', ''])(
  'totals over (%s) are the same from a second pass as from a window',
  async (window) => {
    const calls = [
      'sum(x)',
      'count(*)',
      'avg(d)',
      'max(s)',
      'bit_xor(x)',
      'approx_count_distinct(d)',
      'count(x) FILTER (WHERE k > 4)',
    ];
    const sql = `SELECT count(*), sum(hash(*)) FROM (SELECT id, ${calls.map((call) => `${call} OVER w`).join()} FROM many WINDOW w AS (${window}))`;
    const run = async (excluded: string) => {
      spark().conf.set('spark.sql.optimizer.excludedRules', excluded);
      return [(await resultText(spark(), `EXPLAIN ${sql}`)).includes('Window'), await resultText(spark(), sql)];
    };
    const [hasWindow, answer] = await run('turnWindowsToJoins');
    expect([hasWindow, await run('')]).toEqual([true, [false, answer]]);
  },
);

test('a lone string key keeps its groups when its first NULL comes late', async () => {
  const rows = "SELECT if(id > 50000 AND id % 2 = 0, NULL, concat('k', id div 20000)) AS k FROM range(0, 100000, 1, 1)";
  expect((await resultText(spark(), `SELECT k, count(*) FROM (${rows}) GROUP BY k ORDER BY k`)).split('\n')).toEqual([
    'NULL, 24999',
    'k0, 20000',
    'k1, 20000',
    'k2, 15001',
    'k3, 10000',
    'k4, 10000',
  ]);
});
