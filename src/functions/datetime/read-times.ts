/** From text to dates and timestamps, in the forms of a cast or by a pattern: for one value, or for the cells of a column. */
import { readTimeCells } from '../../wasm/kernels.js';
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { writeUtf8 } from '../../columnar/bytes.js';
import type { DataType } from '../../columnar/types.js';
import { addExact, fitsLong, multiplyExact, type Exact } from '../../columnar/value.js';
import type { Strings, Vector } from '../../columnar/vector.js';
import { floorDivide, floorModulo } from './calendar.js';
import { ColumnMath } from './column-math.js';
import { readDate, readTimestamp, TimeReading, type TimeReader } from './iso-text.js';
import { patternReader } from './pattern-parse.js';
import { tokenizePattern } from './pattern-tokens.js';
import { timesVector } from './time-columns.js';
import { ISO_DATE, ISO_TIMESTAMP, layoutOf, layoutTable, type TimeLayout } from './time-layout.js';
import type { TimeZone } from './time-zone.js';
import { MICROS_PER_SECOND, SECONDS_PER_DAY } from './units.js';
import { suitsKernels } from '../cells/cells.js';

interface TimeSpelling {
  /** A Java datetime pattern. Without one, the forms are those of a cast. */
  readonly pattern?: string;
  /** For a TIMESTAMP. A zone in the text wins over it. */
  readonly zone?: TimeZone;
  /** For a TIMESTAMP_NTZ, where a zone in the text is otherwise dropped. */
  readonly refusesZones?: boolean;
}

/** As in assembly/time-cells.ts. */
export const Outcome = { withOffset: 0, wallClock: 1, missed: 2 } as const;

const MIN_KERNEL_CELLS = 16;
/** Every time within this many seconds of 1970 fits a timestamp. */
const SAFE_SECONDS = 9e12;

let encoded = new Uint8Array(0);

/** Making one throws on a pattern that Spark refuses. */
export class TimeParser {
  private readonly read: TimeReader;
  private readonly layout: TimeLayout | undefined;
  private readonly reading = new TimeReading();
  private readonly zone: TimeZone | undefined;

  constructor(
    private readonly type: DataType,
    private readonly spelling: TimeSpelling,
  ) {
    const tokens = spelling.pattern === undefined ? undefined : tokenizePattern(spelling.pattern, 'parse');
    this.zone = type.kind === 'timestamp' ? spelling.zone : undefined;
    this.read = tokens ? patternReader(tokens) : type.kind === 'date' ? readDate : readTimestamp;
    const layout = tokens
      ? layoutOf(tokens)
      : type.kind === 'date'
        ? ISO_DATE
        : { ...ISO_TIMESTAMP, takesOffset: this.zone !== undefined };
    this.layout = layout?.takesOffset && !this.zone ? undefined : layout;
  }

  /** Undefined for text that does not match. */
  parse(text: string): Exact | undefined {
    if (encoded.length < 3 * text.length) encoded = new Uint8Array(6 * text.length);
    const seconds = this.secondsOf(encoded, 0, writeUtf8(text, encoded, 0));
    if (Number.isNaN(seconds)) return undefined;
    return this.type.kind === 'date' ? Math.floor(seconds / SECONDS_PER_DAY) : exactOf(seconds, this.reading.fraction);
  }

  /** `inset` bytes are left out at each end of a cell. `otherwise` gives the value of a cell that is empty or does not match, or throws. */
  parseCells(cells: Strings, inset: number, otherwise: (cell: number) => Exact | null, allocator: Allocator): Vector {
    const { data, starts, ends, count } = cells;
    const { zone, reading } = this;
    const { seconds, fractions, outcomes, missed } = scanTimes(cells, inset, this.layout, zone, allocator);
    const region = zone?.isRegion ? zone : undefined;
    const isDate = this.type.kind === 'date';
    let nulls: Uint8Array | null = null;
    for (let cell = missed > 0 || region ? 0 : count; cell < count; cell++) {
      if (outcomes[cell] !== Outcome.missed) {
        if (region && outcomes[cell] === Outcome.wallClock) seconds[cell] -= region.offsetForSecond(seconds[cell]);
        continue;
      }
      seconds[cell] = starts[cell] === ends[cell] ? NaN : this.secondsOf(data, starts[cell] + inset, ends[cell] - inset);
      fractions[cell] = reading.fraction;
      if (!Number.isNaN(seconds[cell])) continue;
      const value = otherwise(cell);
      if (value === null) (nulls ??= allocateFilled(allocator, Uint8Array, count, 0))[cell] = 1;
      seconds[cell] = isDate ? Number(value) * SECONDS_PER_DAY : floorDivide(value ?? 0, MICROS_PER_SECOND);
      fractions[cell] = floorModulo(value ?? 0, MICROS_PER_SECOND);
    }
    const math = new ColumnMath({ length: count, nulls, allocator });
    return isDate
      ? math.integerVector(math.divide(seconds, SECONDS_PER_DAY)[0])
      : timesVector(math, { seconds, fraction: fractions });
  }

  /** From 1970, or NaN. The fraction is left in `reading`. */
  private secondsOf(data: Uint8Array, start: number, end: number): number {
    const { reading } = this;
    if (
      !this.read(data, start, end, reading) ||
      (reading.zone && this.type.kind === 'timestamp_ntz' && this.spelling.refusesZones)
    )
      return NaN;
    const zone = this.zone && (reading.zone ?? this.zone);
    // A time alone is on today's date.
    const days = zone && Number.isNaN(reading.days) ? zone.dateAt(Date.now() * 1000) : reading.days;
    const wallClock = days * SECONDS_PER_DAY + reading.secondOfDay;
    const seconds = zone ? wallClock - zone.offsetForSecond(wallClock) : wallClock;
    return !(Math.abs(seconds) > SAFE_SECONDS) || this.type.kind === 'date' || fitsLong(exactOf(seconds, reading.fraction))
      ? seconds
      : NaN;
  }
}

function exactOf(seconds: number, fraction: number): Exact {
  return addExact(multiplyExact(seconds, MICROS_PER_SECOND), fraction);
}

interface ScannedTimes {
  readonly seconds: Float64Array;
  readonly fractions: Float64Array;
  readonly outcomes: Uint8Array;
  readonly missed: number;
}

/** Reads the cells that have the layout. The offset of `zone` is taken off a wall-clock time, unless the zone is a region. */
export function scanTimes(
  { data, starts, ends, count }: Strings,
  inset: number,
  layout: TimeLayout | undefined,
  zone: TimeZone | undefined,
  allocator: Allocator,
): ScannedTimes {
  const [seconds, fractions] = [allocator.allocate(Float64Array, count), allocator.allocate(Float64Array, count)];
  const outcomes = allocateFilled(allocator, Uint8Array, count, Outcome.missed);
  if (!layout || count < MIN_KERNEL_CELLS || !suitsKernels({ data, starts, ends, count }))
    return { seconds, fractions, outcomes, missed: count };
  const offset = zone && !zone.isRegion ? zone.offsetAtSecond(0) : 0;
  const missed = readTimeCells(
    data,
    starts,
    ends,
    count,
    inset,
    layoutTable(layout, allocator),
    offset,
    seconds,
    fractions,
    outcomes,
  );
  return { seconds, fractions, outcomes, missed };
}
