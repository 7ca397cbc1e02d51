// The proleptic Gregorian calendar, for dates that count days from 1970-01-01.
import { In, Out } from './arrays';
import { integerOf } from './exact';

const DAYS_PER_CYCLE: i64 = 146097;
// Counting years from 1 March puts the leap day last, so that the other days never move.
const DAYS_FROM_MARCH_OF_YEAR_0: i64 = 719468;

@inline
function floorDivide(value: i64, divisor: i64): i64 {
  return (value - ((value >> 63) & (divisor - 1))) / divisor;
}

/** For a year from 1 to 2^20. */
@inline
export function nearEpochDay(year: u32, month: u32, day: u32): i32 {
  const isEarly = <u32>(month <= 2);
  const marchYear = year - isEarly;
  const century = marchYear / 100;
  const daysFromMarch = (((month + isEarly * 12) * 979 - 2919) >> 5) + day - 1;
  return ((marchYear * 1461) >> 2) - century + (century >> 2) + daysFromMarch - <u32>DAYS_FROM_MARCH_OF_YEAR_0;
}

@inline
function epochDay(year: i64, month: u32, day: u32): i64 {
  const cycles: i64 = <u64>(year - 1) < 1 << 20 ? 0 : floorDivide(year - 1, 400);
  return cycles * DAYS_PER_CYCLE + <i64>nearEpochDay(<u32>(year - cycles * 400), month, day);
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

// Four dates at a time.

@inline
function plus(lanes: v128, amount: i32): v128 {
  return i32x4.add(lanes, i32x4.splat(amount));
}

@inline
function times(lanes: v128, factor: i32): v128 {
  return i32x4.mul(lanes, i32x4.splat(factor));
}

/** Rounds down. It is exact for numbers within 2^24, which floats hold, and otherwise may be one off. */
@inline
function quotient(lanes: v128, divisor: f32): v128 {
  // Adding 1.5 * 2^23 leaves a small whole number in the low bits.
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(f32x4.floor(f32x4.div(f32x4.convert_i32x4_s(lanes), f32x4.splat(divisor))), magic), magic);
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
function fieldOf(field: u32, days: v128): v128 {
  // The calendar repeats every 400 years, and so do the weekdays. That brings any date to the first few cycles, from a Wednesday.
  const cycles = quotient(days, <f32>DAYS_PER_CYCLE);
  let near = plus(i32x4.sub(days, times(cycles, <i32>DAYS_PER_CYCLE)), <i32>DAYS_FROM_MARCH_OF_YEAR_0);
  if (field == WEEKDAY || field == DAY_OF_WEEK || field == START_OF_WEEK || field == WEEK || field == YEAR_OF_WEEK) {
    const counted = plus(near, field == DAY_OF_WEEK ? 3 : 2);
    const weekday = i32x4.sub(counted, times(quotient(counted, 7), 7));
    if (field == WEEKDAY) return weekday;
    if (field == DAY_OF_WEEK) return plus(weekday, 1);
    if (field == START_OF_WEEK) return i32x4.sub(days, weekday);
    // An ISO week belongs to the year that holds its Thursday.
    near = plus(i32x4.sub(near, weekday), 3);
  }
  const three = i32x4.splat(3);
  const quarterDays = v128.or(i32x4.shl(near, 2), three);
  const century = quotient(quarterDays, <f32>DAYS_PER_CYCLE);
  const inCentury = v128.or(i32x4.sub(quarterDays, times(century, <i32>DAYS_PER_CYCLE)), three);
  const yearOfCentury = quotient(inCentury, 1461);
  const fromMarch = i32x4.shr_u(i32x4.sub(inCentury, times(yearOfCentury, 1461)), 2);
  // A comparison gives -1 where it holds.
  const isNextYear = i32x4.gt_s(fromMarch, i32x4.splat(305));
  const nearYear = i32x4.sub(i32x4.add(times(century, 100), yearOfCentury), isNextYear);
  if (field == YEAR || field == YEAR_OF_WEEK) return i32x4.add(nearYear, times(cycles, 400));

  // These multiplications stand for divisions, as Neri and Schneider showed.
  const monthAndDay = plus(times(fromMarch, 2141), 197913);
  const month = i32x4.add(i32x4.shr_u(monthAndDay, 16), v128.and(isNextYear, i32x4.splat(-12)));
  if (field == MONTH) return month;
  const earlierDays = i32x4.shr_u(times(v128.and(monthAndDay, i32x4.splat(0xffff)), 62690), 27);
  if (field == DAY) return plus(earlierDays, 1);
  if (field == START_OF_MONTH) return i32x4.sub(days, earlierDays);
  const quarter = i32x4.shr_u(times(plus(month, 2), 11), 5);
  if (field == QUARTER) return quarter;

  const hundreds = quotient(nearYear, 100);
  const isRound = i32x4.eq(nearYear, times(hundreds, 100));
  const isLeap = i32x4.eq(v128.and(v128.bitselect(hundreds, nearYear, isRound), three), i32x4.splat(0));
  if (field == END_OF_MONTH) {
    const usual = v128.or(v128.xor(month, i32x4.shr_u(month, 3)), i32x4.splat(30));
    const length = v128.bitselect(i32x4.sub(i32x4.splat(28), isLeap), usual, i32x4.eq(month, i32x4.splat(2)));
    return plus(i32x4.add(i32x4.sub(days, earlierDays), length), -1);
  }
  const intoYear = v128.bitselect(plus(fromMarch, -306), i32x4.sub(plus(fromMarch, 59), isLeap), isNextYear);
  if (field == DAY_OF_YEAR) return plus(intoYear, 1);
  if (field == WEEK) return plus(quotient(intoYear, 7), 1);
  if (field == START_OF_YEAR) return i32x4.sub(days, intoYear);
  // The later quarters start after 90, 181 and 273 days, and a leap day.
  const laterStart = i32x4.sub(i32x4.shr_u(plus(times(quarter, 183), -186), 1), isLeap);
  return i32x4.add(i32x4.sub(days, intoYear), v128.and(laterStart, i32x4.gt_s(quarter, i32x4.splat(1))));
}

@inline
function fieldsBy(field: u32, days: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < 4 * count; at += 16) v128.store(out + at, fieldOf(field, v128.load(days + at)));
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
  for (let at: usize = 0; at < 4 * count; at += 16) {
    // The compiler computes what the three share only once.
    const dates = v128.load(days + at);
    v128.store(years + at, fieldOf(YEAR, dates));
    v128.store(months + at, fieldOf(MONTH, dates));
    v128.store(daysOfMonth + at, fieldOf(DAY, dates));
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

/** `added` and `out` are doubles. A day that the new month lacks becomes its last. */
export function addMonthsToDates(years: In, months: In, daysOfMonth: In, added: In, count: usize, out: Out): void {
  for (let at: usize = 0; at < 4 * count; at += 4) {
    const total = <i64>load<i32>(years + at) * 12 + <i64>load<i32>(months + at) - 1 + integerOf(load<f64>(added + 2 * at));
    const year = floorDivide(total, 12);
    const month = <u32>(total - year * 12) + 1;
    const day = load<u32>(daysOfMonth + at);
    store<f64>(out + 2 * at, <f64>epochDay(year, month, day <= 28 ? day : min(day, daysInMonth(year, month))));
  }
}

/** `a + sign * b` in 32 bits, which wrap. An operand's `step` is 1, or 0 when all of its rows are equal. */
export function addDays(a: In, aStep: usize, sign: i32, b: In, bStep: usize, count: usize, out: Out): void {
  const signs = i32x4.splat(sign);
  for (const end = out + 4 * count; out < end; out += 16, a += 16 * aStep, b += 16 * bStep)
    v128.store(out, i32x4.add(v128.load(a), i32x4.mul(v128.load(b), signs)));
}
