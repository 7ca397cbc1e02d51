/** `split`, whose pieces stay where they lie in the text. */
import { grow, type Allocator } from '../../columnar/allocator.js';
import { bytesVector, listVector, stringsOf, type BytesVector, type Strings } from '../../columnar/vector.js';
import { byteRegexFor } from './byte-regex.js';
import { MATCH, UNSURE, type RegexAutomaton } from './regex-automaton.js';
import { mayBeEmpty, stepsOf } from './regex-tree.js';
import { Staging } from '../../wasm/staging.js';
import { rowStrings } from '../../columnar/gather.js';
import type { Vectorizer } from '../of-first-argument.js';

/** Past this, the pieces' bounds would crowd the kernels' memory. */
const MAX_KERNEL_PIECES = 1 << 20;

export const splitText: Vectorizer = ({ constants: [, pattern, limit = -1] }) => {
  const regex = byteRegexFor(pattern);
  if (!regex || mayBeEmpty(regex.tree.root)) return undefined;
  const [step, ...others] = stepsOf(regex.tree.root);
  const separator = step.kind === 'set' && others.length === 0 ? (step.literal?.charCodeAt(0) ?? Infinity) : Infinity;
  const isAtByte = separator < 0x80 && (limit as number) <= 0;
  let expectedPieces = 0;
  return (input, allocator) => {
    const strings = rowStrings(input as BytesVector, allocator);
    const offsets = allocator.allocate(Int32Array, input.length + 1);
    const capacity = Math.max(2 * expectedPieces, 4 * input.length);
    const pieces =
      (isAtByte ? splitAtByte(strings, separator, capacity, offsets, allocator) : undefined) ??
      splitAtMatches(strings, regex.automaton, limit as number, offsets, allocator);
    if (!pieces) return undefined;
    expectedPieces = pieces.count;
    return listVector(input.length, offsets, bytesVector(pieces.count, pieces), input.nulls);
  };
};

function splitAtByte(
  strings: Strings,
  separator: number,
  guess: number,
  offsets: Int32Array,
  allocator: Allocator,
): Strings | undefined {
  const { count } = strings;
  return Staging.run((staging) => {
    const text = staging.lendText(strings);
    if (!text) return undefined;
    const [from, to, firsts] = [
      staging.lend(strings.starts, count),
      staging.lend(strings.ends, count),
      staging.space(4 * count + 4),
    ];
    for (let capacity = guess; capacity <= MAX_KERNEL_PIECES; capacity *= 4) {
      const bounds = [staging.space(4 * capacity), staging.space(4 * capacity)];
      const pieces = staging.kernels.splitAtByte(
        text.at,
        from.at,
        to.at,
        count,
        separator,
        firsts.at,
        bounds[0].at,
        bounds[1].at,
        capacity,
      );
      if (pieces < 0) continue;
      offsets.set(firsts.int32.subarray(0, count + 1));
      const [starts, ends] = bounds.map(({ int32 }) => {
        const own = allocator.allocate(Int32Array, pieces);
        own.set(int32.subarray(0, pieces));
        return own;
      });
      return stringsOf(pieces, strings.data, starts, ends);
    }
    return undefined;
  });
}

function splitAtMatches(
  strings: Strings,
  automaton: RegexAutomaton,
  limit: number,
  offsets: Int32Array,
  allocator: Allocator,
): Strings | undefined {
  const { data, count } = strings;
  const { slots } = automaton;
  let starts = allocator.allocate(Int32Array, count);
  let ends = allocator.allocate(Int32Array, count);
  let pieces = (offsets[0] = 0);
  for (let row = 0; row < count; row++) {
    const start = strings.starts[row];
    const end = strings.ends[row];
    for (let at = start, isLast = false; !isLast; at = slots[1]) {
      const outcome = pieces - offsets[row] === limit - 1 ? undefined : automaton.find(data, start, at, end, 0);
      if (outcome === UNSURE) return undefined;
      isLast = outcome !== MATCH;
      starts = grow(allocator, starts, pieces + 1, pieces);
      ends = grow(allocator, ends, pieces + 1, pieces);
      starts[pieces] = at;
      ends[pieces++] = isLast ? end : slots[0];
    }
    offsets[row + 1] = pieces;
  }
  return stringsOf(pieces, data, starts, ends);
}
