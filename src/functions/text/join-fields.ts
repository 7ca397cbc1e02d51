/** Puts the texts of fields, or of the members of lists, together into a text for each row. JSON and CSV differ only in punctuation. */
import * as kernels from '../../wasm/kernels.js';
import { allocateFilled, copyValues, type Allocator } from '../../columnar/allocator.js';
import { encodeUtf8 } from '../../columnar/bytes.js';
import { integersOf } from '../../columnar/exact.js';
import { withMoreNulls } from '../../columnar/flags.js';
import { fieldsOf, packed, spansOf } from '../../columnar/spans.js';
import { fixedVector, type BytesVector, type ListVector, type Vector } from '../../columnar/vector.js';
import { concatenated } from '../string/concatenation.js';
import { allocateText, constantText, textOf, textVector } from '../string/text-column.js';
import type { Rows } from '../definition.js';

/** The text of each value. That of a NULL is NULL. */
export type ColumnFormatter = (vector: Vector, allocator: Allocator) => BytesVector;

/** For a row that has nothing yet, and for one that has. */
type Pair = string | readonly [first: string, later: string];

export interface Punctuation {
  readonly before?: Pair;
  /** Of 16 bytes at most. */
  readonly after?: string;
  /** In place of a NULL, and of what would stand around it. */
  readonly ifNull?: Pair;
  /** What ends the row, after this field or all these members. */
  readonly closing?: Pair;
}

/** A kernel may write this far past a row's end. */
const SLACK_BYTES = 16;

/** Punctuation as assembly/fields.ts takes it. */
export class Marks {
  readonly table: Uint8Array;
  /** The most that it adds to one field or member, and to the row. */
  readonly bytesEach: number;
  readonly closingBytes: number;

  constructor({ before = '', after = '', ifNull = '', closing = '' }: Punctuation) {
    const texts = [...[before, ifNull, closing].flatMap((pair) => (typeof pair === 'string' ? [pair, pair] : pair)), after].map(
      encodeUtf8,
    );
    const offsets = new Int32Array(texts.length + 1);
    offsets[0] = offsets.byteLength;
    for (const [i, { length }] of texts.entries()) offsets[i + 1] = offsets[i] + length;
    this.table = Uint8Array.from(Buffer.concat([new Uint8Array(offsets.buffer), ...texts]));
    const sizes = texts.map(({ length }) => length);
    this.bytesEach = Math.max(...sizes.slice(0, 4)) + sizes[6];
    this.closingBytes = Math.max(sizes[4], sizes[5]);
  }
}

/** Row `i` has row `i` of each field. With `offsets`, it has the rows of the one field from `offsets[i]` up to the next. */
export function joinFields(
  fields: readonly Vector[],
  marks: readonly Marks[],
  rows: Rows,
  offsets: Int32Array | null = null,
): BytesVector {
  const { length, allocator } = rows;
  const texts = fields.map((each) => textOf(each, allocator));
  const fixedBytes = marks.reduce(
    (sum, { bytesEach, closingBytes }) => sum + (offsets ? 0 : bytesEach) + closingBytes,
    SLACK_BYTES,
  );
  // Each is its row's size, and then where that starts.
  const starts = allocateFilled(allocator, Int32Array, length, fixedBytes);
  let bytes = fixedBytes * length;
  for (const [i, [, from, to]] of texts.entries())
    bytes += offsets
      ? kernels.measureMembers(offsets, from, to, marks[i].bytesEach, length, starts)
      : kernels.addLengths(from, to, length, starts);
  const out = allocateText(bytes, allocator);
  kernels.sizesToCursors(starts, length);
  const ends = copyValues(starts, 0, length, allocator.allocate(Int32Array, length));
  for (const [i, { table, closingBytes }] of marks.entries()) {
    const near = copyValues(table, 0, table.length, allocator.allocate(Uint8Array, table.length));
    kernels.appendMembers(offsets, ...texts[i], fields[i].nulls, near, closingBytes > 0, length, starts, ends, out);
  }
  return textVector(rows, [out, starts, ends]);
}

/** `empty` is the text of a struct that has no fields. */
export function structFormatter(
  formatters: readonly ColumnFormatter[],
  punctuation: readonly Punctuation[],
  empty: string,
): ColumnFormatter {
  const marks = punctuation.map((each) => new Marks(each));
  return (vector, allocator) => {
    const rows = { length: vector.length, nulls: vector.nulls, allocator };
    if (marks.length === 0) return textVector(rows, constantText(empty, rows));
    return joinFields(
      fieldsOf(vector).map((each, i) => formatters[i](withMoreNulls(each, vector.nulls, allocator), allocator)),
      marks,
      rows,
    );
  };
}

/** For an array, or a map whose members are its entries. */
export function listFormatter(formatMembers: ColumnFormatter, punctuation: Punctuation): ColumnFormatter {
  const marks = [new Marks(punctuation)];
  return (vector, allocator) => {
    const { length, nulls } = vector;
    const { offsets, child } = packed(spansOf(vector as ListVector, null, nulls, length, allocator), allocator);
    const none = { length: 0, nulls: null, allocator };
    const members = child.length > 0 ? formatMembers(child, allocator) : textVector(none, constantText('', none));
    return joinFields([members], marks, { length, nulls, allocator }, offsets);
  };
}

/** Puts a character before each flagged text, and with `isAround` after it too. */
export function markedWhere(
  texts: BytesVector,
  flags: Uint8Array,
  character: string,
  isAround: boolean,
  allocator: Allocator,
): BytesVector {
  const rows = { length: texts.length, nulls: texts.nulls, allocator };
  const [data, starts] = constantText(character, rows);
  const mark = [data, starts, integersOf(fixedVector(texts.length, flags), allocator)] as const;
  return textVector(rows, concatenated([mark, textOf(texts, allocator), ...(isAround ? [mark] : [])], rows));
}
