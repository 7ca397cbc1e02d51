import { compareDoubles } from '../../columnar/value.js';

/** `gap` is how many values it stands for, and `slack` how much higher its rank may be than the sum of the gaps so far. */
export type Sample = readonly [value: number, gap: number, slack: number];

// Spark's sizes, so that the same rows in the same order give its answer.
const PENDING_LIMIT = 50_000;
const SAMPLE_LIMIT = 10_000;

/** Greenwald and Khanna's summary: any quantile, to within `relativeError` of its rank, in bounded space. */
export class QuantileSummary {
  private pending: number[] = [];
  private count: number;

  constructor(
    private readonly relativeError: number,
    private samples: readonly Sample[] = [],
  ) {
    this.count = samples.reduce((total, [, gap]) => total + gap, 0);
  }

  add(value: number): this {
    if (this.pending.push(value) < PENDING_LIMIT) return this;
    const samples = this.withPending();
    this.count += this.pending.length;
    this.pending = [];
    this.samples = samples.length < SAMPLE_LIMIT ? samples : compress(samples, this.tolerance(this.count));
    return this;
  }

  /** Everything seen so far, as few samples as the error allows. */
  compressed(): readonly Sample[] {
    return compress(this.withPending(), this.tolerance(this.count + this.pending.length));
  }

  merge(other: QuantileSummary): QuantileSummary {
    const sides = [this, other].map((side) => new QuantileSummary(this.relativeError, side.compressed()));
    const [a, b] = sides.map(({ samples }) => samples);
    const merged: Sample[] = [];
    let [i, j] = [0, 0];
    // A sample that falls among the other side's inherits that side's uncertainty.
    while (i < a.length && j < b.length) {
      const fromA = compareDoubles(a[i][0], b[j][0]) < 0;
      const inherited = (fromA ? j : i) > 0 ? Math.floor(this.tolerance(sides[fromA ? 1 : 0].count)) : 0;
      const [value, gap, slack] = fromA ? a[i++] : b[j++];
      merged.push([value, gap, slack + inherited]);
    }
    const tolerance = this.tolerance(sides[0].count + sides[1].count);
    return new QuantileSummary(this.relativeError, compress(merged.concat(a.slice(i), b.slice(j)), tolerance));
  }

  /** Undefined when there are no values. */
  quantiles(fractions: readonly number[]): number[] | undefined {
    const samples = this.compressed();
    if (samples.length === 0) return undefined;
    const allowed = Math.floor(samples.reduce((widest, [, gap, slack]) => Math.max(widest, gap + slack), 0) / 2);
    return fractions.map((fraction) => {
      if (fraction <= this.relativeError) return samples[0][0];
      const rank = Math.ceil(fraction * (this.count + this.pending.length));
      let leastRank = 0;
      for (const [value, gap, slack] of fraction < 1 - this.relativeError ? samples : []) {
        leastRank += gap;
        if (leastRank + slack - allowed <= rank && rank <= leastRank + allowed) return value;
      }
      return samples.at(-1)![0];
    });
  }

  private tolerance(count: number): number {
    return 2 * this.relativeError * count;
  }

  private withPending(): Sample[] {
    const { samples } = this;
    const sorted = Float64Array.from(this.pending).sort();
    const result: Sample[] = [];
    let next = 0;
    for (const [i, value] of sorted.entries()) {
      while (next < samples.length && compareDoubles(samples[next][0], value) <= 0) result.push(samples[next++]);
      const isExtreme = result.length === 0 || (next === samples.length && i === sorted.length - 1);
      result.push([value, 1, isExtreme ? 0 : Math.floor(this.tolerance(this.count + i + 1))]);
    }
    return result.concat(samples.slice(next));
  }
}

/** Folds samples into their higher neighbours. The least and the greatest stay. */
function compress(samples: readonly Sample[], tolerance: number): readonly Sample[] {
  if (samples.length <= 2) return samples;
  const kept: Sample[] = [samples.at(-1)!];
  for (let i = samples.length - 2; i >= 1; i--) {
    const [value, gap, slack] = kept.at(-1)!;
    if (samples[i][1] + gap + slack < tolerance) kept[kept.length - 1] = [value, gap + samples[i][1], slack];
    else kept.push(samples[i]);
  }
  kept.push(samples[0]);
  return kept.reverse();
}
