const MAGIC = 0x184d2204;

/**
 * Decompresses the LZ4 frame format, and says whether it was sound and filled `out` exactly. A frame's blocks may
 * refer to the output of earlier ones, which the block kernel does not allow.
 */
export function decompressLz4Frame(input: Buffer, out: Uint8Array): boolean {
  if (input.length < 11 || input.readUInt32LE(0) !== MAGIC) return false;
  const flags = input[4];
  const [hasDictionary, hasSize, hasBlockChecksums] = [flags & 0x01, flags & 0x08, flags & 0x10];
  let written = 0;
  for (let at = hasSize ? 15 : 7; !hasDictionary && written >= 0 && at + 4 <= input.length;) {
    const header = input.readInt32LE(at);
    if (header === 0) return written === out.length;
    const length = header & 0x7fffffff;
    const isStored = header < 0;
    at += 4;
    if (at + length > input.length || (isStored && written + length > out.length)) return false;
    written = isStored
      ? written + input.copy(out, written, at, at + length)
      : decompressBlock(input, at, at + length, out, written);
    at += length + (hasBlockChecksums ? 4 : 0);
  }
  return false;
}

/** Returns the new length of the output, or -1. */
function decompressBlock(input: Uint8Array, at: number, end: number, out: Uint8Array, written: number): number {
  while (at < end) {
    const token = input[at++];
    let literals = token >> 4;
    for (let more = literals === 15; more && at < end; more = input[at++] === 255) literals += input[at];
    if (at + literals > end || written + literals > out.length) return -1;
    for (let i = 0; i < literals; i++) out[written++] = input[at++];
    if (at === end) break;
    const distance = input[at] | (input[at + 1] << 8);
    at += 2;
    let matched = (token & 15) + 4;
    for (let more = matched === 19; more && at < end; more = input[at++] === 255) matched += input[at];
    if (at > end || distance === 0 || distance > written || written + matched > out.length) return -1;
    for (let i = 0; i < matched; i++, written++) out[written] = out[written - distance];
  }
  return written;
}
