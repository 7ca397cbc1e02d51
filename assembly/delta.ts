import { copyLiteral } from './copy';

let position: usize = 0;

/** Reads at most 10 bytes, so checking `position` after a few of these keeps within the spare bytes. */
function readVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = <u64>load<u8>(position++);
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return value;
}

function readZigzag(): u64 {
  const value = readVarint();
  return (value >> 1) ^ (0 - (value & 1));
}

/** The number of values that a DELTA_BINARY_PACKED stream declares. */
export function deltaCount(from: usize): f64 {
  position = from;
  readVarint();
  readVarint();
  return <f64>readVarint();
}

/** Decodes `deltaCount` integers of 4 or 8 bytes. Returns the length of the stream, or -1 when it is damaged. */
export function deltaDecode(from: usize, length: usize, width: u32, out: usize): i32 {
  const end = from + length;
  position = from;
  const blockSize = readVarint();
  const miniblocks = readVarint();
  let left = readVarint();
  let value = readZigzag();
  if (position > end) return -1;
  if (left == 0) return <i32>(position - from);
  if (miniblocks == 0 || blockSize == 0 || blockSize > 1 << 30 || miniblocks > blockSize || blockSize % (8 * miniblocks) != 0) return -1;
  const miniblockSize = blockSize / miniblocks;

  // Storing 8 bytes for a 4-byte value is harmless: the next one overwrites the rest.
  store<u64>(out, value);
  left--;
  while (left > 0) {
    const minDelta = readZigzag();
    const widths = position;
    if (<u64>position + miniblocks > <u64>end) return -1;
    position += <usize>miniblocks;
    for (let miniblock: usize = 0; <u64>miniblock < miniblocks && left > 0; miniblock++) {
      const bits = <u64>load<u8>(widths + miniblock);
      const count = min(left, miniblockSize);
      if (bits > 64 || <u64>position + ((count * bits + 7) >> 3) > <u64>end) return -1;
      const mask: u64 = bits == 64 ? u64.MAX_VALUE : (<u64>1 << bits) - 1;
      const packed = position;
      for (let i: u64 = 0, bit: u64 = 0; i < count; i++, bit += bits) {
        const at = packed + <usize>(bit >> 3);
        let delta = load<u64>(at) >> (bit & 7);
        if (bits + (bit & 7) > 64) delta |= <u64>load<u8>(at, 8) << (64 - (bit & 7));
        value += minDelta + (delta & mask);
        out += width;
        store<u64>(out, value);
      }
      position = <usize>min<u64>(<u64>packed + ((miniblockSize * bits) >> 3), end);
      left -= count;
    }
  }
  return <i32>(position - from);
}

/** Rebuilds PLAIN byte arrays, each from a prefix of the one before and a suffix. The caller has checked the lengths. */
export function joinPrefixes(prefixes: usize, suffixes: usize, count: u32, from: usize, withLengths: bool, out: usize): void {
  let previous = out;
  for (let i: usize = 0; i < 4 * count; i += 4) {
    const prefix = load<u32>(prefixes + i);
    const suffix = load<u32>(suffixes + i);
    if (withLengths) {
      store<u32>(out, prefix + suffix);
      out += 4;
    }
    copyLiteral(out, previous, prefix);
    copyLiteral(out + prefix, from, suffix);
    previous = out;
    from += suffix;
    out += prefix + suffix;
  }
}
