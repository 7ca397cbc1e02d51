/** Writes a short text for each row of a batch, a piece at a time for all the rows. */
import * as kernels from '../../wasm/kernels.js';
import { PartitaError } from '../../common/errors.js';
import { encodeUtf8 } from '../../columnar/bytes.js';
import { bytesVector, stringsOf, type BytesVector } from '../../columnar/vector.js';
import type { ColumnMath, Numbers } from './column-math.js';

/** A kernel may write this far past a piece. */
const SLACK_BYTES = 16;
const LENGTH_BYTES = 4;

export class TextSlots {
  private readonly pieces: ((data: Uint8Array, ends: Int32Array) => void)[] = [];
  private slotBytes = SLACK_BYTES;

  constructor(private readonly math: ColumnMath) {}

  text(text: string): this {
    return this.word([text], 0);
  }

  /** The word at each row's position in `words`. */
  word(words: readonly string[], positions: Numbers): this {
    const { math } = this;
    const isOne = typeof positions === 'number';
    const encoded = (isOne ? [words[positions]] : words).map(encodeUtf8);
    const longest = encoded.reduce((most, { length }) => Math.max(most, length), 0);
    if (longest === 0) return this;
    const stride = LENGTH_BYTES + longest;
    const table = math.allocator.allocate(Uint8Array, stride * encoded.length);
    for (const [i, word] of encoded.entries()) {
      for (let byte = 0; byte < LENGTH_BYTES; byte++) table[i * stride + byte] = word.length >> (8 * byte);
      table.set(word, i * stride + LENGTH_BYTES);
    }
    const choices = isOne ? null : math.doubles(positions);
    return this.add(longest, (data, ends) =>
      kernels.appendWords(table, stride, encoded.length, choices, math.length, data, ends),
    );
  }

  /** For numbers of which few are distinct. `textOf` is asked once for each, with a row that has it. */
  textFor(numbers: Numbers, textOf: (value: number, row: number) => string): this {
    const { length, nulls } = this.math;
    if (typeof numbers === 'number') return this.text(textOf(numbers, 0));
    const [values, words, positions] = [[] as number[], [] as string[], this.math.newDoubles()];
    for (let row = 0; row < length; row++) {
      if (nulls?.[row]) continue;
      let position = 0;
      while (position < values.length && values[position] !== numbers[row]) position++;
      if (position === values.length) words.push(textOf((values[position] = numbers[row]), row));
      positions[row] = position;
    }
    return this.word(words, positions);
  }

  /** Numbers from 0 that have `mostDigits` at most. Zeros lengthen them to `width`. With a `width` of 0, a 0 is left out. */
  digits(numbers: Numbers, width: number, mostDigits = width): this {
    const { math } = this;
    const values = math.doubles(numbers);
    return this.add(Math.max(width, mostDigits), (data, ends) =>
      kernels.appendDigits(values, 10 ** mostDigits - 1, width, math.length, data, ends),
    );
  }

  /** Microseconds as `.25`, or nothing for none. With a `step` of 3 they have three digits, or else six. */
  fraction(micros: Numbers, step: 1 | 3 = 1): this {
    const values = this.math.doubles(micros);
    return this.add(7, (data, ends) => kernels.appendFraction(values, step, this.math.length, data, ends));
  }

  finish(): BytesVector {
    const { math, slotBytes } = this;
    const { length, allocator } = math;
    if (slotBytes * length >= 2 ** 31)
      throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One vector cannot hold over 2 GB of text. Lower partita.batchRows.');
    const [data, starts, ends] = [allocator.allocate(Uint8Array, slotBytes * length), math.newIntegers(), math.newIntegers()];
    kernels.openSlots(slotBytes, length, starts, ends);
    for (const write of this.pieces) write(data, ends);
    return bytesVector(length, stringsOf(length, data, starts, ends), math.nulls);
  }

  private add(mostBytes: number, write: (data: Uint8Array, ends: Int32Array) => void): this {
    this.slotBytes += mostBytes;
    this.pieces.push(write);
    return this;
  }
}
