/** Spellings whose numbers stand at fixed places, which the kernel of assembly/time-cells.ts reads. */
import type { Allocator } from '../../columnar/allocator.js';
import type { PatternToken } from './pattern-tokens.js';

export interface TimeLayout {
  /** A character for each byte, up to the fraction or offset. The letters of `FIELDS` are at `places`. */
  readonly head: string;
  /** What each byte may be instead. */
  readonly alternatives: string;
  /** Where each of `FIELDS` starts, or -1. */
  readonly places: readonly number[];
  /** The most digits after a point that follows the head. With 0 there is none. */
  readonly fractionDigits: number;
  /** `Z` or `+05:30` comes last. */
  readonly takesOffset: boolean;
  /** The fraction and the offset may be left out. */
  readonly hasOptionalEnd: boolean;
}

const FIELDS = ['yyyy', 'MM', 'dd', 'HH', 'mm', 'ss'];
const MAX_HEAD_BYTES = 32;

export const ISO_DATE: TimeLayout = {
  head: 'yyyy-MM-dd',
  alternatives: 'yyyy-MM-dd',
  places: [0, 5, 8, -1, -1, -1],
  fractionDigits: 0,
  takesOffset: false,
  hasOptionalEnd: false,
};

export const ISO_TIMESTAMP: TimeLayout = {
  head: 'yyyy-MM-dd HH:mm:ss',
  alternatives: 'yyyy-MM-ddTHH:mm:ss',
  places: [0, 5, 8, 11, 14, 17],
  fractionDigits: 9,
  takesOffset: true,
  hasOptionalEnd: true,
};

/** Undefined for a pattern that has no such layout. */
export function layoutOf(pattern: readonly PatternToken[]): TimeLayout | undefined {
  const tokens = [...pattern];
  const spelled = (token: PatternToken | undefined): string => (token?.kind === 'field' ? token.letter.repeat(token.count) : '');
  const takesOffset = spelled(tokens.at(-1)) === 'XXX';
  if (takesOffset) tokens.pop();
  const fractionDigits = spelled(tokens.at(-1)).startsWith('S') ? spelled(tokens.pop()).length : 0;
  const places = FIELDS.map(() => -1);
  let head = '';
  for (const token of tokens) {
    // A year would take a digit that follows it.
    if (token.kind === 'text' && !/[^ -~]|\d/.test(token.text)) {
      head += token.text;
      continue;
    }
    const field = FIELDS.indexOf(spelled(token));
    if (places[field] !== -1) return undefined;
    places[field] = head.length;
    head += FIELDS[field];
  }
  if (fractionDigits > 0 && !head.endsWith('.')) return undefined;
  if (fractionDigits > 0) head = head.slice(0, -1);
  if (places.slice(0, 3).includes(-1) || head.length > MAX_HEAD_BYTES) return undefined;
  return { head, alternatives: head, places, fractionDigits, takesOffset, hasOptionalEnd: false };
}

/** As the class `Layout` of the kernel. `digitPlaces` has a bit for each byte of the head that is a digit. */
export function layoutTable(layout: TimeLayout, allocator: Allocator): Int32Array {
  const { head, alternatives, places, fractionDigits, takesOffset, hasOptionalEnd } = layout;
  const digitPlaces = places.reduce((bits, place, i) => (place < 0 ? bits : bits | (((1 << FIELDS[i].length) - 1) << place)), 0);
  const numbers = [head.length, digitPlaces, ...places, fractionDigits, Number(takesOffset), Number(hasOptionalEnd)];
  const textWords = (2 * MAX_HEAD_BYTES) / 4;
  const table = allocator.allocate(Int32Array, textWords + numbers.length);
  Buffer.from(table.buffer, table.byteOffset).write(head.padEnd(MAX_HEAD_BYTES) + alternatives.padEnd(MAX_HEAD_BYTES), 'latin1');
  table.set(numbers, textWords);
  return table;
}
