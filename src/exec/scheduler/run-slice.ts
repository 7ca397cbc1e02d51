/** Runs tasks on this thread, a slice at a time. A task that pauses stays here until the driver resumes it. */
import { toErrorData, type ErrorData } from '../../common/errors.js';
import { forgetFingerprints } from '../../logical/fingerprint.js';
import type { MapOutput } from '../../partitioning/map-output.js';
import { Region } from '../memory/region.js';
import { needsArena, storageOwner, type SharedMemory } from '../memory/shared-memory.js';
import type { OperatorMetrics } from '../monitor/operator-meter.js';
import { LostFile } from '../shuffle/spill-file.js';
import { TaskResources, type QueryEnvironment, type TaskMetrics } from '../task-context.js';
import { runTask, type Task, type TaskRun } from '../task.js';

export interface SliceRequest {
  readonly attemptId: number;
  /** Only in the first slice. */
  readonly start?: { readonly task: Task; readonly query: QueryEnvironment };
  readonly memory: SharedMemory;
  /** Owns what this slice stores. */
  readonly storageId: number;
  /** Shared: its one word is set while others are waiting for this thread. */
  readonly contended: Int32Array;
  readonly sliceMs: number;
}

export type SliceResult =
  | { readonly status: 'paused'; readonly output?: MapOutput }
  | { readonly status: 'done'; readonly result: unknown; readonly metrics: TaskMetrics; readonly operators: Map<number, OperatorMetrics> }
  | { readonly status: 'failed'; readonly error: ErrorData }
  /** Running the task again may work. `path` is a file that it could not read; `isInterrupted` says that it was not at fault. */
  | { readonly status: 'lost'; readonly reason: string; readonly path?: string; readonly isInterrupted?: boolean };

interface Attempt {
  readonly run: TaskRun;
  readonly resources: TaskResources;
  storage: Region;
}

const attempts = new Map<number, Attempt>();

export function runSlice(request: SliceRequest): SliceResult {
  const { attemptId, memory, contended, sliceMs } = request;
  const attempt = request.start ? begin(request, request.start) : attempts.get(attemptId);
  if (!attempt) return { status: 'lost', reason: 'Its worker thread ended.' };
  const { run, resources } = attempt;
  resources.memory = memory;
  attempt.storage = new Region(resources, storageOwner(request.storageId));
  let result: SliceResult;
  try {
    for (let checkAt = performance.now() + sliceMs; ;) {
      resources.throwIfCancelled();
      const step = resources.meter.step(run);
      if (step.done) {
        result = { status: 'done', result: step.value, metrics: resources.metrics, operators: resources.meter.operators };
        break;
      }
      if (step.value) return { status: 'paused', output: step.value };
      if (performance.now() < checkAt) continue;
      if (Atomics.load(contended, 0) !== 0 || needsArena(memory)) return { status: 'paused' };
      checkAt = performance.now() + sliceMs;
    }
  } catch (error) {
    run.return(undefined);
    result = error instanceof LostFile ? { status: 'lost', reason: error.message, path: error.path } : { status: 'failed', error: toErrorData(error) };
  }
  attempts.delete(attemptId);
  resources.close();
  return result;
}

function begin({ attemptId, memory, storageId }: SliceRequest, { task, query }: NonNullable<SliceRequest['start']>): Attempt {
  forgetFingerprints();
  const resources = new TaskResources(attemptId, query, memory);
  const context = { settings: query.settings, batchRows: query.settings['partita.batchRows'], task: { partition: 0 }, resources };
  const attempt: Attempt = {
    run: runTask(task, attemptId, () => attempt.storage, context),
    resources,
    storage: new Region(resources, storageOwner(storageId)),
  };
  attempts.set(attemptId, attempt);
  return attempt;
}
