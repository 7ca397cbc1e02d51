/** Functions between text and dates or timestamps. */
import { js } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { BIGINT, DATE, STRING, TIMESTAMP, TIMESTAMP_NTZ, type DataType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { implicitType, isAnsi } from '../coercion.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar, type Argument, type BoundCall, type Compute, type Rewriter } from '../definition.js';
import { divideRounding } from '../math/decimal.js';
import { unexpectedInputType } from '../signature.js';
import { emitIntoScratch } from '../string/byte-scratch.js';
import { byteFormatter, timestampParser, wallClockParser } from './pattern.js';
import { temporalCast } from './temporal-casts.js';
import { sessionZone } from './time-zone.js';
import { MICROS_PER_SECOND } from './units.js';
import { ofFirstArgument } from '../of-first-argument.js';
import { timestampsOfText } from '../cast/parse-text.js';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const PATTERN = { name: 'pattern', type: STRING, optional: true } as const;

export const dateFormat = defineScalar({
  name: 'date_format',
  doc: 'A date or timestamp as text, in the form of a Java datetime pattern.',
  params: [
    { name: 'timestamp', type: TIMESTAMP },
    { name: 'pattern', type: STRING },
  ],
  returns: STRING,
  emit([instant, pattern], { settings }, scope) {
    const formatterFor = scope.constant(compileOnce((text) => byteFormatter(text, sessionZone(settings))));
    return emitIntoScratch(scope, (scratch) => js`${formatterFor}(${pattern.value()})(${instant.value()}, ${scratch})`);
  },
  examples: { "date_format('2024-03-09 15:04:00', 'EEE d MMM yyyy, h:mm a')": 'Sat 9 Mar 2024, 3:04 PM' },
});

export const fromUnixtime = defineScalar({
  name: 'from_unixtime',
  doc: 'Seconds since 1970 as text in the session time zone. The default pattern is `yyyy-MM-dd HH:mm:ss`.',
  params: [{ name: 'seconds', type: BIGINT }, PATTERN],
  rewrite([seconds, pattern], rewriter) {
    if (!implicitType(seconds.type, BIGINT, rewriter.settings))
      throw unexpectedInputType('from_unixtime', 0, 'BIGINT', seconds.type);
    const instant = rewriter.call('timestamp_seconds', rewriter.cast(seconds, BIGINT));
    return rewriter.call('date_format', instant, pattern ?? rewriter.literal(DEFAULT_PATTERN, STRING));
  },
  examples: { "from_unixtime(1000000000, 'yyyy/MM')": '2001/09' },
});

/** Reads text by a pattern, as a value of `type`. For a date or a timestamp the pattern is not used. */
function bindParser({ name, argTypes: [from], settings }: BoundCall, type: DataType): Compute<Exact | null> {
  if (from.kind === 'date') return temporalCast(from, type, 'ansi', settings) as Compute<Exact>;
  // Spark makes no change of zone here, even between TIMESTAMP and TIMESTAMP_NTZ.
  if (from.kind !== 'string') return (micros: Exact) => micros;
  const fails = isAnsi(settings) && !name.startsWith('try_');
  const parserFor = compileOnce((pattern) =>
    type.kind === 'timestamp_ntz' ? wallClockParser(pattern) : timestampParser(pattern, sessionZone(settings)),
  );
  return (text: string, pattern = DEFAULT_PATTERN) => {
    const result = parserFor(pattern)(text);
    if (result !== undefined || !fails) return result ?? null;
    throw new PartitaError(
      'CANNOT_PARSE_TIMESTAMP',
      `'${text}' is not a time of the form '${pattern}'. Use try_to_timestamp to get NULL.`,
    );
  };
}

const SOURCE = { name: 'value', type: [STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ] } as const;
const PARSING = {
  params: [SOURCE, PATTERN],
  nullable: true,
  bind: (call: BoundCall) => bindParser(call, call.type),
  vector: ofFirstArgument((call) => timestampsOfText(call, bindParser(call, call.type))),
} as const;

function castWithoutPattern(args: readonly Argument[], rewriter: Rewriter, type: DataType, mode?: 'try'): Argument | undefined {
  return args.length === 1 ? rewriter.cast(args[0], type, mode) : undefined;
}

export const toTimestamp = defineScalar({
  name: 'to_timestamp',
  aliases: ['to_timestamp_ltz'],
  doc: 'Reads a timestamp by a Java datetime pattern, or as a cast does when there is none.',
  ...PARSING,
  returns: TIMESTAMP,
  rewrite: (args, rewriter) => castWithoutPattern(args, rewriter, TIMESTAMP),
  examples: { "to_timestamp('9.3.2024 7:05 pm', 'd.M.yyyy h:mm a')": '2024-03-09 19:05:00' },
});

export const tryToTimestamp = defineScalar({
  name: 'try_to_timestamp',
  doc: '`to_timestamp`, with NULL for text that does not match.',
  ...PARSING,
  returns: TIMESTAMP,
  rewrite: (args, rewriter) => castWithoutPattern(args, rewriter, TIMESTAMP, 'try'),
  examples: { "try_to_timestamp('31/04/2024', 'dd/MM/yyyy')": 'NULL' },
});

export const toTimestampNtz = defineScalar({
  name: 'to_timestamp_ntz',
  doc: 'Reads a timestamp without a time zone by a Java datetime pattern, or as a cast does when there is none.',
  ...PARSING,
  returns: TIMESTAMP_NTZ,
  rewrite: (args, rewriter) => castWithoutPattern(args, rewriter, TIMESTAMP_NTZ),
  examples: { "to_timestamp_ntz('202403091905', 'yyyyMMddHHmm')": '2024-03-09 19:05:00' },
});

export const toDate = defineScalar({
  name: 'to_date',
  doc: 'Reads a date by a Java datetime pattern, or as a cast does when there is none.',
  params: [SOURCE, PATTERN],
  rewrite: (args, rewriter) =>
    rewriter.cast(args.length === 1 ? textOrTime(args[0], rewriter) : rewriter.call('to_timestamp', ...args), DATE),
  examples: { "to_date('March 9, 2024', 'MMMM d, y')": '2024-03-09' },
});

export const tryToDate = defineScalar({
  name: 'try_to_date',
  doc: '`to_date`, with NULL for text that does not match.',
  params: [SOURCE, PATTERN],
  rewrite: (args, rewriter) =>
    rewriter.cast(args.length === 1 ? textOrTime(args[0], rewriter) : rewriter.call('try_to_timestamp', ...args), DATE, 'try'),
  examples: { "try_to_date('soon')": 'NULL' },
});

/** A number is read as its digits. */
function textOrTime(value: Argument, rewriter: Rewriter): Argument {
  return SOURCE.type.some(({ kind }) => kind === value.type.kind) ? value : rewriter.cast(value, STRING);
}

export const toUnixTimestamp = defineScalar({
  name: 'to_unix_timestamp',
  doc: 'The seconds since 1970 of a date, a timestamp, or text in the form of `pattern`, by default `yyyy-MM-dd HH:mm:ss`.',
  params: [{ ...SOURCE, strict: true }, PATTERN],
  returns: BIGINT,
  nullable: true,
  bind(call) {
    const parse = bindParser(call, TIMESTAMP);
    return (value: string | Exact, pattern?: string) => {
      const micros = parse(value, pattern);
      return micros === null ? null : divideRounding(micros, MICROS_PER_SECOND, 'down');
    };
  },
  examples: { "to_unix_timestamp('1970-01-02 Z', 'yyyy-MM-dd X')": '86400' },
});

export const unixTimestamp = defineScalar({
  name: 'unix_timestamp',
  doc: '`to_unix_timestamp`, of the current time when there is no argument.',
  params: [{ ...SOURCE, optional: true }, PATTERN],
  rewrite: (args, rewriter) =>
    rewriter.call('to_unix_timestamp', ...(args.length > 0 ? args : [rewriter.call('current_timestamp')])),
  examples: { "unix_timestamp(TIMESTAMP'1970-01-01 00:01:00Z')": '60' },
});
