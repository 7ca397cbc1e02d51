const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;

/** A bit for each of 16 bytes that may end a field or matter inside one. */
@inline
function marksOf(at: usize, sep: v128, quote: v128, escape: v128): u64 {
  const bytes = v128.load(at);
  const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(LF)), i8x16.eq(bytes, i8x16.splat(CR)));
  const quoting = v128.or(i8x16.eq(bytes, quote), i8x16.eq(bytes, escape));
  return <u64>i8x16.bitmask(v128.or(v128.or(lineEnds, quoting), i8x16.eq(bytes, sep)));
}

/** Whether a line holds nothing but separators and blanks. */
@inline
function isBare(at: usize, sep: u8): bool {
  let byte = load<u8>(at);
  while (byte != LF && byte != CR && (byte == sep || byte <= SPACE)) byte = load<u8>(++at);
  return byte == LF || byte == CR;
}

/**
 * Finds the fields of CSV rows, as CsvTokenizer does, until it meets a row that is not plain: one with an escape or a
 * line break inside quotes, a stray quote, a comment or nothing but separators. Returns the number of rows.
 *
 * Positions count from `text`, and a line feed must follow `end`. `cursor` holds the position to start from, and gets
 * the one to go on from. `cells` gets the starts of `columns` columns of `stride` cells, and after them their ends.
 * `rows` gets `stride` starts of rows, then as many ends, then as many widths.
 */
export function csvRows(
  text: usize, cursor: usize, stopAt: usize, end: usize, sep: u8, quote: u8, escape: u8, comment: i32,
  columns: i32, stride: usize, maxRows: i32, cells: usize, rows: usize,
): i32 {
  const seps = i8x16.splat(sep);
  const quotes = i8x16.splat(quote);
  const escapes = i8x16.splat(escape);
  const strideBytes = stride << 2;
  const toEnds = <usize>columns * strideBytes;
  let rowStart = <usize>load<u32>(cursor);
  let fieldStart = rowStart;
  let row = 0;
  let width = 0;
  let cell = cells;
  let isInQuotes = false;
  /** Where the field ends if it has just closed its quotes. */
  let afterQuote: usize = 0;

  for (let block = rowStart; block <= end; block += 64) {
    const from = text + block;
    let marks = marksOf(from, seps, quotes, escapes) | (marksOf(from + 16, seps, quotes, escapes) << 16)
      | (marksOf(from + 32, seps, quotes, escapes) << 32) | (marksOf(from + 48, seps, quotes, escapes) << 48);
    for (; marks != 0; marks &= marks - 1) {
      const at = block + <usize>ctz(marks);
      const byte = load<u8>(text + at);
      let start = fieldStart;
      let stop = at;
      if (byte != sep || isInQuotes || afterQuote != 0) {
        const endsField = byte == sep || byte == LF || byte == CR;
        if (isInQuotes) {
          if (byte == sep) continue;
          if (byte != quote) return row;
          isInQuotes = false;
          afterQuote = at + 1;
          continue;
        }
        if (afterQuote != 0) {
          if (at != afterQuote || !endsField) return row;
          afterQuote = 0;
          // The cell of "" starts and ends at 0.
          start = at - fieldStart == 2 ? 0 : fieldStart + 1;
          stop = at - fieldStart == 2 ? 0 : at - 1;
        } else if (!endsField) {
          isInQuotes = byte == quote && at == fieldStart;
          continue;
        }
      }
      if (width++ < columns) {
        store<u32>(cell, <u32>start);
        store<u32>(cell + toEnds, <u32>stop);
        cell += strideBytes;
      }
      fieldStart = at + 1;
      if (byte == sep) continue;

      if (at >= end) return row;
      if (at > rowStart) {
        if (<i32>load<u8>(text + rowStart) == comment || isBare(text + rowStart, sep)) return row;
        for (let missing = width; missing < columns; missing++, cell += strideBytes) {
          store<u32>(cell, <u32>at);
          store<u32>(cell + toEnds, <u32>at);
        }
        const entry = rows + (<usize>row << 2);
        row++;
        store<u32>(entry, <u32>rowStart);
        store<u32>(entry + strideBytes, <u32>at);
        store<i32>(entry + 2 * strideBytes, width);
      }
      rowStart = at + 1;
      store<u32>(cursor, <u32>rowStart);
      if (row == maxRows || rowStart >= stopAt) return row;
      width = 0;
      cell = cells + (<usize>row << 2);
    }
  }
  return row;
}
