// Between binary floating point and decimal digits. All numbers here are positive.
import { GREATEST_EXPONENT, LEADING_BITS, LEAST_EXPONENT } from './powers-of-ten';
import {
  bitCount, digitCount, divide, highProduct, MAX_PRECISION, part0, part1, part2, part3, powerHigh, powerLow,
  remainderHigh, remainderLow, setProduct, setScaled, shiftedHigh, shiftedLow,
} from './wide';

const HIDDEN_BIT: u64 = 1 << 52;
const TWO_TO_53: f64 = 9007199254740992.0;
const TWO_TO_63: f64 = 9223372036854775808.0;
export const MAX_EXACT_EXPONENT = 22;

const DOUBLE_POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]);

/** `value * 10^exponent`, rounded once. The exponent's magnitude is at most MAX_EXACT_EXPONENT. */
@inline
export function timesPowerOfTen(value: f64, exponent: i32): f64 {
  return exponent < 0 ? value / load<f64>(DOUBLE_POWERS - 8 * exponent) : value * load<f64>(DOUBLE_POWERS + 8 * exponent);
}

@inline
export function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>(<u64>(exponent + 1023) << 52);
}

@inline
function floorLog2OfPowerOfTen(exponent: i32): i32 {
  return (exponent * 1741647) >> 19;
}

/** The second 64 bits of the last `leadingProduct`. */
let productMiddle: u64 = 0;

/** The first 64 of the 192 bits of `factor` times the leading bits of 10^exponent. */
@inline
function leadingProduct(factor: u64, exponent: i32): u64 {
  const entry = LEADING_BITS + 16 * (exponent - LEAST_EXPONENT);
  const carried = highProduct(factor, load<u64>(entry));
  productMiddle = factor * load<u64>(entry, 8) + carried;
  return highProduct(factor, load<u64>(entry, 8)) + <u64>(productMiddle < carried);
}

// From binary to digits. Each function returns digits that do not end in zero, and leaves their power of ten here.

export let exponentOfDigits: i32 = 0;

/** The inverses of 5, 5^2, 5^4 and 5^8, modulo 2^64. */
const FIFTH: u64 = 0xcccccccccccccccd;
const FIFTH_2 = FIFTH * FIFTH;
const FIFTH_4 = FIFTH_2 * FIFTH_2;
const FIFTH_8 = FIFTH_4 * FIFTH_4;

/** The rotated product is the quotient when `unit`, which is 10^zeros, divides the digits. Otherwise it is larger than any quotient. */
@inline
function dropZeros(digits: u64, zeros: i32, unit: u64, inverse: u64): u64 {
  const quotient = rotr<u64>(digits * inverse, zeros);
  const divides = <u64>(quotient <= u64.MAX_VALUE / unit);
  exponentOfDigits += zeros & -<i32>divides;
  return digits ^ ((digits ^ quotient) & -divides);
}

function trimmed(digits: u64, exponent: i32): u64 {
  exponentOfDigits = exponent;
  while (rotr<u64>(digits * FIFTH_8, 8) <= u64.MAX_VALUE / 100_000_000) digits = dropZeros(digits, 8, 100_000_000, FIFTH_8);
  return dropZeros(dropZeros(dropZeros(digits, 4, 10_000, FIFTH_4), 2, 100, FIFTH_2), 1, 10, FIFTH);
}

/** The power of two of the double's last bit. */
@inline
function lastBitOf(value: f64): i32 {
  return max(<i32>(reinterpret<u64>(value) >> 52), 1) - 1075;
}

/** Whether the double below is nearer than the one above. */
@inline
function isLopsided(value: f64): bool {
  return (reinterpret<u64>(value) & (HIDDEN_BIT - 1)) == 0 && value > f64.MIN_NORMAL_VALUE;
}

/** Of the greatest power of ten that is no wider than the interval of numbers that read as the value. */
@inline
function gridExponentOf(value: f64): i32 {
  return (lastBitOf(value) * 1262611 - <i32>isLopsided(value) * 524031) >> 22;
}

/**
 * The value plus `offset` quarters of its last bit, in quarters of 10^exponent. The lowest bit is set when that is inexact, which keeps
 * how it compares with every even number.
 */
@inline
function inQuarters(value: f64, offset: i32, exponent: i32): u64 {
  const significand = (reinterpret<u64>(value) & (HIDDEN_BIT - 1)) | (value < f64.MIN_NORMAL_VALUE ? 0 : HIDDEN_BIT);
  const shift = lastBitOf(value) + floorLog2OfPowerOfTen(-exponent) + 1;
  return leadingProduct((4 * significand + <i64>offset) << shift, -exponent) | <u64>(productMiddle > 1);
}

/** The sign of the value less its shortest digits, which were the last to be found. */
export function leaningOf(value: f64, digits: u64): i32 {
  const exponent = gridExponentOf(value);
  const exact = inQuarters(value, 0, exponent);
  const printed = 4 * digits * powerLow(exponentOfDigits - exponent);
  return <i32>(exact > printed) - <i32>(exact < printed);
}

/** The fewest digits that read back as the double, and of those the nearest. This is Giulietti's Schubfach method. */
export function shortestDigits(value: f64): u64 {
  if (value < 1e7) {
    // No two numbers of 15 digits read as the same double.
    const few = nearest(value * 1e8);
    if (few / 1e8 == value) return trimmed(<i64>few, -8);
  }
  const exponent = gridExponentOf(value);
  const isOdd = reinterpret<u64>(value) & 1;
  // The interval of numbers that read as the value. Its ends belong to an even significand.
  const least = inQuarters(value, <i32>isLopsided(value) - 2, exponent) + isOdd;
  const middle = inQuarters(value, 0, exponent);
  const most = inQuarters(value, 2, exponent) - isOdd;
  const below = middle >> 2;
  const tens = below / 10;
  const holdsNextTen = 40 * tens + 40 <= most;
  if (below >= 10 && (least <= 40 * tens) != holdsNextTen) return trimmed(tens + <u64>holdsNextTen, exponent + 1);
  const isNearerAbove = <u64>((middle & 3) + (below & 1) > 2);
  return trimmed(below + (<u64>(4 * below + 4 <= most) & (<u64>(least > 4 * below) | isNearerAbove)), exponent);
}

/** In Java a whole number that fits in a long keeps more digits than it needs: all but those below a quarter of its last bit. */
@inline
function digitsOfWhole(value: f64, significandBits: i32): u64 {
  const whole = <u64><i64>value;
  const dropped = digitCount(<u64>1 << max(0, bitCount(whole, 0) - significandBits - 2), 0) - 1;
  return trimmed((whole + powerLow(dropped) / 2) / powerLow(dropped), dropped);
}

/** The digits that Java 17 prints for a double. */
export function printedDigits(value: f64): u64 {
  if (value >= TWO_TO_53 && value < TWO_TO_63) return digitsOfWhole(value, 53);
  if (value >= 1e-322) return shortestDigits(value);
  // Java gives at least two digits, which shows only in the smallest values. The least is 4.94 * 10^-324.
  const units = <f64>reinterpret<u64>(value) * 4.94065645841247;
  return units < 10 ? trimmed(<i64>nearest(units * 10), -325) : trimmed(<i64>nearest(units), -324);
}

/** The digits that Java 17 prints for a float: it is rounded to ever more of them, until they read back as itself. */
export function printedFloatDigits(value: f64): u64 {
  if (value >= 1e7 && value < TWO_TO_63) return digitsOfWhole(value, 24);
  const binaryExponent = <i32>(reinterpret<u64>(value) >> 52) - 1023;
  const significand = ((reinterpret<u64>(value) & (HIDDEN_BIT - 1)) | HIDDEN_BIT) >> 29;
  const exponent = ((binaryExponent * 1262611) >> 22) - 9;
  // Its first ten or eleven digits.
  const leading = leadingProduct(significand << (binaryExponent - 22 + floorLog2OfPowerOfTen(-exponent)), -exponent);
  // A normal float that has a form of under six digits shows it at six, followed by zeros.
  let dropped = digitCount(leading, 0) - (binaryExponent < -126 ? 2 : 6) + 1;
  let digits: u64;
  do {
    dropped--;
    digits = (leading + powerLow(dropped) / 2) / powerLow(dropped);
  } while (dropped > 1 && <f32>nearestDoubleTo(digits, 0, exponent + dropped) != <f32>value);
  return trimmed(digits, exponent + dropped);
}

// From digits to binary.

/**
 * The double nearest to a 128-bit number times 10^exponent. Outside the range of decimals it may give up, with NaN: when that is
 * very near a tie, or near the ends of the range of doubles.
 */
@inline
export function nearestDoubleTo(low: u64, high: u64, exponent: i32): f64 {
  const areExact = (high | (low >> 53)) == 0 && <u32>(exponent + MAX_EXACT_EXPONENT) <= <u32>(2 * MAX_EXACT_EXPONENT);
  return areExact ? timesPowerOfTen(<f64><i64>low, exponent) : nearestByBounds(low, high, exponent);
}

/** Multiplies by the power's leading bits. If both bounds of the true product round alike, that is the answer. */
function nearestByBounds(low: u64, high: u64, exponent: i32): f64 {
  if ((low | high) == 0) return 0;
  if (exponent < LEAST_EXPONENT || exponent > GREATEST_EXPONENT) return NaN;
  const spare = 128 - bitCount(low, high);
  const product = leadingProduct(shiftedHigh(low, high, spare), exponent);
  const least = <f64><i64>(((product - <u64>(productMiddle == 0)) >> 1) | 1);
  const most = <f64><i64>(((product >> 1) + <u64>(shiftedLow(low, spare) != 0)) | 1);
  if (least != most) return nearestByDivision(low, high, exponent, false);
  const binaryExponent = floorLog2OfPowerOfTen(exponent) + 66 - spare;
  return binaryExponent < -1022 || binaryExponent > 1023 ? NaN : least * powerOfTwo(binaryExponent);
}

function nearestByDivision(low: u64, high: u64, exponent: i32, asFloat: bool): f64 {
  if (abs(exponent) > MAX_PRECISION) return NaN;
  setScaled(low, high, max(exponent, 0));
  if (part2 | part3) return NaN;
  const divisorLow = powerLow(max(-exponent, 0));
  const divisorHigh = powerHigh(max(-exponent, 0));
  // The dividend is moved left until the quotient has 127 or 128 bits.
  const spare = 128 - bitCount(part0, part1);
  const extra = bitCount(divisorLow, divisorHigh) - 1;
  setProduct(shiftedLow(part0, spare), shiftedHigh(part0, part1, spare), shiftedLow(1, extra), shiftedHigh(1, 0, extra));
  divide(divisorLow, divisorHigh);
  const leading = <i64>(part1 >> 1) | <i64>(((part1 & 1) | part0 | remainderLow | remainderHigh) != 0);
  return (asFloat ? <f64><f32>leading : <f64>leading) * powerOfTwo(65 - spare - extra);
}

/** As `nearestDoubleTo`. Rounding that once more would be wrong where it lands halfway between two floats. */
@inline
export function nearestFloatTo(low: u64, high: u64, exponent: i32): f64 {
  const value = nearestDoubleTo(low, high, exponent);
  const rounded = <f64><f32>value;
  const mirrored = 2 * value - rounded;
  if (<f64><f32>mirrored != mirrored || rounded == value) return rounded;
  return value < f32.MIN_NORMAL_VALUE || value > f32.MAX_VALUE ? NaN : nearestByDivision(low, high, exponent, true);
}
