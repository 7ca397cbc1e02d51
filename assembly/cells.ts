// Reads short numbers from cells, with no branch that depends on their digits. Cell `i` is the bytes from `text + starts[i]` up to
// `text + ends[i]`. A `mark` is the decimal separator, or -1 for none.
import { In, Out } from './arrays';

const MINUS: u8 = 0x2d;
const ZERO: u8 = 0x30;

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
export function scaleOf(end: usize, length: i32, marks: v128): i32 {
  const bytes = v128.load(end - 16);
  const inCell = (0xffff0000 >>> <u32>length) & 0xffff;
  const others = i8x16.bitmask(i8x16.add_sat_u(i8x16.sub(bytes, v128.load(VECTORS)), v128.load(VECTORS, 16))) & inCell;
  const mark = i8x16.bitmask(i8x16.eq(bytes, marks)) & inCell & (inCell << 1) & 0x7fff;
  const faults = (others ^ mark) | (mark & (mark - 1)) | ((length - 1) & ~15);
  return select<i32>(15 - ctz(mark | 0x8000), -1, faults == 0);
}

/** The digits of such a number, without its mark. */
@inline
export function digitsOf(end: usize, length: i32, scale: i32): i64 {
  const hasMark = <i32>(scale != 0);
  const afterMark = v128.load(LAST_LANES + <usize>select<i32>(scale, 16, scale != 0));
  const joined = v128.bitselect(v128.load(end - 16), v128.load(end - 17), afterMark);
  const digits = v128.and(i8x16.sub(joined, v128.load(VECTORS)), v128.load(LAST_LANES + <usize>(length - hasMark)));
  const pairs = i16x8.shr_u(i16x8.mul(digits, v128.load(VECTORS, 32)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, v128.load(VECTORS, 48));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(VECTORS, 64));
  return <i64>i32x4.extract_lane(eights, 0) * 100000000 + <i64>i32x4.extract_lane(eights, 1);
}

/**
 * Writes the most digits before the mark and after it to `out`. It passes over empty cells, and leaves numbers with a
 * leading zero and whole ones of over `maxInteger` digits. It lists the cells that it leaves in `misses`, and returns how many.
 */
export function surveyNumberCells(
  text: In, starts: In, ends: In, count: i32, misses: Out, out: Out, mark: i32, maxInteger: i32,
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
