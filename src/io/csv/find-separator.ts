import { findHeader } from './find-header.js';
import { looksTyped, usualWidth, type Sample, type SampleRow } from './sample.js';

/** In order of preference. */
export const SEPARATORS = [',', ';', '\t', '|'];

const DECIMAL_COMMA = /^[+-]?\d[\d.]*,\d+$/;

/**
 * The separator under which the first rows make the most regular table. `samples` has them as each candidate splits
 * them, and `schemaWidth` is the number of columns when the user gave a schema.
 */
export function findSeparator(samples: ReadonlyMap<string, Sample>, hasHeader: boolean, schemaWidth: number | undefined): string {
  let best = { separator: ',', score: 0 };
  for (const [separator, sample] of samples) {
    const rows = sample.rows.slice(hasHeader ? findHeader(sample.rows) : 0).filter((row) => row.filled.length > 0);
    if (rows.length === 0) continue;
    const { width, share } = usualWidth(rows);
    if (separator === ',' && hasHeader && (schemaWidth ?? 1) === 1 && isColumnOfDecimalCommas(rows)) return ';';
    if (rows[0].fields.length < 2 || (width < 2 && separator !== ',') || (schemaWidth === 1 && separator !== ',')) continue;
    const fields = rows.flatMap((row) => row.filled);
    // A wrong separator leaves the right one inside the fields.
    const others = SEPARATORS.filter((other) => other !== separator);
    const mixed = fields.filter((text) => !DECIMAL_COMMA.test(text) && others.some((other) => text.includes(other)));
    const score =
      4 +
      2 * share +
      Number(rows[0].fields.length === width) +
      2 * Number(width === schemaWidth) -
      mixed.length / fields.length +
      fields.filter(looksTyped).length / fields.length / 2 -
      Math.min(1, sample.strayQuotes / rows.length);
    if (score > best.score) best = { separator, score };
  }
  return best.separator;
}

/** Whether rows that were split at commas are one name above numbers such as 1,5. */
function isColumnOfDecimalCommas([header, ...rows]: readonly SampleRow[]): boolean {
  const lines = rows.map(({ fields }) => fields.join(','));
  if (header.fields.length > 1 || !lines.some((line) => line.includes(','))) return false;
  return lines.every((line) => /^[+-]?\d[\d.]*(,\d+)?$/.test(line));
}
