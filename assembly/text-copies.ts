// Makes strings from copies of others.
import { In, Out } from './arrays';
import { copyLoosely, isSet } from './bytes';
import { asciiPrefix, intAt, lengthAt, positions, setInt, startAt } from './text';
import { characterBefore, countCharacters, sizeOf, skipCharacters } from './utf8';

/** Adds each string's length to its row's size, and returns their sum. */
export function addLengths(starts: In, ends: In, count: i32, sizes: Out): f64 {
  let bytes: u64 = 0;
  for (let row = 0; row < count; row++) {
    setInt(sizes, row, intAt(sizes, row) + lengthAt(starts, ends, row));
    bytes += lengthAt(starts, ends, row);
  }
  return <f64>bytes;
}

/** Turns each size into the sum of those before it. */
export function sizesToCursors(sizes: Out, count: i32): void {
  for (let row = 0, sum = 0; row < count; row++) {
    const size = intAt(sizes, row);
    setInt(sizes, row, sum);
    sum += size;
  }
}

/** Copies each string to its row's cursor, and moves that on. What follows in `out` is kept, unless this is the first column. */
export function appendColumn(data: In, starts: In, ends: In, count: i32, isFirst: bool, cursors: Out, out: Out): void {
  for (let row = 0; row < count; row++) {
    let from = startAt(data, starts, row), to = out + intAt(cursors, row), left = lengthAt(starts, ends, row);
    setInt(cursors, row, intAt(cursors, row) + left);
    if (isFirst) {
      copyLoosely(to, from, left);
      continue;
    }
    for (; left > 16; left -= 16, from += 16, to += 16) v128.store(to, v128.load(from));
    v128.store(to, v128.bitselect(v128.load(from), v128.load(to), i8x16.lt_s(positions(), i8x16.splat(<i8>left))));
  }
}

/** The offsets of each string `times` over. Returns the bytes in all. */
export function measureRepeats(starts: In, ends: In, times: In, nulls: In, count: i32, offsets: Out): f64 {
  let bytes: f64 = 0;
  setInt(offsets, 0, 0);
  for (let row = 0; row < count; row++) {
    if (!isSet(nulls, row)) bytes += <f64>lengthAt(starts, ends, row) * <f64>max(intAt(times, row), 0);
    setInt(offsets, row + 1, <i32>bytes);
  }
  return bytes;
}

/** The offsets of the fills that bring each string up to its length. Returns their bytes in all. */
export function measurePadding(
  data: In, starts: In, ends: In, fills: In, fillStarts: In, fillEnds: In, isText: bool, lengths: In, nulls: In, count: i32, offsets: Out,
): f64 {
  let bytes: f64 = 0;
  setInt(offsets, 0, 0);
  for (let row = 0; row < count; row++) {
    const length = lengthAt(starts, ends, row), fill = startAt(fills, fillStarts, row), fillBytes = lengthAt(fillStarts, fillEnds, row);
    const missing = max(max(intAt(lengths, row), 0) - (isText ? countCharacters(startAt(data, starts, row), length) : length), 0);
    if (fillBytes > 0 && !isSet(nulls, row)) {
      const each = isText && fillBytes > 1 ? countCharacters(fill, fillBytes) : fillBytes;
      bytes += each == fillBytes ? <f64>missing : <f64>(missing / each) * <f64>fillBytes + <f64>skipCharacters(fill, fillBytes, missing % each);
    }
    setInt(offsets, row + 1, <i32>bytes);
  }
  return bytes;
}

/** Fills each row's stretch of `out` with its string, over and over. */
export function cycleStrings(data: In, starts: In, ends: In, offsets: In, count: i32, out: Out): void {
  for (let row = 0; row < count; row++) {
    const from = startAt(data, starts, row), length = lengthAt(starts, ends, row), end = out + intAt(offsets, row + 1);
    let to = out + intAt(offsets, row);
    if (length == 1) for (; to < end; to += 16) v128.store(to, v128.load8_splat(from));
    else for (; to < end; to += length) copyLoosely(to, from, min<usize>(length, end - to));
  }
}

export function reverseCharacters(data: In, starts: In, ends: In, count: i32, out: Out, offsets: Out): void {
  let to = out;
  setInt(offsets, 0, 0);
  for (let row = 0; row < count; row++) {
    const start = startAt(data, starts, row), length = lengthAt(starts, ends, row);
    if (asciiPrefix(start, length) == length) {
      for (let done = 0; done < length; done += 16) {
        const bytes = v128.load(start + length - done - 16);
        v128.store(to + done, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
      }
    } else {
      for (let left = length; left > 0; ) {
        const size = sizeOf(characterBefore(start + left, left));
        store<u32>(to + length - left, load<u32>(start + left - size));
        left -= size;
      }
    }
    setInt(offsets, row + 1, <i32>((to += length) - out));
  }
}
