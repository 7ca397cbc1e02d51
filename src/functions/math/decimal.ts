/** Decimals as unscaled `Exact` values. Each function stays on doubles for as long as they are exact. */
import { PartitaError } from '../../common/errors.js';
import { decimal, MAX_PRECISION, typeSql, type DataType, type DecimalType } from '../../columnar/types.js';
import { MAX_SAFE, multiplyExact, toExact, type Exact } from '../../columnar/value.js';

/** 'down' is towards zero, and 'half-up' takes a tie away from zero. */
export type Rounding = 'half-up' | 'half-even' | 'floor' | 'ceiling' | 'down';

/** `unscaled / 10^scale`. The scale may be negative. */
export interface ScaledDecimal {
  readonly unscaled: Exact;
  readonly scale: number;
}

/** Every whole number of this many digits is a safe integer. */
export const NARROW_DIGITS = 15;

/** The powers of ten that a double holds exactly. */
export const DOUBLE_POWERS: readonly number[] = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

const widePowers: bigint[] = [];

export function powerOfTen(exponent: number): Exact {
  return exponent <= NARROW_DIGITS ? DOUBLE_POWERS[exponent] : (widePowers[exponent] ??= 10n ** BigInt(exponent));
}

const NUMERIC_AS_DECIMAL: Partial<Record<DataType['kind'], DecimalType>> = {
  boolean: decimal(1, 0),
  tinyint: decimal(3, 0),
  smallint: decimal(5, 0),
  int: decimal(10, 0),
  bigint: decimal(20, 0),
  float: decimal(14, 7),
  double: decimal(30, 15),
};

/** The decimal type that stands for a numeric type. */
export function decimalTypeFor(type: DataType): DecimalType {
  return type.kind === 'decimal' ? type : NUMERIC_AS_DECIMAL[type.kind]!;
}

export function scaleOf(type: DataType): number {
  return type.kind === 'decimal' ? type.scale : 0;
}

export function boundedDecimal(precision: number, scale: number): DecimalType {
  return decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));
}

export function digitCount(value: Exact): number {
  return String(value < 0 ? -value : value).length;
}

export function fitsPrecision(unscaled: Exact, precision: number): boolean {
  if (typeof unscaled === 'number') return precision > NARROW_DIGITS || Math.abs(unscaled) < DOUBLE_POWERS[precision];
  return (unscaled < 0n ? -unscaled : unscaled) < powerOfTen(precision);
}

/** The whole number nearest to `dividend / divisor`, as `rounding` has it. The divisor is not zero. */
export function divideRounding(dividend: Exact, divisor: Exact, rounding: Rounding = 'half-up'): Exact {
  const sign = dividend < 0 === divisor < 0 ? 1 : -1;
  if (typeof dividend === 'number' && typeof divisor === 'number') {
    // Between safe integers a quotient never rounds up to a whole number, so truncating it is exact.
    const quotient = Math.trunc(dividend / divisor);
    const twiceRemainder = 2 * Math.abs(dividend - quotient * divisor);
    const away = twiceRemainder !== 0 && roundsAway(rounding, sign, twiceRemainder - Math.abs(divisor), quotient);
    return quotient + (away ? sign : 0);
  }
  const [a, b] = [BigInt(dividend), BigInt(divisor)];
  const quotient = a / b;
  const remainder = a - quotient * b;
  const pastHalf = Number(2n * (remainder < 0n ? -remainder : remainder) - (b < 0n ? -b : b));
  const away = remainder !== 0n && roundsAway(rounding, sign, pastHalf, Number(quotient & 1n));
  return toExact(away ? quotient + BigInt(sign) : quotient);
}

function roundsAway(rounding: Rounding, sign: number, pastHalf: number, quotient: number): boolean {
  switch (rounding) {
    case 'half-up':
      return pastHalf >= 0;
    case 'half-even':
      return pastHalf > 0 || (pastHalf === 0 && quotient % 2 !== 0);
    case 'floor':
      return sign < 0;
    case 'ceiling':
      return sign > 0;
    case 'down':
      return false;
  }
}

export function rescale(unscaled: Exact, fromScale: number, toScale: number, rounding: Rounding = 'half-up'): Exact {
  if (toScale === fromScale || unscaled === 0) return unscaled;
  if (toScale > fromScale) return multiplyExact(unscaled, powerOfTen(toScale - fromScale));
  // Dropping more digits than there are gives one answer, however many: don't raise ten to a huge power.
  const dropped = fromScale - toScale;
  return divideRounding(
    unscaled,
    powerOfTen(dropped > MAX_PRECISION ? Math.min(dropped, digitCount(unscaled) + 1) : dropped),
    rounding,
  );
}

/** The value in `type`, rounded half up, or undefined when it has too many whole digits. */
export function fitDecimal(unscaled: Exact, scale: number, type: DecimalType): Exact | undefined {
  if (type.scale - scale > MAX_PRECISION && unscaled !== 0) return undefined;
  const result = rescale(unscaled, scale, type.scale);
  return fitsPrecision(result, type.precision) ? result : undefined;
}

/** Plain digits, never an exponent: 150 at scale 2 is `1.50`. */
export function formatDecimal(unscaled: Exact, scale: number): string {
  if (scale <= 0) return unscaled === 0 ? '0' : String(unscaled) + '0'.repeat(-scale);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const DECIMAL_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** Reads text such as `-1.50` or `1e3`, with no spaces around it. The scale is as written. */
export function parseDecimal(text: string): ScaledDecimal | undefined {
  const match = DECIMAL_TEXT.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = whole + fraction;
  const scale = fraction.length - Number(exponent);
  if (digits === '' || Math.abs(scale) >= 2 ** 31) return undefined;
  return { unscaled: digits.length <= NARROW_DIGITS ? Number(sign + digits) + 0 : toExact(BigInt(sign + digits)), scale };
}

/** The shortest decimal that reads back as this finite double. */
export function decimalOfDouble(value: number): ScaledDecimal {
  return Number.isInteger(value) && Math.abs(value) <= MAX_SAFE
    ? { unscaled: value + 0, scale: 0 }
    : parseDecimal(String(value))!;
}

/** `value * 10^digits` to the nearest whole number, or NaN when it is so near a tie that the double's own error could decide. */
export function scaleDouble(value: number, digits: number): number {
  const scaled = value * DOUBLE_POWERS[digits];
  const nearest = Math.round(scaled) + 0;
  return Math.abs(scaled) < 1e12 && Math.abs(scaled - nearest) < 0.499 ? nearest : NaN;
}

/** The nearest double. */
export function decimalToDouble(unscaled: Exact, scale: number): number {
  if (typeof unscaled === 'number' && scale >= 0 && scale < DOUBLE_POWERS.length) return unscaled / DOUBLE_POWERS[scale];
  return Number(`${unscaled}e${-scale}`);
}

export function decimalOutOfRange(valueText: string, type: DecimalType): PartitaError {
  const reason = `${valueText} does not fit in ${typeSql(type)}. Use a wider type, or a try_ function to get NULL.`;
  return new PartitaError('NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION', reason);
}
