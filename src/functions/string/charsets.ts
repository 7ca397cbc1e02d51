/** The character sets of `encode` and `decode`, with Java's meanings. Each direction gives false for what it cannot convert. */
import { isAscii } from 'node:buffer';
import { PartitaError } from '../../common/errors.js';
import { iconv } from '../../common/iconv.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import type { Bytes } from '../../columnar/bytes.js';

type Conversion = (input: Bytes, out: ByteWriter) => boolean;

export interface Charset {
  readonly encode: Conversion;
  readonly decode: Conversion;
}

interface Codec {
  /** iconv-lite's name. Its `ascii` and `latin1` mean Windows-1252, as on the web. */
  readonly name: string;
  /** Matches a character that the charset lacks. */
  readonly lacks?: RegExp;
  readonly writesMark?: boolean;
  /** In place of the strict decoding. Undefined for bytes that are not valid. */
  readonly decode?: (bytes: Buffer) => string | undefined;
}

function decodeStrictly(bytes: Buffer, name: string, stripBOM = false): string | undefined {
  try {
    return iconv().decode(bytes, name, { fatal: true, stripBOM });
  } catch (error) {
    if (error instanceof PartitaError) throw error;
    return undefined;
  }
}

const isLittleEndian = (bytes: Buffer): boolean => bytes[0] === 0xff && bytes[1] === 0xfe;

function decodeUtf32(bytes: Buffer): string | undefined {
  const isLittle = isLittleEndian(bytes) && bytes[2] === 0 && bytes[3] === 0;
  const strict = decodeStrictly(bytes, isLittle ? 'utf32le' : 'utf32be', true);
  if (strict !== undefined || bytes.length % 4 !== 0) return strict;
  // Java lets surrogates through, and writes one that has no partner as a question mark.
  const points = Array.from({ length: bytes.length / 4 }, (_, i) =>
    isLittle ? bytes.readUInt32LE(4 * i) : bytes.readUInt32BE(4 * i),
  );
  if (points.some((point) => point > 0x10ffff)) return undefined;
  const text = points.map((point) => String.fromCodePoint(point)).join('');
  return text.replace(/^\ufeff/, '').replace(/\p{Surrogate}/gu, '?');
}

const CODECS: ReadonlyMap<string, Codec> = new Map<string, Codec>([
  ['UTF-8', { name: 'utf8' }],
  ['US-ASCII', { name: 'binary', lacks: /[\x80-\uffff]/, decode: (bytes) => (isAscii(bytes) ? bytes.toString() : undefined) }],
  ['ISO-8859-1', { name: 'binary', lacks: /[\u0100-\uffff]/ }],
  ['UTF-16LE', { name: 'utf16le' }],
  ['UTF-16BE', { name: 'utf16be' }],
  [
    'UTF-16',
    {
      name: 'utf16be',
      writesMark: true,
      decode: (bytes) => decodeStrictly(bytes, isLittleEndian(bytes) ? 'utf16le' : 'utf16be', true),
    },
  ],
  ['UTF-32', { name: 'utf32be', decode: decodeUtf32 }],
]);

const bufferOf = ({ data, start, end }: Bytes): Buffer => Buffer.from(data.buffer, data.byteOffset + start, end - start);

export function charsetNamed(given: string): Charset {
  const codec = CODECS.get(given.toUpperCase());
  if (!codec) {
    throw new PartitaError(
      'INVALID_PARAMETER_VALUE.CHARSET',
      `'${given}' is not one of the charsets ${[...CODECS.keys()].join(', ')}.`,
    );
  }
  const { name, lacks, writesMark = false, decode = (bytes) => decodeStrictly(bytes, name) } = codec;
  return {
    encode(input, out) {
      const text = bufferOf(input).toString();
      if (lacks?.test(text)) return false;
      const bytes = iconv().encode(text, name, { addBOM: writesMark && text !== '' });
      out.reserve(bytes.length).set(bytes, out.at);
      out.at += bytes.length;
      return true;
    },
    decode(input, out) {
      const text = decode(bufferOf(input));
      if (text !== undefined) out.text(text);
      return text !== undefined;
    },
  };
}
