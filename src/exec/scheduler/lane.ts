import { setImmediate } from 'node:timers/promises';
import type { Piscina } from 'piscina';
import { packageFile, packageRequire } from '../../common/package-files.js';
import { runSlice, type SliceRequest, type SliceResult } from './run-slice.js';

/** A thread that runs one slice at a time. */
export interface Lane {
  run(request: SliceRequest): Promise<SliceResult>;
  /** Ends the thread because its running task won't stop. Other queries' paused tasks there are lost too. */
  interrupt(): void;
  readonly interruptions: number;
  /** The next slice starts another thread. */
  stop(): Promise<void>;
}

/** Rows live outside the heap, and V8 would otherwise double this minutes into a process's life, for nothing. */
const YOUNG_GENERATION_MB = 24;

/** Each lane is a Piscina pool of one thread, because a paused task must resume on the thread that holds its state. */
export class WorkerLane implements Lane {
  interruptions = 0;
  private pool?: Piscina;
  private stopped: Promise<void> = Promise.resolve();

  async run(request: SliceRequest): Promise<SliceResult> {
    const pool = this.start();
    try {
      return (await pool.run(request)) as SliceResult;
    } catch (error) {
      // Its pages may be reused only once the thread can no longer write to them.
      await (pool === this.pool ? this.stop() : this.stopped);
      return { status: 'lost', reason: `Its worker thread ended: ${(error as Error).message}` };
    }
  }

  /** @internal Piscina's own declarations do not compile for every user. */
  start(): Piscina {
    if (this.pool) return this.pool;
    const { Piscina: Pool } = packageRequire()('piscina') as typeof import('piscina');
    const pool = new Pool({
      filename: packageFile('worker.js'),
      minThreads: 1,
      maxThreads: 1,
      recordTiming: false,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    // Piscina stops replacing a thread that died while starting, and would leave its task queued. A new pool has no such memory.
    pool.on('workerDestroy', () => queueMicrotask(() => void (pool === this.pool && this.stop())));
    pool.on('error', () => {});
    return (this.pool = pool);
  }

  interrupt(): void {
    this.interruptions++;
    void this.stop();
  }

  stop(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    return pool ? (this.stopped = pool.destroy()) : this.stopped;
  }
}

const MAX_BLOCKING_MS = 5;

/** The calling thread, for tasks so small that sending them would cost more than running them. */
export class CallingThreadLane implements Lane {
  readonly interruptions = 0;
  private blockedMs = 0;

  async run(request: SliceRequest): Promise<SliceResult> {
    if (this.blockedMs > MAX_BLOCKING_MS) {
      this.blockedMs = 0;
      await setImmediate();
    }
    const started = performance.now();
    const result = await runSlice({ ...request, contended: ALWAYS_CONTENDED, sliceMs: MAX_BLOCKING_MS });
    this.blockedMs += performance.now() - started;
    return result;
  }

  interrupt(): void {}

  async stop(): Promise<void> {}
}

const ALWAYS_CONTENDED = Int32Array.of(1);
