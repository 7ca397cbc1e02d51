import { PartitaError } from '../../common/errors.js';
import { fitsLong, type Exact } from '../../columnar/value.js';
import { fitsInt } from './units.js';

/** An interval's months or days. */
export function checkedCount(count: Exact): number {
  if (!fitsInt(count)) throw intervalOverflow();
  return count as number;
}

export function checkedMicros(micros: Exact): Exact {
  if (!fitsLong(micros)) throw intervalOverflow();
  return micros;
}

export function intervalOverflow(): PartitaError {
  const reason = 'The result is too long for an interval, which holds up to 178,956,970 years or 106,751,991 days.';
  return new PartitaError('INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION', reason);
}
