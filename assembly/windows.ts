// The runs and frames of a window's sorted rows. Each is a first row in `starts`, and one past a last row in `ends`.
import { In, Out } from './arrays';

@inline
function differsFromLast(values: usize, bytes: u32, areDoubles: bool, row: usize): u32 {
  const at = values + bytes * row;
  if (bytes == 4) return <u32>(load<u32>(at) != load<u32>(at - 4));
  if (bytes == 1) return <u32>(load<u8>(at) != load<u8>(at - 1));
  if (bytes == 16) return <u32>v128.any_true(v128.xor(v128.load(at), v128.load(at - 16)));
  if (!areDoubles) return <u32>(load<u64>(at) != load<u64>(at - 8));
  return <u32>(load<f64>(at) != load<f64>(at - 8)) & ~(<u32>isNaN(load<f64>(at)) & <u32>isNaN(load<f64>(at - 8)));
}

/** Sets the flag of each row whose value, of so many `bytes`, differs from the one before. */
export function flagChanges(values: In, bytes: u32, areDoubles: bool, nulls: In, count: usize, flags: Out): void {
  for (let row: usize = 1; row < count; row++) {
    let differs = differsFromLast(values, bytes, areDoubles, row);
    if (nulls) differs = (differs & ~(<u32>load<u8>(nulls + row))) | (load<u8>(nulls + row) ^ load<u8>(nulls + row - 1));
    store<u8>(flags + row, load<u8>(flags + row) | differs);
  }
}

/** The run of each of the rows from `first` on, which flags start. The outermost runs reach to `start` and `end`. */
export function runsOfFlags(flags: In, count: usize, first: u32, start: u32, end: u32, starts: Out, ends: Out): void {
  for (let i: usize = 0, back = count - 1; i < count; i++, back--) {
    store<u32>(starts + 4 * i, (start = select<u32>(first + i, start, load<u8>(flags + i))));
    store<u32>(ends + 4 * back, end);
    end = select<u32>(first + back, end, load<u8>(flags + back));
  }
}

/** Counts on from `first`, but keeps each number from `lows[i]` to `highs[i]`. */
export function countWithin(first: f64, lows: In, highs: In, count: usize, out: Out): void {
  for (let i: usize = 0, number = <i64>first; i < count; i++, number++) {
    store<u32>(out + 4 * i, <u32>min<i64>(max<i64>(number, load<u32>(lows + 4 * i)), load<u32>(highs + 4 * i)));
  }
}

/** Drops each frame that is the same as the one before, and writes each row's frame to `frameOfRow`. Returns how many are left. */
export function distinctFrames(starts: In, ends: In, count: usize, outStarts: Out, outEnds: Out, frameOfRow: Out): u32 {
  let frame = -1;
  let lastStart = -1;
  let lastEnd = -1;
  for (let i: usize = 0; i < count; i++) {
    const start = load<i32>(starts + 4 * i);
    const end = load<i32>(ends + 4 * i);
    frame += <i32>(((start ^ lastStart) | (end ^ lastEnd)) != 0);
    store<i32>(outStarts + 4 * frame, (lastStart = start));
    store<i32>(outEnds + 4 * frame, (lastEnd = end));
    store<i32>(frameOfRow + 4 * i, frame);
  }
  return frame + 1;
}
