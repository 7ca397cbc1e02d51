/** The entry of each worker thread. */
import { finishRequests } from './scheduler/leftover-work.js';
import { runSlice, type SliceRequest, type SliceResult } from './scheduler/run-slice.js';

export { finishAllWork } from './scheduler/leftover-work.js';

export default function run(request: SliceRequest): Promise<SliceResult> {
  return runSlice(request, finishRequests);
}
