/** Hadoop's block on a local disk. */
const BLOCK_BYTES = 32 * 1024 * 1024;
/** A file's last split may be this much larger than the others. */
const SLACK = 1.1;

/** The partitions of `textFile`, by Hadoop's rule: each file is cut by itself, and small files are never packed together. */
export function textSplits<File extends { readonly bytes: number }>(
  files: readonly File[],
  minPartitions: number,
  isSplittable: (file: File) => boolean,
): { file: File; start: number; length: number }[] {
  const totalBytes = files.reduce((sum, file) => sum + file.bytes, 0);
  const length = Math.max(1, Math.min(BLOCK_BYTES, Math.floor(totalBytes / minPartitions)));
  return files.flatMap((file) => {
    const splits = [];
    let start = 0;
    if (isSplittable(file)) for (; (file.bytes - start) / length > SLACK; start += length) splits.push({ file, start, length });
    return [...splits, { file, start, length: file.bytes - start }];
  });
}
