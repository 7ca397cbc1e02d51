// How much longer ten times the data takes. The two sizes take turns in one process, so a slow spell of the machine hits both.
// Usage: node bench/scaling.mjs [SMALL_DATA LARGE_DATA QUERIES]    Without arguments, the operators over 1M and 10M rows.
import { mkdirSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { start } from './engines/partita.mjs';
import { median } from './peer.mjs';
import { SUITES } from './suites/index.mjs';

const ROUNDS = 3;
const [small, large, queries] = process.argv.slice(2);
const options = { work: join(tmpdir(), 'partita-bench'), threads: availableParallelism(), conf: [], queries };
mkdirSync(options.work, { recursive: true });

const workloadsAt = (data, scale) => (queries ? SUITES.queries({ ...options, data }) : SUITES.operators({ ...options, scale }));
const sizes = [await workloadsAt(small, 0.1), await workloadsAt(large, 1)];
const engine = start(options);

async function timed(workload) {
  const { run } = engine.prepare(workload);
  const started = performance.now();
  await run();
  return performance.now() - started;
}

const ratios = [];
for (const [i, { name }] of sizes[0].entries()) {
  const times = [[], []];
  await timed(sizes[1][i]);
  for (let round = 0; round < ROUNDS; round++) for (const size of [0, 1]) times[size].push(await timed(sizes[size][i]));
  const [smallMs, largeMs] = times.map(median);
  ratios.push(largeMs / smallMs);
  console.log(
    `${name.padEnd(26)}${smallMs.toFixed(0).padStart(6)}${largeMs.toFixed(0).padStart(8)} ms  ${ratios.at(-1).toFixed(1)}x`,
  );
}
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
console.log(`geometric mean ${mean.toFixed(1)}x, worst ${Math.max(...ratios).toFixed(1)}x`);
await engine.stop();
