/** Formats in the manner of Java's `String.format`. */
import { PartitaError, unsupported } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { isFloating, isIntegral, typeSql, type DataType } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { textFunction } from '../cast/to-text.js';
import { decimalOfDouble, digitCount, formatDecimal, rescale, type ScaledDecimal } from '../math/decimal.js';
import { checkedSize } from './byte-scratch.js';
import { groupDigits } from './decimal-pattern.js';

interface Specifier {
  readonly text: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly conversion: string;
}

type Writer = (values: readonly Value[]) => string;

const PIECE = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d+)?(?:\.(\d+))?([a-zA-Z%]?)|[^%]+/g;
const FLAGS_OF: Readonly<Record<string, RegExp>> = {
  s: /^[-<]*$/,
  b: /^[-<]*$/,
  c: /^[-<]*$/,
  d: /^[^#]*$/,
  o: /^[-#0<]*$/,
  x: /^[-#0<]*$/,
  e: /^[^,]*$/,
  f: /^/,
  g: /^[^#]*$/,
};
const BITS: Partial<Record<DataType['kind'], number>> = { tinyint: 8, smallint: 16, int: 32, date: 32, year_month_interval: 32 };

export function compilePrintf(format: string, types: readonly DataType[], settings: Settings): Writer {
  let [next, position] = [0, -1];
  const writers = Array.from(format.matchAll(PIECE), ([text, index, flags, width, precision, letter]): Writer => {
    if (letter === undefined) return () => text;
    const specifier = {
      text,
      flags,
      width: checkedSize('format_string', Number(width ?? 0)),
      conversion: letter.toLowerCase(),
      precision: precision === undefined ? undefined : Number(precision),
    };
    if (letter === '%' || letter === 'n') return () => justified(letter === 'n' ? '\n' : '%', specifier);
    checkSpecifier(specifier);
    if (index === '0')
      throw new PartitaError('INVALID_PARAMETER_VALUE.ZERO_INDEX', `${text} is not valid: arguments count from 1$.`);
    if (!flags.includes('<')) position = index === undefined ? next++ : Number(index) - 1;
    const chosen = position;
    if (chosen < 0 || chosen >= types.length) throw badSpecifier(specifier, 'has no argument');
    const convert = converterFor(specifier, types[chosen], settings);
    return (values) => {
      const converted = convert(values[chosen]);
      return justified(letter === specifier.conversion ? converted : converted.toUpperCase(), specifier);
    };
  });
  return (values) => writers.reduce((text, write) => text + write(values), '');
}

function checkSpecifier(specifier: Specifier): void {
  const { text, conversion, flags, width, precision } = specifier;
  if (/[aht]/.test(conversion)) throw unsupported(`${text} in format_string`);
  if (!FLAGS_OF[conversion]) throw badSpecifier(specifier, 'is not a conversion. Write %% for a percent sign');
  const clashes = (/[-0]/.test(flags) && width === 0) || /-.*0|0.*-|\+.* | .*\+/.test(flags);
  if (clashes || !FLAGS_OF[conversion].test(flags) || (precision !== undefined && 'cdox'.includes(conversion))) {
    throw badSpecifier(specifier, 'has flags or a precision that do not go together');
  }
}

function converterFor(specifier: Specifier, type: DataType, settings: Settings): (value: Value) => string {
  const { conversion, precision, flags } = specifier;
  if (conversion === 'b') return (value) => String(value !== null && value !== false).slice(0, precision);
  // Spark hands Java the number that a date, a timestamp or an interval is held as.
  const isCount = isIntegral(type) || /^(date|timestamp|year_month|day_time)/.test(type.kind);
  const toText = isCount ? String : textFunction(type, 'ansi', settings);
  return (value) => {
    if (value === null || conversion === 's') return (value === null ? 'null' : toText(value)).slice(0, precision);
    if ('efg'.includes(conversion) && (isFloating(type) || type.kind === 'decimal'))
      return fractional(value as Exact, type, specifier);
    if (!isCount || 'efg'.includes(conversion))
      throw badSpecifier(specifier, `cannot format ${typeSql(type)}. Cast the argument`);
    const number = value as Exact;
    if (conversion === 'd') return signed(number < 0, grouped(String(number < 0 ? -number : number), flags), specifier);
    if (conversion === 'c') {
      if (number < 0 || number > 0x10ffff) throw badSpecifier(specifier, `needs a code point, not ${number}`);
      return String.fromCodePoint(Number(number));
    }
    const prefix = !flags.includes('#') ? '' : conversion === 'x' ? '0x' : '0';
    const digits = BigInt.asUintN(BITS[type.kind] ?? 64, BigInt(number)).toString(conversion === 'x' ? 16 : 8);
    return prefix + (flags.includes('0') ? digits.padStart(specifier.width - prefix.length, '0') : digits);
  };
}

/** Java rounds the shortest digits of a double half up, whereas C and `toFixed` round its exact value. */
function fractional(value: Exact, type: DataType, specifier: Specifier): string {
  const { conversion, flags, precision = 6 } = specifier;
  const negative = value < 0 || Object.is(value, -0);
  if (Number.isNaN(value)) return 'NaN';
  if (value === Infinity || value === -Infinity) return signed(negative, 'Infinity', { ...specifier, width: 0 });
  const size = negative ? -value : value;
  const number = type.kind === 'decimal' ? { unscaled: size, scale: type.scale } : decimalOfDouble(size as number);
  const fixed = (scale: number): string => {
    const [whole, fraction] = formatDecimal(rescale(number.unscaled, number.scale, scale), scale).split('.');
    return grouped(whole, flags) + (fraction ? `.${fraction}` : flags.includes('#') ? '.' : '');
  };
  if (conversion === 'f') return signed(negative, fixed(precision), specifier);
  const length = conversion === 'e' ? precision + 1 : Math.max(precision, 1);
  const { digits, exponent } = significant(number, length);
  if (conversion === 'g' && exponent >= -4 && exponent < length) return signed(negative, fixed(length - exponent - 1), specifier);
  const exponentText = `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return signed(
    negative,
    `${digits[0]}${length > 1 || flags.includes('#') ? '.' : ''}${digits.slice(1)}${exponentText}`,
    specifier,
  );
}

function significant({ unscaled, scale }: ScaledDecimal, length: number): { digits: string; exponent: number } {
  if (unscaled === 0) return { digits: '0'.repeat(length), exponent: 0 };
  // Rounding up may add a digit.
  const digits = String(rescale(unscaled, digitCount(unscaled), length));
  return { digits: digits.slice(0, length), exponent: digitCount(unscaled) - 1 - scale + digits.length - length };
}

function grouped(digits: string, flags: string): string {
  return flags.includes(',') ? groupDigits(digits) : digits;
}

function signed(negative: boolean, digits: string, { flags, width }: Specifier): string {
  const [before, after = ''] = negative ? (flags.includes('(') ? '()' : '-') : [/[+ ]/.exec(flags)?.[0] ?? ''];
  return before + (flags.includes('0') ? digits.padStart(width - before.length - after.length, '0') : digits) + after;
}

function justified(text: string, { flags, width }: Specifier): string {
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}

function badSpecifier({ text }: Specifier, why: string): PartitaError {
  return new PartitaError('INVALID_FORMAT', `In the format of \`format_string\`, ${text} ${why}.`);
}
