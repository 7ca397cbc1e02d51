/** The vector forms of the functions that add, drop or move an array's elements by their positions. */
import { PartitaError } from '../../common/errors.js';
import { shiftIntegers } from '../../wasm/kernels.js';
import { allocateFilled, rowNumbers } from '../../columnar/allocator.js';
import { either } from '../../columnar/flags.js';
import { constantVector, gather } from '../../columnar/gather.js';
import { countThrough, gatherValues } from '../../columnar/gather-values.js';
import {
  nullWhereFlagged,
  offsetsOf,
  offsetsOfSizes,
  ownersOf,
  packed,
  spansOf,
  trimmed,
  withBounds,
  withMembers,
} from '../../columnar/spans.js';
import { listVector, type FixedVector, type ListVector, type Vector } from '../../columnar/vector.js';
import type { BoundCall, VectorArguments, VectorForm } from '../definition.js';
import { mersenneTwister } from '../math/mersenne-twister.js';
import { taskSeed } from '../math/seed.js';
import { checkedLength, indexOfZero } from './elements.js';
import { joined, singletons } from './joining.js';
import { packedAt, spansAt } from './list-arguments.js';
import { integersAt } from '../string/text-column.js';

export function repeated(args: VectorArguments): Vector {
  const { length, allocator } = args;
  const { values: counts, nulls } = args.vector(1) as FixedVector<Int32Array>;
  const sizes = allocator.allocate(Int32Array, length);
  for (let row = 0; row < length; row++) sizes[row] = nulls?.[row] ? 0 : checkedLength('array_repeat', Math.max(counts[row], 0));
  const offsets = offsetsOfSizes(sizes, length, allocator);
  return listVector(
    length,
    offsets,
    gather(args.vector(0), ownersOf({ offsets, length }, allocator), offsets[length], allocator),
    nulls,
  );
}

export function adding(place: 'first' | 'last'): (call: BoundCall) => VectorForm {
  return ({ argTypes }) =>
    (args) => {
      const parts = [spansAt(args, 0), singletons(args.vector(1), args.allocator)];
      return joined(place === 'last' ? parts : parts.toReversed(), argTypes[1], parts[0].nulls, args);
    };
}

/** A list becomes its head, NULLs, the element, NULLs, and its tail. At most one run of NULLs is not empty. */
export function inserting({ argTypes: [, , type] }: BoundCall): VectorForm {
  return (args) => {
    const { length, allocator } = args;
    const lists = trimmed(spansAt(args, 0), allocator);
    const { starts, ends } = lists;
    const { values: positions, nulls: ownNulls } = args.vector(1) as FixedVector<Int32Array>;
    const nulls = either(lists.nulls, ownNulls, length, allocator);
    const [cuts, before, after, zeros] = [0, 1, 2, 3].map(() => allocateFilled(allocator, Int32Array, length, 0));
    let longestGap = 0;
    for (let row = 0; row < length; row++) {
      const position = nulls?.[row] ? 1 : positions[row];
      if (position === 0) throw indexOfZero('array_insert');
      const skipped = checkedLength('array_insert', Math.abs(position)) - 1;
      const passed = Math.min(skipped, ends[row] - starts[row]);
      cuts[row] = position > 0 ? starts[row] + passed : ends[row] - passed;
      (position > 0 ? before : after)[row] = skipped - passed;
      longestGap = Math.max(longestGap, skipped - passed);
    }
    const padding = { ...lists, child: constantVector(type, null, longestGap, allocator) };
    const parts = [
      withBounds(lists, starts, cuts),
      withBounds(padding, zeros, before),
      singletons(args.vector(2), allocator),
      withBounds(padding, zeros, after),
      withBounds(lists, cuts, ends),
    ];
    return joined(
      parts.filter(({ total }) => total > 0),
      type,
      nulls,
      args,
    );
  };
}

export function sliced(args: VectorArguments): Vector {
  const { length, allocator, nulls } = args;
  const lists = spansAt(args, 0);
  const [firsts, sizes] = [integersAt(args, 1), integersAt(args, 2)];
  const [starts, ends] = [allocator.allocate(Int32Array, length), allocator.allocate(Int32Array, length)];
  for (let row = 0; row < length; row++) {
    const first = nulls?.[row] ? 1 : firsts[row];
    const most = nulls?.[row] ? 0 : sizes[row];
    if (first === 0) throw new PartitaError('INVALID_PARAMETER_VALUE.START', '`slice` counts from 1, so it cannot start at 0.');
    if (most < 0) throw new PartitaError('INVALID_PARAMETER_VALUE.LENGTH', `The length of a \`slice\` cannot be ${most}.`);
    const size = lists.ends[row] - lists.starts[row];
    const skipped = first > 0 ? Math.min(first - 1, size) : size + first < 0 ? size : size + first;
    starts[row] = lists.starts[row] + skipped;
    ends[row] = starts[row] + Math.min(most, size - skipped);
  }
  return packed(withBounds(lists, starts, ends), allocator);
}

export function flattened(args: VectorArguments): Vector {
  const { length, allocator } = args;
  const lists = packedAt(args, 0);
  const outer = nullWhereFlagged(lists, lists.child.nulls, allocator);
  const inner = packed(spansOf(outer.child as ListVector, null, null, outer.child.length, allocator), allocator);
  const offsets = gatherValues(inner.offsets, outer.offsets, length + 1, allocator.allocate(Int32Array, length + 1));
  return listVector(length, offsets, inner.child, outer.nulls);
}

export function reversedArrays(args: VectorArguments): Vector {
  const { length, allocator, nulls } = args;
  const lists = spansAt(args, 0);
  const [offsets, lasts] = [offsetsOf(lists, allocator), allocator.allocate(Int32Array, length)];
  shiftIntegers(lists.ends, length, -1, lasts);
  return listVector(
    length,
    offsets,
    gather(lists.child, countThrough(offsets, length, lasts, -1, allocator), lists.total, allocator),
    nulls,
  );
}

export function shuffling(call: BoundCall): VectorForm {
  const next = mersenneTwister(taskSeed(call));
  return (args) => {
    const lists = packedAt(args, 0);
    const { offsets, length, child } = lists;
    const order = rowNumbers(child.length, args.allocator);
    for (let row = 0; row < length; row++) {
      const first = offsets[row];
      for (let last = offsets[row + 1] - 1; last > first; last--) {
        const other = first + drawBelow(last - first + 1, next);
        const member = order[last];
        order[last] = order[other];
        order[other] = member;
      }
    }
    return withMembers(lists, gather(child, order, child.length, args.allocator));
  };
}

/** As Java draws it, so that a seed gives the order that Spark gives. A draw that would favour low numbers is made again. */
function drawBelow(limit: number, next: () => number): number {
  let bits = next() >>> 1;
  if ((limit & -limit) === limit) return bits >>> Math.clz32(limit);
  while (bits - (bits % limit) > 2 ** 31 - limit) bits = next() >>> 1;
  return bits % limit;
}
