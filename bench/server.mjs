// How partita behaves inside a server: event-loop delay, the time to cancel, and what is left after many queries.
// Usage: node --expose-gc bench/server.mjs [QUERIES]
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkSession, udf } from '../dist/index.js';

const folder = mkdtempSync(join(tmpdir(), 'partita-server-'));
const spills = join(folder, 'spills');
const spark = SparkSession.builder().config('spark.driver.memory', '128m').config('spark.local.dir', spills).getOrCreate();
const rows = (count) => `(SELECT id, id * 7919 % ${count} AS k, concat('name-', id % 1000) AS name FROM range(${count}))`;

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

async function delays() {
  await spark.sql(`SELECT count(DISTINCT k) FROM ${rows(1e6)}`).collect();
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const large = spark
    .sql(`SELECT a.k, b.name FROM ${rows(1e7)} a JOIN ${rows(1e7)} b ON a.id = b.k WHERE a.id % 5 = 0 ORDER BY 1`)
    .collect();
  await sleep(300);
  const smallMs = await timed(() => spark.sql(`SELECT name, count(*) FROM ${rows(1e5)} GROUP BY name`).collect());
  await large;
  delay.disable();
  console.log(
    `event-loop delay during a large query: p99 ${(delay.percentile(99) / 1e6).toFixed(1)} ms, worst ${(delay.max / 1e6).toFixed(0)} ms`,
  );
  console.log(`a small query beside it: ${smallMs.toFixed(0)} ms`);
}

async function cancels() {
  const endless = udf((id) => {
    while (id >= 0) id++;
    return id;
  }, 'bigint');
  const jobs = {
    'a sort': spark.sql(`SELECT * FROM ${rows(1e8)} ORDER BY k`),
    'an endless function': spark.range(1e6).select(endless('id')),
  };
  for (const [name, df] of Object.entries(jobs)) {
    const times = [];
    for (let run = 1; run <= 5; run++) {
      const controller = new AbortController();
      const running = df.collect({ signal: controller.signal }).catch((error) => error);
      await sleep(400 * run);
      controller.abort();
      // The clock stops when the threads are free again, and not merely when the promise has settled.
      times.push(
        await timed(async () => {
          await running;
          await threadsAreQuiet();
        }),
      );
    }
    console.log(`cancelling ${name}: at most ${Math.max(...times).toFixed(0)} ms`);
  }
}

async function threadsAreQuiet() {
  for (let busyMs = Infinity; busyMs > 5;) {
    const before = process.cpuUsage();
    await sleep(10);
    const { user, system } = process.cpuUsage(before);
    busyMs = (user + system) / 1000;
  }
}

async function soak(count) {
  await spark.sql(`SELECT * FROM ${rows(2e5)}`).write.parquet(join(folder, 'table'));
  const table = `parquet.\`${join(folder, 'table')}\``;
  const expecting = (condition, action) =>
    action.then(
      () => {},
      (error) => {
        if (error.condition !== condition) throw error;
      },
    );
  const kinds = [
    (i) => spark.sql(`SELECT name, sum(k + ${i}) FROM ${rows(1000)} GROUP BY name`).collect(),
    (i) => spark.sql(`SELECT count(*) FROM ${table} WHERE k > ${i}`).collect(),
    (i) =>
      spark
        .newSession()
        .sql(`SELECT max(b.name) FROM ${table} a JOIN ${rows(5e4)} b ON a.k = b.id + ${i}`)
        .collect(),
    () => expecting('DIVIDE_BY_ZERO', spark.sql(`SELECT sum(1 / (k - 40000)) FROM ${rows(1e5)}`).collect()),
    () => expecting('UNRESOLVED_COLUMN.WITH_SUGGESTION', spark.sql(`SELECT nmae FROM ${table}`).collect()),
    (i) =>
      expecting(
        'OPERATION_CANCELED',
        spark.sql(`SELECT * FROM ${rows(1e7)} ORDER BY k`).collect({ signal: globalThis.AbortSignal.timeout(i % 50) }),
      ),
    async (i) => {
      for await (const { id } of spark.range(1e9)) if (id > i) break;
    },
    (i) => spark.sql(`SELECT count(DISTINCT k, name) FROM ${rows(i % 200 < 8 ? 2e6 : 2e4)}`).collect(),
  ];
  let next = 0;
  for (const stop of [count / 10, count]) {
    await Promise.all(
      Array.from({ length: 50 }, async () => {
        while (next < stop) await kinds[next % kinds.length](next++);
      }),
    );
    await sleep(500);
    globalThis.gc?.();
    const { rss, heapUsed } = process.memoryUsage();
    const handles = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 'unknown';
    const files = existsSync(spills) ? readdirSync(spills).length : 0;
    console.log(
      `after ${stop} queries: ${rss >> 20} MB resident, ${heapUsed >> 20} MB of heap, ${handles} file handles, ${files} spill folders`,
    );
  }
}

await delays();
await cancels();
await soak(Number(process.argv[2] ?? 10_000));
await spark.stop();
rmSync(folder, { recursive: true });
