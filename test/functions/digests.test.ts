import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { textRows, useSession } from '../support/sql.js';

const spark = useSession();

// Every length around the ends of the first blocks, in an order that makes the lanes finish at different times.
const messages = Array.from({ length: 300 }, (_, id) =>
  Buffer.from(Array.from({ length: (id * 77) % 300 }, (_, i) => id + 31 * i)),
);
const table = `VALUES ${messages.map((bytes, id) => `(${id}, X'${bytes.toString('hex')}')`).join(', ')}, (300, NULL) AS data(id, b)`;

const digestOf = (algorithm: string) => (bytes: Buffer) => createHash(algorithm).update(bytes).digest('hex');

test.each<[string, (bytes: Buffer) => string]>([
  ['md5(b)', digestOf('md5')],
  ['sha1(b)', digestOf('sha1')],
  ['sha2(b, 0)', digestOf('sha256')],
  ['sha2(b, 224)', digestOf('sha224')],
  ['sha2(b, 384)', digestOf('sha384')],
  ['sha2(b, 512)', digestOf('sha512')],
  ['sha2(b, 256 + id - id)', digestOf('sha256')],
  ['crc32(b)', (bytes) => String(crc32(bytes))],
])('%s agrees with Node', async (sql, model) => {
  expect((await textRows(spark(), `SELECT ${sql} FROM ${table} ORDER BY id`)).flat()).toEqual([...messages.map(model), 'NULL']);
});
