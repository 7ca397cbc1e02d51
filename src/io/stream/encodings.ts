/** Text encodings. Readers work on UTF-8, so any other is converted as it is read. */
import { isAscii, isUtf8 } from 'node:buffer';
import { PartitaError } from '../../common/errors.js';
import { invalidOption } from '../../common/options.js';
import type { ByteStream } from './byte-stream.js';

export const UTF_8 = 'UTF-8';
export const WINDOWS_1252 = 'windows-1252';

/** The bytes from 0x80 to 0x9f, where it differs from Latin-1. Node 20's TextDecoder gets them wrong. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^utf8(sig|bom)?$/, UTF_8],
  [/^(windows|cp)1252$/, WINDOWS_1252],
  [/^(iso88591|latin1)$/, 'ISO-8859-1'],
  [/^(us)?ascii$/, 'US-ASCII'],
  [/^utf16$/, 'UTF-16'],
  [/^utf16le$/, 'UTF-16LE'],
  [/^utf16be$/, 'UTF-16BE'],
  [/^utf32$/, 'UTF-32'],
  [/^utf32le$/, 'UTF-32LE'],
  [/^utf32be$/, 'UTF-32BE'],
];

export function canonicalEncoding(name: string): string {
  const known = ALIASES.find(([pattern]) => pattern.test(name.toLowerCase().replace(/[-_]/g, '')));
  try {
    return known?.[1] ?? new TextDecoder(name).encoding;
  } catch {
    throw invalidOption('encoding', name, 'the name of an encoding, such as UTF-8, UTF-16 or windows-1252');
  }
}

/** UTF-16 or UTF-32, by a byte order mark, or by the zero bytes that ASCII characters have in them. */
export function wideEncodingOf(head: Uint8Array): string | undefined {
  const start = Buffer.from(head.subarray(0, 4)).toString('hex');
  if (start === 'fffe0000') return 'UTF-32LE';
  if (start === '0000feff') return 'UTF-32BE';
  if (start.startsWith('fffe')) return 'UTF-16LE';
  if (start.startsWith('feff')) return 'UTF-16BE';
  const length = Math.min(head.length, 1024);
  const zeros = [0, 0];
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i % 2]++;
  const [fewer, more] = [Math.min(...zeros), Math.max(...zeros)];
  if (more < 2 || more < length / 5 || fewer > more / 8) return undefined;
  return zeros[0] > zeros[1] ? 'UTF-16BE' : 'UTF-16LE';
}

/** Above 0 when the bytes beyond ASCII are mostly valid UTF-8, and below when they mostly are not. Balances of several pieces add up. */
export function utf8Balance(bytes: Uint8Array): number {
  if (isAscii(bytes)) return 0;
  // Text in a one-byte encoding is never valid by chance for long, so valid text outweighs anything that its length could hold.
  if (isUtf8(bytes)) return bytes.length;
  let balance = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const trailing = bytes[at] < 0xc2 || bytes[at] > 0xf4 ? 0 : bytes[at] < 0xe0 ? 1 : bytes[at] < 0xf0 ? 2 : 3;
    let found = 0;
    while (found < trailing && (bytes[at + 1 + found] & 0xc0) === 0x80) found++;
    balance += trailing > 0 && found === trailing ? 2 : -1;
    at += found;
  }
  return balance;
}

/** Takes a piece of a file, and then nothing at the end. */
type Decode = (bytes?: Buffer) => string;

function decoderFor(encoding: string): Decode {
  if (encoding === 'ISO-8859-1' || encoding === 'US-ASCII') return (bytes) => bytes?.toString('latin1') ?? '';
  if (encoding === WINDOWS_1252) {
    return (bytes) =>
      bytes?.toString('latin1').replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252_EXTRAS[char.charCodeAt(0) - 0x80]) ?? '';
  }
  if (encoding.startsWith('UTF-32')) return utf32Decoder(encoding.endsWith('LE'));
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
}

function utf32Decoder(isLittleEndian: boolean): Decode {
  let rest = Buffer.alloc(0);
  return (bytes) => {
    if (!bytes) return rest.length > 0 ? '\ufffd' : '';
    const all = Buffer.concat([rest, bytes]);
    rest = all.subarray(all.length - (all.length % 4));
    let text = '';
    for (let at = 0; at + 4 <= all.length; at += 4) {
      const point = isLittleEndian ? all.readUInt32LE(at) : all.readUInt32BE(at);
      text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
    }
    return text;
  };
}

/** Another stream's text as UTF-8. */
export class TranscodingStream implements ByteStream {
  private readonly decode: Decode;
  private readonly input = Buffer.allocUnsafe(64 * 1024);
  private pending: Uint8Array = new Uint8Array(0);
  private hasEnded = false;

  constructor(
    private readonly source: ByteStream,
    encoding: string,
  ) {
    this.decode = decoderFor(encoding);
  }

  read(target: Uint8Array, at: number, length: number): number {
    while (this.pending.length === 0 && !this.hasEnded) {
      const count = this.source.read(this.input, 0, this.input.length);
      this.hasEnded = count === 0;
      this.pending = Buffer.from(this.decode(this.hasEnded ? undefined : this.input.subarray(0, count)));
    }
    const piece = this.pending.subarray(0, length);
    target.set(piece, at);
    this.pending = this.pending.subarray(piece.length);
    return piece.length;
  }

  close(): void {
    this.source.close();
  }
}

/** From whole characters of UTF-8 to a canonical encoding. A character that it lacks is an error. */
export function encoderFor(encoding: string): (utf8: Uint8Array) => Uint8Array {
  const textOf = (utf8: Uint8Array): string => Buffer.from(utf8.buffer, utf8.byteOffset, utf8.length).toString();
  const oneByte =
    (beyond: RegExp, extras = '') =>
    (utf8: Uint8Array) =>
      Buffer.from(
        textOf(utf8).replace(beyond, (char) => {
          if (extras.includes(char)) return String.fromCharCode(0x80 + extras.indexOf(char));
          throw new PartitaError('MALFORMED_CHARACTER_CODING', `${encoding} has no character '${char}'. Write UTF-8 instead.`);
        }),
        'latin1',
      );
  switch (encoding) {
    case UTF_8:
      return (utf8) => utf8;
    case 'UTF-16LE':
      return (utf8) => Buffer.from(textOf(utf8), 'utf16le');
    case 'UTF-16':
    case 'UTF-16BE':
      return (utf8) => Buffer.from(textOf(utf8), 'utf16le').swap16();
    case 'US-ASCII':
      return oneByte(/[\x80-\u{10ffff}]/gu);
    case 'ISO-8859-1':
      return oneByte(/[\u0100-\u{10ffff}]/gu);
    case WINDOWS_1252:
      return oneByte(/[\x80-\x9f\u0100-\u{10ffff}]/gu, WINDOWS_1252_EXTRAS);
    default:
      throw invalidOption('encoding', encoding, 'UTF-8, UTF-16, US-ASCII, ISO-8859-1 or windows-1252 for writing');
  }
}
