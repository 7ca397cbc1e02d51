import { createHash } from 'node:crypto';
import type { DataFile } from '../../logical/relation.js';
import { changedFile, damagedFile, FileStream, GunzipStream, readStart, type ByteStream } from './byte-stream.js';
import { canonicalEncoding, TranscodingStream, UTF_8, utf8Balance, wideEncodingOf, WINDOWS_1252 } from './encodings.js';

/** How to get a file's text as UTF-8. Positions in a source count the bytes of that UTF-8. */
export interface TextSource {
  readonly path: string;
  readonly bytes: number;
  readonly modifiedMs: number;
  /** Of the last bytes. It tells a file that has only grown, as a log does, from one that was rewritten. */
  readonly tailHash: string;
  readonly isGzip: boolean;
  readonly encoding: string;
  /** UTF-8 was taken because nothing in the file's first part spoke against it. */
  readonly isEncodingOpen: boolean;
  /** Past any byte order mark. */
  readonly start: number;
}

export const SAMPLE_BYTES = 64 * 1024;

const NOT_TEXT: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a zip archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^d0cf11e0a1b11ae1/, 'an Excel workbook. Save it as CSV'],
  [/^5041523115/, "a Parquet file. Use the format 'parquet'"],
  [/^4152524f57310000/, "an Arrow file. Use the format 'arrow'"],
  [
    /^(28b52ffd|425a683.314159|fd377a585a00|04224d18)/,
    'compressed with zstd, bzip2, xz or LZ4, and only gzip is supported for text',
  ],
];

/** Looks at the start of a file. `encoding` is the user's option. */
export function inspectSource({ path, bytes, modifiedMs }: DataFile, encoding: string | undefined, detects: boolean): TextSource {
  const [magic, tailHash] = using(new FileStream(path, 0, bytes), (file) => [
    readStart(file, 8).toString('hex'),
    tailHashOf(file, bytes),
  ]);
  const isGzip = magic.startsWith('1f8b');
  if (!isGzip && path.endsWith('.gz')) throw damagedFile(path, 'it is named as a gzip file and is not one');
  if (/\.(snappy|lz4|deflate|bz2|zst)$/.test(path)) throw damagedFile(path, 'only gzip compression is supported for text');
  const raw: TextSource = { path, bytes, modifiedMs, tailHash, isGzip, encoding: UTF_8, isEncodingOpen: false, start: 0 };
  const head = using(openText(raw, 0), (stream) => readStart(stream, isGzip ? SAMPLE_BYTES : Math.min(bytes, SAMPLE_BYTES)));
  const kind = NOT_TEXT.find(([signature]) => signature.test(head.toString('hex', 0, 8)));
  if (kind) throw damagedFile(path, `it is ${kind[1]}`);

  const source = { ...raw, ...chooseEncoding(head, encoding === undefined ? undefined : canonicalEncoding(encoding), detects) };
  const first = source.encoding === UTF_8 ? head : using(openText(source, 0), (stream) => readStart(stream, 3));
  return { ...source, start: startsWithMark(first) ? 3 : 0 };
}

const startsWithMark = (utf8: Buffer): boolean => utf8.toString('hex', 0, 3) === 'efbbbf';

function chooseEncoding(
  head: Buffer,
  given: string | undefined,
  detects: boolean,
): { encoding: string; isEncodingOpen?: boolean } {
  const wide = wideEncodingOf(head);
  if (given === 'UTF-16' || given === 'UTF-32') return { encoding: wide?.startsWith(given) ? wide : `${given}BE` };
  if (given !== undefined || !detects || startsWithMark(head)) return { encoding: given ?? UTF_8 };
  if (wide) return { encoding: wide };
  // The sample may end in the middle of a character.
  let end = head.length;
  if (end === SAMPLE_BYTES) while (end > 0 && head[end - 1] >= 0x80) end--;
  return utf8Balance(head.subarray(0, end)) < 0 ? { encoding: WINDOWS_1252 } : { encoding: UTF_8, isEncodingOpen: true };
}

function tailHashOf(file: FileStream, bytes: number): string {
  file.position = Math.max(0, bytes - 1024);
  return createHash('sha1').update(readStart(file, 1024)).digest('base64').slice(0, 12);
}

export function using<Resource extends { close(): void }, Result>(
  resource: Resource,
  use: (resource: Resource) => Result,
): Result {
  try {
    return use(resource);
  } finally {
    resource.close();
  }
}

/** Whether reading can start anywhere. */
export function isSeekable(source: TextSource): boolean {
  return !source.isGzip && source.encoding === UTF_8;
}

/** The text from `position` on, as it was when the file was listed. */
export function openText(source: TextSource, position: number): ByteStream {
  const file = new FileStream(source.path, 0, source.bytes);
  let stream: ByteStream = file;
  try {
    if (file.modifiedMs !== source.modifiedMs && tailHashOf(file, source.bytes) !== source.tailHash)
      throw changedFile(source.path);
    file.position = isSeekable(source) ? position : 0;
    if (source.isGzip) stream = new GunzipStream(stream, source.path);
    if (source.encoding !== UTF_8) stream = new TranscodingStream(stream, source.encoding);
    if (!isSeekable(source))
      for (let left = position; left > 0; left -= SAMPLE_BYTES) readStart(stream, Math.min(left, SAMPLE_BYTES));
    return stream;
  } catch (error) {
    stream.close();
    throw error;
  }
}

/** A guess at the length of the text, for estimates. */
export function estimatedTextBytes(source: TextSource): number {
  return source.isGzip ? 4 * source.bytes : source.bytes;
}

/** The number, from 1, of the line that holds a position. It reads the text up to there, so it is only for messages. */
export function lineNumberAt(source: TextSource, position: number): number {
  return using(openText(source, 0), (stream) => {
    const lineEnds = [0x0a, 0x0d];
    const counts = [0, 0];
    for (let left = position; left > 0; left -= SAMPLE_BYTES) {
      const piece = readStart(stream, Math.min(left, SAMPLE_BYTES));
      for (const [i, byte] of lineEnds.entries())
        for (let at = piece.indexOf(byte); at >= 0; at = piece.indexOf(byte, at + 1)) counts[i]++;
    }
    return 1 + (counts[0] || counts[1]);
  });
}
