/** Finding and stepping through UTF-8 text without decoding it. */

/** A byte sequence, prepared for searching many texts (Horspool's method). */
export class Needle {
  /** How far the search moves on, by the byte under the needle's last position. */
  private readonly skips = new Uint8Array(256);

  constructor(readonly bytes: Uint8Array) {
    const last = bytes.length - 1;
    this.skips.fill(Math.min(bytes.length, 255));
    for (let i = 0; i < last; i++) this.skips[bytes[i]] = Math.min(last - i, 255);
  }

  /** The position just after the first occurrence within `data[start..end)`, or -1. */
  findEnd(data: Uint8Array, start: number, end: number): number {
    const { bytes, skips } = this;
    const last = bytes.length - 1;
    if (last < 0) return start;
    const lastByte = bytes[last];
    for (let at = start + last; at < end;) {
      const byte = data[at];
      if (byte === lastByte) {
        let matched = 0;
        while (matched < last && data[at - last + matched] === bytes[matched]) matched++;
        if (matched === last) return at + 1;
      }
      at += skips[byte];
    }
    return -1;
  }
}

/** The length in bytes of the character that starts with `lead`. A byte that starts none counts as one character. */
export function characterBytes(lead: number): number {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 1;
}

/** The position `count` characters after `start`, or `end` if that comes first. */
export function skipCharacters(data: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return end;
  let at = start;
  for (let left = count; left > 0 && at < end; left--) at += characterBytes(data[at]);
  return Math.min(at, end);
}

export function countCharacters(data: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at += characterBytes(data[at])) count++;
  return count;
}

/** Where `part` first starts within `data[start..end)`, or -1. For a part that is short, or differs from row to row. */
export function findBytes(
  data: Uint8Array,
  start: number,
  end: number,
  part: Uint8Array,
  partStart: number,
  partEnd: number,
): number {
  const length = partEnd - partStart;
  if (length === 0) return start;
  const first = part[partStart];
  for (let at = start; at + length <= end; at++) {
    if (data[at] !== first) continue;
    let matched = 1;
    while (matched < length && data[at + matched] === part[partStart + matched]) matched++;
    if (matched === length) return at;
  }
  return -1;
}
