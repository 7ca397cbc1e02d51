// Runs each query on one engine and prints when each run starts and ends, for a tool that watches the process from outside.
// Usage: node bench/spans.mjs ENGINE THREADS DATA QUERIES [RUNS]
import { tmpdir } from 'node:os';
import { queries } from './suites/queries.mjs';

const [name, threads, data, folder, runs = 3] = process.argv.slice(2);
const engine = await (await import(`./engines/${name}.mjs`)).start({ threads, conf: [], work: tmpdir() });
for (const workload of queries({ data, queries: folder })) {
  const { run } = await engine.prepare(workload);
  for (let i = 0; i <= runs; i++) {
    const start = process.hrtime.bigint();
    await run();
    console.log('span', workload.name, String(start), String(process.hrtime.bigint()));
  }
}
await engine.stop?.();
