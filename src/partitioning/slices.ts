/** Slice number `slice` when `count` items are cut into `slices` runs as Spark cuts them. */
export function sliceBounds(count: number, slices: number, slice: number): readonly [start: number, end: number] {
  const at = (position: number): number => Number((BigInt(position) * BigInt(count)) / BigInt(slices));
  return [at(slice), at(slice + 1)];
}
