/** For an argument that says what to do, such as a unit or a pattern. It is seldom a column, and then has few distinct values. */
import { allocateFilled } from '../columnar/allocator.js';
import { decodeUtf8 } from '../columnar/bytes.js';
import { rowsWhere, withMoreNulls } from '../columnar/flags.js';
import { constantVector, gather } from '../columnar/gather.js';
import { interleave } from '../columnar/interleave.js';
import { readerFor } from '../columnar/read.js';
import { StringTable } from '../columnar/tables/string-table.js';
import { STRING, type DataType } from '../columnar/types.js';
import type { BytesVector, Vector } from '../columnar/vector.js';
import { vectorOf } from '../columnar/builder.js';
import type { Value } from '../columnar/value.js';
import type { Operand } from '../columnar/compare-vectors.js';
import { compileOnce } from './compile-once.js';
import type { VectorArguments, VectorForm } from './definition.js';

export interface TextGroup {
  readonly text: string;
  readonly rows: Int32Array;
}

/** The rows that are not NULL, by a string argument. Just the text when it is a constant. */
export function groupsByText(args: VectorArguments, position: number): string | TextGroup[] {
  const { length, nulls, allocator } = args;
  const { vector, step } = args.operand(position);
  if (step === 0) return readerFor(vector, STRING)(0) as string;
  const table = new StringTable(16, allocator);
  const [ids, rows] = [allocator.allocate(Int32Array, length), allocator.allocate(Int32Array, length)];
  table.add(vector as BytesVector, ids);
  // A counting sort, after which each group's bound has moved from its start to its end.
  const bounds = allocateFilled(allocator, Int32Array, table.size + 1, 0);
  for (let row = 0; row < length; row++) if (!nulls?.[row]) bounds[ids[row] + 1]++;
  for (let id = 0; id < table.size; id++) bounds[id + 1] += bounds[id];
  for (let row = 0; row < length; row++) if (!nulls?.[row]) rows[bounds[ids[row]]++] = row;
  const { data, starts, ends } = table.strings;
  const groups: TextGroup[] = [];
  for (let id = 0, first = 0; id < table.size; first = bounds[id++])
    if (bounds[id] > first) groups.push({ text: decodeUtf8(data, starts[id], ends[id]), rows: rows.subarray(first, bounds[id]) });
  return groups;
}

/** Computes the rows of each distinct text with a form that is made for it. The result is of `type`. */
export function formForEachText(position: number, type: DataType, formFor: (text: string) => VectorForm): VectorForm {
  const knownForm = compileOnce(formFor);
  return (args) => {
    const { length, nulls, allocator } = args;
    const groups = groupsByText(args, position);
    if (typeof groups === 'string') return knownForm(groups)(args);
    if (groups.length === 1) return knownForm(groups[0].text)(args);
    const strands = groups.map(({ text, rows }) => ({ vector: knownForm(text)(someRows(args, rows))!, rows }));
    const skipped = nulls && rowsWhere(nulls, 1, length, allocator);
    if (skipped) strands.push({ vector: constantVector(type, null, skipped.count, allocator), rows: skipped.rows });
    return interleave(strands, type, length, allocator);
  };
}

/** The value that `valueOf` gives for each row's text. It is asked once for each distinct one. */
export function valueForEachText(
  args: VectorArguments,
  position: number,
  type: DataType,
  valueOf: (text: string) => Value,
): Vector {
  const { length, nulls, allocator } = args;
  const groups = groupsByText(args, position);
  if (typeof groups === 'string')
    return withMoreNulls(constantVector(type, valueOf(groups), length, allocator), nulls, allocator);
  const entries = allocateFilled(allocator, Int32Array, length, groups.length);
  for (const [entry, { rows }] of groups.entries()) for (let i = 0; i < rows.length; i++) entries[rows[i]] = entry;
  return gather(vectorOf(type, [...groups.map(({ text }) => valueOf(text)), null], allocator), entries, length, allocator);
}

/** For a function without lambdas. None of the rows is NULL. */
function someRows(args: VectorArguments, rows: Int32Array): VectorArguments {
  const { allocator } = args;
  const vector = (position: number): Vector => gather(args.vector(position), rows, rows.length, allocator);
  const operand = (position: number): Operand =>
    args.operand(position).step === 0 ? args.operand(position) : { vector: vector(position), step: 1 };
  return { length: rows.length, nulls: null, allocator, vector, operand } as VectorArguments;
}
