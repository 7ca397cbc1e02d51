import type { Settings } from '../common/settings.js';

export interface Split<File> {
  readonly file: File;
  readonly start: number;
  readonly length: number;
}

/** Cuts files into splits and packs those into partitions, by Spark's rule. */
export function packFiles<File extends { readonly bytes: number }>(
  files: readonly File[],
  isSplittable: (file: File) => boolean,
  parallelism: number,
  settings: Settings,
): Split<File>[][] {
  const openCost = settings['spark.sql.files.openCostInBytes'];
  const present = files.filter((file) => file.bytes > 0);
  const totalBytes = present.reduce((sum, file) => sum + file.bytes + openCost, 0);
  const bytesPerCore = Math.floor(totalBytes / (settings['spark.sql.files.minPartitionNum'] ?? parallelism));
  const splitBytes = Math.max(1, Math.min(settings['spark.sql.files.maxPartitionBytes'], Math.max(openCost, bytesPerCore)));

  const splits = present.flatMap((file) => {
    const step = isSplittable(file) ? splitBytes : file.bytes;
    return Array.from({ length: Math.ceil(file.bytes / step) }, (_, i) => ({
      file,
      start: i * step,
      length: Math.min(step, file.bytes - i * step),
    }));
  });

  const partitions = pack(
    splits.sort((a, b) => b.length - a.length),
    splitBytes,
    openCost,
  );
  const maxPartitions = settings['spark.sql.files.maxPartitionNum'] ?? Infinity;
  if (partitions.length <= maxPartitions) return partitions;
  return pack(splits, Math.ceil(splits.reduce((sum, split) => sum + split.length + openCost, 0) / maxPartitions), openCost);
}

function pack<File>(splits: readonly Split<File>[], partitionBytes: number, openCost: number): Split<File>[][] {
  const partitions: Split<File>[][] = [];
  let filled = Infinity;
  for (const split of splits) {
    if (filled + split.length > partitionBytes) {
      partitions.push([]);
      filled = 0;
    }
    partitions.at(-1)!.push(split);
    filled += split.length + openCost;
  }
  return partitions;
}

/** The same bytes in the same order, cut into `count` partitions of equal size. */
export function evenPieces<File>(splits: readonly Split<File>[], count: number): Split<File>[][] {
  const pieceBytes = Math.ceil(splits.reduce((sum, split) => sum + split.length, 0) / count);
  const partitions: Split<File>[][] = [];
  let room = 0;
  for (const { file, start, length } of splits) {
    for (let done = 0; done < length;) {
      if (room === 0) {
        partitions.push([]);
        room = pieceBytes;
      }
      const taken = Math.min(room, length - done);
      partitions.at(-1)!.push({ file, start: start + done, length: taken });
      done += taken;
      room -= taken;
    }
  }
  return partitions;
}
