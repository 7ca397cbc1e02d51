// Arithmetic sequences of 64-bit integers.
import { In, Out } from './arrays';
import { isSet } from './bytes';

/** Without `steps`, a row's step is `unit` towards its stop. */
@inline
function stepOf(start: i64, stop: i64, steps: usize, unit: f64, row: usize): i64 {
  return steps ? load<i64>(steps + 8 * row) : select<i64>(<i64>unit, -(<i64>unit), start <= stop);
}

/** Writes each sequence's size. Returns the first row whose step leads away from its stop or whose size is over `most`, or -1. */
export function measureSequences(starts: In, stops: In, steps: In, unit: f64, nulls: In, count: usize, most: u32, sizes: Out): i32 {
  for (let row: usize = 0; row < count; row++) {
    const start = load<i64>(starts + 8 * row);
    const stop = load<i64>(stops + 8 * row);
    const step = stepOf(start, stop, steps, unit, row);
    let strides: u64 = 0;
    if (start != stop && !isSet(nulls, row)) {
      if (start < stop ? step <= 0 : step >= 0) return <i32>row;
      strides = <u64>(start < stop ? stop - start : start - stop);
      if (abs(step) != 1) strides /= <u64>abs(step);
      if (strides >= most) return <i32>row;
    }
    store<u32>(sizes + 4 * row, isSet(nulls, row) ? 0 : <u32>strides + 1);
  }
  return -1;
}

/** Writes the members, as integers of `bytes`, 4 or 8. `out` needs room for 8 more. */
export function fillSequences(starts: In, stops: In, steps: In, unit: f64, offsets: In, count: usize, bytes: u32, out: Out): void {
  for (let row: usize = 0; row < count; row++) {
    const start = load<i64>(starts + 8 * row);
    const step = stepOf(start, load<i64>(stops + 8 * row), steps, unit, row);
    const end = out + bytes * (load<u32>(offsets + 4 * row, 4) - load<u32>(offsets + 4 * row));
    if (bytes == 8) {
      for (let value = start; out < end; out += 8, value += step) store<i64>(out, value);
    } else {
      const stride = i32x4.splat(4 * <i32>step);
      let values = i32x4.add(i32x4.splat(<i32>start), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(<i32>step)));
      for (; out < end; out += 32, values = i32x4.add(values, stride)) {
        v128.store(out, values);
        v128.store(out, (values = i32x4.add(values, stride)), 16);
      }
    }
    out = end;
  }
}
