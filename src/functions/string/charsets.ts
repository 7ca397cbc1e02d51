/** The character sets of `encode` and `decode`. Each direction uses up its input, and gives false for what it cannot convert. */
import { PartitaError } from '../../common/errors.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import type { Bytes } from '../../columnar/bytes.js';
import { INVALID, putPoint, REPLACEMENT_CHARACTER, takePoint } from './code-points.js';

type Conversion = (input: Bytes, out: ByteWriter) => boolean;

export interface Charset {
  readonly encode: Conversion;
  readonly decode: Conversion;
}

const BYTE_ORDER_MARK = 0xfeff;

function takeRepaired(text: Bytes): number {
  const point = takePoint(text);
  return point === INVALID ? REPLACEMENT_CHARACTER : point;
}

const UTF8: Charset = {
  encode(text, out) {
    const data = out.reserve(3 * text.length);
    while (text.start < text.end) out.at = putPoint(takeRepaired(text), data, out.at);
    return true;
  },
  decode(bytes, out) {
    out.bytes(bytes);
    while (bytes.start < bytes.end) if (takePoint(bytes) === INVALID) return false;
    return true;
  },
};

function singleBytes(last: number): Charset {
  return {
    encode(text, out) {
      const data = out.reserve(text.length);
      while (text.start < text.end) {
        const point = takeRepaired(text);
        if (point > last) return false;
        data[out.at++] = point;
      }
      return true;
    },
    decode({ data: bytes, start, end }, out) {
      const data = out.reserve(2 * (end - start));
      for (let at = start; at < end; at++) {
        if (bytes[at] > last) return false;
        out.at = putPoint(bytes[at], data, out.at);
      }
      return true;
    },
  };
}

function encodeUtf16(text: Bytes, out: ByteWriter, littleEndian: boolean): boolean {
  out.reserve(2 * text.length);
  const { view } = out;
  let { at } = out;
  for (; text.start < text.end; at += 2) {
    let unit = takeRepaired(text);
    if (unit > 0xffff) {
      view.setUint16(at, 0xd7c0 + (unit >> 10), littleEndian);
      at += 2;
      unit = 0xdc00 | (unit & 0x3ff);
    }
    view.setUint16(at, unit, littleEndian);
  }
  out.at = at;
  return true;
}

function unitAt(data: Uint8Array, at: number, littleEndian: boolean): number {
  return littleEndian ? data[at] | (data[at + 1] << 8) : (data[at] << 8) | data[at + 1];
}

function decodeUtf16({ data: bytes, start, end }: Bytes, out: ByteWriter, littleEndian: boolean): boolean {
  if ((end - start) % 2 !== 0) return false;
  const data = out.reserve(2 * (end - start));
  for (let at = start; at < end; at += 2) {
    let point = unitAt(bytes, at, littleEndian);
    if (point >= 0xd800 && point <= 0xdfff) {
      const second = (at += 2) < end ? unitAt(bytes, at, littleEndian) : 0;
      if (point >= 0xdc00 || second >> 10 !== 0xdc00 >> 10) return false;
      point = ((point - 0xd7c0) << 10) | (second & 0x3ff);
    }
    out.at = putPoint(point, data, out.at);
  }
  return true;
}

function utf16(littleEndian: boolean): Charset {
  return {
    encode: (text, out) => encodeUtf16(text, out, littleEndian),
    decode: (bytes, out) => decodeUtf16(bytes, out, littleEndian),
  };
}

const MARKED_UTF16: Charset = {
  encode: (text, out) => text.length === 0 || encodeUtf16(text, out.byte(0xfe).byte(0xff), false),
  decode(bytes, out) {
    const littleEndian = bytes.length >= 2 && unitAt(bytes.data, bytes.start, true) === BYTE_ORDER_MARK;
    if (bytes.length >= 2 && unitAt(bytes.data, bytes.start, littleEndian) === BYTE_ORDER_MARK) bytes.start += 2;
    return decodeUtf16(bytes, out, littleEndian);
  },
};

function wordAt(data: Uint8Array, at: number, littleEndian: boolean): number {
  return (
    unitAt(data, littleEndian ? at + 2 : at, littleEndian) * 0x10000 + unitAt(data, littleEndian ? at : at + 2, littleEndian)
  );
}

const UTF32: Charset = {
  encode(text, out) {
    for (out.reserve(4 * text.length); text.start < text.end; out.at += 4) out.view.setUint32(out.at, takeRepaired(text));
    return true;
  },
  decode({ data: bytes, start, end }, out) {
    if ((end - start) % 4 !== 0) return false;
    const data = out.reserve(end - start);
    const littleEndian = start < end && wordAt(bytes, start, true) === BYTE_ORDER_MARK;
    for (let at = start; at < end; at += 4) {
      const point = wordAt(bytes, at, littleEndian);
      if (point > 0x10ffff) return false;
      // Java lets a surrogate through, and then writes it as a question mark.
      if (at > start || point !== BYTE_ORDER_MARK) out.at = putPoint(point >> 11 === 0xd800 >> 11 ? 0x3f : point, data, out.at);
    }
    return true;
  },
};

const CHARSETS: ReadonlyMap<string, Charset> = new Map([
  ['UTF-8', UTF8],
  ['US-ASCII', singleBytes(0x7f)],
  ['ISO-8859-1', singleBytes(0xff)],
  ['UTF-16LE', utf16(true)],
  ['UTF-16BE', utf16(false)],
  ['UTF-16', MARKED_UTF16],
  ['UTF-32', UTF32],
]);

export function charsetNamed(name: string): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset) return charset;
  throw new PartitaError(
    'INVALID_PARAMETER_VALUE.CHARSET',
    `'${name}' is not one of the charsets ${[...CHARSETS.keys()].join(', ')}.`,
  );
}
