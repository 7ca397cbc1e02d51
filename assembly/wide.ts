// Unsigned arithmetic past 64 bits. A 128-bit number is passed as its `low` and `high` halves. A function can return only one
// value, so wider results are left in the variables below, of which each thread has its own.
import { WHOLE_POWERS } from './powers-of-ten';

export const MAX_PRECISION = 38;
const LOW_HALF: u64 = 0xffffffff;

/** The accumulator, of 256 bits, lowest part first. */
export let part0: u64 = 0;
export let part1: u64 = 0;
export let part2: u64 = 0;
export let part3: u64 = 0;
/** What the last division left over. */
export let remainderLow: u64 = 0;
export let remainderHigh: u64 = 0;

/** Past 10^38 this is 2^128 - 1. That too exceeds every decimal, and is over twice any signed number. */
@inline
export function powerLow(exponent: u32): u64 {
  return load<u64>(WHOLE_POWERS + 16 * min<u32>(exponent, MAX_PRECISION + 1));
}

@inline
export function powerHigh(exponent: u32): u64 {
  return load<u64>(WHOLE_POWERS + 16 * min<u32>(exponent, MAX_PRECISION + 1), 8);
}

@inline
export function isBelow(aLow: u64, aHigh: u64, bLow: u64, bHigh: u64): bool {
  return <bool>(<i32>(aHigh < bHigh) | (<i32>(aHigh == bHigh) & <i32>(aLow < bLow)));
}

/** The halves of a number that is negated when `sign` is -1, and kept when it is 0. */
@inline
export function signedLow(low: u64, sign: i64): u64 {
  return (low ^ sign) - sign;
}

@inline
export function signedHigh(low: u64, high: u64, sign: i64): u64 {
  return (high ^ sign) + (<u64>(low == 0) & sign);
}

@inline
export function bitCount(low: u64, high: u64): i32 {
  return <i32>(high ? 128 - clz(high) : 64 - clz(low));
}

/** Zero has one digit. */
@inline
export function digitCount(low: u64, high: u64): i32 {
  const estimate = (bitCount(low | 1, high) * 1233) >> 12; // 1233 / 4096 is just below log10(2).
  return estimate + 1 - <i32>isBelow(low | 1, high, powerLow(estimate), powerHigh(estimate));
}

/** The halves of a number that is moved left by 0 to 127 bits. */
@inline
export function shiftedLow(low: u64, bits: i32): u64 {
  return bits < 64 ? low << bits : 0;
}

@inline
export function shiftedHigh(low: u64, high: u64, bits: i32): u64 {
  return bits < 64 ? (high << bits) | ((low >> 1) >> (63 - bits)) : low << (bits - 64);
}

/** The upper 64 bits of `a * b`. */
@inline
export function highProduct(a: u64, b: u64): u64 {
  const cross = (a >> 32) * (b & LOW_HALF) + (((a & LOW_HALF) * (b & LOW_HALF)) >> 32);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (((a & LOW_HALF) * (b >> 32) + (cross & LOW_HALF)) >> 32);
}

@inline
export function setAccumulator(low: u64, high: u64): void {
  part0 = low;
  part1 = high;
  part2 = 0;
  part3 = 0;
}

@inline
export function setProduct(aLow: u64, aHigh: u64, bLow: u64, bHigh: u64): void {
  setAccumulator(aLow * bLow, highProduct(aLow, bLow));
  if (aHigh) addCrossProduct(aHigh, bLow);
  if (bHigh) addCrossProduct(aLow, bHigh);
  if (aHigh != 0 && bHigh != 0) {
    const low = aHigh * bHigh;
    part2 += low;
    part3 += highProduct(aHigh, bHigh) + <u64>(part2 < low);
  }
}

/** Adds `a * b * 2^64`. */
function addCrossProduct(a: u64, b: u64): void {
  const low = a * b;
  part1 += low;
  const high = highProduct(a, b) + <u64>(part1 < low);
  part2 += high;
  part3 += <u64>(part2 < high);
}

/** The accumulator becomes a number followed by `digits` zeros. */
@inline
export function setScaled(low: u64, high: u64, digits: u32): void {
  if (digits == 0) setAccumulator(low, high);
  else setProduct(low, high, powerLow(digits), powerHigh(digits));
}

/** Adds a number that is extended to 256 bits with `sign`, which is 0 or -1. */
@inline
export function accumulate(low: u64, high: u64, sign: u64): void {
  const sumLow = part0 + low;
  const sumHigh = part1 + high + <u64>(sumLow < low);
  const carry = <u64>isBelow(sumLow, sumHigh, low, high);
  const extended = part2 + sign;
  part3 += sign + <u64>(extended < sign) + <u64>(extended + carry < carry);
  part2 = extended + carry;
  part1 = sumHigh;
  part0 = sumLow;
}

/** Negates the accumulator if it has gone below zero, which it does by less than 2^128. Returns its sign. */
@inline
export function takeMagnitude(): i64 {
  const sign = <i64>part3 >> 63;
  part1 = signedHigh(part0, part1, sign);
  part0 = signedLow(part0, sign);
  part2 &= ~sign;
  part3 &= ~sign;
  return sign;
}

/** Converting all 64 bits at once would branch on the top one. */
@inline
function doubleOf(value: u64): f64 {
  return <f64><i64>(value >> 32) * 4294967296.0 + <f64><i64>(value & LOW_HALF);
}

const TWO_TO_64: f64 = 18446744073709551616.0;

/** Divides the accumulator by a number that is not zero. False, with nothing changed, when the quotient would pass 128 bits. */
@inline
export function divide(low: u64, high: u64): bool {
  if (part1 | part2 | part3 | high) return divideWide(low, high);
  const quotient = part0 / low;
  remainderLow = part0 - quotient * low;
  remainderHigh = 0;
  part0 = quotient;
  return true;
}

@inline
function divideWide(low: u64, high: u64): bool {
  if ((part2 | part3 | high | (low >> 62) | (part1 >> 46)) == 0) divideByLong(low);
  else if (isBelow(part2, part3, low, high)) divideByEstimates(low, high);
  else return false;
  return true;
}

/** Less than 1 by 2^-49, which is more than all the roundings of an estimated quotient can add. */
const UNDERESTIMATE: f64 = 1 - 1.7763568394002505e-15;

/** For up to 110 bits over up to 62. What an estimate of the quotient leaves then fits 64 bits. */
function divideByLong(divisor: u64): void {
  const top = part1 < divisor ? 0 : part1 / divisor;
  const dividend = <f64><i64>(part1 - top * divisor) * TWO_TO_64 + doubleOf(part0);
  // Halved, since only signed conversions are fast.
  const estimate = <u64><i64>(dividend * (UNDERESTIMATE / 2 / <f64><i64>divisor)) << 1;
  const left = part0 - estimate * divisor;
  const more = left / divisor;
  remainderLow = left - more * divisor;
  remainderHigh = 0;
  setAccumulator(estimate + more, top);
}

/** Each round takes away as many divisors as doubles are sure of, which settles some 48 bits of the quotient. */
function divideByEstimates(low: u64, high: u64): void {
  const inverse = UNDERESTIMATE / (doubleOf(high) * TWO_TO_64 + doubleOf(low));
  let leftLow = part0;
  let leftHigh = part1;
  let topLow = part2;
  let topHigh = part3;
  let quotientLow: u64 = 0;
  let quotientHigh: u64 = 0;
  while ((topLow | topHigh) != 0 || !isBelow(leftLow, leftHigh, low, high)) {
    let left = doubleOf(leftHigh) * TWO_TO_64 + doubleOf(leftLow);
    if (topLow | topHigh) left += (doubleOf(topHigh) * TWO_TO_64 + doubleOf(topLow)) * (TWO_TO_64 * TWO_TO_64);
    const estimate = reinterpret<u64>(left * inverse);
    const significand = (estimate & 0xfffffffffffff) | 0x10000000000000;
    const exponent = <i32>(estimate >> 52) - 1075;
    const stepLow = exponent > 0 ? shiftedLow(significand, exponent) : significand >> min(-exponent, 52);
    const stepHigh = exponent > 0 ? shiftedHigh(significand, 0, exponent) : 0;
    quotientLow += stepLow;
    quotientHigh += stepHigh + <u64>(quotientLow < stepLow);
    setProduct(stepLow, stepHigh, low, high);
    const borrow = <u64>isBelow(leftLow, leftHigh, part0, part1);
    leftHigh -= part1 + <u64>(leftLow < part0);
    leftLow -= part0;
    topHigh -= part3 + <u64>(topLow < part2) + <u64>(topLow - part2 < borrow);
    topLow -= part2 + borrow;
  }
  remainderLow = leftLow;
  remainderHigh = leftHigh;
  setAccumulator(quotientLow, quotientHigh);
}
