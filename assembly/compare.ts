// Comparisons of whole vectors. An operand's `step` is 1, or 0 when all of its rows are equal.
import { In, Out } from './arrays';
import { areEqual, entryOf, isSet, orderOf } from './bytes';
import { highOf, lowOf } from './exact';

const EQUAL = 0;
const LESS = 1;
const LESS_OR_EQUAL = 2;

@inline
function testIntegers(operator: u32, a: usize, b: usize): v128 {
  const x = v128.load(a);
  const y = v128.load(b);
  return operator == EQUAL ? i32x4.eq(x, y) : operator == LESS ? i32x4.lt_s(x, y) : i32x4.le_s(x, y);
}

/** Four vectors of 32-bit masks as 16 flags. */
@inline
function storeMasks(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, i8x16.abs(i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d))));
}

@inline
function compareIntegersBy(operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, count: usize, out: usize): void {
  for (const end = out + count; out < end; out += 16, a += 64 * aStep, b += 64 * bStep) {
    storeMasks(
      out,
      testIntegers(operator, a, b),
      testIntegers(operator, a + 16, b + 16),
      testIntegers(operator, a + 32, b + 32),
      testIntegers(operator, a + 48, b + 48),
    );
  }
}

export function compareIntegers(operator: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, out: Out): void {
  if (operator == EQUAL) compareIntegersBy(EQUAL, a, aStep, b, bStep, count, out);
  else if (operator == LESS) compareIntegersBy(LESS, a, aStep, b, bStep, count, out);
  else compareIntegersBy(LESS_OR_EQUAL, a, aStep, b, bStep, count, out);
}

/** NaN equals itself and is above every number. */
@inline
function testPair(operator: u32, a: usize, b: usize): v128 {
  const x = v128.load(a);
  const y = v128.load(b);
  if (operator == EQUAL) return v128.or(f64x2.eq(x, y), v128.and(f64x2.ne(x, x), f64x2.ne(y, y)));
  return operator == LESS ? v128.andnot(f64x2.eq(x, x), f64x2.le(y, x)) : v128.or(f64x2.le(x, y), f64x2.ne(y, y));
}

@inline
function testDoubles(operator: u32, a: usize, b: usize): v128 {
  return i16x8.narrow_i32x4_s(testPair(operator, a, b), testPair(operator, a + 16, b + 16));
}

@inline
function compareDoublesBy(operator: u32, a: usize, aStep: usize, b: usize, bStep: usize, count: usize, out: usize): void {
  for (const end = out + count; out < end; out += 16, a += 128 * aStep, b += 128 * bStep) {
    storeMasks(
      out,
      testDoubles(operator, a, b),
      testDoubles(operator, a + 32, b + 32),
      testDoubles(operator, a + 64, b + 64),
      testDoubles(operator, a + 96, b + 96),
    );
  }
}

export function compareDoubles(operator: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, out: Out): void {
  if (operator == EQUAL) compareDoublesBy(EQUAL, a, aStep, b, bStep, count, out);
  else if (operator == LESS) compareDoublesBy(LESS, a, aStep, b, bStep, count, out);
  else compareDoublesBy(LESS_OR_EQUAL, a, aStep, b, bStep, count, out);
}

export function compareWords(operator: u32, width: u32, a: In, aStep: usize, b: In, bStep: usize, count: usize, out: Out): void {
  const ifLess = <u32>(operator != EQUAL);
  const ifEqual = <u32>(operator != LESS);
  for (let i: usize = 0; i < count; i++) {
    const x = lowOf(a, width, i * aStep);
    const y = lowOf(b, width, i * bStep);
    let isLess = <u32>(x < y);
    let isEqual = <u32>(x == y);
    if (width == 4) {
      const xHigh = highOf(a, 4, i * aStep);
      const yHigh = highOf(b, 4, i * bStep);
      isLess = <u32>(xHigh < yHigh) | (<u32>(xHigh == yHigh) & <u32>(<u64>x < <u64>y));
      isEqual &= <u32>(xHigh == yHigh);
    }
    store<u8>(out + i, (isLess & ifLess) | (isEqual & ifEqual));
  }
}

export function compareStrings(
  operator: u32,
  a: In, aStarts: In, aEnds: In, aCodes: In,
  b: In, bStarts: In, bEnds: In, bCodes: In,
  nulls: In, count: usize, out: Out,
): void {
  for (let row: usize = 0; row < count; row++) {
    let holds = false;
    if (!isSet(nulls, row)) {
      const x = entryOf(aCodes, row);
      const y = entryOf(bCodes, row);
      const xStart = load<u32>(aStarts + x);
      const yStart = load<u32>(bStarts + y);
      const xLength = load<u32>(aEnds + x) - xStart;
      const yLength = load<u32>(bEnds + y) - yStart;
      if (operator == EQUAL) holds = areEqual(a + xStart, xLength, b + yStart, yLength);
      else holds = orderOf(a + xStart, xLength, b + yStart, yLength) < <i32>(operator == LESS_OR_EQUAL);
    }
    store<u8>(out + row, holds);
  }
}

// The kernels below keep the pairs `(aRows[i], bRows[i])` whose values are equal, where NULL equals NULL. They move those
// to the front of both lists, and return how many there are.

@inline
function keepPair(aRows: usize, bRows: usize, kept: usize, x: u32, y: u32, aNulls: usize, bNulls: usize, isEqual: bool): usize {
  store<u32>(aRows + 4 * kept, x);
  store<u32>(bRows + 4 * kept, y);
  if (!(aNulls | bNulls)) return kept + <usize>isEqual;
  const nullSides = <u32>isSet(aNulls, x) + <u32>isSet(bNulls, y);
  return kept + <usize>(nullSides == 0 ? isEqual : nullSides == 2);
}

@inline
function keepEqualAs<T>(a: usize, aNulls: usize, b: usize, bNulls: usize, aRows: usize, bRows: usize, count: usize): usize {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const x = load<u32>(aRows + 4 * i);
    const y = load<u32>(bRows + 4 * i);
    let isEqual: bool;
    if (isVector<T>()) {
      isEqual = !v128.any_true(v128.xor(v128.load(a + 16 * x), v128.load(b + 16 * y)));
    } else {
      const p = load<T>(a + sizeof<T>() * x);
      const q = load<T>(b + sizeof<T>() * y);
      isEqual = p == q;
      if (isFloat<T>()) isEqual = <bool>(<u32>isEqual | (<u32>(p != p) & <u32>(q != q)));
    }
    kept = keepPair(aRows, bRows, kept, x, y, aNulls, bNulls, isEqual);
  }
  return kept;
}

/** For values of 1, 4, 8 or 16 `bytes`. */
export function keepEqualValues(bytes: u32, areDoubles: bool, a: In, aNulls: In, b: In, bNulls: In, aRows: Out, bRows: Out, count: usize): u32 {
  if (areDoubles) return keepEqualAs<f64>(a, aNulls, b, bNulls, aRows, bRows, count);
  if (bytes == 8) return keepEqualAs<u64>(a, aNulls, b, bNulls, aRows, bRows, count);
  if (bytes == 4) return keepEqualAs<u32>(a, aNulls, b, bNulls, aRows, bRows, count);
  if (bytes == 1) return keepEqualAs<u8>(a, aNulls, b, bNulls, aRows, bRows, count);
  return keepEqualAs<v128>(a, aNulls, b, bNulls, aRows, bRows, count);
}

export function keepEqualStrings(
  a: In, aStarts: In, aEnds: In, aCodes: In, aNulls: In,
  b: In, bStarts: In, bEnds: In, bCodes: In, bNulls: In,
  aRows: Out, bRows: Out, count: usize,
): u32 {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const x = load<u32>(aRows + 4 * i);
    const y = load<u32>(bRows + 4 * i);
    let isEqual = false;
    if (!isSet(aNulls, x) && !isSet(bNulls, y)) {
      const xEntry = entryOf(aCodes, x);
      const yEntry = entryOf(bCodes, y);
      const xStart = load<u32>(aStarts + xEntry);
      const yStart = load<u32>(bStarts + yEntry);
      isEqual = areEqual(a + xStart, load<u32>(aEnds + xEntry) - xStart, b + yStart, load<u32>(bEnds + yEntry) - yStart);
    }
    kept = keepPair(aRows, bRows, kept, x, y, aNulls, bNulls, isEqual);
  }
  return kept;
}
