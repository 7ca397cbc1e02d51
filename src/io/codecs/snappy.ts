/** Snappy for bytes that are outside the kernels' memory. */
import { internalError } from '../../common/errors.js';
import { compressedBound, SNAPPY } from './block-codecs.js';
import { Workspace } from './heap.js';
import type { Kernels } from './kernels.js';

export function snappyCompress(plain: Uint8Array): Buffer {
  return throughKernel(plain, compressedBound(plain.length), SNAPPY.compress);
}

/** For bytes that `snappyCompress` made and that are known to be intact. */
export function snappyDecompress(packed: Uint8Array, plainBytes: number): Buffer {
  return throughKernel(packed, plainBytes, (kernels, input, out) => {
    if (!SNAPPY.decompress(kernels, input, out)) throw internalError('Snappy could not read its own output.');
    return plainBytes;
  });
}

function throughKernel(bytes: Uint8Array, room: number, run: (kernels: Kernels, input: Uint8Array, out: Uint8Array) => number): Buffer {
  const workspace = new Workspace();
  try {
    const [input, out] = [workspace.region(), workspace.region()];
    workspace.reserve(input, bytes.length);
    workspace.reserve(out, room);
    input.bytes.set(bytes);
    return Buffer.from(out.bytes.subarray(0, run(workspace.kernels, input.bytes.subarray(0, bytes.length), out.bytes.subarray(0, room))));
  } finally {
    workspace.close();
  }
}
