/** Reads UTF-8 a character at a time, for the functions that do so in JavaScript. */
import type { Bytes } from '../../columnar/bytes.js';

export const INVALID = -1;
export const REPLACEMENT_CHARACTER = 0xfffd;

/** Moves past the first character, and returns its code point. What is INVALID is the bytes that Unicode replaces together. */
export function takePoint(text: Bytes): number {
  const lead = text.data[text.start++];
  return lead < 0x80 ? lead : takeRest(text, lead);
}

function takeRest(text: Bytes, lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return INVALID;
  let trailing = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  let point = lead & (0x3f >> trailing);
  // These bounds rule out forms that are too long, surrogates, and what lies past U+10FFFF.
  let least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (; trailing > 0; trailing--, least = 0x80, most = 0xbf) {
    if (text.start === text.end) return INVALID;
    const byte = text.data[text.start];
    if (byte < least || byte > most) return INVALID;
    point = (point << 6) | (byte & 0x3f);
    text.start++;
  }
  return point;
}

/** Writes a code point at `at`, and returns the position after it. */
export function putPoint(point: number, data: Uint8Array, at: number): number {
  if (point < 0x80) {
    data[at] = point;
    return at + 1;
  }
  const trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  data[at++] = (0xff80 >> trailing) | (point >> (6 * trailing));
  for (let shift = 6 * (trailing - 1); shift >= 0; shift -= 6) data[at++] = 0x80 | ((point >> shift) & 0x3f);
  return at;
}
