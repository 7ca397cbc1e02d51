// Powers and hypotenuses, by the methods of fdlibm, which Java's StrictMath prescribes. Spark's results follow from those to the last bit, and
// JavaScript's don't, so the order of the operations matters. A number is often kept as a short `head` and a `tail` that corrects it.
import { In, Out } from './arrays';
import { powerOfTwo } from './double-digits';

/** The first 21 bits, so that products of two heads are exact. */
@inline
function headOf(value: f64): f64 {
  return reinterpret<f64>(reinterpret<u64>(value) & 0xffffffff00000000);
}

/** For the centres 1 and 1.5: the centre, and the head and tail of its logarithm. */
const CENTRES = memory.data<f64>([1, 0, 0, 1.5, 5.84962487220764160156e-1, 1.35003920212974897128e-8]);
/** The first 20 bits of the fractions of sqrt(3/2) and sqrt(3), where the nearest centre changes. */
const TO_SECOND_CENTRE: i64 = 0x3988f;
const TO_NEXT_OCTAVE: i64 = 0xbb67a;
/** 2 / (3 ln 2). */
const SERIES_FACTOR = 9.61796693925975554329e-1;
const SERIES_FACTOR_HEAD = 9.61796700954437255859e-1;
const SERIES_FACTOR_TAIL = -7.02846165095275826516e-9;
const LN2_HEAD = 6.93147182464599609375e-1;
const LN2_TAIL = -1.90465429995776804525e-9;

/** The logarithm to base 2 of a positive normal number, from the series in s = (x - centre) / (x + centre). */
@inline
function storeLogarithm(value: f64, head: usize, tail: usize): void {
  const bits = reinterpret<i64>(value);
  const fraction = (bits >> 32) & 0xfffff;
  const octave = (bits >> 52) - 1023 + <i64>(fraction >= TO_NEXT_OCTAVE);
  const entry = CENTRES + 24 * (<u32>(fraction >= TO_SECOND_CENTRE) & <u32>(fraction < TO_NEXT_OCTAVE));
  const centre = load<f64>(entry);
  const x = reinterpret<f64>(bits - (octave << 52));

  const difference = x - centre;
  const inverse = 1 / (x + centre);
  const s = difference * inverse;
  const sHead = headOf(s);
  const sumHead = headOf(reinterpret<f64>((reinterpret<i64>(x) >> 1) + 0x2008000000000000 + (<i64>(entry != CENTRES) << 50)));
  const sTail = inverse * (difference - sHead * sumHead - sHead * (x - (sumHead - centre)));

  // The logarithm is SERIES_FACTOR * s * (3 + s^2 + rest).
  const square = s * s;
  const late = 2.72728123808534006489e-1 + square * (2.30660745775561754067e-1 + square * 2.06975017800338417784e-1);
  const terms = 5.99999999999994648725e-1 + square * (4.28571428578550184252e-1 + square * (3.33333329818377432918e-1 + square * late));
  const rest = square * square * terms + sTail * (sHead + s);
  const seriesHead = headOf(3 + sHead * sHead + rest);
  const seriesTail = rest - (seriesHead - 3 - sHead * sHead);
  const major = sHead * seriesHead;
  const minor = sTail * seriesHead + seriesTail * s;
  const productHead = headOf(major + minor);
  const scaledHead = SERIES_FACTOR_HEAD * productHead;
  const scaledTail = SERIES_FACTOR_TAIL * productHead + (minor - (productHead - major)) * SERIES_FACTOR + load<f64>(entry, 16);

  const total = headOf(scaledHead + scaledTail + load<f64>(entry, 8) + <f64>octave);
  store<f64>(head, total);
  store<f64>(tail, scaledTail - (total - <f64>octave - load<f64>(entry, 8) - scaledHead));
}

/** 2^(head + tail), or NaN near the ends of the range of doubles. */
@inline
function twoToThe(head: f64, tail: f64): f64 {
  const total = head + tail;
  if (!(abs(total) < 1020)) return NaN;
  const isPastHalf = <i64>(headOf(abs(total)) > 0.5);
  const whole = <i64>(total + copysign(0.5, total)) & -isPastHalf;
  const left = head - <f64>whole;
  const leftHead = headOf(left + tail);
  // What is left is a power of e, whose exponent is z.
  const major = leftHead * LN2_HEAD;
  const minor = (tail - (leftHead - left)) * Math.LN2 + leftHead * LN2_TAIL;
  const z = major + minor;
  const lost = minor - (z - major);
  const square = z * z;
  const late = 6.61375632143793436117e-5 + square * (-1.6533902205465251539e-6 + square * 4.13813679705723846039e-8);
  const curve = z - square * (1.66666666666666019037e-1 + square * (-2.77777777770155933842e-3 + square * late));
  return (1 - ((z * curve) / (curve - 2) - (lost + z * lost) - z)) * powerOfTwo(<i32>whole);
}

/** Gives NaN for what it leaves: subnormal and non-finite numbers, huge exponents, and results that are out of range or not real. */
export function raiseToPowers(bases: In, exponents: In, count: usize, out: Out, tails: Out): void {
  // Two loops, since a processor overlaps the rows of a short one.
  for (let at: usize = 0; at < 8 * count; at += 8) storeLogarithm(abs(load<f64>(bases + at)), out + at, tails + at);
  for (let at: usize = 0; at < 8 * count; at += 8) {
    const x = load<f64>(bases + at);
    const y = load<f64>(exponents + at);
    let result: f64 = NaN;
    if (y == 2) result = x * x;
    else if (abs(y) == 1) result = y > 0 ? x : 1 / x;
    else if (abs(x) >= f64.MIN_NORMAL_VALUE && abs(x) < Infinity && abs(y) <= 2147483648.0) {
      const head = load<f64>(out + at);
      result = y == 0.5 ? sqrt(x) : twoToThe(headOf(y) * head, (y - headOf(y)) * head + y * load<f64>(tails + at));
      if (x < 0) result = y != trunc(y) ? NaN : <i64>y & 1 ? -result : result;
    }
    store<f64>(out + at, result);
  }
}

/** For magnitudes whose squares are in range, the longer first. */
@inline
function hypotenuseOf(long: f64, short: f64): f64 {
  const excess = long - short;
  if (excess > short) return sqrt(headOf(long) * headOf(long) + (short * short + (long - headOf(long)) * (long + headOf(long))));
  // The sum of the squares is also 2 * long * short + excess^2.
  const twice = headOf(2 * long);
  return sqrt(twice * headOf(short) + (excess * excess + (twice * (short - headOf(short)) + (2 * long - twice) * short)));
}

export function findHypotenuses(xs: In, ys: In, count: usize, out: Out): void {
  for (let at: usize = 0; at < 8 * count; at += 8) {
    const x = abs(load<f64>(xs + at));
    const y = abs(load<f64>(ys + at));
    const long = max(x, y);
    const short = min(x, y);
    let result = x == Infinity || y == Infinity ? Infinity : long + short;
    if (result != 0 && long < Infinity && (reinterpret<i64>(long) >> 32) - (reinterpret<i64>(short) >> 32) <= 60 << 20) {
      const exponent = long > powerOfTwo(500) ? -600 : short >= powerOfTwo(-500) ? 0 : short < f64.MIN_NORMAL_VALUE ? 1022 : 600;
      result = hypotenuseOf(long * powerOfTwo(exponent), short * powerOfTwo(exponent)) * powerOfTwo(-exponent);
    }
    store<f64>(out + at, result);
  }
}
