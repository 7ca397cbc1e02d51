import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as codecs from '../../src/wasm/block-codecs.js';
import { compressedBound, type BlockCodec } from '../../src/wasm/block-codecs.js';
import { Workspace } from '../../src/wasm/workspace.js';

const SPARE_BYTES = 64;
const GUARD = 0xa5;

/** Runs a codec between two buffers, and checks that it stays within the spare bytes after its output. */
function run<Result>(
  input: Uint8Array,
  outLength: number,
  call: (workspace: Workspace, input: Uint8Array, out: Uint8Array) => Result,
) {
  const workspace = new Workspace();
  const [from, to] = [workspace.region(), workspace.region()];
  workspace.reserve(from, input.length);
  workspace.reserve(to, outLength + 4 * SPARE_BYTES);
  from.bytes.set(input);
  to.bytes.fill(GUARD);
  const result = call(workspace, from.bytes.subarray(0, input.length), to.bytes.subarray(0, outLength));
  expect(to.bytes.subarray(outLength + SPARE_BYTES).every((byte) => byte === GUARD)).toBe(true);
  const out = Buffer.from(to.bytes.subarray(0, outLength));
  workspace.close();
  return { result, out };
}

function compress(codec: BlockCodec, data: Uint8Array): Buffer {
  const { result, out } = run(data, compressedBound(data.length), ({ kernels }, input, to) => codec.compress(kernels, input, to));
  return out.subarray(0, result);
}

function decompress(codec: BlockCodec, data: Uint8Array, length: number): Buffer | undefined {
  const { result, out } = run(data, length, ({ kernels }, input, to) => codec.decompress(kernels, input, to));
  return result ? out : undefined;
}

const repeats = fc.tuple(
  fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' }),
  fc.nat(20),
  fc.constantFrom(1, 1, 2, 9, 400),
);
const samples = fc
  .array(repeats, { minLength: 1 })
  .map((parts) =>
    Buffer.concat(parts.flatMap(([bytes, period, times]) => Array(times).fill(bytes.subarray(0, period || undefined)))),
  );

describe.each(['SNAPPY', 'LZ4_RAW', 'LZ4_HADOOP', 'ZSTD', 'GZIP', 'BROTLI'] as const)('%s', (name) => {
  const codec = codecs[name];

  test('restores what it compressed, and only at its true length', () => {
    fc.assert(
      fc.property(samples, (data) => {
        const compressed = compress(codec, data);
        expect(decompress(codec, compressed, data.length)?.equals(data)).toBe(true);
        expect(decompress(codec, compressed, data.length - 1)).toBeUndefined();
        expect(decompress(codec, compressed, data.length + 1)).toBeUndefined();
      }),
      { numRuns: 60 },
    );
  });

  test('keeps to its buffer on damaged input', () => {
    fc.assert(
      fc.property(samples, fc.nat(), fc.nat(255), (data, at, byte) => {
        const compressed = compress(codec, data);
        decompress(codec, compressed.with(at % compressed.length, byte), data.length);
        expect(decompress(codec, compressed.subarray(0, compressed.length >> 1), data.length)).toBeUndefined();
      }),
      { numRuns: 60 },
    );
  });
});

test('Snappy reads a match with a four-byte offset, which few writers use', () => {
  const block = Uint8Array.of(7, 1 << 2, 0x61, 0x62, (4 << 2) | 3, 2, 0, 0, 0);
  expect(decompress(codecs.SNAPPY, block, 7)?.toString()).toBe('abababa');
});
