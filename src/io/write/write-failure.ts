import { PartitaError } from '../../common/errors.js';
import { systemErrorCode } from '../local-path.js';

/** Puts an error of the operating system in the user's terms. Any other error comes back as it is. */
export function writeFailure(error: unknown, target: string): unknown {
  const code = systemErrorCode(error);
  if (!code) return error;
  const cause = code === 'ENOSPC' || code === 'EDQUOT' ? 'the disk is full' : (error as Error).message;
  return new PartitaError('TASK_WRITE_FAILED', `Cannot write ${target}: ${cause}. What it held before is unchanged.`);
}
