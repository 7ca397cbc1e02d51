// Arithmetic on vectors of 128-bit integers, which are unscaled decimals. It works on magnitudes, in the accumulator of wide.ts.
import { In, Out } from './arrays';
import {
  ADD, CEILING_QUOTIENT, EVEN_QUOTIENT, FLOORED_QUOTIENT, MAGNITUDE, MULTIPLY, POSITIVE_REMAINDER, REMAINDER, ROUNDED_QUOTIENT, SUBTRACT,
} from './operators';
import {
  accumulate, divide, isBelow, MAX_PRECISION, part0, part1, part2, part3, powerHigh, powerLow, remainderHigh, remainderLow,
  setAccumulator, setProduct, setScaled, signedHigh, signedLow, takeMagnitude,
} from './wide';

/** Of the number whose magnitude is in the accumulator: 0 or -1. */
let resultSign: i64 = 0;

/** After a division by `low` and `high`: whether `rounding`, a quotient's operator, takes the magnitude up. */
@inline
function roundsAway(rounding: u32, low: u64, high: u64, sign: i64): bool {
  const lackingLow = low - remainderLow;
  const lackingHigh = high - remainderHigh - <u64>(low < remainderLow);
  if (rounding == ROUNDED_QUOTIENT) return !isBelow(remainderLow, remainderHigh, lackingLow, lackingHigh);
  if (rounding == EVEN_QUOTIENT) {
    if (lackingLow == remainderLow && lackingHigh == remainderHigh) return (part0 & 1) != 0;
    return isBelow(lackingLow, lackingHigh, remainderLow, remainderHigh);
  }
  const away: i64 = rounding == FLOORED_QUOTIENT ? sign : rounding == CEILING_QUOTIENT ? ~sign : 0;
  return ((remainderLow | remainderHigh) & away) != 0;
}

/** Divides the accumulator. False when the quotient passes 127 bits. */
@inline
export function divideRounding(rounding: u32, low: u64, high: u64, sign: i64): bool {
  if (!divide(low, high) || <i64>part1 < 0) return false;
  const step = <u64>roundsAway(rounding, low, high, sign);
  setAccumulator(part0 + step, part1 + <u64>(part0 + step < step));
  return true;
}

/** Adds a number to the accumulator, whose sign is `ownSign`. */
@inline
function addSigned(ownSign: i64, low: u64, high: u64, sign: i64): void {
  const opposed = (ownSign ^ sign) & -<i64>((low | high) != 0);
  accumulate(signedLow(low, opposed), signedHigh(low, high, opposed), opposed);
  resultSign = ownSign ^ takeMagnitude();
}

@inline
function setQuotient(rounding: u32, xLow: u64, xHigh: u64, digits: u32, yLow: u64, yHigh: u64): bool {
  const isLong = digits > <u32>MAX_PRECISION;
  setScaled(xLow, xHigh, isLong ? digits - MAX_PRECISION : digits);
  if (isLong) {
    if (part2 | part3) return false;
    setScaled(part0, part1, MAX_PRECISION);
  }
  return divideRounding(rounding, yLow, yHigh, resultSign);
}

function setRemainder(xLow: u64, xHigh: u64, digits: u32, yLow: u64, yHigh: u64): void {
  setScaled(xLow, xHigh, digits);
  if (!divide(yLow, yHigh)) {
    // Reducing before scaling leaves the same remainder, and a quotient that fits.
    setAccumulator(xLow, xHigh);
    divide(yLow, yHigh);
    setScaled(remainderLow, remainderHigh, digits);
    divide(yLow, yHigh);
  }
  setAccumulator(remainderLow, remainderHigh);
}

/** Leaves the result in the accumulator and `resultSign`. False for a zero divisor, or a quotient that is too large. */
@inline
function operate(operator: u32, a: usize, aDigits: u32, b: usize, bDigits: u32): bool {
  const xSign = load<i64>(a, 8) >> 63;
  const xLow = signedLow(load<u64>(a), xSign);
  const xHigh = signedHigh(load<u64>(a), load<u64>(a, 8), xSign);
  let ySign = load<i64>(b, 8) >> 63;
  let yLow = signedLow(load<u64>(b), ySign);
  let yHigh = signedHigh(load<u64>(b), load<u64>(b, 8), ySign);
  if (operator == ADD || operator == SUBTRACT) {
    if (operator == SUBTRACT) ySign = ~ySign;
    setScaled(bDigits ? yLow : xLow, bDigits ? yHigh : xHigh, aDigits | bDigits);
    addSigned(bDigits ? ySign : xSign, bDigits ? xLow : yLow, bDigits ? xHigh : yHigh, bDigits ? xSign : ySign);
    return true;
  }
  if (bDigits) {
    // As a factor or a divisor of a decimal, any number past 128 bits acts as 2^128 - 1 does.
    setScaled(yLow, yHigh, bDigits);
    const saturated = -<i64>((part2 | part3) != 0);
    yLow = part0 | saturated;
    yHigh = part1 | saturated;
  }
  resultSign = xSign ^ ySign;
  if (operator == MULTIPLY) {
    setProduct(xLow, xHigh, yLow, yHigh);
    return true;
  }
  if ((yLow | yHigh) == 0) return false;
  if (operator != REMAINDER && operator != POSITIVE_REMAINDER) return setQuotient(operator, xLow, xHigh, aDigits, yLow, yHigh);
  setRemainder(xLow, xHigh, aDigits, yLow, yHigh);
  resultSign = xSign;
  if (operator == POSITIVE_REMAINDER && (xSign & ~ySign & (part0 | part1)) != 0) addSigned(xSign, yLow, yHigh, ySign);
  return true;
}

/** Rounds `digits` off the accumulator, half up. */
@inline
export function dropDigits(digits: u32): bool {
  if (digits > <u32>MAX_PRECISION) {
    if (!divide(powerLow(MAX_PRECISION), powerHigh(MAX_PRECISION))) return false;
    digits -= MAX_PRECISION;
  }
  return digits == 0 || divideRounding(ROUNDED_QUOTIENT, powerLow(digits), powerHigh(digits), 0);
}

/** Stores the accumulator with a sign, if it has no more than `precision` digits and is within 127 bits. */
@inline
export function storeDecimal(at: usize, sign: i64, precision: u32): bool {
  if ((part2 | part3 | (part1 >> 63)) != 0 || !isBelow(part0, part1, powerLow(precision), powerHigh(precision))) return false;
  store<u64>(at, signedLow(part0, sign));
  store<u64>(at, signedHigh(part0, part1, sign), 8);
  return true;
}

const TENTH: u64 = u64.MAX_VALUE / 10;

/** A sum, difference or magnitude at one scale, which is the usual one, and needs no accumulator. It may lose its last digit. */
@inline
function storeSum(operator: u32, a: usize, b: usize, dropsDigit: bool, precision: u32, out: usize): bool {
  const flip = -<i64>(operator == SUBTRACT);
  const yLow = operator == MAGNITUDE ? 0 : load<u64>(b) ^ flip;
  const yHigh = operator == MAGNITUDE ? 0 : load<i64>(b, 8) ^ flip;
  const xHigh = load<i64>(a, 8);
  const sumLow = load<u64>(a) + yLow - flip;
  const sumHigh = xHigh + yHigh + <i64>(flip ? sumLow <= yLow : sumLow < yLow);
  // Past 127 bits the sum has the sign of both its parts.
  const sign = ((xHigh & yHigh) | ((xHigh ^ yHigh) & sumHigh)) >> 63;
  let low = signedLow(sumLow, sign);
  let high = signedHigh(sumLow, sumHigh, sign);
  if (dropsDigit) {
    // 2^64 is TENTH * 10 + 6.
    const carried = high % 10;
    const tenth = carried * TENTH + low / 10;
    low = tenth + (6 * carried + (low % 10) + 5) / 10;
    high = high / 10 + <u64>(low < tenth);
  }
  const keptSign = operator == MAGNITUDE ? 0 : sign;
  store<u64>(out, signedLow(low, keptSign));
  store<u64>(out, signedHigh(low, high, keptSign), 8);
  return <i64>high >= 0 && isBelow(low, high, powerLow(precision), powerHigh(precision));
}

@inline
function noteFailure(fits: bool, out: usize, failed: usize): void {
  if (!fits) v128.store(out, i64x2.splat(0));
  store<u8>(failed, !fits);
}

@inline
function sumsBy(
  operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, dropsDigit: bool, precision: u32, count: usize, out: usize, failed: usize,
): void {
  for (const end = failed + count; failed < end; failed++, out += 16, a += 16 * aStep, b += 16 * bStep)
    noteFailure(storeSum(operator, a, b, dropsDigit, precision, out), out, failed);
}

/**
 * Applies the operator to `a * 10^aDigits` and `b * 10^bDigits`, of which at most one is scaled, and rounds `droppedDigits` off.
 * A row is flagged, and 0, when its divisor is zero or its result has over `precision` digits.
 */
export function operateOnDecimals(
  operator: u32, a: In, aStep: usize, aDigits: u32, b: In, bStep: usize, bDigits: u32, droppedDigits: u32, precision: u32,
  count: usize, out: Out, failed: Out,
): void {
  if (operator == MAGNITUDE) return sumsBy(MAGNITUDE, a, aStep, b, bStep, false, precision, count, out, failed);
  if ((aDigits | bDigits) == 0 && droppedDigits <= 1) {
    if (operator == ADD) return sumsBy(ADD, a, aStep, b, bStep, droppedDigits == 1, precision, count, out, failed);
    if (operator == SUBTRACT) return sumsBy(SUBTRACT, a, aStep, b, bStep, droppedDigits == 1, precision, count, out, failed);
  }
  for (const end = failed + count; failed < end; failed++, out += 16, a += 16 * aStep, b += 16 * bStep) {
    const fits = operate(operator, a, aDigits, b, bDigits) && dropDigits(droppedDigits) && storeDecimal(out, resultSign, precision);
    noteFailure(fits, out, failed);
  }
}
