import { PartitaError } from '../../common/errors.js';

export function intervalOverflow(): PartitaError {
  const reason = 'The result is too long for an interval, which holds up to 178,956,970 years or 106,751,991 days.';
  return new PartitaError('INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION', reason);
}
