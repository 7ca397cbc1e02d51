// Runs workloads on partita and its peers, each in its own process and one at a time, and checks that they agree.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { difference } from './answers.mjs';
import { Peer } from './peer.mjs';
import { printHeader, printRow, printSummary, printWorstFirst } from './report.mjs';
import { SUITES } from './suites/index.mjs';

const USAGE = `Usage: npm run bench -- [options] [SUITE...]
Suites: ${Object.keys(SUITES).join(', ')}. The default is "queries" when --data is given, and otherwise those that need no data but "large" and "sweep".
  --data DIR      for "queries" and "script": a Parquet file or folder for each table, such as TPC-H's
  --queries DIR   for those: a .sql file for each query
  --peers LIST    duckdb, polars, arquero, spark or partita, apart by commas (default: the first four)
                  partita:1 has one thread, and partita:unlimited ignores --memory
  --threads N     for every engine (default: all cores)
  --memory SIZE   for every engine, such as 512m
  --runs N        timed runs after the first (default: 5)
  --patience N    seconds to wait for one run (default: 120). Work that has taken a quarter of that is not repeated again
  --only REGEX    workloads whose name matches
  --conf KEY=VAL  a partita setting; may be repeated
  --scale N       multiplies the rows of generated data (default: 1)
  --work DIR      where generated data is kept (default: partita-bench in the temporary folder)
  --json FILE     also writes every measurement there`;

const text = { type: 'string' };
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: text,
    queries: text,
    memory: text,
    only: text,
    json: text,
    help: { type: 'boolean' },
    peers: { ...text, default: 'duckdb,polars,arquero,spark' },
    threads: { ...text, default: String(availableParallelism()) },
    runs: { ...text, default: '5' },
    patience: { ...text, default: '120' },
    scale: { ...text, default: '1' },
    work: { ...text, default: join(tmpdir(), 'partita-bench') },
    conf: { ...text, multiple: true, default: [] },
  },
});
const NEED_DATA = ['queries', 'script'];
const defaults = options.data
  ? ['queries']
  : Object.keys(SUITES).filter((name) => ![...NEED_DATA, 'large', 'sweep'].includes(name));
const suites = positionals.length > 0 ? positionals : defaults;
if (
  options.help ||
  suites.some((name) => !SUITES[name]) ||
  (suites.some((name) => NEED_DATA.includes(name)) && !(options.data && options.queries))
) {
  console.log(USAGE);
  process.exit(options.help ? 0 : 2);
}
mkdirSync(options.work, { recursive: true });

const everything = [];
for (const suite of suites) {
  const workloads = (await SUITES[suite](options)).filter(({ name }) => new RegExp(options.only ?? '').test(name));
  if (workloads.length === 0) continue;
  const { isSwept } = workloads[0];
  const engines = ['partita', ...options.peers.split(',').filter((peer) => (isSwept ? peer === 'duckdb' : peer))];
  const peers = engines.map((label) => {
    const [engine, variant = options.threads] = label.split(':');
    return new Peer(engine, variant === 'unlimited' ? { ...options, memory: undefined } : { ...options, threads: variant });
  });
  const rows = [];
  if (!isSwept) printHeader(suite, engines, options);
  for (const workload of workloads) {
    const results = [];
    for (const peer of peers) results.push(await peer.measure(workload));
    const problems = results.flatMap((result, i) => {
      if (i === 0 && result.gaveUpMs) return ['partita: it did not finish'];
      if (isSwept && i > 0) return [];
      const problem =
        result?.error ?? (i > 0 && result?.answer && results[0].answer && difference(results[0].answer, result.answer));
      return problem ? [`${engines[i]}: ${problem}`] : [];
    });
    rows.push({
      suite,
      engines,
      name: workload.name,
      problems,
      inputRows: workload.rows,
      differs:
        isSwept && results.every((result) => result?.answer) && Boolean(difference(results[0].answer, results.at(-1).answer)),
      results: results.map((result) => result && { ...result, answer: undefined }),
    });
    if (!isSwept) printRow(rows.at(-1));
    else if (rows.length % 100 === 0) console.error(`${rows.length} of ${workloads.length}`);
  }
  if (isSwept) printWorstFirst(rows);
  printSummary(engines, rows);
  await Promise.all(peers.map((peer) => peer.stop()));
  everything.push(...rows);
}
if (options.json) writeFileSync(options.json, `${JSON.stringify({ options, rows: everything }, null, 1)}\n`);
process.exitCode = everything.some((row) => row.problems.length > 0) ? 1 : 0;
