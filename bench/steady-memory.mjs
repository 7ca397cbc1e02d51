// Runs a folder of queries for several rounds in one process, and prints the resident memory after each.
// Usage: node bench/steady-memory.mjs DATA QUERIES [ROUNDS]
import { start } from './engines/partita.mjs';
import { queries } from './suites/queries.mjs';

const [data, folder, rounds = 10] = process.argv.slice(2);
const engine = start({ threads: '*', conf: [], work: '.' });
const megabytes = [];
for (let round = 1; round <= Number(rounds); round++) {
  for (const workload of queries({ data, queries: folder })) await engine.prepare(workload).run();
  megabytes.push(process.memoryUsage.rss() / 2 ** 20);
  console.log(`round ${round}: ${megabytes.at(-1).toFixed(0)} MB`);
}
console.log(`highest rise after round 2: ${(100 * (Math.max(...megabytes.slice(1)) / megabytes[1] - 1)).toFixed(1)}%`);
await engine.stop();
