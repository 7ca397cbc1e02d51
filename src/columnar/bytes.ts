import { isUtf8 } from 'node:buffer';
import { memoize } from '../common/tree.js';

// Below this length a loop beats the call into native code.
const SHORT_BYTES = 48;

// A byte that is not valid UTF-8 decodes to a lone surrogate from here up, and encodes back to itself.
const ESCAPED_BYTE_BASE = 0xdc00;

const asBuffer = memoize((data: Uint8Array) => Buffer.from(data.buffer, data.byteOffset, data.length));
const encoder = new TextEncoder();

/** For reading and writing four bytes at a time, at any offset. */
export const wordsOf = memoize((data: Uint8Array) => new DataView(data.buffer, data.byteOffset, data.length));

/** A string or binary where it lies: `data[start..end)`. A loop over rows moves one of these from each row to the next. */
export class Bytes {
  constructor(
    readonly data: Uint8Array,
    public start = 0,
    public end = data.length,
  ) {}

  get length(): number {
    return this.end - this.start;
  }

  moveTo(start: number, end: number): this {
    this.start = start;
    this.end = end;
    return this;
  }

  /** As a JavaScript string, for error messages and rare cases. */
  toString(): string {
    return decodeUtf8(this.data, this.start, this.end);
  }
}

/** Keeps a leading U+FEFF, and loses no byte of invalid text. */
export function decodeUtf8(data: Uint8Array, start = 0, end = data.length): string {
  if (end - start <= 6) {
    let text = '';
    let at = start;
    while (at < end && data[at] < 0x80) text += String.fromCharCode(data[at++]);
    if (at === end) return text;
  }
  const text = asBuffer(data).toString('utf8', start, end);
  return text.includes('\ufffd') ? decodeEscaping(data, start, end) : text;
}

function decodeEscaping(data: Uint8Array, start: number, end: number): string {
  let text = '';
  for (let at = start; at < end;) {
    const lead = data[at];
    const next = Math.min(end, at + (lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const valid = isUtf8(data.subarray(at, next));
    text += valid ? asBuffer(data).toString('utf8', at, next) : String.fromCharCode(ESCAPED_BYTE_BASE + lead);
    at = valid ? next : at + 1;
  }
  return text;
}

/** Text for use outside the engine: each byte that was not valid UTF-8 becomes U+FFFD. */
export function toWellFormed(text: string): string {
  return (text as unknown as { toWellFormed(): string }).toWellFormed();
}

/** Writes `text` at `at`, where `3 * text.length` bytes must be free, and returns the position after it. */
export function writeUtf8(text: string, data: Uint8Array, at: number): number {
  if (text.length > SHORT_BYTES && toWellFormed(text) === text) return at + encoder.encodeInto(text, data.subarray(at)).written;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) {
      data[at++] = unit;
      continue;
    }
    const point = text.codePointAt(i)!;
    if (point >= 0xd800 && point <= 0xdfff) {
      const byte = point - ESCAPED_BYTE_BASE;
      data[at++] = byte >= 0x80 && byte <= 0xff ? byte : 0x3f; // Java too writes '?' for half a pair.
      continue;
    }
    const trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    data[at++] = (0xff80 >> trailing) | (point >> (6 * trailing));
    for (let shift = 6 * (trailing - 1); shift >= 0; shift -= 6) data[at++] = 0x80 | ((point >> shift) & 0x3f);
    if (trailing === 3) i++;
  }
  return at;
}

export function encodeUtf8(text: string): Uint8Array {
  const data = new Uint8Array(3 * text.length);
  return data.slice(0, writeUtf8(text, data, 0));
}

/** Returns the position after the copy. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): number {
  if (end - start > SHORT_BYTES) {
    to.set(from.subarray(start, end), at);
    return at + end - start;
  }
  for (let i = start; i < end; i++) to[at++] = from[i];
  return at;
}

export function equalBytes(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): boolean {
  const length = aEnd - aStart;
  if (length !== bEnd - bStart) return false;
  for (let i = 0; i < length; i++) if (a[aStart + i] !== b[bStart + i]) return false;
  return true;
}

export function compareBytes(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let i = 0; i < shared; i++) {
    const difference = a[aStart + i] - b[bStart + i];
    if (difference !== 0) return difference;
    if (i === BYTES_BEFORE_WORDS && shared > MIN_BYTES_FOR_WORDS)
      i += equalWordBytes(a, aStart + i + 1, b, bStart + i + 1, shared - i - 1);
  }
  return aEnd - aStart - (bEnd - bStart);
}

// Most strings differ early. Those that don't, such as addresses, repay finding their views.
const BYTES_BEFORE_WORDS = 5;
const MIN_BYTES_FOR_WORDS = 32;

/** How many of the next `length` bytes lie in whole words that are equal. */
function equalWordBytes(a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, length: number): number {
  const x = wordsOf(a);
  const y = wordsOf(b);
  let done = 0;
  while (done + 4 <= length && x.getInt32(aStart + done, true) === y.getInt32(bStart + done, true)) done += 4;
  return done;
}
