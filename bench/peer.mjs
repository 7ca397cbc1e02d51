// One engine in a process of its own. Run as a program, this file is that process.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { canonicalRows } from './answers.mjs';

export class Peer {
  constructor(engine, options) {
    this.options = options;
    this.child = fork(fileURLToPath(import.meta.url), [engine, JSON.stringify(options)]);
    this.exited = once(this.child, 'exit');
  }

  /** Null when the engine has no way to run the workload. */
  async measure(workload) {
    this.child.send(workload, () => {});
    const [reply] = await Promise.race([
      once(this.child, 'message'),
      this.exited.then(() => [{ result: { error: 'its process ended' } }]),
    ]);
    const { result } = reply;
    if (!result?.written) return result;
    // One reader checks every engine's files, outside the process whose memory is measured.
    const reader = await (await import('./engines/duckdb.mjs')).start(this.options);
    const check = await reader.prepare({
      tables: { written: { format: workload.write.format, path: result.written } },
      sql: workload.write.check,
    });
    return { ...result, answer: canonicalRows(await check.run()) };
  }

  async stop() {
    if (this.child.connected) this.child.disconnect();
    await this.exited;
  }
}

/** Each run starts from the SQL text and the files: nothing that one run decoded or computed is given to the next. */
async function measure(engine, workload, runs) {
  const job = await engine.prepare(workload);
  if (!job) return null;
  const times = [];
  let rows;
  for (let run = 0; run <= runs; run++) {
    const started = performance.now();
    rows = await job.run();
    times.push(performance.now() - started);
  }
  const [firstMs, ...later] = times;
  const medianMs = later.sort((a, b) => a - b)[later.length >> 1] ?? firstMs;
  const peakBytes = (await engine.peakBytes?.()) ?? process.resourceUsage().maxRSS * 1024;
  return { firstMs, medianMs, peakBytes, written: job.written, answer: job.written ? undefined : canonicalRows(rows) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const options = JSON.parse(process.argv[3]);
  const starting = import(`./engines/${process.argv[2]}.mjs`).then((module) => module.start(options));
  process.on('message', async (workload) => {
    const result = await measure(await starting, workload, Number(options.runs)).catch((error) => ({
      error: error.message.split('\n')[0],
    }));
    process.send({ result });
  });
  process.on('disconnect', async () => {
    await (await starting).stop?.();
    process.exit();
  });
}
