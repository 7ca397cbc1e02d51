/**
 * Chooses the upper bounds of all but the last of `numPartitions` ranges, by Spark's rule, and returns their
 * positions in the sorted sample. Each sample stands for `weightOf(position)` rows. A key is a bound only once,
 * so repeated keys give fewer ranges.
 */
export function chooseRangeBounds(
  sampleSize: number,
  numPartitions: number,
  weightOf: (position: number) => number,
  isAbove: (a: number, b: number) => boolean,
): number[] {
  const ranges = Math.min(numPartitions, sampleSize);
  let total = 0;
  for (let position = 0; position < sampleSize; position++) total += weightOf(position);
  const step = total / ranges;
  const bounds: number[] = [];
  let reached = 0;
  let target = step;
  for (let position = 0; position < sampleSize && bounds.length < ranges - 1; position++) {
    reached += weightOf(position);
    if (reached < target || (bounds.length > 0 && !isAbove(position, bounds.at(-1)!))) continue;
    bounds.push(position);
    target += step;
  }
  return bounds;
}
