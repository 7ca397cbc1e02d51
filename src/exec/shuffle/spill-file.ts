import { closeSync, mkdirSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { PartitaError } from '../../common/errors.js';
import { HEAP } from '../../columnar/allocator.js';
import { copyBatch } from '../../columnar/builder.js';
import { sliceBatch } from '../../columnar/gather.js';
import type { DataType } from '../../columnar/types.js';
import type { Batch } from '../../columnar/vector.js';
import { snappyCompress, snappyDecompress } from '../../io/codecs/snappy.js';
import type { Segment, StoredBatch } from '../../partitioning/map-output.js';

// Each batch is stored as: a checksum of the rest, its uncompressed size or 0 when it isn't compressed, its bytes.
const HEADER_BYTES = 8;

/** A shuffle or spill file that is gone or damaged. Running its task again repairs that. */
export class LostFile extends Error {
  constructor(readonly path: string) {
    super(`The temporary file ${path} is missing or damaged.`);
  }
}

/** Batches on disk, private to the user. Only the process that wrote them reads them, so the format has no version. */
export class SpillFile {
  readonly path: string;
  bytes = 0;
  private descriptor?: number;

  constructor(
    private readonly folder: string, name: string, private readonly compresses: boolean, private readonly metrics: { spilledBytes: number },
  ) {
    this.path = join(folder, name);
  }

  append(batch: Batch, types: readonly DataType[], rows: Int32Array | null = null, count = batch.length): StoredBatch {
    const plain = serialize(copyBatch(batch, types, HEAP, rows, count));
    const body = this.compresses ? snappyCompress(plain) : plain;
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32LE(this.compresses ? plain.length : 0, 4);
    header.writeUInt32LE(crc32(body, crc32(header.subarray(4))), 0);
    const offset = this.bytes;
    this.write(header);
    this.write(body);
    return { path: this.path, offset, bytes: this.bytes - offset };
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  remove(): void {
    this.close();
    if (this.bytes > 0) rmSync(this.path, { force: true });
  }

  private write(bytes: Uint8Array): void {
    try {
      if (this.descriptor === undefined) {
        mkdirSync(this.folder, { recursive: true, mode: 0o700 });
        this.descriptor = openSync(this.path, 'wx', 0o600);
      }
      for (let written = 0; written < bytes.length;) written += writeSync(this.descriptor, bytes, written);
    } catch (error) {
      const advice = 'Free some space there, set spark.local.dir to another folder, or raise spark.driver.memory.';
      throw new PartitaError('TASK_WRITE_FAILED', `Could not spill to ${this.folder}: ${(error as Error).message}. ${advice}`);
    }
    this.bytes += bytes.length;
    this.metrics.spilledBytes += bytes.length;
  }
}

export function loadSegment(segment: Segment): Batch {
  if (!('path' in segment)) return segment;
  const stored = Buffer.allocUnsafeSlow(segment.bytes);
  let read: number;
  try {
    const descriptor = openSync(segment.path, 'r');
    try {
      read = readSync(descriptor, stored, 0, segment.bytes, segment.offset);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    throw new LostFile(segment.path);
  }
  if (read < segment.bytes || stored.readUInt32LE(0) !== crc32(stored.subarray(4))) throw new LostFile(segment.path);
  const body = stored.subarray(HEADER_BYTES);
  const plainBytes = stored.readUInt32LE(4);
  const batch = deserialize(plainBytes === 0 ? body : snappyDecompress(body, plainBytes)) as Batch;
  return segment.rows ? sliceBatch(batch, ...segment.rows) : batch;
}
