import { DEFAULT_SETTINGS, type Settings } from './settings.js';

/** The settings that decide what SQL text means. A statement keeps those that it was given under, and so does a view. */
const DIALECT_KEYS = [
  'spark.sql.ansi.doubleQuotedIdentifiers',
  'spark.sql.parser.escapedStringLiterals',
  'spark.sql.timestampType',
] as const;

export type Dialect = Pick<Settings, (typeof DIALECT_KEYS)[number]>;

const dialectFrom = (settings: Settings): Dialect =>
  Object.fromEntries(DIALECT_KEYS.map((key) => [key, settings[key]])) as Dialect;

export const DEFAULT_DIALECT = dialectFrom(DEFAULT_SETTINGS);

/** `DEFAULT_DIALECT` itself when nothing differs from it. */
export function dialectOf(settings: Settings): Dialect {
  if (isWrittenIn(settings, DEFAULT_DIALECT)) return DEFAULT_DIALECT;
  // As in Spark, double quotes make a name only in ANSI mode.
  const quotesNames = settings['spark.sql.ansi.doubleQuotedIdentifiers'] && settings['spark.sql.ansi.enabled'];
  return { ...dialectFrom(settings), 'spark.sql.ansi.doubleQuotedIdentifiers': quotesNames };
}

/** The same object when it has that dialect already. */
export function inDialect(settings: Settings, dialect: Dialect): Settings {
  return isWrittenIn(settings, dialect) ? settings : { ...settings, ...dialect };
}

function isWrittenIn(settings: Settings, dialect: Dialect): boolean {
  return DIALECT_KEYS.every((key) => settings[key] === dialect[key]);
}
