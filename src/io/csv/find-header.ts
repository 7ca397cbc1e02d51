import { looksTyped, usualWidth, type SampleRow } from './sample.js';

const MAX_TITLE_ROWS = 20;

/**
 * The position of the header among a file's first rows. Taking a header for a title would cost a row of data, so a
 * later row is chosen only when it looks like a header and everything above it looks like something else.
 */
export function findHeader(rows: readonly SampleRow[]): number {
  const first = Math.max(
    0,
    rows.findIndex((row) => row.filled.length > 0),
  );
  for (let candidate = first + 1; candidate < Math.min(rows.length, MAX_TITLE_ROWS); candidate++) {
    if (isHeaderUnderTitles(rows, candidate)) return candidate;
  }
  return first;
}

function isHeaderUnderTitles(rows: readonly SampleRow[], candidate: number): boolean {
  const header = rows[candidate];
  const width = header.fields.length;
  const names = header.filled;
  if (names.length <= width / 2 || looksTyped(names[0])) return false;
  const above = rows.slice(0, candidate).filter((row) => row.filled.length > 0);
  const below = rows.slice(candidate + 1).filter((row) => row.filled.length > 0);
  if (below.length > 0 && usualWidth(below).width !== width) return false;

  const namesTypedColumn = header.fields.some((name, column) => {
    const values = below.map(({ fields }) => fields[column] ?? '').filter((text) => text !== '');
    return name !== null && !looksTyped(name) && values.length > 0 && values.every(looksTyped);
  });
  const namesData = namesTypedColumn && !names.some(looksTyped);
  // One column of remarks such as "rang; no answer" only seems to be a table.
  if (!namesData && names.some((name) => name[0] === ' ')) return false;
  const last = above.at(-1)!;
  // One byte between rows is the LF of a CRLF, but only where other rows have it too.
  const usualGap = below.length > 0 ? Math.min(1, rows[candidate + 1].start - header.end) : 1;
  const followsGap = last !== rows[candidate - 1] || header.start - last.end > usualGap;
  return above.every((row) => {
    const texts = row.filled;
    const isProse = texts.some((text) => /\S[\s:]/.test(text.trim()) || text.endsWith(':'));
    if (texts.length >= names.length) return followsGap && isProse && (namesData || row.fields.length !== width);
    if (row.fields.length === width && row.fields[0] === null) return namesData && followsGap;
    if (texts.length > 1) return followsGap || (namesData && isProse);
    const isPadded = row.fields.length === width && width > 2 && names.length === width && !names.some(looksTyped);
    return namesData || followsGap || isProse || isPadded;
  });
}
