import { PartitaError } from '../../common/errors.js';
import { arrayOf, isIntegral, typeSql, type DataType } from '../../columnar/types.js';
import { addExact, multiplyExact, subtractExact, type Exact } from '../../columnar/value.js';
import { isAnsiInterval, isDatetime } from '../cast/can-cast.js';
import { commonType } from '../coercion.js';
import type { CalendarInterval } from '../datetime/interval-literal.js';
import { shiftByCalendarInterval, wholeDays } from '../datetime/shift.js';
import { UTC, zoneFor, type TimeZone } from '../datetime/time-zone.js';
import { MICROS_PER_DAY } from '../datetime/units.js';
import { defineScalar, type BoundCall, type CallInfo, type Compute } from '../definition.js';
import { divideRounding } from '../math/decimal.js';
import { typeMismatch } from '../signature.js';
import { checkedLength } from './elements.js';

export const sequence = defineScalar({
  name: 'sequence',
  doc: 'The whole numbers, dates or timestamps from `start` up or down to `stop`. The default step is 1, or one day.',
  params: [
    { name: 'start', type: 'any' },
    { name: 'stop', type: 'any' },
    { name: 'step', type: 'any', optional: true },
  ],
  coerce: sequenceTypes,
  returns: ({ argTypes }) => arrayOf(argTypes[0], false),
  bind: (call) => (isIntegral(call.argTypes[0]) ? numbers : bindCalendar(call)),
  examples: {
    'sequence(10, 3, -3)': '[10, 7, 4]',
    "sequence(DATE'2024-01-31', DATE'2024-03-31', INTERVAL 1 MONTH)": '[2024-01-31, 2024-02-29, 2024-03-31]',
  },
});

function sequenceTypes({ argTypes, settings }: CallInfo): readonly DataType[] {
  const all = commonType(argTypes, settings);
  if (all && isIntegral(all)) return argTypes.map(() => all);
  const bound = commonType(argTypes.slice(0, 2), settings);
  const steps = argTypes.slice(2);
  if (bound && isDatetime(bound) && steps.every((step) => isAnsiInterval(step) || step.kind === 'calendar_interval')) {
    return [bound, bound, ...steps];
  }
  const reason = `\`sequence\` takes whole numbers, or two dates or timestamps and an interval, not ${argTypes.map(typeSql).join(', ')}.`;
  throw typeMismatch('SEQUENCE_WRONG_INPUT_TYPES', reason);
}

function numbers(start: Exact, stop: Exact, step: Exact = start <= stop ? 1 : -1): Exact[] {
  const values: Exact[] = [start];
  for (let left = lengthOf(start, stop, step) - 1, value = start; left > 0; left--) values.push((value = addExact(value, step)));
  return values;
}

function lengthOf(start: Exact, stop: Exact, step: Exact): number {
  if (start === stop) return 1;
  if (start < stop ? step <= 0 : step >= 0) {
    throw new PartitaError('INVALID_PARAMETER_VALUE', 'The step of a `sequence` must lead from its start towards its stop.');
  }
  return checkedLength('sequence', Number(divideRounding(subtractExact(stop, start), step, 'down')) + 1);
}

function bindCalendar({ argTypes: [type, , stepType], settings }: BoundCall): Compute {
  const toInterval = (step: Exact | CalendarInterval): CalendarInterval => {
    if (typeof step === 'object') return step;
    if (stepType.kind === 'year_month_interval') return [step as number, 0, 0];
    return [0, wholeDays(step), subtractExact(step, multiplyExact(wholeDays(step), MICROS_PER_DAY))];
  };
  return (start: Exact, stop: Exact, step?: Exact | CalendarInterval) => {
    const interval: CalendarInterval = step === undefined ? [0, start <= stop ? 1 : -1, 0] : toInterval(step);
    if (type.kind !== 'date') return instants(start, stop, interval, zoneFor(type, settings));
    const [months, days, micros] = interval;
    if (months === 0 && days === 0)
      throw new PartitaError('INVALID_PARAMETER_VALUE', 'A `sequence` of dates must step by a day or more.');
    if (months === 0 && micros === 0) return numbers(start, stop, days);
    const zone = micros === 0 ? UTC : zoneFor(type, settings);
    return instants(zone.startOfDay(start as number), zone.startOfDay(stop as number), interval, zone).map((each) =>
      zone.dateAt(each),
    );
  };
}

/** Each is measured from the start, so that a short month does not pull the later ones back. */
function instants(start: Exact, stop: Exact, [months, days, micros]: CalendarInterval, zone: TimeZone): Exact[] {
  if (months === 0 && days === 0) return numbers(start, stop, micros);
  const shortestStep = addExact(multiplyExact(months * 28 + days, MICROS_PER_DAY), micros);
  if (lengthOf(start, stop, shortestStep) === 1 && start === stop) return [start];
  const values: Exact[] = [];
  for (let value = start; shortestStep > 0 ? value <= stop : value >= stop;) {
    const count = checkedLength('sequence', values.push(value));
    value = shiftByCalendarInterval(start, [months * count, days * count, multiplyExact(micros, count)], zone);
  }
  return values;
}
