/** The kernels of assembly/cells.ts. They read short numbers, and a kernel in JavaScript gets what they leave. */
import { classOf } from '../../columnar/allocator.js';
import { gatherValues } from '../../columnar/gather-values.js';
import type { FixedArray } from '../../columnar/vector.js';
import type { NumberEvidence } from '../text/number-evidence.js';
import type { Kernels } from '../../wasm/signatures.js';
import { Staging } from '../../wasm/staging.js';
import type { Cells, Kernel } from './cells.js';

/** How a number is stored. */
export const NumberForm = { int32: 0, exact: 1, double: 2 } as const;

/** All but `count` are addresses. */
type CellArguments = [text: number, starts: number, ends: number, count: number, misses: number, out: number];
type Call = (kernels: Kernels, args: CellArguments) => number;

/** Fewer cells than this are not worth starting WebAssembly for. */
const MIN_CELLS = 512;

/** Fills the first `outLength` items of `out`, and returns the number of misses. Undefined when the kernel was not run. */
function run(call: Call, cells: Cells, misses: Int32Array, out: FixedArray, outLength: number): number | undefined {
  const { count } = cells;
  if (count < MIN_CELLS) return undefined;
  return Staging.run((staging) => {
    const text = staging.lendText(cells);
    if (!text) return undefined;
    const [starts, ends] = [staging.lend(cells.starts, count), staging.lend(cells.ends, count)];
    const [left, results] = [staging.space(4 * count), staging.space(8 * outLength)];
    const missed = call(staging.kernels, [text.at, starts.at, ends.at, count, left.at, results.at]);
    out.set((out instanceof Int32Array ? results.int32 : results.float64).subarray(0, outLength));
    misses.set(left.int32.subarray(0, missed));
    return missed;
  });
}

function someCells({ data, starts, ends }: Cells, picks: Int32Array, count: number): Cells {
  const pick = (bounds: Int32Array): Int32Array => gatherValues(bounds, picks, count, new Int32Array(count));
  return { data, starts: pick(starts), ends: pick(ends), count };
}

function before(second: Kernel, call: Call): Kernel {
  return (cells, values, misses) => {
    const missed = run(call, cells, misses, values, cells.count);
    if (missed === undefined) return second(cells, values, misses);
    if (missed === 0) return 0;
    const [picks, found] = [misses.slice(0, missed), new (classOf(values))(missed)];
    const left = second(someCells(cells, picks, missed), found, misses);
    for (let i = 0; i < missed; i++) values[picks[i]] = found[i];
    for (let i = 0; i < left; i++) misses[i] = picks[misses[i]];
    return left;
  };
}

/** Whole and exact numbers are scaled by `scale` digits, and must be below `limit`. */
export function simdNumbers(second: Kernel, form: number, mark: number, scale = 0, limit = 0): Kernel {
  return before(second, (kernels, args) => kernels.readNumberCells(...args, mark, form, scale, limit));
}

/** Adds the plainest numbers to each of `readings`, as `observePlainNumber` would, and returns the other cells that aren't empty. */
export function observeShortNumbers(cells: Cells, readings: readonly NumberEvidence[], mark: number, misses: Int32Array): Cells {
  const maxInteger = readings.every((each) => each.exceedsInt) ? 15 : 9;
  const most = new Int32Array(2);
  const missed = run((kernels, args) => kernels.surveyNumberCells(...args, mark, maxInteger), cells, misses, most, 2);
  if (missed === undefined) return cells;
  for (const evidence of readings) {
    evidence.wholeDigits = Math.max(evidence.wholeDigits, most[0]);
    evidence.scale = Math.max(evidence.scale, most[1]);
    evidence.hasFraction ||= most[1] > 0;
  }
  return someCells(cells, misses, missed);
}
