// Steps of arithmetic on whole numbers held as doubles. A count of microseconds is cut into two of them, so that none passes 2^53.
import { In, Out } from './arrays';
import { isSet } from './bytes';
import { integerOf, MAGIC } from './exact';

/** Rounds down, so that a remainder is never negative. */
export function divideDoubles(values: In, divisor: f64, count: usize, quotients: Out, remainders: Out): void {
  const divisors = f64x2.splat(divisor);
  for (let at: usize = 0; at < 8 * count; at += 16) {
    const pair = v128.load(values + at);
    const quotient = f64x2.floor(f64x2.div(pair, divisors));
    v128.store(quotients + at, quotient);
    v128.store(remainders + at, f64x2.sub(pair, f64x2.mul(quotient, divisors)));
  }
}

/** The same for 64-bit integers. An estimate in doubles leaves a remainder that is small enough to be divided exactly. */
export function divideLongs(words: In, divisor: f64, count: usize, quotients: Out, remainders: Out): void {
  const inverse = 1 / divisor;
  const whole = <i64>divisor;
  for (let at: usize = 0; at < 8 * count; at += 8) {
    const value = load<i64>(words + at);
    const estimate = trunc(<f64>value * inverse);
    const rest = <f64>(value - integerOf(estimate) * whole);
    const correction = floor(rest / divisor);
    store<f64>(quotients + at, estimate + correction + 0);
    store<f64>(remainders + at, rest - correction * divisor);
  }
}

/** `highs * unit + lows` as 64-bit integers. One that does not fit is flagged, and wraps unless it `saturates`. */
export function joinLongs(highs: In, unit: f64, lows: In, saturates: bool, count: usize, out: Out, overflows: Out): void {
  const whole = <i64>unit;
  for (let i: usize = 0; i < count; i++) {
    const high = load<f64>(highs + 8 * i);
    const low = load<f64>(lows + 8 * i);
    const estimate = high * unit + low;
    const value = integerOf(high) * whole + integerOf(low);
    // Near 2^63 the estimate cannot tell, but a value that has wrapped has the other sign.
    const fits = abs(estimate) < 4e18 || (abs(estimate) < 1e19 && value < 0 == estimate < 0);
    store<i64>(out + 8 * i, fits || !saturates ? value : estimate < 0 ? i64.MIN_VALUE : i64.MAX_VALUE);
    store<u8>(overflows + i, <u8>!fits);
  }
}

export function clampDoubles(values: In, least: f64, most: f64, count: usize, out: Out): void {
  const lows = f64x2.splat(least);
  const highs = f64x2.splat(most);
  for (let at: usize = 0; at < 8 * count; at += 16) v128.store(out + at, f64x2.pmin(f64x2.pmax(v128.load(values + at), lows), highs));
}

/** Flags each double that is NaN, or not from `least` to `most`. */
export function flagOutside(values: In, least: f64, most: f64, count: usize, out: Out): void {
  const lows = f64x2.splat(least);
  const highs = f64x2.splat(most);
  for (let i: usize = 0; i < count; i += 4) {
    const a = v128.load(values + 8 * i);
    const b = v128.load(values + 8 * i, 16);
    const first = i64x2.bitmask(v128.and(f64x2.ge(a, lows), f64x2.le(a, highs)));
    const inside = first | (i64x2.bitmask(v128.and(f64x2.ge(b, lows), f64x2.le(b, highs))) << 2);
    // The multiplication moves each of four bits to a byte of its own.
    store<u32>(out + i, ((inside ^ 15) * 0x204081) & 0x01010101);
  }
}

/**
 * Looks up the offsets of a region at `seconds`, in the stretches of src/functions/datetime/time-zone.ts, of which it has `known`
 * from `firstSecond` on. It lists the rows where the offset is not known to be steady for `margin` seconds either way, and returns
 * how many. The offset of a NULL is 0.
 */
export function lookUpOffsets(
  seconds: In, nulls: In, count: usize, stretches: In, known: u32, firstSecond: f64, stretchBits: u32, margin: u32, out: Out, misses: Out,
): u32 {
  let missed: u32 = 0;
  const origin = reinterpret<u64>(MAGIC + firstSecond);
  for (let i: usize = 0; i < count; i++) {
    const since = reinterpret<u64>(load<f64>(seconds + 8 * i) + MAGIC) - origin;
    const first = (since - margin) >> stretchBits;
    const last = (since + margin) >> stretchBits;
    const isKnown = <u32>(first < <u64>known) & <u32>(last < <u64>known);
    const stretch = load<i32>(stretches + 4 * (<u32>first & -isKnown));
    const isSteady = isKnown & stretch & <u32>(stretch == load<i32>(stretches + 4 * (<u32>last & -isKnown)));
    const isWanted = <u32>!isSet(nulls, i);
    store<i32>(out + 4 * i, (stretch >> 1) & -isWanted);
    store<u32>(misses + 4 * missed, i);
    missed += isWanted & ~isSteady;
  }
  return missed;
}
