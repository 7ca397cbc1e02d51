/** Intervals as text. */
import { typeSql, type DayTimeIntervalType, type YearMonthIntervalType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { floorDivide, floorModulo } from './calendar.js';
import { fractionText } from './datetime-text.js';
import type { CalendarInterval } from './interval-literal.js';
import { DAY_TIME_FIELDS, MICROS_IN, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from './units.js';

/** The literal that stands for the value, such as `INTERVAL '1-2' YEAR TO MONTH`. */
export function formatInterval(value: Exact, type: YearMonthIntervalType | DayTimeIntervalType): string {
  const size = value < 0 ? -value : value;
  const body = type.kind === 'year_month_interval' ? yearMonthBody(Number(size), type) : dayTimeBody(size, type);
  return typeSql(type).replace(' ', ` '${value < 0 ? '-' : ''}${body}' `);
}

function yearMonthBody(months: number, { start, end }: YearMonthIntervalType): string {
  if (start === 'month') return String(months);
  return end === 'year' ? String(Math.floor(months / 12)) : `${Math.floor(months / 12)}-${months % 12}`;
}

function dayTimeBody(micros: Exact, { start, end }: DayTimeIntervalType): string {
  let body = '';
  let rest = micros;
  for (const name of DAY_TIME_FIELDS.slice(DAY_TIME_FIELDS.indexOf(start), DAY_TIME_FIELDS.indexOf(end) + 1)) {
    if (name !== start) body += name === 'hour' ? ' ' : ':';
    body += String(floorDivide(rest, MICROS_IN[name])).padStart(name === 'day' ? 1 : 2, '0');
    rest = floorModulo(rest, MICROS_IN[name]);
  }
  return end === 'second' ? body + fractionText(Number(rest)) : body;
}

/** Such as `1 years 2 days 3.5 seconds`. */
export function formatCalendarInterval([months, days, micros]: CalendarInterval): string {
  const sign = micros < 0 ? -1 : 1;
  const size = micros < 0 ? -micros : micros;
  const withinHour = floorModulo(size, MICROS_PER_HOUR);
  const counts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: sign * floorDivide(size, MICROS_PER_HOUR),
    minutes: sign * Math.floor(withinHour / MICROS_PER_MINUTE),
  };
  const parts = Object.entries(counts)
    .filter(([, count]) => count !== 0)
    .map(([unit, count]) => `${count} ${unit}`);
  const rest = withinHour % MICROS_PER_MINUTE;
  if (rest !== 0 || parts.length === 0) {
    parts.push(`${sign < 0 ? '-' : ''}${Math.floor(rest / MICROS_PER_SECOND)}${fractionText(rest % MICROS_PER_SECOND)} seconds`);
  }
  return parts.join(' ');
}
