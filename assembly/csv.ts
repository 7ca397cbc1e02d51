import { In, Out } from './arrays';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;

/** A bit for each of 16 bytes that is one of three. */
@inline
function marksAmong16(bytes: v128, first: v128, second: v128, third: v128): u64 {
  return <u64>i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, first), i8x16.eq(bytes, second)), i8x16.eq(bytes, third)));
}

@inline
function marksAmong64(at: usize, first: v128, second: v128, third: v128): u64 {
  return marksAmong16(v128.load(at), first, second, third) | (marksAmong16(v128.load(at, 16), first, second, third) << 16)
    | (marksAmong16(v128.load(at, 32), first, second, third) << 32) | (marksAmong16(v128.load(at, 48), first, second, third) << 48);
}

@inline
function placesAmong64(at: usize, byte: v128): u64 {
  return <u64>i8x16.bitmask(i8x16.eq(v128.load(at), byte)) | (<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 16), byte)) << 16)
    | (<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 32), byte)) << 32) | (<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 48), byte)) << 48);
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
 * line break inside quotes, a stray quote, a comment or nothing but separators. It goes on from `row`, and returns the next row.
 *
 * `cursor` holds the position of `rest`, the text that is left, and gets the one to go on from. A row must end before `end`.
 * The other arrays are the tokenizer's.
 */
export function csvRows(
  rest: In, cursor: Out, stopAt: usize, end: usize, sep: u8, quote: u8, escape: u8, comment: i32,
  columns: i32, stride: usize, row: i32, maxRows: i32, cells: Out, cellEnds: Out, rowStarts: Out, rowEnds: Out, widths: Out,
): i32 {
  const seps = i8x16.splat(sep);
  const quotes = i8x16.splat(quote);
  const escapes = i8x16.splat(escape);
  const feeds = i8x16.splat(LF);
  const returns = i8x16.splat(CR);
  const strideBytes = stride << 2;
  const toEnds = cellEnds - cells;
  let rowStart = <usize>load<u32>(cursor);
  const text = rest - rowStart;

  while (row < maxRows && rowStart < stopAt) {
    const first = load<u8>(text + rowStart);
    if (first == LF || first == CR) {
      rowStart++;
      continue;
    }
    let fieldStart = rowStart;
    let width = 0;
    let cell = cells + (<usize>row << 2);
    /** Where the search goes on, and in the end where the row ends. */
    let at = rowStart;
    let lastStart: usize = 0;
    let lastEnd: usize = 0;
    // Each round takes the separators up to a quote or a line end, so a short row without quotes takes one.
    while (true) {
      if (at >= end) return finish(cursor, rowStart, row);
      const block = at;
      const stops = marksAmong64(text + block, feeds, returns, quotes);
      for (let marks = placesAmong64(text + block, seps) & (stops - 1) & ~stops; marks != 0; marks &= marks - 1) {
        const found = block + <usize>ctz(marks);
        if (width++ < columns) {
          store<u32>(cell, <u32>fieldStart);
          store<u32>(cell + toEnds, <u32>found);
          cell += strideBytes;
        }
        fieldStart = found + 1;
      }
      at = block + <usize>ctz(stops);
      if (stops == 0) continue;
      lastStart = fieldStart;
      lastEnd = at;
      if (load<u8>(text + at) != quote) break;
      if (at++ != fieldStart) continue;

      let after: u8 = 0;
      while (true) {
        let inside = 0;
        for (; inside == 0 && at < end; at += 16) {
          const bytes = v128.load(text + at);
          inside = <i32>marksAmong16(bytes, feeds, returns, quotes) | i8x16.bitmask(i8x16.eq(bytes, escapes));
        }
        at += <usize>ctz(inside) - 16;
        if (inside == 0 || at + 1 >= end || load<u8>(text + at) != quote) return finish(cursor, rowStart, row);
        // The cell of "" starts and ends at 0.
        lastStart = at == fieldStart + 1 ? 0 : fieldStart + 1;
        lastEnd = at == fieldStart + 1 ? 0 : at;
        after = load<u8>(text + ++at);
        if (after != sep) break;
        if (width++ < columns) {
          store<u32>(cell, <u32>lastStart);
          store<u32>(cell + toEnds, <u32>lastEnd);
          cell += strideBytes;
        }
        fieldStart = ++at;
        if (load<u8>(text + at) != quote) break;
        at++;
      }
      if (after == LF || after == CR) break;
      if (after != sep) return finish(cursor, rowStart, row);
    }

    if (at >= end || <i32>first == comment || isBare(text + rowStart, sep)) break;
    for (let column = width++; column < columns; column++, cell += strideBytes) {
      store<u32>(cell, <u32>lastStart);
      store<u32>(cell + toEnds, <u32>lastEnd);
      lastStart = lastEnd = at;
    }
    const entry = <usize>(row++) << 2;
    store<u32>(rowStarts + entry, <u32>rowStart);
    store<u32>(rowEnds + entry, <u32>at);
    store<i32>(widths + entry, width);
    rowStart = at + 1;
  }
  return finish(cursor, rowStart, row);
}

@inline
function finish(cursor: usize, position: usize, rows: i32): i32 {
  store<u32>(cursor, <u32>position);
  return rows;
}
