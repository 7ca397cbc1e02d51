// What Arrow's own layout would cost where our vectors differ from it, in nanoseconds for each row of one batch.
import { median } from './peer.mjs';

const ROWS = 32_768;
const STRING_BYTES = 24;
const random = (limit) => Math.floor(Math.random() * limit);
const filled = (Type, limit, length = ROWS) => Type.from({ length }, () => random(limit));
/** The rows that a filter kept. */
const kept = Int32Array.from({ length: ROWS }, (_, row) => row).filter(() => random(2));

function nanosForEach(count, run) {
  const times = Array.from({ length: 401 }, () => {
    const start = performance.now();
    run();
    return performance.now() - start;
  });
  return ((1e6 * median(times)) / count).toFixed(2);
}

function takeBytes(flags, out) {
  for (let i = 0; i < kept.length; i++) out[i] = flags[kept[i]];
}

function takeBits(bits, out) {
  out.fill(0, 0, (kept.length >> 3) + 1);
  for (let i = 0; i < kept.length; i++) out[i >> 3] |= ((bits[kept[i] >> 3] >> (kept[i] & 7)) & 1) << (i & 7);
}

function takeBounds(offsets, starts, ends) {
  for (let i = 0; i < kept.length; i++) {
    starts[i] = offsets[kept[i]];
    ends[i] = offsets[kept[i] + 1];
  }
}

/** Copies 8 bytes at a time, the fastest way for short strings in JavaScript. */
function takeStrings(offsets, data, outOffsets, out) {
  for (let i = 0; i < kept.length; i++) {
    const [from, to] = [offsets[kept[i]], outOffsets[i]];
    const length = offsets[kept[i] + 1] - from;
    for (let at = 0; at < length; at += 8) out.setFloat64(to + at, data.getFloat64(from + at, true), true);
    outOffsets[i + 1] = to + length;
  }
}

/** V8 specializes a loop for up to four kinds of array, so each case needs a loop of its own. */
function sumOver(kinds) {
  const sum = new Function(
    'values',
    `let sum = 0; for (let i = 0; i < values.length; i++) sum += values[i]; return sum; // ${kinds.length}`,
  );
  const arrays = kinds.map((Type) => filled(Type, 100));
  return nanosForEach(arrays.length * ROWS, () => arrays.forEach((values) => sum(values)));
}

const [flags, bits, outFlags] = [filled(Uint8Array, 2), filled(Uint8Array, 256, ROWS / 8), new Uint8Array(ROWS)];
const offsets = Int32Array.from({ length: ROWS + 1 }, (_, row) => row * STRING_BYTES);
const [starts, ends, outOffsets] = [0, 0, 1].map((more) => new Int32Array(ROWS + more));
const [data, outData] = [0, 0].map(() => new DataView(filled(Uint8Array, 64, ROWS * STRING_BYTES).buffer));
const ours = [Uint8Array, Int32Array, Float64Array];

console.table({
  'Filter NULL flags': {
    ours: nanosForEach(kept.length, () => takeBytes(flags, outFlags)),
    arrow: nanosForEach(kept.length, () => takeBits(bits, outFlags)),
  },
  [`Filter strings of ${STRING_BYTES} bytes`]: {
    ours: nanosForEach(kept.length, () => takeBounds(offsets, starts, ends)),
    arrow: nanosForEach(kept.length, () => takeStrings(offsets, data, outOffsets, outData)),
  },
  'One loop over every kind of number': { ours: sumOver(ours), arrow: sumOver([...ours, Int8Array, Int16Array, Float32Array]) },
});
