/** The character sets and text encodings of binaries. A decoder gives undefined for input that it refuses. */
import { isAscii, isUtf8 } from 'node:buffer';
import { PartitaError } from '../../common/errors.js';
import { decodeUtf8, encodeUtf8, toWellFormed } from '../../columnar/bytes.js';

export interface Charset {
  encode(text: string): Uint8Array | undefined;
  decode(bytes: Buffer): string | undefined;
}

function decodeUtf16(bytes: Buffer, littleEndian: boolean): string | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  const text = (littleEndian ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
  return toWellFormed(text) === text ? text : undefined;
}

function encodeUtf32(text: string): Uint8Array {
  return Buffer.from(Uint32Array.from(Array.from(text), (character) => character.codePointAt(0)!).buffer).swap32();
}

function decodeUtf32(bytes: Buffer): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const littleEndian = bytes.length > 0 && bytes.readUInt32LE(0) === 0xfeff;
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const point = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    if (point > 0x10ffff) return undefined;
    if (at > 0 || point !== 0xfeff) text += String.fromCodePoint(point);
  }
  return text;
}

const CHARSETS: ReadonlyMap<string, Charset> = new Map(
  Object.entries({
    'UTF-8': { encode: encodeUtf8, decode: (bytes) => (isUtf8(bytes) ? decodeUtf8(bytes) : undefined) },
    'US-ASCII': {
      encode: (text) => (/\P{ASCII}/u.test(text) ? undefined : Buffer.from(text, 'latin1')),
      decode: (bytes) => (isAscii(bytes) ? bytes.toString('latin1') : undefined),
    },
    'ISO-8859-1': {
      encode: (text) => (/[\u0100-\uffff]/.test(text) ? undefined : Buffer.from(text, 'latin1')),
      decode: (bytes) => bytes.toString('latin1'),
    },
    'UTF-16LE': { encode: (text) => Buffer.from(text, 'utf16le'), decode: (bytes) => decodeUtf16(bytes, true) },
    'UTF-16BE': { encode: (text) => Buffer.from(text, 'utf16le').swap16(), decode: (bytes) => decodeUtf16(bytes, false) },
    'UTF-16': {
      encode: (text) => Buffer.from(text && `\ufeff${text}`, 'utf16le').swap16(),
      decode: (bytes) => decodeUtf16(bytes, bytes[0] === 0xff && bytes[1] === 0xfe)?.replace(/^\ufeff/, ''),
    },
    'UTF-32': { encode: encodeUtf32, decode: decodeUtf32 },
  } satisfies Record<string, Charset>),
);

export function charsetNamed(name: string): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset) return charset;
  throw new PartitaError(
    'INVALID_PARAMETER_VALUE.CHARSET',
    `'${name}' is not one of the charsets ${[...CHARSETS.keys()].join(', ')}.`,
  );
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** In lines of 76 characters, as MIME has it. */
export function encodeBase64(bytes: Uint8Array): string {
  const text = asBuffer(bytes).toString('base64');
  return text.length <= 76 ? text : text.replace(/.{76}(?!$)/g, '$&\r\n');
}

/** Characters outside the alphabet are skipped. Padding may be left out, but must be right if it is there. */
export function decodeBase64(text: string): Uint8Array | undefined {
  const match = /^([^=]*)(=*)$/.exec(text.replace(/[^A-Za-z0-9+/=]/g, ''));
  if (!match) return undefined;
  const [extra, padding] = [match[1].length % 4, match[2].length];
  if (extra === 1 || (padding > 0 && (extra === 0 || extra + padding < 4))) return undefined;
  return Buffer.from(match[1], 'base64');
}
