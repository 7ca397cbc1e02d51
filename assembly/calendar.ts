// The proleptic Gregorian calendar, for dates that count days from 1970-01-01. No step divides by a variable or branches on a month.
import { In, Out } from './arrays';
import { integerOf } from './exact';

const DAYS_PER_CYCLE: i64 = 146097;
// Counting years from 1 March puts the leap day last, so that the other days never move.
const DAYS_FROM_MARCH_OF_YEAR_0: i64 = 719468;

@inline
function floorDivide(value: i64, divisor: i64): i64 {
  return (value - ((value >> 63) & (divisor - 1))) / divisor;
}

/** The year, four bits of month and five of day. The multiplications stand for divisions, as Neri and Schneider showed. */
@inline
function civilDate(days: i64): i64 {
  let shifted = days + DAYS_FROM_MARCH_OF_YEAR_0;
  let cycles: i64 = 0;
  if (<u64>shifted >= 1 << 29) {
    cycles = floorDivide(shifted, DAYS_PER_CYCLE);
    shifted -= cycles * DAYS_PER_CYCLE;
  }
  const quarterDays: u32 = 4 * <u32>shifted + 3;
  const century = quarterDays / 146097;
  const inCentury = (quarterDays - century * 146097) | 3;
  const yearOfCentury = <u32>((<u64>inCentury * 2939745) >> 32);
  const daysFromMarch: u32 = (inCentury - yearOfCentury * 1461) >> 2;
  const monthAndDay: u32 = 2141 * daysFromMarch + 197913;
  const isNextYear = <u32>(daysFromMarch >= 306);
  const month = (monthAndDay >> 16) - 12 * isNextYear;
  const day = (((monthAndDay & 0xffff) * 62690) >> 27) + 1;
  return ((400 * cycles + <i64>(100 * century + yearOfCentury + isNextYear)) << 9) | <i64>((month << 5) | day);
}

@inline
function monthOf(date: i64): u32 {
  return (<u32>date >> 5) & 15;
}

@inline
function dayOf(date: i64): u32 {
  return <u32>date & 31;
}

@inline
export function epochDay(year: i64, month: u32, day: u32): i64 {
  const isEarly = <u32>(month <= 2);
  let marchYear = year - <i64>isEarly;
  let cycles: i64 = 0;
  if (<u64>marchYear >= 1 << 20) {
    cycles = floorDivide(marchYear, 400);
    marchYear -= cycles * 400;
  }
  const century = <u32>marchYear / 100;
  const daysFromMarch: u32 = ((979 * (month + 12 * isEarly) - 2919) >> 5) + day - 1;
  return cycles * DAYS_PER_CYCLE + <i64>(((1461 * <u32>marchYear) >> 2) - century + (century >> 2) + daysFromMarch) - DAYS_FROM_MARCH_OF_YEAR_0;
}

@inline
function daysInMonth(year: i64, month: u32): u32 {
  const isLeap = <u32>((year & select<i64>(15, 3, year % 25 == 0)) == 0);
  return select<u32>(28 + isLeap, 30 | (month ^ (month >> 3)), month == 2);
}

@inline
export function isValidDate(year: i64, month: u32, day: u32): bool {
  const usualDays = select<u32>(28, 30 | (month ^ (month >> 3)), month == 2);
  return month - 1 < 12 && (day - 1 < usualDays || day - 1 < daysInMonth(year, month));
}

/** Monday is 0. */
@inline
function weekdayOf(days: i64): i64 {
  return <i64>(<u64>(days + 3 + 7 * (<i64>1 << 30)) % 7);
}

// As `DateField` in src/functions/datetime/date-columns.ts.
const YEAR = 0;
const QUARTER = 1;
const MONTH = 2;
const DAY = 3;
const DAY_OF_YEAR = 4;
const WEEKDAY = 5;
const DAY_OF_WEEK = 6;
const WEEK = 7;
const YEAR_OF_WEEK = 8;
const START_OF_YEAR = 9;
const START_OF_QUARTER = 10;
const START_OF_MONTH = 11;
const START_OF_WEEK = 12;
const END_OF_MONTH = 13;

@inline
function fieldOf(field: u32, days: i64): i64 {
  if (field == WEEKDAY) return weekdayOf(days);
  if (field == DAY_OF_WEEK) return weekdayOf(days + 1) + 1;
  if (field == START_OF_WEEK) return days - weekdayOf(days);
  // An ISO week belongs to the year that holds its Thursday.
  if (field == WEEK || field == YEAR_OF_WEEK) days += 3 - weekdayOf(days);
  const date = civilDate(days);
  const year = date >> 9;
  if (field == YEAR || field == YEAR_OF_WEEK) return year;
  if (field == QUARTER) return (monthOf(date) + 2) / 3;
  if (field == MONTH) return monthOf(date);
  if (field == DAY) return dayOf(date);
  if (field == START_OF_MONTH) return days - <i64>dayOf(date) + 1;
  if (field == END_OF_MONTH) return days - <i64>dayOf(date) + <i64>daysInMonth(year, monthOf(date));
  if (field == START_OF_QUARTER) return epochDay(year, ((monthOf(date) + 2) / 3) * 3 - 2, 1);
  const first = epochDay(year, 1, 1);
  return field == START_OF_YEAR ? first : field == WEEK ? <u32>(days - first) / 7 + 1 : days - first + 1;
}

@inline
function fieldsBy(field: u32, days: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < 4 * count; at += 4) store<i32>(out + at, <i32>fieldOf(field, <i64>load<i32>(days + at)));
}

export function readDateField(field: u32, days: In, count: usize, out: Out): void {
  if (field == YEAR) fieldsBy(YEAR, days, count, out);
  else if (field == QUARTER) fieldsBy(QUARTER, days, count, out);
  else if (field == MONTH) fieldsBy(MONTH, days, count, out);
  else if (field == DAY) fieldsBy(DAY, days, count, out);
  else if (field == DAY_OF_YEAR) fieldsBy(DAY_OF_YEAR, days, count, out);
  else if (field == WEEKDAY) fieldsBy(WEEKDAY, days, count, out);
  else if (field == DAY_OF_WEEK) fieldsBy(DAY_OF_WEEK, days, count, out);
  else if (field == WEEK) fieldsBy(WEEK, days, count, out);
  else if (field == YEAR_OF_WEEK) fieldsBy(YEAR_OF_WEEK, days, count, out);
  else if (field == START_OF_YEAR) fieldsBy(START_OF_YEAR, days, count, out);
  else if (field == START_OF_QUARTER) fieldsBy(START_OF_QUARTER, days, count, out);
  else if (field == START_OF_MONTH) fieldsBy(START_OF_MONTH, days, count, out);
  else if (field == START_OF_WEEK) fieldsBy(START_OF_WEEK, days, count, out);
  else fieldsBy(END_OF_MONTH, days, count, out);
}

export function readCivilDates(days: In, count: usize, years: Out, months: Out, daysOfMonth: Out): void {
  for (let at: usize = 0; at < 4 * count; at += 4) {
    const date = civilDate(<i64>load<i32>(days + at));
    store<i32>(years + at, <i32>(date >> 9));
    store<u32>(months + at, monthOf(date));
    store<u32>(daysOfMonth + at, dayOf(date));
  }
}

/** Writes doubles, since a date may not fit 32 bits. One that does not exist is NaN. */
export function makeDates(years: In, months: In, daysOfMonth: In, count: usize, out: Out): void {
  for (let at: usize = 0; at < 4 * count; at += 4) {
    const year = <i64>load<i32>(years + at);
    const month = load<u32>(months + at);
    const day = load<u32>(daysOfMonth + at);
    store<f64>(out + 2 * at, isValidDate(year, month, day) ? <f64>epochDay(year, month, day) : NaN);
  }
}

/** `months` and `out` are doubles. A day that the new month lacks becomes its last. */
export function addMonthsToDates(days: In, months: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) {
    const date = civilDate(<i64>load<i32>(days + 4 * i));
    // Further than this is out of range from any date.
    const added = max<i64>(-1 << 40, min<i64>(1 << 40, integerOf(load<f64>(months + 8 * i))));
    const total = (date >> 9) * 12 + <i64>monthOf(date) - 1 + added;
    const year = floorDivide(total, 12);
    const month = <u32>(total - year * 12) + 1;
    const day = dayOf(date) <= 28 ? dayOf(date) : min(dayOf(date), daysInMonth(year, month));
    store<f64>(out + 8 * i, <f64>epochDay(year, month, day));
  }
}

/** `a + sign * b` in 32 bits, which wrap. An operand's `step` is 1, or 0 when all of its rows are equal. */
export function addDays(a: In, aStep: usize, sign: i32, b: In, bStep: usize, count: usize, out: Out): void {
  const signs = i32x4.splat(sign);
  for (const end = out + 4 * count; out < end; out += 16, a += 16 * aStep, b += 16 * bStep)
    v128.store(out, i32x4.add(v128.load(a), i32x4.mul(v128.load(b), signs)));
}
