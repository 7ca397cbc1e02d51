/** From the fields that a legacy pattern found to a time. Where they say more than is needed, those that came last decide. */
import { floorModulo } from './calendar.js';
import { hybridDay } from './hybrid-calendar.js';
import { DAY_FIELDS, daysFromSunday } from './legacy-fields.js';
import { SECONDS_PER_DAY } from './units.js';

/** The letters whose values are kept, each at its position here. */
export const SLOTS = 'GyYMdDwWFuaHKmsS';
const [ERA, YEAR, WEEK_YEAR, MONTH, DAY, DAY_OF_YEAR, WEEK, WEEK_OF_MONTH, NTH_WEEKDAY, WEEKDAY, HALF, HOUR, HALF_HOUR] =
  Array.from(SLOTS, (_, i) => i);
const [MINUTE, SECOND, FRACTION] = [HALF_HOUR + 1, HALF_HOUR + 2, HALF_HOUR + 3];

const CHECKED_DAY_FIELDS = Array.from('MdDwWFu', (letter) => ({
  slot: SLOTS.indexOf(letter),
  of: DAY_FIELDS[letter as keyof typeof DAY_FIELDS],
}));

export class LegacyCalendar {
  private readonly values = new Float64Array(SLOTS.length);
  /** When each slot was set, from 1, or 0 if it was not. */
  private readonly order = new Int32Array(SLOTS.length);
  private count = 0;

  clear(): void {
    this.order.fill(0);
    this.count = 0;
  }

  set(slot: number, value: number): void {
    this.values[slot] = value;
    this.order[slot] = ++this.count;
  }

  /** The number that `S` read. */
  get fraction(): number {
    return this.get(FRACTION, 0);
  }

  /** The wall clock in the hybrid calendar. NaN when `isStrict` and a field is out of range, or disagrees with the others. */
  seconds(isStrict: boolean): number {
    const [days, hour, minute, second] = [this.days(), this.hour(), this.get(MINUTE, 0), this.get(SECOND, 0)];
    if (isStrict) {
      const isInRange = isBelow(hour, 24) && isBelow(minute, 60) && isBelow(second, 60) && isBelow(this.fraction, 1000);
      if (!isInRange || !this.agreesWithHour(hour) || !this.agreesWithDay(days)) return NaN;
    }
    return days * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second;
  }

  private get(slot: number, otherwise: number): number {
    return this.order[slot] > 0 ? this.values[slot] : otherwise;
  }

  /** When the later of two slots was set, or 0 unless both were. */
  private orderOfBoth(a: number, b: number): number {
    const { order } = this;
    return order[a] > 0 && order[b] > 0 ? Math.max(order[a], order[b]) : 0;
  }

  private get hasWeekDate(): boolean {
    return this.order[WEEK_YEAR] > this.order[YEAR];
  }

  private year(): number {
    const year = this.get(YEAR, 1970);
    return this.get(ERA, 1) === 0 ? 1 - year : year;
  }

  private days(): number {
    const { order } = this;
    // The month and the day then count for nothing, which is why YYYY-MM-dd reads as the end of the year before.
    if (this.hasWeekDate) return this.dayInWeek(hybridDay(this.values[WEEK_YEAR], 1, 1), this.get(WEEK, 1));
    const months = 12 * this.year() + this.get(MONTH, 1) - 1;
    const [year, month] = [Math.floor(months / 12), floorModulo(months, 12) + 1];
    let inMonth = this.orderOfBoth(WEEK_OF_MONTH, WEEKDAY);
    let nth = this.orderOfBoth(NTH_WEEKDAY, WEEKDAY);
    let inYear = this.orderOfBoth(WEEK, WEEKDAY);
    if (Math.max(order[DAY], order[DAY_OF_YEAR], inMonth, nth, inYear) === 0)
      [inMonth, nth, inYear] = [order[WEEK_OF_MONTH], Math.max(order[NTH_WEEKDAY], order[WEEKDAY]), order[WEEK]];
    const last = Math.max(order[DAY], order[DAY_OF_YEAR], inMonth, nth, inYear);
    if (last === order[DAY]) return hybridDay(year, month, this.get(DAY, 1));
    if (last === order[DAY_OF_YEAR]) return hybridDay(this.year(), 1, 1) + this.values[DAY_OF_YEAR] - 1;
    const first = hybridDay(year, month, 1);
    if (last === inMonth) return this.dayInWeek(first, this.values[WEEK_OF_MONTH]);
    if (last === inYear) return this.dayInWeek(hybridDay(this.year(), 1, 1), this.values[WEEK]);
    return first + floorModulo(this.get(WEEKDAY, 7) - daysFromSunday(first), 7) + 7 * (this.get(NTH_WEEKDAY, 1) - 1);
  }

  /** Week 1 is the one that holds the day `first`. */
  private dayInWeek(first: number, week: number): number {
    return first - daysFromSunday(first) + 7 * (week - 1) + floorModulo(this.get(WEEKDAY, 7), 7);
  }

  private hour(): number {
    const { order } = this;
    if (order[HOUR] > this.orderOfBoth(HALF_HOUR, HALF)) return this.values[HOUR];
    return this.get(HALF_HOUR, 0) + 12 * this.get(HALF, 0);
  }

  private agreesWithHour(hour: number): boolean {
    const half = Number(hour >= 12);
    return this.get(HOUR, hour) === hour && this.get(HALF, half) === half && this.get(HALF_HOUR, hour % 12) === hour % 12;
  }

  private agreesWithDay(days: number): boolean {
    const { order, values } = this;
    if (this.hasWeekDate) return DAY_FIELDS.Y(days) === values[WEEK_YEAR] && isBelow(this.get(WEEKDAY, 1) - 1, 7);
    if (order[YEAR] > 0 && (values[YEAR] < 1 || DAY_FIELDS.y(days) !== this.year())) return false;
    for (const { slot, of } of CHECKED_DAY_FIELDS) if (order[slot] > 0 && of(days) !== values[slot]) return false;
    return true;
  }
}

function isBelow(value: number, limit: number): boolean {
  return value >= 0 && value < limit;
}
