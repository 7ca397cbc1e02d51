/** Infers a CSV column's type by elimination: each value rules out the readings that it doesn't fit. */
import { BOOLEAN, DATE, STRING, TIMESTAMP, TIMESTAMP_NTZ, type DataType } from '../../columnar/types.js';
import { mergeNumbers, noNumbers, numberType, observeNumber, type NumberEvidence } from '../text/number-evidence.js';
import { datetimeParser, type TextParser } from '../text/scalar-text.js';
import { candidatePatterns, datePartOf, isAmbiguous } from './date-spellings.js';
import { BOOLEANS, javaNumber, nonFiniteNumber, plainNumber, type Spelling } from './field-parser.js';
import type { CsvOptions } from './options.js';

/** The readings that are still open. Plain data, so that workers can send it. */
export interface ColumnEvidence {
  hasValues: boolean;
  fitsBoolean: boolean;
  /** The values as numbers with a decimal point, and with a decimal comma. */
  withPoint?: NumberEvidence;
  withComma?: NumberEvidence;
  /** The first value that is a different number with each, such as 1,234. */
  twoWayNumber?: string;
  /** The value that ruled out numbers, if it is one with a unit or an accountant's sign, such as $5 or (5.00). */
  dressedNumber?: string;
  /** These three follow the options' patterns, or else ISO 8601. A date also fits a timestamp. */
  fitsDate: boolean;
  fitsTimestamp: boolean;
  fitsNtz: boolean;
  /** The other spellings of dates that fit. */
  patterns: readonly string[];
  hasTime: boolean;
  firstValue: string;
}

export function noEvidence(options: CsvOptions): ColumnEvidence {
  const separator = options.decimalSeparator ?? (options.detects ? undefined : '.');
  return {
    hasValues: false,
    fitsBoolean: true,
    withPoint: separator === ',' ? undefined : noNumbers(),
    withComma: separator === '.' ? undefined : noNumbers(),
    twoWayNumber: undefined,
    dressedNumber: undefined,
    fitsDate: options.preferDate,
    fitsTimestamp: true,
    fitsNtz: options.timestampNtzFormat !== undefined,
    patterns: [],
    hasTime: false,
    firstValue: '',
  };
}

export function isText(column: ColumnEvidence): boolean {
  const isDatetime = column.fitsDate || column.fitsTimestamp || column.fitsNtz || column.patterns.length > 0;
  return !column.fitsBoolean && !column.withPoint && !column.withComma && !isDatetime;
}

export function mergeEvidence(a: ColumnEvidence, b: ColumnEvidence): ColumnEvidence {
  if (!a.hasValues || !b.hasValues) return a.hasValues ? a : b;
  return {
    hasValues: true,
    fitsBoolean: a.fitsBoolean && b.fitsBoolean,
    withPoint: a.withPoint && b.withPoint && mergeNumbers(a.withPoint, b.withPoint),
    withComma: a.withComma && b.withComma && mergeNumbers(a.withComma, b.withComma),
    twoWayNumber: a.twoWayNumber ?? b.twoWayNumber,
    dressedNumber: a.withPoint || a.withComma ? b.dressedNumber : a.dressedNumber,
    fitsDate: a.fitsDate && b.fitsDate,
    fitsTimestamp: a.fitsTimestamp && b.fitsTimestamp,
    fitsNtz: a.fitsNtz && b.fitsNtz,
    patterns: a.patterns.filter((pattern) => b.patterns.includes(pattern)),
    hasTime: a.hasTime || b.hasTime,
    firstValue: a.firstValue,
  };
}

const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
/** A whole date, and no more digits of a second than a timestamp keeps. */
const ISO_TIMESTAMP = /^\d{4}-\d\d?-\d\d?([ T]\d\d?:\d\d(:\d\d(\.\d{1,6}0*)?([^\d.].*)?)?)?$/;
/** Leading zeros, and the plus of a telephone number, are part of the value. */
const CODE = /^([+\u2212-]?0\d|\+\d[\d ]{6,}$)/;
/** Digits in groups with only blanks between them are as likely a telephone number. */
const SPACED_DIGITS = /^\+?\d{3}( \d{3}){2,}$/;

const DRESSED_NUMBER =
  /^(-?\p{Sc} ?-?\d[\d., ]*|-?\d[\d., ]*\s?[\p{Sc}%]|\(\p{Sc}?\d[\d.,]*\)|\d[\d.,]*-|[－-]?[０-９][０-９．，.,]*)$/u;

export class EvidenceCollector {
  private readonly date: TextParser;
  private readonly timestamp: TextParser;
  private readonly ntz: TextParser;
  private readonly byPattern = new Map<string, TextParser>();

  constructor(private readonly options: CsvOptions) {
    const date = datetimeParser(DATE, options);
    // Made at once only to check the user's options: finding the machine's time zone is slow, and most files have no times.
    const isGiven = options.timestampFormat !== undefined || options.timeZone !== undefined;
    let timestamp = isGiven ? datetimeParser(TIMESTAMP, options) : undefined;
    this.date = (text) => (options.dateFormat !== undefined || ISO_DATE.test(text) ? date(text) : undefined);
    const isLenient = options.timestampFormat !== undefined || !options.detects;
    this.timestamp = (text) =>
      isLenient || ISO_TIMESTAMP.test(text) ? (timestamp ??= datetimeParser(TIMESTAMP, options))(text) : undefined;
    this.ntz = datetimeParser(TIMESTAMP_NTZ, options);
  }

  /** Takes in a value that is not NULL. */
  observe(column: ColumnEvidence, untrimmed: string): void {
    const { options } = this;
    const text = options.detects ? untrimmed.trim() : untrimmed;
    if (!column.hasValues) {
      column.hasValues = true;
      column.firstValue = text.slice(0, 100);
      if (options.detects && options.preferDate) column.patterns = candidatePatterns(text);
    }
    column.fitsBoolean &&= BOOLEANS.has(text.toLowerCase());
    if (column.withPoint || column.withComma) this.observeNumber(column, text);
    column.fitsDate &&= this.date(text) !== undefined;
    column.fitsTimestamp &&= this.timestamp(text) !== undefined;
    column.fitsNtz &&= this.ntz(text) !== undefined;
    const hasTime = text.includes(':');
    column.hasTime ||= hasTime;
    if (column.patterns.length > 0) this.observeSpelling(column, text, hasTime);
  }

  private observeNumber(column: ColumnEvidence, text: string): void {
    if (nonFiniteNumber(text, this.options) !== undefined) {
      for (const reading of [column.withPoint, column.withComma]) if (reading) reading.hasNonFinite = true;
      return;
    }
    const withPoint = column.withPoint && this.plainForm(text, '.');
    const withComma = column.withComma && this.plainForm(text, ',');
    if (withPoint === undefined) column.withPoint = undefined;
    else observeNumber(column.withPoint!, withPoint);
    if (withComma === undefined) column.withComma = undefined;
    else observeNumber(column.withComma!, withComma);
    if (withPoint !== undefined && withComma !== undefined && withPoint !== withComma) column.twoWayNumber ??= text;
    if ((withPoint ?? withComma) === undefined && this.options.detects && DRESSED_NUMBER.test(text)) column.dressedNumber = text;
  }

  private plainForm(text: string, separator: string): string | undefined {
    if (this.options.detects) return CODE.test(text) || SPACED_DIGITS.test(text) ? undefined : plainNumber(text, separator);
    if (separator === ',') return plainNumber(text, separator);
    // What only Java's reader of doubles accepts, such as ' 7', is a double.
    const number = javaNumber(text);
    return number !== undefined && number !== text && !/[.e]/i.test(number) ? `${number}.0` : number;
  }

  private observeSpelling(column: ColumnEvidence, text: string, hasTime: boolean): void {
    // Without a time, the patterns that share a date part agree, and they are neighbours.
    let tested = '';
    let fits = false;
    const kept = column.patterns.filter((full) => {
      const pattern = hasTime ? full : datePartOf(full);
      if (pattern !== tested) fits = this.parserFor((tested = pattern))(text) !== undefined;
      return fits;
    });
    if (kept.length < column.patterns.length) column.patterns = kept;
  }

  private parserFor(pattern: string): TextParser {
    let parser = this.byPattern.get(pattern);
    if (!parser) this.byPattern.set(pattern, (parser = datetimeParser(TIMESTAMP_NTZ, this.options, pattern)));
    return parser;
  }
}

export interface InferredColumn {
  readonly type: DataType;
  readonly spelling?: Spelling;
  /** Why it stays text, and the option that would settle it. */
  readonly doubt?: string;
}

export function inferColumns(columns: readonly ColumnEvidence[], options: CsvOptions): InferredColumn[] {
  const hasPoints = columns.some((column) => column.hasValues && column.withPoint && !column.withComma);
  const hasCommas = columns.some((column) => column.hasValues && column.withComma && !column.withPoint);
  return columns.map((column) => {
    if (!column.hasValues) return { type: STRING };
    if (column.fitsBoolean) return { type: BOOLEAN };
    // Where the user gave a pattern such as yyyyMMdd, Spark still tries numbers first.
    if (column.withPoint || column.withComma) return inferNumber(column, hasPoints, hasCommas, options);
    if (column.dressedNumber === undefined) return inferDatetime(column, options);
    return { type: STRING, doubt: `${column.dressedNumber} is not a plain number. Convert it with to_number or regexp_replace` };
  });
}

function inferNumber(column: ColumnEvidence, hasPoints: boolean, hasCommas: boolean, options: CsvOptions): InferredColumn {
  const { withPoint, withComma, twoWayNumber } = column;
  const reading = (decimalSeparator: string): InferredColumn => {
    const type = numberType(decimalSeparator === '.' ? withPoint! : withComma!, options.detects);
    return { type, spelling: { decimalSeparator } };
  };
  const doubt = (value: string): InferredColumn => ({
    type: STRING,
    doubt: `it is unclear what the comma means in ${value}. Set the option decimalSeparator to '.' or ','`,
  });
  // Beside numbers with points, "1,2" is more likely a list.
  if (!withPoint) return hasPoints && options.sep === ',' ? doubt(column.firstValue) : reading(',');
  if (!withComma) return reading('.');
  if (twoWayNumber === undefined) return { type: numberType(withPoint, options.detects) };
  if (hasPoints !== hasCommas) return reading(hasPoints ? '.' : ',');
  if (!twoWayNumber.includes(',')) return reading('.');
  // Semicolons are used because the comma is taken.
  return options.sep === ';' ? reading(',') : doubt(twoWayNumber);
}

function inferDatetime(column: ColumnEvidence, options: CsvOptions): InferredColumn {
  const { patterns, hasTime } = column;
  if (column.fitsDate) return { type: DATE };
  if (column.fitsNtz) return { type: TIMESTAMP_NTZ };
  const isSpelledDate =
    patterns.length > 0 && !hasTime && options.dateFormat === undefined && options.timestampFormat === undefined;
  if (column.fitsTimestamp && !isSpelledDate) return { type: TIMESTAMP };
  if (patterns.length === 0 || (hasTime ? options.timestampFormat : options.dateFormat) !== undefined) return { type: STRING };
  const choices = [...new Set(patterns.map((pattern) => (hasTime ? pattern : datePartOf(pattern))))];
  if (!isAmbiguous(patterns)) return { type: hasTime ? TIMESTAMP : DATE, spelling: { pattern: choices[0] } };
  const cause = patterns[0].includes('yyyy') ? 'day and month cannot be told apart' : 'the year has no century';
  const option = `${hasTime ? 'timestampFormat' : 'dateFormat'} to ${choices.map((choice) => `'${choice}'`).join(' or ')}`;
  return { type: STRING, doubt: `${cause} in dates such as ${column.firstValue}. Set the option ${option}` };
}
