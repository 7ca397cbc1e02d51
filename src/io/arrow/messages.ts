/**
 * The messages of an Arrow IPC file or stream. The library trusts every length that it meets, so they are checked
 * here first. Compressed bodies are also expanded here, since its registry of codecs is shared with the user's code.
 */
import type { DataFile } from '../../logical/relation.js';
import { decompressLz4Frame } from '../codecs/lz4-frame.js';
import { zstdDecompress } from '../codecs/zstd.js';
import { readFully, type FileStream } from '../stream/byte-stream.js';
import { FlatTable } from './flat-table.js';

// The positions of fields in the tables of Arrow's Message.fbs and Schema.fbs.
const MESSAGE = { kind: 1, header: 2, bodyLength: 3, metadata: 4 };
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { name: 0, kind: 2, type: 3, children: 5, metadata: 6 };
const BATCH = { rows: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const DICTIONARY_DATA = 1;
const UNION = { kind: 14, typeIds: 1 };

export const Kind = { schema: 1, dictionary: 2, batch: 3 };

const CONTINUATION = -1;
const LZ4_FRAME = 0;
const MAX_DEPTH = 100;
const MAX_BODY_BYTES = 2 ** 31 - 1;
/** Columns of the null type take no bytes, so their length has no other bound. */
const MAX_ROWS_WITHOUT_BYTES = 1 << 24;
/** The most that each codec can make of one byte. */
const MAX_EXPANSION = [256, 1 << 15];

export interface Message {
  readonly kind: number;
  /** Of its first byte in the file. */
  readonly position: number;
  readonly rows: number;
  /** The whole message, uncompressed, as pieces of an IPC stream. */
  load(): Uint8Array[];
}

function check(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new RangeError(fault);
}

/** Throws a RangeError at the first thing that is wrong. */
export function* messagesOf(stream: FileStream, file: DataFile): Generator<Message> {
  const read = (position: number, length: number): Buffer => {
    check(length >= 0 && length <= MAX_BODY_BYTES && position + length <= file.bytes, 'it claims more bytes than it holds');
    const bytes = Buffer.allocUnsafeSlow(length);
    stream.position = position;
    readFully(stream, bytes, 0, length);
    return bytes;
  };
  const hasFooter = read(0, 8).toString('latin1') === 'ARROW1\0\0';
  let end = file.bytes;
  if (hasFooter) {
    const tail = read(Math.max(0, end - 10), 10);
    check(tail.toString('latin1', 4) === 'ARROW1' && tail.readUInt32LE(0) < end - 18, 'its end is missing');
    end -= 10 + tail.readUInt32LE(0);
  }
  let position = hasFooter ? 8 : 0;
  // Some writers pad the file's magic number to 64 bytes.
  while (hasFooter && position < 64 && read(position, 4).readInt32LE(0) === 0) position += 4;
  for (let isFirst = true; position < end; isFirst = false) {
    const lengthAt = read(position, 4).readInt32LE(0) === CONTINUATION ? position + 4 : position;
    const length = read(lengthAt, 4).readInt32LE(0);
    if (length === 0) return;
    const metadata = read(lengthAt + 4, length);
    const bodyAt = lengthAt + 4 + length;
    const root = new FlatTable(metadata);
    const [kind, header, bodyLength] = [root.byte(MESSAGE.kind), root.table(MESSAGE.header), root.long(MESSAGE.bodyLength)];
    const isExpected = isFirst ? kind === Kind.schema : kind === Kind.dictionary || kind === Kind.batch;
    check(header !== undefined && isExpected, 'a message is of an unknown kind');
    check(bodyLength >= 0 && bodyAt + bodyLength <= end, 'it claims more bytes than it holds');
    root.tables(MESSAGE.metadata);
    if (isFirst) checkSchema(header, length);
    const batch = isFirst ? undefined : kind === Kind.batch ? header : header.table(DICTIONARY_DATA);
    const load = (): Uint8Array[] => {
      const body = batch ? checkedBody(metadata, root, batch, read(bodyAt, bodyLength)) : new Uint8Array(0);
      return [new Uint8Array(Int32Array.of(CONTINUATION, length).buffer), metadata, body];
    };
    yield { kind, position, rows: kind === Kind.batch ? header.long(BATCH.rows) : 0, load };
    position = bodyAt + bodyLength;
  }
}

function checkSchema(schema: FlatTable, messageBytes: number): void {
  // Tables may be shared, so a small message could describe a huge tree.
  let budget = messageBytes;
  const visit = (field: FlatTable, depth: number): void => {
    budget -= 1 + field.tables(FIELD.metadata).length;
    check(budget > 0 && depth <= MAX_DEPTH, `its schema is too large, or nested over ${MAX_DEPTH} levels deep`);
    field.items(FIELD.name, 1);
    if (field.byte(FIELD.kind) === UNION.kind) field.table(FIELD.type)?.items(UNION.typeIds, 4);
    for (const child of field.tables(FIELD.children)) visit(child, depth + 1);
  };
  schema.tables(SCHEMA.metadata);
  for (const field of schema.tables(SCHEMA.fields)) visit(field, 0);
}

/** A compressed body is expanded, and `metadata` is changed to match. */
function checkedBody(metadata: Buffer, root: FlatTable, batch: FlatTable, stored: Buffer): Uint8Array {
  const longAt = (at: number): number => Number(metadata.readBigInt64LE(at));
  const regions = batch.items(BATCH.buffers, 16);
  const buffers = regions.map((at) => {
    const [offset, length] = [longAt(at), longAt(at + 8)];
    check(offset >= 0 && length >= 0 && offset + length <= stored.length, 'a buffer lies outside its message');
    return stored.subarray(offset, offset + length);
  });
  for (const at of batch.items(BATCH.variadicCounts, 8)) check(longAt(at) <= buffers.length, 'a column claims too many buffers');
  const codec = batch.table(BATCH.compression)?.byte(0);
  let body: Uint8Array = stored;
  if (codec !== undefined && stored.length > 0) {
    const lengths = buffers.map((buffer) => expandedLength(buffer, codec));
    const total = lengths.reduce((sum, length) => sum + padded(length), 0);
    check(total <= MAX_BODY_BYTES, 'a batch is over 2 GB');
    body = new Uint8Array(total);
    for (let i = 0, offset = 0; i < buffers.length; offset += padded(lengths[i++])) {
      expand(buffers[i], codec, body.subarray(offset, offset + lengths[i]));
      metadata.writeBigInt64LE(BigInt(offset), regions[i]);
      metadata.writeBigInt64LE(BigInt(lengths[i]), regions[i] + 8);
    }
    metadata.writeBigInt64LE(BigInt(total), root.positionOf(MESSAGE.bodyLength)!);
  }
  if (codec !== undefined) batch.clear(BATCH.compression);
  const fits = (count: number): boolean => count >= 0 && count <= Math.max(8 * body.length, MAX_ROWS_WITHOUT_BYTES);
  const nodes = batch.items(BATCH.nodes, 16);
  check(fits(batch.long(BATCH.rows)) && nodes.every((at) => fits(longAt(at))), 'a batch claims more rows than it holds');
  return body;
}

const padded = (length: number): number => Math.ceil(length / 8) * 8;

/** A compressed buffer starts with its expanded length, or with -1 when it is stored as it is. */
function expandedLength(buffer: Buffer, codec: number): number {
  if (buffer.length === 0) return 0;
  const length = Number(buffer.readBigInt64LE(0));
  check(length >= -1 && length <= buffer.length * MAX_EXPANSION[codec], 'a compressed buffer claims more than it can hold');
  return length === -1 ? buffer.length - 8 : length;
}

function expand(buffer: Buffer, codec: number, out: Uint8Array): void {
  if (out.length === 0) return;
  const input = buffer.subarray(8);
  if (buffer.readBigInt64LE(0) === -1n) return out.set(input);
  check(codec === LZ4_FRAME ? decompressLz4Frame(input, out) : zstdDecompress(input, out) === out.length, 'a compressed buffer is damaged');
}
