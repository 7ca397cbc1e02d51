/** Floats and doubles as Java 17 writes and reads them. */
import type { Exact } from '../../columnar/value.js';
import { decimalToDouble, parseDecimal } from '../math/decimal.js';

const SMALLEST_NORMAL_FLOAT = 2 ** -126;

export function formatDouble(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-3 && magnitude < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  // Java gives at least two digits, which shows only in the smallest values: 4.9E-324.
  return formatSpecial(value) ?? formatWhole(value, 53) ?? scientific(value.toExponential(magnitude < 1e-322 ? 1 : undefined));
}

export function formatFloat(value: number): string {
  const text = formatSpecial(value) ?? (Math.abs(value) >= 1e7 ? formatWhole(value, 24) : undefined);
  if (text !== undefined) return text;
  // A normal float that has a form of under six digits shows it at six, followed by zeros.
  let digits = Math.abs(value) < SMALLEST_NORMAL_FLOAT ? 2 : 6;
  while (Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return formatDouble(Number(value.toPrecision(digits)));
}

function formatSpecial(value: number): string | undefined {
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  return Number.isFinite(value) ? undefined : String(value);
}

/** A whole number that fits in a long keeps more digits than it needs: all but those below a quarter of its last bit. */
function formatWhole(value: number, significandBits: number): string | undefined {
  if (!Number.isInteger(value) || Math.abs(value) >= 2 ** 63) return undefined;
  const whole = BigInt(Math.abs(value));
  const spareBits = whole.toString(2).length - significandBits - 2;
  const unit = 10n ** BigInt(spareBits > 0 ? String(2 ** spareBits).length - 1 : 0);
  const digits = String(((whole + unit / 2n) / unit) * unit);
  return `${value < 0 ? '-' : ''}${digits[0]}.${digits.slice(1).replace(/0+$/, '') || '0'}E${digits.length - 1}`;
}

function scientific(exponential: string): string {
  const [digits, exponent] = exponential.split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** Java's `trim`, which takes off control characters too. */
export function trimControls(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}

const DECIMAL_FORM = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i;
const HEX_FORM = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

/** Undefined when the text is not a number. */
export function parseDouble(text: string): number | undefined {
  const trimmed = trimControls(text);
  const plain = DECIMAL_FORM.exec(trimmed);
  if (plain) return Number(plain[1]);
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed[0] === '-' ? -Infinity : Infinity;
  if (trimmed.toLowerCase() === 'nan' || /^[+-]NaN$/.test(trimmed)) return NaN;
  const hex = HEX_FORM.exec(trimmed);
  if (!hex) return undefined;
  const [, sign, whole, fraction = '', exponent] = hex;
  const significand = (sign === '-' ? -1 : 1) * Number(BigInt(`0x${whole}${fraction}`));
  // In two steps, since the power alone may be out of range when the result is not.
  const power = significand === 0 ? 0 : Number(exponent) - 4 * fraction.length;
  return significand * 2 ** Math.floor(power / 2) * 2 ** Math.ceil(power / 2);
}

export function parseFloat32(text: string): number | undefined {
  const value = parseDouble(text);
  if (value === undefined) return undefined;
  const exact = isBetweenFloats(value) ? parseDecimal(trimControls(text).replace(/[df]$/i, '')) : undefined;
  return exact ? decimalToFloat(exact.unscaled, exact.scale) : Math.fround(value);
}

function isBetweenFloats(value: number): boolean {
  const nearest = Math.fround(value);
  const mirrored = 2 * value - nearest;
  return nearest !== value && Number.isFinite(nearest) && Math.fround(mirrored) === mirrored;
}

/** The nearest float. Rounding to a double first would be wrong where that lands halfway between two floats. */
export function decimalToFloat(unscaled: Exact, scale: number): number {
  const value = decimalToDouble(unscaled, scale);
  if (!isBetweenFloats(value)) return Math.fround(value);
  const fractionBits = 150; // Every halfway point is a multiple of 2^-150.
  const exact = (BigInt(unscaled) << BigInt(fractionBits)) * 10n ** BigInt(Math.max(0, -scale));
  const halfway = BigInt(value * 2 ** fractionBits) * 10n ** BigInt(Math.max(0, scale));
  const nearest = Math.fround(value);
  return exact === halfway || exact > halfway === nearest > value ? nearest : 2 * value - nearest;
}
