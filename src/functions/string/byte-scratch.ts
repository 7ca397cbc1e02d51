import { js, type Code } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { copyBytes, decodeUtf8, writeUtf8 } from '../../columnar/bytes.js';
import type { ByteRange, EmitScope, CodeOperand } from '../definition.js';
import { countCharacters, findBytes, skipCharacters } from './byte-search.js';

// The longest string that V8 can hold.
const MAX_BYTES = 2 ** 29 - 24;

export function checkedSize(name: string, size: number): number {
  if (size <= MAX_BYTES) return size;
  throw new PartitaError(
    'EXCEED_LIMIT_LENGTH',
    `${name} would make a value of ${size} bytes or more, and the most is ${MAX_BYTES}.`,
  );
}

/** Where one call in generated code builds its string, without making a JavaScript one. Each row overwrites the last. */
export class ByteScratch {
  data = new Uint8Array(256);

  /** Writes at `at` and returns the position after it. */
  append(at: number, source: Uint8Array, start: number, end: number): number {
    this.reserve(at + end - start);
    return copyBytes(source, start, end, this.data, at);
  }

  appendText(at: number, text: string): number {
    this.reserve(at + 3 * text.length);
    return writeUtf8(text, this.data, at);
  }

  /** `value` is from 0 to 2^31 - 1. Zeros lengthen it to `width`. */
  appendDigits(at: number, value: number, width: number): number {
    let end = at + 1;
    for (let rest = value | 0; rest > 9; rest = (rest / 10) | 0) end++;
    end = Math.max(end, at + width);
    this.reserve(end);
    for (let i = end - 1, rest = value | 0; i >= at; i--, rest = (rest / 10) | 0) this.data[i] = 0x30 + (rest % 10);
    return end;
  }

  /** Returns the length of the result. */
  replace(
    text: Uint8Array,
    start: number,
    end: number,
    search: Uint8Array,
    searchStart: number,
    searchEnd: number,
    replacement: Uint8Array,
    replacementStart: number,
    replacementEnd: number,
  ): number {
    let length = 0;
    let copied = start;
    while (searchEnd > searchStart) {
      const found = findBytes(text, copied, end, search, searchStart, searchEnd);
      if (found < 0) break;
      length = this.append(this.append(length, text, copied, found), replacement, replacementStart, replacementEnd);
      copied = found + searchEnd - searchStart;
    }
    return this.append(length, text, copied, end);
  }

  /** `count` characters, from `fill` over and over. */
  appendFill(at: number, count: number, fill: Uint8Array, start: number, end: number, isText: boolean): number {
    const size = isText ? countCharacters(fill, start, end) : end - start;
    if (size === 0 || count <= 0) return at;
    this.reserve(at + checkedSize('lpad or rpad', Math.ceil(count / size) * (end - start)));
    let next = at;
    let left = count;
    for (; left >= size; left -= size) next = copyBytes(fill, start, end, this.data, next);
    return copyBytes(fill, start, isText ? skipCharacters(fill, start, end, left) : start + left, this.data, next);
  }

  /** Returns the length of the result. */
  changeCase(source: Uint8Array, start: number, end: number, toUpper: boolean): number {
    this.reserve(end - start);
    const { data } = this;
    const firstLetter = toUpper ? 0x61 : 0x41;
    let allBits = 0;
    for (let at = start; at < end; at++) {
      const byte = source[at];
      allBits |= byte;
      // Both differences are negative just for the 26 letters. A branch here would be mispredicted on mixed text.
      data[at - start] = byte ^ ((((firstLetter - 1 - byte) & (byte - firstLetter - 26)) >> 31) & 0x20);
    }
    if (allBits < 0x80) return end - start;
    const text = decodeUtf8(source, start, end);
    return this.appendText(0, toUpper ? text.toUpperCase() : text.toLowerCase());
  }

  private reserve(size: number): void {
    if (size > this.data.length) this.grow(size);
  }

  private grow(size: number): void {
    const larger = new Uint8Array(2 * size);
    larger.set(this.data);
    this.data = larger;
  }
}

/** The operand as three arguments: its bytes, start and end. */
export function rangeArguments(operand: CodeOperand): Code {
  const { data, start, end } = operand.bytes();
  return js`${data}, ${start}, ${end}`;
}

/** `fill` gets the variable that holds a new scratch, and gives the code for the length of what it wrote there. */
export function emitIntoScratch(scope: EmitScope, fill: (scratch: Code) => Code): ByteRange {
  const scratch = scope.constant(new ByteScratch());
  const end = scope.local(fill(scratch));
  return { data: scope.local(js`${scratch}.data`), start: scope.local(js`0`), end };
}
