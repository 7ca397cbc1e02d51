import { PartitaError } from '../../common/errors.js';
import { decodeUtf8, encodeUtf8 } from '../../columnar/bytes.js';
import type { CallInfo } from '../definition.js';
import { characterBytes, Needle } from './byte-search.js';

/** Stands for `_` among a segment's bytes. */
const ANY_CHARACTER = -1;

/** What lies between two `%`. */
interface Segment {
  readonly items: Int16Array;
  /** Set when there is no `_`. */
  readonly needle: Needle | null;
}

/**
 * A LIKE pattern that matches UTF-8 bytes. The first segment is tied to the start and the last to the end. Taking the
 * earliest match of each one between leaves the most room for the rest, so there is never a need to go back.
 */
export class LikePattern {
  private readonly head: Int16Array;
  private readonly middle: readonly Segment[];
  /** Null when the pattern has no `%`. */
  private readonly tail: Int16Array | null;
  /** Runs of bytes that a match holds between its head and its tail, in this order. */
  readonly innerRuns: readonly Uint8Array[];
  /** Holding the inner runs is all that the pattern asks. */
  readonly isOnlyRuns: boolean;

  constructor(pattern: string, escape: string) {
    const [head, ...middle] = splitSegments(pattern, escape);
    const tail = middle.pop();
    this.head = Int16Array.from(head);
    this.tail = tail ? Int16Array.from(tail) : null;
    this.middle = middle.map((items) => ({
      items: Int16Array.from(items),
      needle: items.includes(ANY_CHARACTER) ? null : new Needle(Uint8Array.from(items)),
    }));
    this.innerRuns = middle.flatMap(plainRunsOf);
    this.isOnlyRuns = head.length === 0 && tail?.length === 0 && this.middle.every(({ needle }) => needle);
  }

  matches(data: Uint8Array, start: number, end: number): boolean {
    const { middle, tail } = this;
    let at = matchForward(this.head, data, start, end);
    if (tail === null || at < 0) return at === end;
    const limit = matchBackward(tail, data, at, end);
    if (limit < 0) return false;
    for (let i = 0; i < middle.length && at >= 0; i++) {
      const { items, needle } = middle[i];
      at = needle ? needle.findEnd(data, at, limit) : findWithWildcards(items, data, at, limit);
    }
    return at >= 0;
  }
}

export function escapeOf({ argTypes, constants }: CallInfo): string {
  const escape = argTypes.length > 2 ? constants[2] : '\\';
  if (typeof escape === 'string' && escape.length === 1) return escape;
  throw new PartitaError('INVALID_ESCAPE_CHAR', 'The escape of LIKE must be a constant string of one character.');
}

export type Matcher = Pick<LikePattern, 'matches'>;

/** Matches the lower-case form of the text, which for ASCII it makes without decoding. */
export class CaseFoldingPattern implements Matcher {
  readonly pattern: LikePattern;
  private folded = new Uint8Array(0);

  constructor(pattern: string, escape: string) {
    this.pattern = new LikePattern(pattern.toLowerCase(), escape);
  }

  matches(data: Uint8Array, start: number, end: number): boolean {
    if (this.folded.length < end - start) this.folded = new Uint8Array(2 * (end - start));
    const { folded } = this;
    for (let at = start; at < end; at++) {
      const byte = data[at];
      if (byte >= 0x80) return matchesText(this.pattern, decodeUtf8(data, start, end).toLowerCase());
      folded[at - start] = byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
    }
    return this.pattern.matches(folded, 0, end - start);
  }
}

export function matchesText(matcher: Matcher, text: string): boolean {
  const data = encodeUtf8(text);
  return matcher.matches(data, 0, data.length);
}

function splitSegments(pattern: string, escape: string): number[][] {
  const segments: number[][] = [[]];
  let escaped = false;
  for (const character of pattern) {
    if (escaped && character !== '%' && character !== '_' && character !== escape) {
      throw new PartitaError('INVALID_FORMAT.ESC_IN_THE_MIDDLE', `In '${pattern}', only %, _ or ${escape} may follow ${escape}.`);
    }
    if (!escaped && character === escape) {
      escaped = true;
      continue;
    }
    if (!escaped && character === '%') segments.push([]);
    else segments.at(-1)!.push(...(!escaped && character === '_' ? [ANY_CHARACTER] : encodeUtf8(character)));
    escaped = false;
  }
  if (escaped) throw new PartitaError('INVALID_FORMAT.ESC_AT_THE_END', `The pattern '${pattern}' ends in its escape character.`);
  return segments;
}

function plainRunsOf(items: readonly number[]): Uint8Array[] {
  const runs: number[][] = [[]];
  for (const item of items) {
    if (item === ANY_CHARACTER) runs.push([]);
    else runs.at(-1)!.push(item);
  }
  return runs.filter((run) => run.length > 0).map((run) => Uint8Array.from(run));
}

/** Where a match that starts at `start` ends, or -1. */
function matchForward(items: Int16Array, data: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let i = 0; i < items.length; i++) {
    if (at >= end) return -1;
    if (items[i] === ANY_CHARACTER) at = Math.min(end, at + characterBytes(data[at]));
    else if (items[i] !== data[at++]) return -1;
  }
  return at;
}

/** Where a match that ends at `end` starts, or -1. */
function matchBackward(items: Int16Array, data: Uint8Array, start: number, end: number): number {
  let at = end;
  for (let i = items.length - 1; i >= 0; i--) {
    if (--at < start) return -1;
    if (items[i] === ANY_CHARACTER) while (at > start && (data[at] & 0xc0) === 0x80) at--;
    else if (items[i] !== data[at]) return -1;
  }
  return at;
}

function findWithWildcards(items: Int16Array, data: Uint8Array, start: number, end: number): number {
  for (let at = start; at + items.length <= end; at += characterBytes(data[at])) {
    const matchEnd = matchForward(items, data, at, end);
    if (matchEnd >= 0) return matchEnd;
  }
  return -1;
}
