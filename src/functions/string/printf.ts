/** Formats in the manner of Java's `String.format`. */
import { PartitaError, unsupported } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { isFloating, isIntegral, typeSql, type DataType } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { Bytes, decodeUtf8, encodeUtf8 } from '../../columnar/bytes.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import { textFunction } from '../cast/to-text.js';
import { decimalOfDouble, digitCount, rescale, type ScaledDecimal } from '../math/decimal.js';
import { checkedSize } from './text-column.js';
import { takePoint } from './code-points.js';

interface Specifier {
  readonly text: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly conversion: string;
  /** The byte before a number that is not negative, or 0 for none. */
  readonly positiveSign: number;
  readonly bracketsNegatives: boolean;
  readonly keepsPoint: boolean;
  readonly groupsDigits: boolean;
  readonly padsWithZeros: boolean;
  readonly padsAtEnd: boolean;
}

/** Strings and binaries arrive as `Bytes`. */
export type Printed = Value | Bytes;

type Writer = (values: readonly Printed[], out: ByteWriter) => void;
type Converter = (value: Printed, out: ByteWriter) => void;

const [SPACE, PLUS, COMMA, MINUS, POINT, ZERO] = [0x20, 0x2b, 0x2c, 0x2d, 0x2e, 0x30];
const [OPENING, CLOSING] = [0x28, 0x29];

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
    if (letter === undefined) return writing(text);
    const specifier = specifierOf(text, flags, width, precision, letter);
    if (letter === '%' || letter === 'n')
      return writing((letter === 'n' ? '\n' : '%')[specifier.padsAtEnd ? 'padEnd' : 'padStart'](specifier.width));
    checkSpecifier(specifier);
    if (index === '0')
      throw new PartitaError('INVALID_PARAMETER_VALUE.ZERO_INDEX', `${text} is not valid: arguments count from 1$.`);
    if (!flags.includes('<')) position = index === undefined ? next++ : Number(index) - 1;
    const chosen = position;
    if (chosen < 0 || chosen >= types.length) throw badSpecifier(specifier, 'has no argument');
    const convert = converterFor(specifier, types[chosen], settings);
    const isUpper = letter !== specifier.conversion;
    return (values, out) => {
      const start = out.at;
      convert(values[chosen], out);
      if (isUpper) raiseCase(out, start);
      if (specifier.width > 0) justify(out, start, specifier);
    };
  });
  return (values, out) => {
    for (let i = 0; i < writers.length; i++) writers[i](values, out);
  };
}

function writing(text: string): Writer {
  const bytes = new Bytes(encodeUtf8(text));
  return (_values, out) => out.bytes(bytes);
}

function specifierOf(
  text: string,
  flags: string,
  width: string | undefined,
  precision: string | undefined,
  letter: string,
): Specifier {
  return {
    text,
    flags,
    width: checkedSize('format_string', Number(width ?? 0)),
    conversion: letter.toLowerCase(),
    precision: precision === undefined ? undefined : Number(precision),
    positiveSign: flags.includes('+') ? PLUS : flags.includes(' ') ? SPACE : 0,
    bracketsNegatives: flags.includes('('),
    keepsPoint: flags.includes('#'),
    groupsDigits: flags.includes(','),
    padsWithZeros: flags.includes('0'),
    padsAtEnd: flags.includes('-'),
  };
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

function converterFor(specifier: Specifier, type: DataType, settings: Settings): Converter {
  const { conversion, precision } = specifier;
  const cut = (text: string): Bytes => new Bytes(encodeUtf8(text.slice(0, precision)));
  if (conversion === 'b') {
    const [yes, no] = [cut('true'), cut('false')];
    return (value, out) => out.bytes(value !== null && value !== false ? yes : no);
  }
  const [absent, convert] = [cut('null'), valueConverterFor(specifier, type, settings)];
  return (value, out) => (value === null ? out.bytes(absent) : convert(value, out));
}

function valueConverterFor(specifier: Specifier, type: DataType, settings: Settings): Converter {
  const { conversion, precision } = specifier;
  // Spark hands Java the number that a date, a timestamp or an interval is held as.
  const isCount = isIntegral(type) || /^(date|timestamp|year_month|day_time)/.test(type.kind);
  if (isCount && (conversion === 'd' || (conversion === 's' && precision === undefined)))
    return (value, out) => writeNumber((value as Exact) < 0, magnitudeOf(value as Exact), 0, specifier, out);
  if (conversion === 's' && type.kind === 'string') return (value, out) => writeCut(value as Bytes, precision, out);
  if (conversion === 's') {
    const toText = isCount ? String : textFunction(type, 'ansi', settings);
    return (value, out) =>
      out.text(toText(value instanceof Bytes ? value.data.subarray(value.start, value.end) : value).slice(0, precision));
  }
  if ('efg'.includes(conversion) && (isFloating(type) || type.kind === 'decimal'))
    return (value, out) => writeFractional(value as Exact, type, specifier, out);
  if (isCount && conversion === 'c') return (value, out) => writeCharacter(value as Exact, specifier, out);
  if (isCount && 'xo'.includes(conversion)) return bitsConverterFor(specifier, BITS[type.kind] ?? 64);
  return () => {
    throw badSpecifier(specifier, `cannot format ${typeSql(type)}. Cast the argument`);
  };
}

const magnitudeOf = (value: Exact): Exact => (value < 0 ? -value : value);

/** Java's precision counts UTF-16 units. */
function writeCut(text: Bytes, precision: number | undefined, out: ByteWriter): void {
  const { data, start, end } = text;
  if (precision === undefined || precision >= end - start) out.bytes(text);
  else if (isAscii(data, start, start + precision)) out.range(data, start, start + precision);
  else out.text(text.toString().slice(0, precision));
}

function writeCharacter(point: Exact, specifier: Specifier, out: ByteWriter): void {
  if (point < 0 || point > 0x10ffff) throw badSpecifier(specifier, `needs a code point, not ${point}`);
  out.text(String.fromCodePoint(Number(point)));
}

function bitsConverterFor({ conversion, flags, padsWithZeros, width }: Specifier, bits: number): Converter {
  const prefix = !flags.includes('#') ? '' : conversion === 'x' ? '0x' : '0';
  const radix = conversion === 'x' ? 16 : 8;
  return (value, out) => {
    const number = value as Exact;
    const start = out.at;
    const digitsStart = out.text(prefix).at;
    const unsigned = number >= 0 ? number : bits < 64 ? 2 ** bits + Number(number) : BigInt.asUintN(bits, BigInt(number));
    writeDigits(unsigned, radix, 1, out);
    if (padsWithZeros) insert(out, digitsStart, ZERO, width - (out.at - start));
  };
}

/** Below this, a number and a half is a double with at most 15 digits, which are then its shortest. */
const MAX_PLAIN_DIGITS = 1e14;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/** Java rounds the shortest digits of a double half up, whereas C and `toFixed` round its exact value. */
function writeFractional(value: Exact, type: DataType, specifier: Specifier, out: ByteWriter): void {
  const { conversion, precision = 6 } = specifier;
  const negative = value < 0 || Object.is(value, -0);
  const size = negative ? -value : value;
  if (conversion === 'f' && type.kind !== 'decimal' && precision < POWERS_OF_TEN.length) {
    // The shortest digits reach the halfway point just when the double reaches the one that is nearest to that point.
    const below = Math.floor((size as number) * POWERS_OF_TEN[precision]);
    const rounded = size >= (below + 0.5) / POWERS_OF_TEN[precision] ? below + 1 : below;
    if (rounded < MAX_PLAIN_DIGITS) return writeNumber(negative, rounded, precision, specifier, out);
  }
  if (Number.isNaN(value)) return void out.text('NaN');
  if (size === Infinity) return writeSpelled(negative, 'Infinity', { ...specifier, width: 0 }, out);
  const number = type.kind === 'decimal' ? { unscaled: size, scale: type.scale } : decimalOfDouble(size as number);
  const writeFixed = (scale: number): void =>
    writeNumber(negative, rescale(number.unscaled, number.scale, scale), scale, specifier, out);
  if (conversion === 'f') return writeFixed(precision);
  const length = conversion === 'e' ? precision + 1 : Math.max(precision, 1);
  const { digits, exponent } = significant(number, length);
  if (conversion === 'g' && exponent >= -4 && exponent < length) return writeFixed(length - exponent - 1);
  const exponentText = `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  const point = length > 1 || specifier.keepsPoint ? '.' : '';
  writeSpelled(negative, `${digits[0]}${point}${digits.slice(1)}${exponentText}`, specifier, out);
}

function significant({ unscaled, scale }: ScaledDecimal, length: number): { digits: string; exponent: number } {
  if (unscaled === 0) return { digits: '0'.repeat(length), exponent: 0 };
  // Rounding up may add a digit.
  const digits = String(rescale(unscaled, digitCount(unscaled), length));
  return { digits: digits.slice(0, length), exponent: digitCount(unscaled) - 1 - scale + digits.length - length };
}

/** `unscaled` is not negative, and its last `scale` digits follow the point. */
function writeNumber(negative: boolean, unscaled: Exact, scale: number, specifier: Specifier, out: ByteWriter): void {
  const start = out.at;
  const digitsStart = writeSign(negative, specifier, out);
  writeDigits(unscaled, 10, scale + 1, out);
  const point = out.at - scale;
  if (scale > 0 || specifier.keepsPoint) insert(out, point, POINT, 1);
  if (specifier.groupsDigits) for (let at = point - 3; at > digitsStart; at -= 3) insert(out, at, COMMA, 1);
  finishNumber(negative, start, digitsStart, specifier, out);
}

function writeSpelled(negative: boolean, digits: string, specifier: Specifier, out: ByteWriter): void {
  const start = out.at;
  const digitsStart = writeSign(negative, specifier, out);
  finishNumber(negative, start, digitsStart, specifier, out.text(digits));
}

/** Returns where the digits start. */
function writeSign(negative: boolean, { bracketsNegatives, positiveSign }: Specifier, out: ByteWriter): number {
  if (negative) out.byte(bracketsNegatives ? OPENING : MINUS);
  else if (positiveSign) out.byte(positiveSign);
  return out.at;
}

function finishNumber(negative: boolean, start: number, digitsStart: number, specifier: Specifier, out: ByteWriter): void {
  if (negative && specifier.bracketsNegatives) out.byte(CLOSING);
  if (specifier.padsWithZeros) insert(out, digitsStart, ZERO, specifier.width - (out.at - start));
}

/** Zeros lengthen them to `least`. */
function writeDigits(value: Exact, radix: number, least: number, out: ByteWriter): void {
  if (typeof value === 'bigint') return void out.text(value.toString(radix).padStart(least, '0'));
  let count = 1;
  for (let bound = radix; bound <= value; bound *= radix) count++;
  count = Math.max(count, least);
  const data = out.reserve(count);
  for (let at = out.at + count - 1, rest = value; at >= out.at; at--) {
    const higher = Math.floor(rest / radix);
    const digit = rest - higher * radix;
    data[at] = digit + (digit < 10 ? ZERO : 0x57);
    rest = higher;
  }
  out.at += count;
}

/** Moves up what is written from `at` on, to make room for `count` of a byte. */
function insert(out: ByteWriter, at: number, byte: number, count: number): void {
  if (count <= 0) return;
  const data = out.reserve(count);
  for (let from = out.at - 1; from >= at; from--) data[from + count] = data[from];
  for (let i = 0; i < count; i++) data[at + i] = byte;
  out.at += count;
}

function isAscii(data: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (data[at] >= 0x80) return false;
  return true;
}

function raiseCase(out: ByteWriter, start: number): void {
  const { data, at: end } = out;
  if (isAscii(data, start, end)) {
    for (let at = start; at < end; at++) if ((data[at] - 0x61) >>> 0 < 26) data[at] -= 0x20;
  } else {
    out.at = start;
    out.text(decodeUtf8(data, start, end).toUpperCase());
  }
}

/** Java's width counts UTF-16 units. */
function justify(out: ByteWriter, start: number, { padsAtEnd, width }: Specifier): void {
  let units = 0;
  for (const written = new Bytes(out.data, start, out.at); written.start < written.end;)
    units += takePoint(written) > 0xffff ? 2 : 1;
  insert(out, padsAtEnd ? out.at : start, SPACE, width - units);
}

function badSpecifier({ text }: Specifier, why: string): PartitaError {
  return new PartitaError('INVALID_FORMAT', `In the format of \`format_string\`, ${text} ${why}.`);
}
