// FAULT_RUNS=500 is the long mode, and FAULT_SEED picks the faults.
import { mkdtempSync, openSync, closeSync, readdirSync, rmSync, statSync, truncateSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { afterAll, expect, test } from 'vitest';
import { XorShiftRandom } from '../../src/functions/math/xorshift.js';
import { StorageLevel } from '../../src/index.js';
import { resultText, useSession } from '../support/sql.js';

const RUNS = Number(process.env.FAULT_RUNS ?? 12);
const random = new XorShiftRandom(Number(process.env.FAULT_SEED ?? 1));
const pick = <T>(items: T[]) => items[random.nextInt(items.length)];

const root = mkdtempSync(join(tmpdir(), 'faults-'));
const spills = join(root, 'spills');
const workers = new Set<Worker>();
const track = (worker: Worker) => workers.add(worker.once('exit', () => workers.delete(worker)));
process.on('worker', track);
afterAll(() => {
  process.off('worker', track);
  rmSync(root, { recursive: true });
});

const spark = useSession({
  'spark.driver.memory': '16m',
  'spark.local.dir': spills,
  'spark.sql.shuffle.partitions': 6,
  'spark.task.maxFailures': 20,
  'spark.sql.autoBroadcastJoinThreshold': -1,
});

const ROWS = 200_000;
const TOTAL = (ROWS * (ROWS - 1)) / 2;
const WIDE = `(SELECT id, id * 7919 % ${ROWS} AS k, concat(repeat('x', 50), id) AS pad FROM range(0, ${ROWS}, 1, 4))`;

const JOBS = [
  async () =>
    expect(
      await resultText(
        spark(),
        `SELECT count(*), sum(b.id), min(a.pad < 'y' AND b.pad < 'y') FROM ${WIDE} a JOIN ${WIDE} b ON a.id = b.k`,
      ),
    ).toBe(`${ROWS}, ${TOTAL}, true`),
  async () =>
    expect(await resultText(spark(), `SELECT count(*), sum(s) FROM (SELECT sum(k) AS s FROM ${WIDE} GROUP BY pad)`)).toBe(
      `${ROWS}, ${TOTAL}`,
    ),
  async () => {
    let next = 0;
    for await (const { k } of spark().sql(`SELECT k, pad FROM ${WIDE} ORDER BY k`))
      if (k !== next++) expect.fail(`Row ${next} is ${k}.`);
    expect(next).toBe(ROWS);
  },
  async () => {
    await spark().sql(`SELECT * FROM ${WIDE}`).repartition(5).write.mode('overwrite').parquet(join(root, 'out'));
    expect(await resultText(spark(), `SELECT count(*), sum(k) FROM parquet.\`${join(root, 'out')}\``)).toBe(`${ROWS}, ${TOTAL}`);
  },
  async () => {
    const { sparkContext } = spark();
    const seen = sparkContext.accumulator(0);
    const totals = sparkContext
      .range(0, ROWS, 1, 4)
      .map((n) => {
        seen.add(1);
        return [`key ${n % 50_000}`.padEnd(100), n];
      })
      .reduceByKey((a, b) => a + b);
    expect([await totals.values().sum(), seen.value]).toEqual([TOTAL, ROWS]);
  },
  async () => {
    const ranked = spark()
      .sql(`SELECT pad, rank() OVER (PARTITION BY k % 2 ORDER BY k) AS n FROM ${WIDE}`)
      .persist(StorageLevel.DISK_ONLY);
    for (let read = 0; read < 3; read++)
      expect(await ranked.selectExpr('sum(n)').collect({ rowMode: 'array' })).toEqual([[(ROWS / 2) * (ROWS / 2 + 1)]]);
    await ranked.unpersist(true);
  },
];

function spillFiles(): string[] {
  return readdirSync(spills, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

const FAULTS = {
  kill: () => void pick([...workers]).terminate(),
  remove: () => rmSync(pick(spillFiles())),
  truncate() {
    const file = pick(spillFiles());
    truncateSync(file, statSync(file).size >> 1);
  },
  damage() {
    const file = pick(spillFiles());
    const descriptor = openSync(file, 'r+');
    writeSync(descriptor, 'damage', random.nextInt(statSync(file).size + 1));
    closeSync(descriptor);
  },
};

test(
  'killed workers and lost or damaged files change no answer',
  async () => {
    const done = { kill: 0, remove: 0, truncate: 0, damage: 0 };
    const durations: number[] = [];
    for (let run = -JOBS.length; run < RUNS; run++) {
      const job = (run + JOBS.length) % JOBS.length;
      const started = performance.now();
      let isRunning = true;
      const running = JOBS[job]().finally(() => (isRunning = false));
      running.catch(() => {});
      // The first round has no faults. It finds how long each job takes, so that the faults fall all through it.
      for (let left = run < 0 ? 0 : 4; left > 0 && isRunning;) {
        await sleep((random.nextDouble() * durations[job]) / 3);
        const fault = pick(Object.keys(FAULTS)) as keyof typeof FAULTS;
        try {
          FAULTS[fault]();
          done[fault]++;
          left--;
        } catch {
          // There is no such file or worker at this moment.
        }
      }
      await running;
      durations[job] ??= performance.now() - started;
    }
    expect(done.kill).toBeGreaterThan(0);
    expect(done.remove + done.truncate + done.damage).toBeGreaterThan(0);
    expect(spillFiles()).toEqual([]);
  },
  60_000 * RUNS,
);

test('a task that keeps losing its worker fails after spark.task.maxFailures tries, and the session goes on', async () => {
  spark().conf.set('spark.task.maxFailures', 2);
  const killSoon = (worker: Worker) => void sleep(300).then(() => worker.terminate());
  process.on('worker', killSoon);
  const endless = spark().range(0, 1e15, 1, 1).selectExpr('sum(id % 7)').collect();
  workers.forEach(killSoon);
  await expect(endless).rejects.toMatchObject({ condition: 'TASK_FAILED' });
  process.off('worker', killSoon);
  spark().conf.set('spark.task.maxFailures', 20);
  expect(await resultText(spark(), 'SELECT sum(id) FROM range(1000000)')).toBe('499999500000');
});
