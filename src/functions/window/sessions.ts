/** The sessions of `session_window`, over rows that are in the order of their times. */
import { builderFor } from '../../columnar/builder.js';
import { gatherOrNull } from '../../columnar/gather-or-null.js';
import { readerFor } from '../../columnar/read.js';
import { NO_ROW } from '../../columnar/spans.js';
import type { Exact } from '../../columnar/value.js';
import { structVector, type Vector } from '../../columnar/vector.js';
import { compileOnce } from '../compile-once.js';
import { parseCalendarInterval, type CalendarInterval } from '../datetime/interval-literal.js';
import { shiftByCalendarInterval } from '../datetime/shift.js';
import { zoneFor } from '../datetime/time-zone.js';
import type { AggregateInfo, WindowPlan, WindowRows } from '../definition.js';

export function findSessions({ argTypes: [timeType, gapType], type, constants, settings }: AggregateInfo): WindowPlan {
  const zone = zoneFor(timeType, settings);
  const parseGap = compileOnce(parseCalendarInterval);
  // The session of the latest row. Its end is final once the rows ahead have been searched.
  let start: Exact | null = null;
  let end: Exact = 0;
  let isFinal = false;

  /** Each row's time, and when its gap is over: null for a row that is in no session. */
  const readersOf = ([times, gaps]: readonly Vector[]): [(row: number) => Exact, (row: number) => Exact | null] => {
    const [timeAt, gapAt] = [readerFor(times, timeType), readerFor(gaps, gapType)];
    const endAt = (row: number): Exact | null => {
      const time = timeAt(row) as Exact | null;
      const gap = (constants[1] ?? gapAt(row)) as string | CalendarInterval | null;
      if (time === null || gap === null) return null;
      const over = shiftByCalendarInterval(time, typeof gap === 'string' ? parseGap(gap) : gap, zone);
      return over > time ? over : null;
    };
    return [timeAt as (row: number) => Exact, endAt];
  };

  const searchAhead = ({ first, length, partitions, argumentsFrom }: WindowRows): void => {
    for (let next = first + length, last = partitions().ends[length - 1]; next < last && !isFinal;) {
      const { length: count, columns } = argumentsFrom(next, last);
      const [timeAt, endAt] = readersOf(columns);
      for (let row = 0; row < count && !(isFinal = timeAt(row) > end); row++) {
        const over = endAt(row);
        if (over !== null && over > end) end = over;
      }
      next += count;
    }
    isFinal = true;
  };

  return {
    compute(rows) {
      const { first, length, allocator } = rows;
      const [timeAt, endAt] = readersOf([rows.argument(0), rows.argument(1)]);
      const [starts, ends] = [builderFor(timeType, allocator, length), builderFor(timeType, allocator, length)];
      const [sessions, partitionStarts] = [allocator.allocate(Int32Array, length), rows.partitions().starts];
      const record = (): void => {
        starts.append(start);
        ends.append(end);
      };
      for (let row = 0; row < length; row++) {
        const over = endAt(row);
        if (start !== null && (partitionStarts[row] === first + row || (over !== null && timeAt(row) > end))) {
          record();
          start = null;
        }
        sessions[row] = over === null ? NO_ROW : starts.length;
        if (over === null) continue;
        if (start === null) isFinal = false;
        if (start === null || over > end) end = over;
        start ??= timeAt(row);
      }
      if (start !== null) {
        searchAhead(rows);
        record();
      }
      return gatherOrNull(structVector(starts.length, [starts.finish(), ends.finish()]), type, sessions, length, allocator);
    },
  };
}
