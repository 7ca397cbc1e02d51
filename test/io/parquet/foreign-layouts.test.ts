// Pages and schemas that neither partita nor DuckDB writes, put together byte by byte from the format's description.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeName } from '../../../src/columnar/types.js';
import {
  Converted,
  Encoding,
  FILE_METADATA,
  PAGE_HEADER,
  PageType,
  Physical,
  Repetition,
  type PageHeader,
  type SchemaElement,
} from '../../../src/io/parquet/metadata.js';
import { encode } from '../../../src/io/parquet/thrift.js';
import { describeFiles, readRows, temporaryPaths, type Reading } from './support.js';

const { REQUIRED, OPTIONAL, REPEATED } = Repetition;
const newPath = temporaryPaths();

interface Page {
  readonly header: Omit<PageHeader, 'compressedBytes' | 'uncompressedBytes'>;
  readonly body: readonly number[];
}

const int32s = (...values: number[]) => [...new Uint8Array(Int32Array.from(values).buffer)];
const ascii = (text: string) => [...Buffer.from(text)];
/** One run for each level. */
const runs = (...levels: number[]) => levels.flatMap((level) => [2, level]);
const levels = (...values: number[]) => [...int32s(2 * values.length), ...runs(...values)];

function page(
  numValues: number,
  body: number[],
  encoding: number = Encoding.PLAIN,
  definitionEncoding: number = Encoding.RLE,
): Page {
  return {
    header: { type: PageType.DATA, data: { numValues, encoding, definitionEncoding, repetitionEncoding: Encoding.RLE } },
    body,
  };
}

function pageV2(numRows: number, repetitions: number[], definitions: number[], values: number[]): Page {
  const numValues = definitions.length;
  const dataV2 = { numValues, numRows, encoding: Encoding.PLAIN, repetitionBytes: 2 * numValues, definitionBytes: 2 * numValues };
  return { header: { type: PageType.DATA_V2, dataV2 }, body: [...runs(...repetitions, ...definitions), ...values] };
}

/** Reads a file of one leaf, the last of `elements`. */
async function read(elements: SchemaElement[], numRows: number, pages: Page[], reading?: Reading) {
  const chunk = Buffer.concat(
    pages.flatMap(({ header, body }) => [
      encode(PAGE_HEADER, { ...header, compressedBytes: body.length, uncompressedBytes: body.length }),
      Uint8Array.from(body),
    ]),
  );
  const metadata = {
    type: elements.at(-1)!.type!,
    encodings: [],
    codec: 0,
    dataPageOffset: 4,
    compressedBytes: chunk.length,
    uncompressedBytes: chunk.length,
    numValues: pages.reduce((sum, { header }) => sum + (header.data ?? header.dataV2)!.numValues, 0),
  };
  const schema = [{ name: 'root', numChildren: 1 }, ...elements];
  const footer = encode(FILE_METADATA, { version: 1, schema, numRows, rowGroups: [{ numRows, columns: [{ metadata }] }] });
  const path = newPath();
  writeFileSync(path, Uint8Array.from([...ascii('PAR1'), ...chunk, ...footer, ...int32s(footer.length), ...ascii('PAR1')]));
  const fields = (await describeFiles([path])).schema;
  return { type: typeName(fields[0].type), values: readRows(path, fields, reading).map(([value]) => value) };
}

const bareList = [{ name: 'x', type: Physical.INT32, repetition: REPEATED }];

test('a row may go on in the next version 1 page', async () => {
  const pages = [
    page(3, [...levels(0, 0, 1), ...levels(0, 1, 1), ...int32s(1, 2)]),
    page(1, [...levels(1), ...levels(1), ...int32s(3)]),
    page(2, [...levels(1, 0), ...levels(1, 1), ...int32s(4, 5)]),
  ];
  expect(await read(bareList, 3, pages, { batchRows: 1 })).toEqual({ type: 'array<int>', values: [[], [1, 2, 3, 4], [5]] });
  expect((await read(bareList, 3, pages, { keep: (row) => row !== 1 })).values).toEqual([[], [5]]);
});

test('version 2 pages of lists are skipped by their row counts', async () => {
  const cutShort = pageV2(2, [0, 0], [1, 1], []);
  const pages = [pageV2(1, [0, 1], [1, 1], int32s(1, 2)), cutShort, pageV2(2, [0, 0], [0, 1], int32s(3))];
  for (const batchRows of [1, 2, 5]) {
    expect((await read(bareList, 5, pages, { batchRows, keep: (row) => row === 0 || row > 2 })).values).toEqual([
      [1, 2],
      [],
      [3],
    ]);
  }
  await expect(read(bareList, 5, pages)).rejects.toThrow(/cut short/);
});

test.each([
  ['array', 'array<struct<n:int>>', [[7]]],
  ['x_tuple', 'array<struct<n:int>>', [[7]]],
  ['bag', 'array<int>', [7]],
])('a list whose repeated group is named %s is %s', async (name, type, value) => {
  const elements = [
    { name: 'x', repetition: REQUIRED, numChildren: 1, convertedType: Converted.LIST },
    { name, repetition: REPEATED, numChildren: 1 },
    { name: 'n', repetition: REQUIRED, type: Physical.INT32 },
  ];
  expect(await read(elements, 1, [page(1, [...levels(0), ...levels(1), ...int32s(7)])])).toEqual({ type, values: [value] });
});

test('BIT_PACKED levels and INT96 timestamps', async () => {
  const body = [0b0110_0000, ...int32s(1999, 0, 2_440_589), ...int32s(0, 0, 2_440_587)];
  const column = [{ name: 'x', type: Physical.INT96, repetition: OPTIONAL }];
  expect(await read(column, 3, [page(3, body, Encoding.PLAIN, Encoding.BIT_PACKED)])).toEqual({
    type: 'timestamp',
    values: [null, 86_400_000_001, -86_400_000_000],
  });
});

test('decimals in byte arrays of any length', async () => {
  const annotation = { convertedType: Converted.DECIMAL, precision: 30, scale: 1 };
  const column = [{ name: 'x', type: Physical.BYTE_ARRAY, repetition: REQUIRED, ...annotation }];
  const body = [[0xff, 0x00], [0x7f], [0xff, ...Array(8).fill(0)]].flatMap((bytes) => [...int32s(bytes.length), ...bytes]);
  expect(await read(column, 3, [page(3, body)])).toEqual({ type: 'decimal(30,1)', values: [-256, 127, -(2n ** 64n)] });
});

test('DELTA_BYTE_ARRAY shares prefixes, and RLE holds booleans', async () => {
  // Blocks of 128 in 4 miniblocks, 2 values: the first, then one block whose only delta is its minimum. Numbers are zigzagged.
  const deltas = (first: number, delta: number) => [0x80, 1, 4, 2, 2 * first, delta < 0 ? -2 * delta - 1 : 2 * delta, 0, 0, 0, 0];
  const text = [{ name: 'x', type: Physical.BYTE_ARRAY, repetition: REQUIRED, convertedType: Converted.UTF8 }];
  const body = [...deltas(0, 2), ...deltas(4, -2), ...ascii('axisle')];
  expect((await read(text, 2, [page(2, body, Encoding.DELTA_BYTE_ARRAY)])).values).toEqual(['axis', 'axle']);
  const flags = [{ name: 'x', type: Physical.BOOLEAN, repetition: REQUIRED }];
  expect((await read(flags, 3, [page(3, levels(1, 0, 1), Encoding.RLE)])).values).toEqual([true, false, true]);
});
