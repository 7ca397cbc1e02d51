import { js, type Code } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { copyBytes, decodeUtf8, writeUtf8 } from '../../columnar/bytes.js';
import type { ByteRange, EmitScope } from '../definition.js';

// The longest string that V8 can hold.
const MAX_BYTES = 2 ** 29 - 24;

export function checkedSize(name: string, size: number): number {
  if (size <= MAX_BYTES) return size;
  throw new PartitaError('EXCEED_LIMIT_LENGTH', `\`${name}\` would make a value of ${size} bytes or more, and the most is ${MAX_BYTES}.`);
}

/** Where one call in generated code builds its string, without making a JavaScript one. Each row overwrites the last. */
export class ByteScratch {
  data = new Uint8Array(256);

  /** Writes at `at` and returns the position after it. */
  append(at: number, source: Uint8Array, start: number, end: number): number {
    this.reserve(at + end - start);
    return copyBytes(source, start, end, this.data, at);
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
    const changed = toUpper ? text.toUpperCase() : text.toLowerCase();
    this.reserve(3 * changed.length);
    return writeUtf8(changed, this.data, 0);
  }

  private reserve(size: number): void {
    if (size <= this.data.length) return;
    const larger = new Uint8Array(2 * size);
    larger.set(this.data);
    this.data = larger;
  }
}

/** `fill` gets the variable that holds a new scratch, and gives the code for the length of what it wrote there. */
export function emitIntoScratch(scope: EmitScope, fill: (scratch: Code) => Code): ByteRange {
  const scratch = scope.constant(new ByteScratch());
  const end = scope.local(fill(scratch));
  return { data: scope.local(js`${scratch}.data`), start: scope.local(js`0`), end };
}
