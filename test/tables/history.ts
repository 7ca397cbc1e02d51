/** Decides whether some order of the commands gives every answer that was seen. */
import type { Outcome } from './actor.js';
import { answerOf, EMPTY, type Operation, type State } from './model.js';

export interface Call {
  readonly operation: Operation;
  /** On the scheduler's clock. A killed command never ends. */
  readonly began: number;
  ended: number;
  outcome?: Outcome;
  hadDiskFailure?: boolean;
}

/** What a command may fail with when another runs beside it. It must then have changed nothing. */
const LOST_RACE = ['CONCURRENT_WRITE', 'FAILED_READ_FILE.FILE_NOT_EXIST'];

function demandOn(call: Call, calls: readonly Call[]): 'its answer' | 'no effect' | 'all or nothing' {
  const { outcome } = call;
  if (!outcome) return 'all or nothing';
  if (call.hadDiskFailure && outcome.condition === 'FAILED_RENAME_PATH') return 'all or nothing';
  if (call.hadDiskFailure && /EIO/.test(outcome.message ?? '') && outcome.condition !== 'NONE') return 'no effect';
  const overlaps = (other: Call): boolean => other !== call && other.began < call.ended && call.began < other.ended;
  const hasRival = calls.some((other) => !other.operation.isRead && overlaps(other));
  return hasRival && LOST_RACE.includes(outcome.condition ?? '') ? 'no effect' : 'its answer';
}

/** A command that ended before another began must come before it. */
export function hasSerialOrder(all: readonly Call[]): boolean {
  const calls = all.flatMap((call) => {
    const demand = demandOn(call, all);
    if (demand === 'no effect' || (demand === 'all or nothing' && call.operation.isRead)) return [];
    return demand === 'its answer'
      ? [{ ...call, answer: answerOf(call.outcome!) }]
      : [{ ...call, ended: Infinity, answer: undefined }];
  });
  const seen = new Set<string>();
  const search = (state: State, left: readonly number[]): boolean => {
    if (left.every((i) => calls[i].answer === undefined)) return true;
    const key = JSON.stringify([left, state]);
    if (seen.has(key)) return false;
    seen.add(key);
    const firstEnd = Math.min(...left.map((i) => calls[i].ended));
    return left.some((i) => {
      const { began, operation, answer } = calls[i];
      if (began > firstEnd) return false;
      const effect = operation.apply(state);
      return (
        (answer === undefined || answer === effect.answer) &&
        search(
          effect.state,
          left.filter((other) => other !== i),
        )
      );
    });
  };
  return search(EMPTY, [...calls.keys()]);
}

export function describeHistory(calls: readonly Call[]): string {
  const lines = calls.map(({ began, ended, operation, outcome, hadDiskFailure }) => {
    const result = outcome ? (outcome.message ?? JSON.stringify(outcome.rows)) : 'killed';
    return `${began}-${ended} ${JSON.stringify(operation.command)}${hadDiskFailure ? ' with a failing disk' : ''}\n    ${result}`;
  });
  return lines.join('\n');
}
