// Reads the usual numbers from cells, with no branch that depends on their digits. Cell `i` is the bytes from
// `text + starts[i]` up to `text + ends[i]`. Each kernel lists the cells that it leaves in `misses`, and returns how many.
// A `mark` is the decimal separator, or -1 for none.

const MINUS: u8 = 0x2d;
const ZERO: u8 = 0x30;
const MAX_SAFE: i64 = 9007199254740991;

const POWERS = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]);
/** The 16 bytes from `n` on have their last `n` set. */
const LAST_LANES = memory.data<i8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1]);
/** Vectors are loaded from here, since V8 would build a constant anew in each round of a loop. */
const VECTORS = memory.data<u32>([
  0x30303030, 0x30303030, 0x30303030, 0x30303030, 0x76767676, 0x76767676, 0x76767676, 0x76767676,
  0x0a010a01, 0x0a010a01, 0x0a010a01, 0x0a010a01, 0x00010064, 0x00010064, 0x00010064, 0x00010064,
  0x00012710, 0x00012710, 0x00012710, 0x00012710,
], 16);

/** The digits after the mark in the `length` bytes before `end`, or -1 unless they are 1 to 16 digits with at most one mark inside. */
@inline
function scaleOf(end: usize, length: i32, marks: v128): i32 {
  const bytes = v128.load(end - 16);
  const inCell = (0xffff0000 >>> <u32>length) & 0xffff;
  const others = i8x16.bitmask(i8x16.add_sat_u(i8x16.sub(bytes, v128.load(VECTORS)), v128.load(VECTORS, 16))) & inCell;
  const mark = i8x16.bitmask(i8x16.eq(bytes, marks)) & inCell & (inCell << 1) & 0x7fff;
  const faults = (others ^ mark) | (mark & (mark - 1)) | ((length - 1) & ~15);
  return select<i32>(15 - ctz(mark | 0x8000), -1, faults == 0);
}

/** The digits of such a number, without its mark. */
@inline
function digitsOf(end: usize, length: i32, scale: i32): i64 {
  const hasMark = <i32>(scale != 0);
  const afterMark = v128.load(LAST_LANES + <usize>select<i32>(scale, 16, scale != 0));
  const joined = v128.bitselect(v128.load(end - 16), v128.load(end - 17), afterMark);
  const digits = v128.and(i8x16.sub(joined, v128.load(VECTORS)), v128.load(LAST_LANES + <usize>(length - hasMark)));
  const pairs = i16x8.shr_u(i16x8.mul(digits, v128.load(VECTORS, 32)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, v128.load(VECTORS, 48));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(VECTORS, 64));
  return <i64>i32x4.extract_lane(eights, 0) * 100000000 + <i64>i32x4.extract_lane(eights, 1);
}

const AS_INT32 = 0;
const AS_EXACT = 1;
const AS_DOUBLE = 2;

/** `form` is one of the three above. The first two are scaled by `wantedScale` digits, and must be below `limit`. */
export function readNumberCells(
  text: usize, starts: usize, ends: usize, count: i32, misses: usize, values: usize,
  mark: i32, form: i32, wantedScale: i32, limit: f64,
): i32 {
  const marks = i8x16.splat(<i8>mark);
  let missed = 0;
  for (let i: usize = 0; i < <usize>count; i++) {
    const start = load<i32>(starts + (i << 2));
    const end = load<i32>(ends + (i << 2));
    if (end > start) {
      const isNegative = <i32>(load<u8>(text + <usize>start) == MINUS);
      const length = end - start - isNegative;
      const scale = scaleOf(text + <usize>end, length, marks);
      if (scale >= 0 && (scale == 0 || mark >= 0)) {
        const digits = digitsOf(text + <usize>end, length, scale);
        const signed = (digits ^ -<i64>isNegative) + <i64>isNegative;
        if (form == AS_DOUBLE) {
          // Both operands are exact, so the one rounding is that of the division.
          const magnitude = <f64>digits / load<f64>(POWERS + (<usize>scale << 3));
          store<i64>(values + (i << 3), reinterpret<i64>(magnitude) | (<i64>isNegative << 63));
          if (digits <= MAX_SAFE) continue;
        } else if (<u32>(wantedScale - scale) <= 15) {
          const value = <f64>signed * load<f64>(POWERS + (<usize>(wantedScale - scale) << 3));
          if (form == AS_INT32) store<i32>(values + (i << 2), <i32>signed);
          else store<f64>(values + (i << 3), value);
          if (abs(value) < limit) continue;
        }
      }
    }
    store<u32>(misses + (<usize>(missed++) << 2), i);
  }
  return missed;
}

/**
 * Writes the most digits before the mark and after it to `out`. It passes over empty cells, and leaves numbers with a
 * leading zero and whole ones of over `maxInteger` digits.
 */
export function surveyNumberCells(
  text: usize, starts: usize, ends: usize, count: i32, misses: usize, out: usize, mark: i32, maxInteger: i32,
): i32 {
  const marks = i8x16.splat(<i8>mark);
  let missed = 0;
  let mostWhole = 0;
  let mostScale = 0;
  for (let i: usize = 0; i < <usize>count; i++) {
    const start = load<i32>(starts + (i << 2));
    const end = load<i32>(ends + (i << 2));
    if (end == start) continue;
    const first = start + <i32>(load<u8>(text + <usize>start) == MINUS);
    const scale = scaleOf(text + <usize>end, end - first, marks);
    const whole = end - first - scale - <i32>(scale != 0);
    const isZero = <i32>(load<u8>(text + <usize>first) == ZERO);
    const mostAllowed = select<i32>(1, select<i32>(maxInteger, 15, scale == 0), isZero);
    if (scale < 0 || whole > mostAllowed || (mark < 0 && scale != 0)) {
      store<u32>(misses + (<usize>(missed++) << 2), i);
    } else {
      mostWhole = max(mostWhole, whole - isZero);
      mostScale = max(mostScale, scale);
    }
  }
  store<i32>(out, mostWhole);
  store<i32>(out, mostScale, 4);
  return missed;
}
