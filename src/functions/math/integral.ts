/** The ranges of the whole-number types, and what happens past them. */
import { PartitaError } from '../../common/errors.js';
import { typeSql, type DataType } from '../../columnar/types.js';
import { fitsLong, toExact, type Exact } from '../../columnar/value.js';

export function bitsOf({ kind }: DataType): number {
  return kind === 'tinyint' ? 8 : kind === 'smallint' ? 16 : kind === 'int' ? 32 : 64;
}

export function fitsBits(value: Exact, bits: number): boolean {
  return bits === 64 ? fitsLong(value) : typeof value === 'number' && wrapToBits(value, bits) === value;
}

/** Keeps the low bits, as Java does. */
export function wrapToBits(value: Exact, bits: number): Exact {
  if (typeof value === 'bigint') return toExact(BigInt.asIntN(bits, value));
  return bits === 64 ? value : (value << (32 - bits)) >> (32 - bits);
}

/** Java's `(long) value`: towards zero, stopping at the ends of the range, with 0 for NaN. */
export function saturateToBits(value: number, bits: number): Exact {
  if (Number.isNaN(value)) return 0;
  const whole = Math.trunc(value) + 0;
  if (bits < 64) return Math.max(-(2 ** (bits - 1)), Math.min(2 ** (bits - 1) - 1, whole));
  if (Number.isSafeInteger(whole)) return whole;
  return whole >= 2 ** 63 ? 2n ** 63n - 1n : BigInt(Math.max(whole, -(2 ** 63)));
}

export function arithmeticOverflow(what: string, type: DataType): PartitaError {
  return new PartitaError('ARITHMETIC_OVERFLOW', overflowReason(what, type));
}

export function overflowReason(what: string, type: DataType): string {
  return `${what} overflows ${typeSql(type)}. Cast to a wider type first, or use a try_ function to get NULL.`;
}
