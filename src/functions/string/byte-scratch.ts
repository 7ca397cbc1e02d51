import { js, type Code } from '../../common/code.js';
import { copyBytes, writeUtf8 } from '../../columnar/bytes.js';
import type { ByteRange, EmitScope } from '../definition.js';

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

  private reserve(size: number): void {
    if (size > this.data.length) this.grow(size);
  }

  private grow(size: number): void {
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
