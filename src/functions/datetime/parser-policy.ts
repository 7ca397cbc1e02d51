/** What `spark.sql.legacy.timeParserPolicy` makes of a pattern. */
import { PartitaError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import type { DataType } from '../../columnar/types.js';
import { unlessInvalid } from '../compile-once.js';
import type { TimeReader } from './iso-text.js';
import { legacyFormatter } from './legacy-format.js';
import { legacyReader } from './legacy-parse.js';
import { usesLegacyPatterns, type LegacyStyle } from './legacy-pattern.js';
import { patternFormatter, type TimeFormatter } from './pattern-format.js';
import { castReader, TimeParser, type TimeSpelling } from './read-times.js';
import { sessionZone, type TimeZone } from './time-zone.js';

export interface PolicySpelling extends TimeSpelling {
  readonly style: LegacyStyle;
  /** Whether text that the pattern does not match is read as a cast would read it. */
  readonly fallsBack?: boolean;
}

const LEGACY_DATE = 'yyyy-MM-dd';
const LEGACY_TIMESTAMP = "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";

/** What CSV and JSON use under LEGACY when no option gives a pattern. */
export function legacyDefaultPattern(type: DataType): string {
  return type.kind === 'date' ? LEGACY_DATE : LEGACY_TIMESTAMP;
}

export function parserUnderPolicy(type: DataType, spelling: PolicySpelling, settings: Settings): TimeParser {
  const { pattern, style, fallsBack } = spelling;
  const legacy = (text: string): TimeReader => legacyReader(text, style, type, spelling.zone ?? sessionZone(settings));
  const others = fallsBack ? [castReader(type)] : [];
  if (usesLegacyPatterns(type, settings))
    return new TimeParser(type, { ...spelling, reader: legacy(pattern ?? legacyDefaultPattern(type)), others });
  if (settings['spark.sql.legacy.timeParserPolicy'] === 'EXCEPTION' && (pattern !== undefined || type.kind !== 'timestamp_ntz')) {
    const old = unlessInvalid(() => legacy(pattern ?? (type.kind === 'date' ? LEGACY_DATE : 'yyyy-MM-dd HH:mm:ss')));
    if (old) others.push(refusingMatches(old));
  }
  return new TimeParser(type, { ...spelling, others });
}

function refusingMatches(legacy: TimeReader): TimeReader {
  return (data, start, end, out) => {
    if (!legacy(data, start, end, out)) return false;
    throw new PartitaError(
      'INCONSISTENT_BEHAVIOR_CROSS_VERSION.PARSE_DATETIME_BY_NEW_PARSER',
      `Only the parser of Spark 2 can read '${decodeUtf8(data, start, end)}'. Set spark.sql.legacy.timeParserPolicy to LEGACY to use that one, or to CORRECTED to count the text as invalid.`,
    );
  };
}

export function formatterUnderPolicy(
  pattern: string,
  style: LegacyStyle,
  type: DataType,
  zone: TimeZone | undefined,
  settings: Settings,
): TimeFormatter {
  return usesLegacyPatterns(type, settings)
    ? legacyFormatter(pattern, style, type, zone ?? sessionZone(settings))
    : patternFormatter(pattern, type, zone);
}
