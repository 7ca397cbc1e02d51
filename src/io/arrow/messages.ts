/**
 * The messages of an Arrow IPC file or stream. The library trusts every length that it meets, so they are checked
 * here first. Compressed bodies are also expanded here, since its registry of codecs is shared with the user's code.
 */
import type { DataFile } from '../../logical/relation.js';
import { decompressLz4Frame } from '../../wasm/lz4-frame.js';
import { decompressByCopy, ZSTD } from '../../wasm/block-codecs.js';
import { readFully, type FileStream } from '../stream/byte-stream.js';
import { FlatTable } from './flat-table.js';

// The positions of fields in the tables of Arrow's File.fbs, Message.fbs and Schema.fbs.
const MESSAGE = { kind: 1, header: 2, bodyLength: 3, metadata: 4 };
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 };
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { name: 0, kind: 2, type: 3, children: 5, metadata: 6 };
const BATCH = { rows: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const DICTIONARY_DATA = 1;
const UNION = { kind: 14, typeIds: 1 };

export const Kind = { schema: 1, dictionary: 2, batch: 3 };

const MAGIC = 'ARROW1';
const FOOTER_BLOCK_BYTES = 24;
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
  /** Of its first byte in the file, and of the one after its last. */
  readonly position: number;
  readonly end: number;
  readonly rows: number;
  /** The whole message, uncompressed, as pieces of an IPC stream. */
  load(): Uint8Array[];
}

function check(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new RangeError(fault);
}

type Read = (position: number, length: number) => Buffer;

/** The schema first, and each dictionary before the batches that use it. Throws a RangeError at the first thing that is wrong. */
export function* messagesOf(stream: FileStream, file: DataFile): Generator<Message> {
  const read: Read = (position, length) => {
    check(position >= 0 && length >= 0 && position + length <= file.bytes, 'it claims more bytes than it holds');
    check(length <= MAX_BODY_BYTES, 'a batch is over 2 GB');
    const bytes = Buffer.allocUnsafeSlow(length);
    stream.position = position;
    readFully(stream, bytes, 0, length);
    return bytes;
  };
  if (read(0, 6).toString('latin1') === MAGIC) return yield* messagesByFooter(read, file.bytes);
  for (let position = 0; position < file.bytes;) {
    const message = messageAt(read, position);
    if (!message) return;
    check((position === 0) === (message.kind === Kind.schema), 'its schema is out of place');
    yield message;
    position = message.end;
  }
}

function* messagesByFooter(read: Read, fileBytes: number): Generator<Message> {
  const tail = read(fileBytes - 10, 10);
  check(tail.toString('latin1', 4) === MAGIC, 'its end is missing');
  const bytes = read(fileBytes - 10 - tail.readInt32LE(0), tail.readInt32LE(0));
  const footer = new FlatTable(bytes);
  yield messageOf(read, schemaMessageOf(bytes, footer), 0, 0);
  for (const [list, kind] of [
    [FOOTER.dictionaries, Kind.dictionary],
    [FOOTER.batches, Kind.batch],
  ]) {
    for (const at of footer.items(list, FOOTER_BLOCK_BYTES)) {
      const message = messageAt(read, Number(bytes.readBigInt64LE(at)));
      check(message?.kind === kind, 'its footer points at the wrong place');
      yield message;
    }
  }
}

/** Only the footer is sure to hold a file's schema. This puts a Message table in front of the footer, with that schema as its header. */
function schemaMessageOf(bytes: Buffer, footer: FlatTable): Buffer {
  const schema = footer.table(FOOTER.schema);
  check(schema !== undefined, 'it has no schema');
  const [rootAt, vtableAt, footerAt] = [16, 4, 32];
  const offsets = { version: 4, kind: 6, header: 8 };
  const front = Buffer.alloc(footerAt);
  front.writeUInt32LE(rootAt, 0);
  // A vtable holds its own size, its table's size, and where in the table each field lies.
  for (const [i, entry] of [10, 12, ...Object.values(offsets)].entries()) front.writeUInt16LE(entry, vtableAt + 2 * i);
  front.writeInt32LE(rootAt - vtableAt, rootAt);
  front[rootAt + offsets.version] = footer.byte(FOOTER.version);
  front[rootAt + offsets.kind] = Kind.schema;
  front.writeUInt32LE(footerAt + schema.at - rootAt - offsets.header, rootAt + offsets.header);
  return Buffer.concat([front, bytes]);
}

/** Undefined at the mark that ends a stream. */
function messageAt(read: Read, position: number): Message | undefined {
  const lengthAt = read(position, 4).readInt32LE(0) === CONTINUATION ? position + 4 : position;
  const length = read(lengthAt, 4).readInt32LE(0);
  return length === 0 ? undefined : messageOf(read, read(lengthAt + 4, length), position, lengthAt + 4 + length);
}

function messageOf(read: Read, metadata: Buffer, position: number, bodyAt: number): Message {
  const root = new FlatTable(metadata);
  const [kind, header, bodyLength] = [root.byte(MESSAGE.kind), root.table(MESSAGE.header), root.long(MESSAGE.bodyLength)];
  check(header !== undefined && Object.values(Kind).includes(kind) && bodyLength >= 0, 'a message is of an unknown kind');
  read(bodyAt + bodyLength, 0);
  root.tables(MESSAGE.metadata);
  if (kind === Kind.schema) checkSchema(header, metadata.length);
  const batch = kind === Kind.schema ? undefined : kind === Kind.batch ? header : header.table(DICTIONARY_DATA);
  const load = (): Uint8Array[] => {
    const body = batch ? checkedBody(metadata, root, batch, read(bodyAt, bodyLength)) : new Uint8Array(0);
    return [new Uint8Array(Int32Array.of(CONTINUATION, metadata.length).buffer), metadata, body];
  };
  return { kind, position, end: bodyAt + bodyLength, rows: kind === Kind.batch ? header.long(BATCH.rows) : 0, load };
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
  check(
    codec === LZ4_FRAME ? decompressLz4Frame(input, out) : decompressByCopy(ZSTD, input, out),
    'a compressed buffer is damaged',
  );
}
