// Joins the strings of each list into one.
import { In, Out } from './arrays';
import { copyLoosely, isSet } from './bytes';

@inline
function lengthAt(starts: usize, ends: usize, row: usize): usize {
  return load<u32>(ends + 4 * row) - load<u32>(starts + 4 * row);
}

/** At least as many bytes as `joinMembers` writes for these strings, one for each row, if it writes one for every member. */
export function bytesForEachMember(offsets: In, count: usize, starts: In, ends: In): f64 {
  let bytes: u64 = 0;
  for (let row: usize = 0; row < count; row++) bytes += <u64>lengthAt(offsets, offsets + 4, row) * lengthAt(starts, ends, row);
  return <f64>bytes;
}

/**
 * The members have no dictionary, and there is a separator and a text for NULLs for each row. Without the latter, a NULL is left out.
 * `open` and `close` are bytes to put around each list, or 0. It may write 16 bytes too many.
 */
export function joinMembers(
  offsets: In, count: usize, data: In, starts: In, ends: In, nulls: In,
  separators: In, separatorStarts: In, separatorEnds: In, nullTexts: In, nullStarts: In, nullEnds: In,
  open: u32, close: u32, out: Out, outOffsets: Out,
): void {
  let at = out;
  store<u32>(outOffsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const separator = separators + load<u32>(separatorStarts + 4 * row);
    const separatorLength = lengthAt(separatorStarts, separatorEnds, row);
    store<u8>(at, open);
    at += <usize>(open != 0);
    let gap: usize = 0;
    for (let i = load<u32>(offsets + 4 * row), end = load<u32>(offsets + 4 * row, 4); i < end; i++) {
      let from = data + load<u32>(starts + 4 * i);
      let length = lengthAt(starts, ends, i);
      if (isSet(nulls, i)) {
        if (!nullTexts) continue;
        from = nullTexts + load<u32>(nullStarts + 4 * row);
        length = lengthAt(nullStarts, nullEnds, row);
      }
      copyLoosely(at, separator, gap);
      copyLoosely(at + gap, from, length);
      at += gap + length;
      gap = separatorLength;
    }
    store<u8>(at, close);
    at += <usize>(close != 0);
    store<u32>(outOffsets + 4 * row, at - out, 4);
  }
}
