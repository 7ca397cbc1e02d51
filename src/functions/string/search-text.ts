/** Tests text against a constant pattern. A SIMD search for the pattern's plain parts rules out most rows first. */
import { allocateFilled, fillWithRowNumbers, type Allocator } from '../../columnar/allocator.js';
import { encodeUtf8 } from '../../columnar/bytes.js';
import { fixedVector, type Strings } from '../../columnar/vector.js';
import { byteRegexFor, unlessInvalid } from './byte-regex.js';
import { CaseFoldingPattern, escapeOf, LikePattern } from './like-pattern.js';
import { UNSURE } from './regex-automaton.js';
import { requiredTexts } from './regex-tree.js';
import { PlacedText, spanOf, Staging, type Placed } from '../../wasm/staging.js';
import { ofText, type VectorFunction, type Vectorizer } from '../of-first-argument.js';

/** 1 for a match, 0 for none, or `UNSURE`. */
type Test = (data: Uint8Array, start: number, end: number) => number;

const MAX_SEARCHED_TEXTS = 3;
const MAX_FOLDED_BYTES = 8 << 20;

export const searchForPart: Vectorizer = ({ constants: [, part] }) => {
  const needle = typeof part === 'string' ? encodeUtf8(part) : (part as Uint8Array);
  return needle.length > 0 ? searching([needle], undefined) : undefined;
};

export const searchLike: Vectorizer = (call) => {
  const pattern = unlessInvalid(() => new LikePattern(call.constants[1] as string, escapeOf(call)));
  if (!pattern?.innerRuns.length) return undefined;
  return searching(
    pattern.innerRuns,
    pattern.isOnlyRuns ? undefined : (data, start, end) => Number(pattern.matches(data, start, end)),
  );
};

export const searchRlike: Vectorizer = ({ constants: [, pattern] }) => {
  const regex = byteRegexFor(pattern);
  if (!regex) return undefined;
  // One letter or space is in too many rows to be worth a search.
  const texts = requiredTexts(regex.tree.root).filter((text) => !/^[a-z ]$/.test(text));
  const needles = texts.slice(-MAX_SEARCHED_TEXTS).map(encodeUtf8);
  return needles.length > 0 ? searching(needles, (data, start, end) => regex.tester.test(data, start, end)) : undefined;
};

export const searchIlike: Vectorizer = (call) => {
  const folding = unlessInvalid(() => new CaseFoldingPattern(call.constants[1] as string, escapeOf(call)));
  if (!folding?.pattern.innerRuns.length) return undefined;
  const { innerRuns, isOnlyRuns } = folding.pattern;
  return ofText((strings, nulls, allocator) => {
    const { data, starts, ends, count } = strings;
    const [first, last] = spanOf(starts, ends, count);
    if (last - first > MAX_FOLDED_BYTES) return undefined;
    return Staging.run((staging) => {
      const text = staging.lendText(strings);
      if (!text) return undefined;
      const folded = new PlacedText(staging.space(last - first), first);
      const [from, to, isWide] = [staging.lend(starts, count), staging.lend(ends, count), staging.space(count)];
      staging.kernels.lowerAscii(text.at, from.at, to.at, count, folded.at, isWide.at);
      const values = flagsOf(holdersOf(innerRuns, folded, strings, staging), count, allocator);
      for (let row = 0, wide = isWide.bytes; row < count; row++)
        if (wide[row] || (!isOnlyRuns && values[row])) values[row] = Number(folding.matches(data, starts[row], ends[row]));
      return fixedVector(count, values, nulls);
    });
  });
};

/** True for the rows that hold the needles one after another, and pass `test`. */
function searching(needles: readonly Uint8Array[], test: Test | undefined): VectorFunction {
  return ofText((strings, nulls, allocator) =>
    Staging.run((staging) => {
      const text = staging.lendText(strings);
      if (!text) return undefined;
      const rows = holdersOf(needles, text, strings, staging);
      const values = flagsOf(rows, strings.count, allocator);
      return test && !confirm(rows, strings, test, values) ? undefined : fixedVector(strings.count, values, nulls);
    }),
  );
}

let allRows: Int32Array = new Int32Array(0);

/** Valid until more is placed in `staging`. */
function holdersOf(needles: readonly Uint8Array[], text: Placed, { starts, ends, count }: Strings, staging: Staging): Int32Array {
  if (allRows.length < count) allRows = fillWithRowNumbers(new Int32Array(count), count);
  const [from, to, rows] = [staging.copyOf(starts, count), staging.lend(ends, count), staging.copyOf(allRows, count)];
  let kept = count;
  for (const needle of needles) {
    const placed = staging.copyOf(needle, needle.length);
    kept = staging.kernels.keepHolders(text.at, from.at, to.at, rows.at, kept, placed.at, needle.length);
  }
  return rows.int32.subarray(0, kept);
}

function flagsOf(rows: Int32Array, count: number, allocator: Allocator): Uint8Array {
  const flags = allocateFilled(allocator, Uint8Array, count, 0);
  for (let i = 0; i < rows.length; i++) flags[rows[i]] = 1;
  return flags;
}

/** False when the test is unsure of a row. */
function confirm(rows: Int32Array, { data, starts, ends }: Strings, test: Test, values: Uint8Array): boolean {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if ((values[row] = test(data, starts[row], ends[row])) === UNSURE) return false;
  }
  return true;
}
