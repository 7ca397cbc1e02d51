/** `aggregate`: folds each row's members into a state, for all the rows at once. */
import { scatterNumbers, shiftIntegers, sumMembers } from '../../wasm/kernels.js';
import { Scratch } from '../../columnar/allocator.js';
import { builderFor } from '../../columnar/builder.js';
import { countOf, either, rowsWhere, withMoreNulls } from '../../columnar/flags.js';
import { constantVector, gather, slice } from '../../columnar/gather.js';
import { gatherValues } from '../../columnar/gather-values.js';
import { interleave } from '../../columnar/interleave.js';
import { firstRowWhere, sortedRows } from '../../columnar/sort.js';
import { anyFlagged, ownersOf, packed, sizesOf, type Spans } from '../../columnar/spans.js';
import { INT, type DataType } from '../../columnar/types.js';
import { MAX_SAFE } from '../../columnar/value.js';
import { fixedVector, type Vector } from '../../columnar/vector.js';
import { doublesOf, integersOf } from '../../columnar/exact.js';
import type { BoundCall, VectorArguments, VectorForm } from '../definition.js';
import { spansAt } from './list-arguments.js';

const [INITIAL, MERGE, FINISH] = [1, 2, 3];

export function fold({ argTypes, type }: BoundCall): VectorForm {
  return (args) => {
    const { length, allocator } = args;
    const lists = spansAt(args, 0);
    const states = summed(args, lists, argTypes[MERGE]) ?? merged(args, lists, argTypes[MERGE]);
    if (argTypes.length === FINISH) return withMoreNulls(states, lists.nulls, allocator);
    if (countOf(lists.nulls, length) === 0) return args.lambda(FINISH, [states], null);
    const [present, absent] = ([0, 1] as const).map((flag) => rowsWhere(lists.nulls!, flag, length, allocator));
    const strands = [
      { vector: args.lambda(FINISH, [gather(states, present.rows, present.count, allocator)], present.rows), rows: present.rows },
      { vector: constantVector(type, null, absent.count, allocator), rows: absent.rows },
    ];
    return interleave(strands, type, length, allocator);
  };
}

/** Each round merges the next member of every row that has one. The rows go from short to long, so those are always the last. */
function merged(args: VectorArguments, lists: Spans, type: DataType): Vector {
  const { length, allocator } = args;
  const sizes = sizesOf(lists, allocator);
  const rows = sortedRows([fixedVector(length, sizes)], [{ type: INT, descending: false, nullsFirst: true }], length, allocator);
  const starts = gatherValues(lists.starts, rows, length, allocator.allocate(Int32Array, length));
  const finished = builderFor(type, allocator, length);
  const scratches = [new Scratch(allocator), new Scratch(allocator)];
  let states = gather(args.vector(INITIAL), rows, length, allocator);
  for (let round = 0; ; round++) {
    const ending = firstRowWhere(states.length, (i) => sizes[rows[finished.length + i]] > round);
    if (ending > 0) finished.appendVector(slice(states, 0, ending));
    const [first, count] = [finished.length, length - finished.length];
    if (count === 0) break;
    const scratch = scratches[round % 2];
    scratch.reset();
    const members = scratch.allocate(Int32Array, count);
    shiftIntegers(starts.subarray(first), count, round, members);
    const params = [slice(states, ending, states.length), gather(lists.child, members, count, scratch)];
    // The result may lie in the last round's memory, which the next round uses again.
    const copy = builderFor(type, scratch, count);
    copy.appendVector(args.lambda(MERGE, params, rows.subarray(first), scratch));
    states = copy.finish();
  }
  const places = allocator.allocate(Int32Array, length);
  scatterNumbers(0, rows, length, places);
  return gather(finished.finish(), places, length, allocator);
}

/** Up to which a sum of each type is computed here. */
const MAX_SUMS: Partial<Record<DataType['kind'], number>> = {
  int: 2 ** 31 - 1,
  bigint: MAX_SAFE,
  double: Infinity,
  float: Infinity,
};
const MAX_COPIED_MEMBERS = 1 << 20;

/** A lambda that adds a term to the state needs no rounds, which for a few long arrays would be many. Undefined leaves it to them. */
function summed(args: VectorArguments, spans: Spans, { kind }: DataType): Vector | undefined {
  const { length, allocator } = args;
  const most = MAX_SUMS[kind];
  if (most === undefined || !args.addsToFirst(MERGE) || spans.total > spans.child.length + MAX_COPIED_MEMBERS) return undefined;
  const lists = packed(spans, allocator);
  const [initial, terms] = [args.vector(INITIAL), args.tryTerms(MERGE, [lists.child], ownersOf(lists, allocator))];
  if (initial.layout !== 'fixed' || terms?.layout !== 'fixed') return undefined;
  const sums = allocator.allocate(Float64Array, length);
  const largest = sumMembers(
    doublesOf(initial, allocator),
    doublesOf(terms, allocator),
    terms.nulls,
    lists.offsets,
    length,
    kind === 'float',
    sums,
  );
  if (largest > most) return undefined;
  const nulls = either(
    terms.nulls && anyFlagged(terms.nulls, lists.offsets, length, allocator),
    initial.nulls,
    length,
    allocator,
  );
  return fixedVector(length, kind === 'int' ? integersOf(fixedVector(length, sums), allocator) : sums, nulls);
}
