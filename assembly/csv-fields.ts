// The fields of CSV that stands in a column, a row to each string. A byte that is switched off is -1.
import { In, Out } from './arrays';
import { copyLoosely, isSet } from './bytes';
import { setInt, startAt } from './text';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;

/** The first of two bytes from `at` on, or `end`. */
@inline
function findEither(at: usize, end: usize, first: v128, second: v128): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const marks = i8x16.bitmask(v128.or(i8x16.eq(bytes, first), i8x16.eq(bytes, second)));
    if (marks != 0) return min(end, at + <usize>ctz(marks));
  }
  return end;
}

/**
 * Finds the fields of each row as CsvTokenizer does. Those of a column start at `column * count`. A row's width is -1 when it has an
 * escape or a stray quote, which leaves it to that class. No row may start at 0, where the field `""` starts and ends.
 */
export function splitCsvRows(
  data: In, starts: In, ends: In, count: i32, sep: i32, quote: i32, escape: i32, columns: i32, fieldStarts: Out, fieldEnds: Out, widths: Out,
): void {
  const seps = i8x16.splat(<i8>sep), quotes = i8x16.splat(<i8>quote), escapes = i8x16.splat(<i8>(escape < 0 ? quote : escape));
  for (let row = 0; row < count; row++) {
    let at = startAt(data, starts, row), end = startAt(data, ends, row), width = 0;
    if (end > at && load<u8>(end - 1) == LF) end -= 1 + <usize>(end - 1 > at && load<u8>(end - 2) == CR);
    for (let hasMore = at < end; hasMore; at++) {
      let first = at, last: usize;
      if (at < end && <i32>load<u8>(at) == quote) {
        last = findEither(++first, end, quotes, escapes);
        at = last + 1;
        if (last == end || <i32>load<u8>(last) != quote || (at < end && <i32>load<u8>(at) != sep)) {
          width = -1;
          break;
        }
        if (first == last) first = last = data;
      } else {
        last = at = findEither(at, end, seps, seps);
      }
      if (width < columns) {
        setInt(fieldStarts, width * count + row, <i32>(first - data));
        setInt(fieldEnds, width * count + row, <i32>(last - data));
      }
      width++;
      hasMore = at < end;
    }
    setInt(widths, row, width);
    for (let column = max(width, 0); column < columns; column++) {
      setInt(fieldStarts, column * count + row, 1);
      setInt(fieldEnds, column * count + row, 1);
    }
  }
}

/** `dialectOf` in src/functions/csv/field-writer.ts lays it out. The bytes of the separator follow it, and then those for an empty field. */
@unmanaged
class Dialect {
  quote: i32;
  escape: i32;
  comment: i32;
  lineEnd: i32;
  quotesAll: i32;
  quotesQuotes: i32;
  trimsStart: i32;
  trimsEnd: i32;
  sepBytes: i32;
  emptyBytes: i32;
}

/** The end of a field and the start of a longer separator could read as a separator together. */
function startsSeparator(at: usize, end: usize, sep: usize, sepBytes: usize): bool {
  for (let i: usize = 0; i < sepBytes; i++) if (load<u8>(at + i < end ? at + i : sep + at + i - end) != load<u8>(sep + i)) return false;
  return true;
}

/** Writes each field with quotes and escapes where a reader needs them. That of a NULL is empty. */
export function quoteCsvFields(data: In, starts: In, ends: In, nulls: In, count: i32, table: In, out: Out, offsets: Out): void {
  const dialect = changetype<Dialect>(table);
  const quote = dialect.quote, escape = dialect.escape, sep = table + offsetof<Dialect>();
  const seps = v128.load8_splat(sep), quotes = i8x16.splat(<i8>(dialect.quotesQuotes ? quote : LF));
  const feeds = i8x16.splat(LF), returns = i8x16.splat(CR), lineEnds = i8x16.splat(<i8>dialect.lineEnd);
  let to = out;
  for (let row = 0; row < count; row++) {
    let start = startAt(data, starts, row), end = startAt(data, ends, row);
    if (dialect.trimsStart) while (start < end && load<u8>(start) <= SPACE) start++;
    if (dialect.trimsEnd) while (start < end && load<u8>(end - 1) <= SPACE) end--;
    if (start == end) {
      const length = isSet(nulls, row) ? 0 : dialect.emptyBytes;
      copyLoosely(to, sep + dialect.sepBytes, length);
      setInt(offsets, row + 1, <i32>((to += length) - out));
      continue;
    }
    const first = <i32>load<u8>(start);
    const hasMark = first == 0xef && end - start >= 3 && load<u16>(start, 1) == 0xbfbb;
    let needsQuotes = dialect.quotesAll != 0 || first <= <i32>SPACE || load<u8>(end - 1) <= SPACE || first == dialect.comment || first == quote || hasMark;
    for (let at = start; at < end; at += 16) {
      const bytes = v128.load(at), inField = (1 << min<i32>(<i32>(end - at), 16)) - 1;
      v128.store(to + at - start, bytes);
      const breaks = v128.or(v128.or(i8x16.eq(bytes, feeds), i8x16.eq(bytes, returns)), v128.or(i8x16.eq(bytes, lineEnds), i8x16.eq(bytes, quotes)));
      if (i8x16.bitmask(breaks) & inField) needsQuotes = true;
      for (let marks = i8x16.bitmask(i8x16.eq(bytes, seps)) & inField; marks != 0 && !needsQuotes; marks &= marks - 1)
        needsQuotes = startsSeparator(at + <usize>ctz(marks), end, sep, dialect.sepBytes);
    }
    if (needsQuotes && quote >= 0) to = writeQuoted(to, start, end, quote, escape < 0 ? quote : escape);
    else to += end - start;
    setInt(offsets, row + 1, <i32>(to - out));
  }
}

function writeQuoted(to: usize, at: usize, end: usize, quote: i32, escape: i32): usize {
  store<u8>(to++, quote);
  while (true) {
    const special = findEither(at, end, i8x16.splat(<i8>quote), i8x16.splat(<i8>escape));
    copyLoosely(to, at, special - at);
    to += special - at;
    if (special == end) break;
    store<u16>(to, escape | (<i32>load<u8>(special) << 8));
    to += 2;
    at = special + 1;
  }
  store<u8>(to, quote);
  return to + 1;
}
