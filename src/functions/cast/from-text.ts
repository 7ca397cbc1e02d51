/** Reads whole numbers and booleans as casts do. Each gives undefined for text that is not one. */
import { toExact, type Exact } from '../../columnar/value.js';
import { NARROW_DIGITS } from '../math/decimal.js';

// Spark allows control characters around a value.
const WHOLE_NUMBER = /^[\0- \x7f]*([+-]?)(?=[\d.])(\d*)(\.\d*)?[\0- \x7f]*$/;
const BOOLEAN_WORD = /^[\0- \x7f]*(?:(t|true|y|yes|1)|f|false|n|no|0)[\0- \x7f]*$/i;

/** With `dropFraction`, `1.9` is 1. */
export function parseIntegral(text: string, dropFraction: boolean): Exact | undefined {
  const match = WHOLE_NUMBER.exec(text);
  if (!match || (match[3] !== undefined && !dropFraction)) return undefined;
  const digits = `${match[1]}0${match[2]}`;
  return match[2].length <= NARROW_DIGITS ? Number(digits) + 0 : toExact(BigInt(digits));
}

export function parseBoolean(text: string): boolean | undefined {
  const match = BOOLEAN_WORD.exec(text);
  return match ? match[1] !== undefined : undefined;
}
