/**
 * The header is the first line that is as wide as the table. The lines above it are skipped when each is a title or an
 * empty line sets them off, unless the line itself reads as data. In every other case the first line is the header.
 *
 *   Homes built            Shop,Region          id,,
 *   # in thousands         ,                    ab,1,2
 *   region,2023,2024  <    Harbour,North        cd,3,4
 *   North,10,12            (the first line      (ab,1,2 is data, so
 *                          is wide enough)      nothing is skipped)
 */
import { looksTyped, usualWidth, type SampleRow } from './sample.js';

export interface Header {
  readonly position: number;
  /** The position of the other row that may be the header. Taking the wrong one costs a row, so the user is told. */
  readonly rival?: number;
  /** Nothing but its width speaks for a header below the first line. */
  readonly isWeak?: boolean;
}

/** `rows` are a file's first, without those that hold nothing. */
export function findHeader(rows: readonly SampleRow[]): Header {
  const position = firstAsWideAsTable(rows);
  if (position <= 0) return { position: 0 };
  const [above, header, below] = [rows.slice(0, position), rows[position], rows.slice(position + 1)];
  const areTitles = above.every(isTitle);
  const isConfirmed = namesTypedColumn(header, below);
  // Under a title and an empty line, numbers may be names too: size,10,20.
  const isData = readsAsData(areTitles && header.followsGap ? header.fields.slice(0, 1) : header.fields);
  const isSentence = !isConfirmed && continuesSentence(header);
  if (isData || isSentence) return { position: 0, rival: isData && isTitle(rows[0]) ? position : undefined };
  if (!areTitles && !header.followsGap) return { position: 0, rival: isConfirmed ? position : undefined };
  const isNarrower = (row: SampleRow): boolean => reachOf(row) < reachOf(header);
  const isSure = above.every((row) =>
    isComment(row) ? isConfirmed || isNarrower(row) : isConfirmed && isTitle(row) && isNarrower(row),
  );
  return { position, rival: isSure ? undefined : 0, isWeak: !isConfirmed && !header.followsGap && !isSure };
}

function firstAsWideAsTable(rows: readonly SampleRow[]): number {
  const { width, reach } = shapeOfTable(rows);
  const isWide = (row: SampleRow): boolean => reachOf(row) >= reach && reachOf(row) <= width && !row.fields[0]?.startsWith('# ');
  const position = rows.findIndex(isWide);
  // A narrow table is no wider than its title.
  const afterGap = rows.findIndex((row) => row.followsGap && isWide(row));
  if (
    position >= 0 &&
    afterGap > position &&
    rows.slice(position, afterGap).every((row) => isTitle(row) && /[ :]/.test(row.line))
  ) {
    const [header, ...below] = rows.slice(afterGap);
    if (namesTypedColumn(header, below) && !readsAsData(header.fields) && !continuesSentence(header)) return afterGap;
  }
  // Right above the data stands a header such as `# of items,shop`, or one whose last column has no name.
  const before = rows[position - 1];
  const isHeaderBefore = before?.fields.length === width && (before.filled.length > 1 || isComment(before));
  return isHeaderBefore && !rows[position].followsGap && readsAsData(rows[position].fields) ? position - 1 : position;
}

/** The table is the widest block of lines between empty ones. `reach` leaves out last columns that are often empty. */
function shapeOfTable(rows: readonly SampleRow[]): { width: number; reach: number } {
  const blocks: SampleRow[][] = [[]];
  for (const row of rows) {
    if (row.followsGap) blocks.push([]);
    if (row.fields.length > 1 && !row.fields[0]?.startsWith('# ')) blocks.at(-1)!.push(row);
  }
  const tables = blocks.filter((block) => block.length > 1);
  const table = tables.reduce((a, b) => (usualWidth(b) >= usualWidth(a) ? b : a), tables[0] ?? blocks.flat());
  if (table.length === 0) return { width: 1, reach: 1 };
  const width = usualWidth(table);
  return { width, reach: Math.max(...table.filter((row) => row.fields.length === width).map(reachOf)) };
}

/** The number of fields up to the last that holds something. */
function reachOf({ fields }: SampleRow): number {
  return fields.findLastIndex((text) => text?.trim()) + 1;
}

function isComment({ fields }: SampleRow): boolean {
  return fields[0]?.startsWith('#') === true;
}

/** One piece of text, a comment, or a label with its value. */
function isTitle(row: SampleRow): boolean {
  const [label, ...rest] = row.filled;
  if (rest.length === 0 || isComment(row) || continuesSentence(row)) return true;
  return rest.length === 1 && (label.endsWith(':') || looksTyped(rest[0]));
}

/** The separators are punctuation, as in `rang; no answer`. */
export function continuesSentence({ filled }: SampleRow): boolean {
  return filled.length > 1 && filled.slice(1).every((text) => text[0] === ' ');
}

/** Columns may be named by years and dates, but not by other numbers, unless the corner above the row labels is empty. */
function readsAsData(fields: SampleRow['fields']): boolean {
  return fields[0] !== null && fields.some((text) => kindOf(text ?? '') === 'number');
}

/** Whether some name stands above numbers or dates, and is of another kind than they are. */
function namesTypedColumn(header: SampleRow, below: readonly SampleRow[]): boolean {
  return header.fields.some((name, column) => {
    if (!name?.trim() || kindOf(name) === 'number') return false;
    const kinds = below.flatMap(({ fields }) => (fields[column]?.trim() ? kindOf(fields[column]) : []));
    return 2 * kinds.filter((kind) => kind !== 'word' && kind !== kindOf(name)).length > kinds.length;
  });
}

function kindOf(text: string): 'word' | 'date' | 'number' {
  if (!looksTyped(text)) return 'word';
  return /^(\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|(\d\d?[-/])?(19|20)\d\d([-/]\d.*)?)$/.test(text.trim()) ? 'date' : 'number';
}
