/** Lays cells out as `show()` does, but by their width on a terminal, and to fit it. */
import stringWidth from 'string-width';
import { grid } from '../api/show.js';

const MIN_COLUMN_WIDTH = 12;
const ELLIPSIS = '…';

type Cells = readonly (readonly string[])[];

/** `isNumber` says which columns align right. Those are never cut, since part of a number reads as another number. */
export function tableText(names: readonly string[], cells: Cells, isNumber: readonly boolean[], screenWidth: number): string {
  const widths = names.map((name, i) => cells.reduce((width, row) => Math.max(width, stringWidth(row[i])), stringWidth(name)));
  // A cell has a space on each side and a bar after it.
  const widthWith = (limit: number): number =>
    widths.reduce((sum, width, i) => sum + 3 + (isNumber[i] ? width : Math.min(width, limit)), 1);
  let limit = Math.min(Math.max(...widths), screenWidth);
  while (limit > MIN_COLUMN_WIDTH && widthWith(limit) > screenWidth) limit--;
  const isCut = widths.some((width, i) => !isNumber[i] && width > limit);
  const isTooWide = widthWith(limit) > screenWidth;
  // A single row is usually asked for in order to be read whole.
  if ((isTooWide && cells.length > 0) || (isCut && cells.length === 1)) return recordsText(names, cells);
  const fit = (row: readonly string[]): string[] => row.map((cell, i) => ` ${isCut && !isNumber[i] ? cut(cell, limit) : cell} `);
  return grid(fit(names), cells.map(fit), (column) => isNumber[column], stringWidth);
}

/** A line for each cell, with nothing cut. */
function recordsText(names: readonly string[], cells: Cells): string {
  const width = Math.max(...names.map((name) => stringWidth(name)));
  const labels = names.map((name) => `${name}${' '.repeat(width - stringWidth(name))} | `);
  return cells.map((row) => `${'-'.repeat(width + 1)}+--\n${row.map((cell, i) => `${labels[i]}${cell}\n`).join('')}`).join('');
}

let graphemes: Intl.Segmenter | undefined;

function cut(text: string, limit: number): string {
  if (stringWidth(text) <= limit) return text;
  let kept = '';
  let width = ELLIPSIS.length;
  for (const { segment } of (graphemes ??= new Intl.Segmenter()).segment(text)) {
    if ((width += stringWidth(segment)) > limit) break;
    kept += segment;
  }
  return kept + ELLIPSIS;
}
