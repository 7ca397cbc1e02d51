// One engine in a process of its own. Run as a program, this file is that process.
import { fork, spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { canonicalRows } from './answers.mjs';

export const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

export class Peer {
  constructor(engine, options) {
    this.engine = engine;
    this.options = options;
  }

  /** Null when the engine has no way to run the workload. */
  async measure(workload) {
    if (workload.inNewProcess) return this.#measureNewProcesses(workload);
    if (workload.statements) return this.#measureOncePerProcess(workload);
    const result = await this.#ask(workload);
    if (!result?.written) return result;
    // One reader checks every engine's files, outside the process whose memory is measured.
    const reader = await (await import('./engines/duckdb.mjs')).start(this.options);
    const check = await reader.prepare({
      tables: { written: { format: workload.write.format, path: result.written } },
      sql: workload.write.check,
    });
    return { ...result, answer: canonicalRows(await check.run(), workload.ordered) };
  }

  async stop() {
    if (this.child?.connected) this.child.disconnect();
    await this.exited;
    this.child = undefined;
  }

  async #ask(workload) {
    if (!this.child?.connected) {
      // Arquero keeps its tables in the JavaScript heap.
      const execArgv = this.engine === 'arquero' ? ['--max-old-space-size=12000'] : [];
      this.child = fork(fileURLToPath(import.meta.url), [this.engine, JSON.stringify(this.options)], { execArgv });
      this.exited = once(this.child, 'exit');
      // Two messages may come in one turn of the event loop.
      this.messages = on(this.child, 'message');
    }
    this.child.send(workload, () => {});
    const patienceMs = 1000 * Number(this.options.patience);
    for (;;) {
      const [reply] = await Promise.race([
        this.messages.next().then(({ value }) => value),
        this.exited.then(() => [{ result: { error: 'its process ended' } }]),
        sleep(patienceMs, [{ isLate: true }], { ref: false }),
      ]);
      if (reply.isLate) {
        this.child.kill('SIGKILL');
        await this.stop();
        return { gaveUpMs: patienceMs };
      }
      if (!reply.hasRunOnce) return reply.result;
    }
  }

  /** A process that has seen a query once is no longer running it for the first time. */
  async #measureOncePerProcess(workload) {
    const results = [];
    do {
      await this.stop();
      results.push(await this.#ask({ ...workload, runs: 0 }));
    } while (results.at(-1)?.answer && results.length < Number(this.options.runs));
    return results.at(-1)?.answer ? { ...results[0], medianMs: median(results.map(({ firstMs }) => firstMs)) } : results.at(-1);
  }

  /** From starting Node until the answer is printed. */
  async #measureNewProcesses({ tables, sql, statements = [sql] }) {
    const script = fileURLToPath(new URL(`first-answer/${this.engine}.mjs`, import.meta.url));
    if (!existsSync(script)) return null;
    const times = [];
    let line;
    for (let run = 0; run <= 2 * Number(this.options.runs); run++) {
      const started = performance.now();
      const child = spawn(process.execPath, [script, JSON.stringify({ tables, statements, threads: this.options.threads })], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      const closed = once(child, 'close');
      line = (await createInterface({ input: child.stdout })[Symbol.asyncIterator]().next()).value;
      times.push(performance.now() - started);
      await closed;
      if (!line) return { error: 'it gave no answer' };
    }
    return { firstMs: times[0], medianMs: median(times.slice(1)) ?? times[0], answer: canonicalRows(JSON.parse(line)) };
  }
}

/** Each run starts from the SQL text and the files: nothing that one run decoded or computed is given to the next. */
async function time(run, runs, enoughMs) {
  const times = [];
  const begun = performance.now();
  let rows;
  while (times.length <= runs && (times.length === 0 || performance.now() - begun < enoughMs)) {
    const started = performance.now();
    rows = await run();
    times.push(performance.now() - started);
    await new Promise((sent) => process.send({ hasRunOnce: true }, sent));
  }
  return { firstMs: times[0], medianMs: median(times.slice(1)) ?? times[0], runs: times.length - 1, rows };
}

/** A million objects are compared by a sample. */
const sampleOf = (objects) => [[objects.length], ...objects.filter(({ id }) => id % 997 === 0).map(Object.values)];

async function measure(engine, workload, runs, enoughMs) {
  const job = await engine.prepare(workload);
  if (!job) return null;
  const timings = [await time(job.run, runs, enoughMs)];
  if (job.otherRun) timings.push(await time(job.otherRun, runs, enoughMs));
  const { rows, ...fastest } = timings.sort((a, b) => a.medianMs - b.medianMs)[0];
  const peakBytes = (await engine.peakBytes?.()) ?? process.resourceUsage().maxRSS * 1024;
  const answer = job.written ? undefined : canonicalRows(workload.objectsOut ? sampleOf(rows) : rows, workload.ordered);
  return { ...fastest, peakBytes, written: job.written, answer };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const options = JSON.parse(process.argv[3]);
  const starting = import(`./engines/${process.argv[2]}.mjs`).then((module) => module.start(options));
  // A peer that cannot be installed says so for each workload.
  starting.catch(() => {});
  process.on('message', async (workload) => {
    const runs = workload.runs ?? Number(options.runs);
    const result = await starting
      .then((engine) => measure(engine, workload, runs, (1000 * Number(options.patience)) / 4))
      .catch((error) => ({ error: error.message.split('\n')[0] }));
    process.send({ result });
  });
  process.on('disconnect', async () => {
    await (await starting.catch(() => ({}))).stop?.();
    process.exit();
  });
}
