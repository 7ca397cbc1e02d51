// Rounds doubles to whole numbers and to decimal places, and decimals to doubles. A `rounding` is a quotient's operator.
// As in Spark, places are those of the decimal that a double prints as: 2.675 goes up, although its binary value is a little less.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { divideRounding, dropDigits, storeDecimal } from './decimals';
import {
  exponentOfDigits, leaningOf, MAX_EXACT_EXPONENT, nearestDoubleTo, nearestFloatTo, printedDigits, shortestDigits, timesPowerOfTen,
} from './double-digits';
import { highOf, integerOf, lowOf } from './exact';
import { CEILING_QUOTIENT, FLOORED_QUOTIENT } from './operators';
import { part0, powerHigh, powerLow, setAccumulator, setScaled, signedHigh, signedLow } from './wide';

@inline
export function withSign(magnitude: f64, sign: i64): f64 {
  return reinterpret<f64>(reinterpret<i64>(magnitude) | (sign << 63));
}

export function decimalsToDoubles(words: In, width: u32, scale: i32, asFloats: bool, count: usize, out: Out): void {
  if (asFloats && width == 2 && scale == 0) {
    for (let row: usize = 0; row < count; row++) store<f64>(out + 8 * row, <f64><f32>load<i64>(words + 8 * row));
    return;
  }
  for (let row: usize = 0; row < count; row++) {
    const sign = highOf(words, width, row) >> 63;
    const low = signedLow(lowOf(words, width, row), sign);
    const high = signedHigh(lowOf(words, width, row), highOf(words, width, row), sign);
    store<f64>(out + 8 * row, withSign(asFloats ? nearestFloatTo(low, high, -scale) : nearestDoubleTo(low, high, -scale), sign));
  }
}

/** As in Java, NaN gives 0, and a result stops at the ends of 64 bits, or else 32. Those rows are flagged, but for 2^63 itself. */
export function doublesToLongs(values: In, rounding: u32, areLong: bool, count: usize, out: Out, failed: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(values + 8 * row);
    const whole = rounding == FLOORED_QUOTIENT ? floor(value) : rounding == CEILING_QUOTIENT ? ceil(value) : trunc(value);
    const result: i64 = areLong ? <i64>whole : <i64><i32>whole;
    store<i64>(out + 8 * row, result);
    store<u8>(failed + row, <f64>result != whole);
  }
}

/** `magnitude * 10^places` to the nearest whole number, or -1 when it is so near a tie that the double's own error could decide. */
@inline
function scaledUnlessNearTie(magnitude: f64, places: i32): i64 {
  if (abs(places) > MAX_EXACT_EXPONENT) return -1;
  const scaled = timesPowerOfTen(magnitude, places);
  return scaled < 1e12 && abs(scaled - nearest(scaled)) < 0.499 ? integerOf(nearest(scaled)) : -1;
}

/** Flags the results of over `precision` digits in `failed`, and NaN and the infinities in `nonFinite`. */
export function doublesToDecimals(values: In, scale: i32, precision: u32, count: usize, out: Out, failed: Out, nonFinite: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(values + 8 * row);
    const scaled = isFinite(value) && value != 0 ? scaledUnlessNearTie(abs(value), scale) : 0;
    setAccumulator(scaled, 0);
    if (scaled < 0) {
      const digits = printedDigits(abs(value));
      const zeros = exponentOfDigits + scale;
      setScaled(digits, 0, max(zeros, 0));
      dropDigits(max(-zeros, 0));
    }
    const fits = storeDecimal(out + 16 * row, reinterpret<i64>(value) >> 63, precision);
    if (!fits) v128.store(out + 16 * row, i64x2.splat(0));
    store<u8>(failed + row, !fits);
    store<u8>(nonFinite + row, !isFinite(value));
  }
}

@inline
function roundedMagnitude(magnitude: f64, places: i32, rounding: u32, isFloat: bool): f64 {
  let scaled = scaledUnlessNearTie(magnitude, places);
  if (scaled < 0) {
    setAccumulator(shortestDigits(magnitude), 0);
    const dropped = -exponentOfDigits - places;
    if (dropped <= 0) return magnitude;
    divideRounding(rounding, powerLow(dropped), powerHigh(dropped), 0);
    scaled = part0;
  }
  return isFloat ? nearestFloatTo(scaled, 0, -places) : nearestDoubleTo(scaled, 0, -places);
}

/** To the nearest, with `rounding` for a tie. False when it gives up, which takes extreme numbers or `places`. */
export function roundDoubles(values: In, places: i32, rounding: u32, areFloats: bool, nulls: In, count: usize, out: Out): bool {
  for (let row: usize = 0; row < count; row++) {
    let value = load<f64>(values + 8 * row);
    if (isFinite(value) && value != 0) {
      value = copysign(roundedMagnitude(abs(value), places, rounding, areFloats), value);
      if (value != value && !isSet(nulls, row)) return false;
    }
    store<f64>(out + 8 * row, value + 0); // A decimal has no -0.
  }
  return true;
}

/** The shortest digits of each magnitude, with their power of ten, and if they end in 5 their `leaningOf`. They are 0 unless it is finite. */
export function doublesToDigits(values: In, count: usize, digits: Out, exponents: Out, leanings: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const magnitude = abs(load<f64>(values + 8 * row));
    const shortest: u64 = isFinite(magnitude) && magnitude != 0 ? shortestDigits(magnitude) : 0;
    store<u64>(digits + 8 * row, shortest);
    store<i32>(exponents + 4 * row, shortest ? exponentOfDigits : 0);
    store<i32>(leanings + 4 * row, shortest % 10 == 5 ? leaningOf(magnitude, shortest) : 0);
  }
}
