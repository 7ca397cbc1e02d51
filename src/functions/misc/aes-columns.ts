/**
 * AES of whole columns under one key. Starting OpenSSL costs microseconds, so it is started once, and enciphers the blocks of all
 * the rows together. The kernels of assembly/aes-modes.ts make the modes from that.
 */
import { createCipheriv, createDecipheriv, type Cipher, type Decipher } from 'node:crypto';
import * as kernels from '../../wasm/kernels.js';
import { allocateText, endToEnd, newOffsets, partsOf, rewritten, type TextColumn } from '../string/text-column.js';
import type { Rows } from '../definition.js';

const BLOCK_BYTES = 16;
const GCM_OVERHEAD_BYTES = 28;

function blockCipher(create: typeof createCipheriv | typeof createDecipheriv, key: Uint8Array): Cipher | Decipher {
  return create(`aes-${8 * key.length}-ecb`, key, null).setAutoPadding(false);
}

function transform(cipher: Cipher | Decipher, blocks: Uint8Array, bytes: number, out = blocks): Uint8Array {
  out.set(cipher.update(blocks.subarray(0, bytes)));
  return out;
}

/** Room for each row's bytes and `more`. */
function roomFor([, starts, ends]: TextColumn, more: number, { length, allocator }: Rows): Uint8Array {
  return allocateText(kernels.totalBytes(starts, ends, length) + more * length + BLOCK_BYTES, allocator);
}

function keyStream(
  key: Uint8Array,
  text: TextColumn,
  overhead: number,
  [nonces, nonceStarts]: TextColumn,
  rows: Rows,
): Uint8Array {
  const blocks = roomFor(text, 2 * BLOCK_BYTES, rows);
  const bytes = kernels.countBlocks(text[1], text[2], overhead, nonces, nonceStarts, rows.length, blocks);
  return transform(blockCipher(createCipheriv, key), blocks, bytes);
}

/** Each of `ivs` has the length that the mode takes. */
export function encryptColumn(
  mode: string,
  key: Uint8Array,
  text: TextColumn,
  ivs: TextColumn,
  aads: TextColumn,
  rows: Rows,
): TextColumn {
  const { length, allocator } = rows;
  const [out, offsets] = [roomFor(text, 2 * BLOCK_BYTES, rows), newOffsets(length, allocator)];
  if (mode === 'GCM') {
    kernels.sealGcm(...text, ...aads, ivs[0], ivs[1], keyStream(key, text, 0, ivs, rows), length, out, offsets);
    return endToEnd(out, offsets);
  }
  const cipher = blockCipher(createCipheriv, key);
  kernels.padBlocks(...text, ...ivs, length, out, offsets);
  if (mode === 'ECB') return endToEnd(transform(cipher, out, offsets[length]), offsets);
  // A block waits for the one before it, so the rows go forward together, a block at a time.
  const blocks = allocateText(BLOCK_BYTES * length, allocator);
  for (let position = 1, bytes; (bytes = kernels.chainBlocks(out, offsets, length, position, blocks)) > 0; position++)
    transform(cipher, blocks, bytes);
  return endToEnd(out, offsets);
}

/** Writes a flag to `refused` for each row. */
export function decryptColumn(
  mode: string,
  key: Uint8Array,
  text: TextColumn,
  aads: TextColumn,
  rows: Rows,
  refused: Uint8Array,
): TextColumn {
  if (mode === 'GCM') {
    const stream = keyStream(key, text, GCM_OVERHEAD_BYTES, text, rows);
    return rewritten(text, 1, rows, (data, starts, ends, ...rest) =>
      kernels.openGcm(data, starts, ends, ...aads, stream, ...rest, refused),
    );
  }
  const ivBytes = mode === 'CBC' ? BLOCK_BYTES : 0;
  const [sealed, offsets] = rewritten(text, 1, rows, (data, starts, ends, ...rest) =>
    kernels.joinWholeBlocks(data, starts, ends, ivBytes, ...rest),
  );
  const bytes = offsets[rows.length];
  const opened = transform(blockCipher(createDecipheriv, key), sealed, bytes, allocateText(bytes, rows.allocator));
  return partsOf(endToEnd(opened, offsets), rows, (...out) =>
    kernels.unpadBlocks(sealed, offsets, ivBytes, rows.length, opened, ...out, refused),
  );
}
