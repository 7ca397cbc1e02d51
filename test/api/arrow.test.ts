import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { conditionOf, rows, testSession, values } from './support.js';

const spark = testSession();

test('the library reads what toArrow makes', async () => {
  const table = await spark
    .sql(
      `
    SELECT id, -id - 1 AS below, cast(id AS int) AS i, id / 2 AS d, id = 0 AS b, if(id = 0, NULL, 'é') AS s, array(id, NULL) AS a,
      cast(-id AS decimal(5, 2)) AS m, DATE '1970-01-02' AS day, TIMESTAMP '1970-01-01 00:00:01' AS at
    FROM range(2)`,
    )
    .toArrow();
  expect(table).toBeInstanceOf(arrow.Table);
  expect(table.schema.fields.map((field) => String(field.type))).toEqual([
    'Int64',
    'Int64',
    'Int32',
    'Float64',
    'Bool',
    'Utf8',
    'List<Int64>',
    'Decimal[5e+2]',
    'Date32<DAY>',
    'Timestamp<MICROSECOND, UTC>',
  ]);
  const { a, m, ...plain } = table.get(1)!.toJSON();
  expect(plain).toEqual({ id: 1n, below: -2n, i: 1, d: 0.5, b: false, s: 'é', day: 86_400_000, at: 1000 });
  expect([[...a], String(m), table.get(0)!.s]).toEqual([[1n, null], '-100', null]);
});

test('batches stay as they were after the next arrives', async () => {
  const batches: arrow.RecordBatch[] = [];
  const frame = spark.sql('SELECT id, cast(id AS string) AS s FROM range(0, 50000, 1, 3)');
  for await (const batch of frame.toArrowBatches()) batches.push(batch);
  const table = new arrow.Table(batches);
  const ids = Array.from({ length: 50_000 }, (_, id) => id);
  expect(batches.length).toBeGreaterThan(1);
  expect([[...table.getChild('id')!].map(Number), [...table.getChild('s')!].map(Number)]).toEqual([ids, ids]);
});

test('an empty result keeps its schema', async () => {
  const table = await spark.sql("SELECT 'a' AS s, array(1) AS a WHERE false").toArrow();
  expect(await spark.createDataFrame(table).dtypes()).toEqual([
    ['s', 'string'],
    ['a', 'array<int>'],
  ]);
  expect(table.numRows).toBe(0);
});

const item = new arrow.Field('item', new arrow.Int32());

test.each<[arrow.DataType, unknown, string, unknown]>([
  [new arrow.Uint8(), 255, 'smallint', 255],
  [new arrow.Uint16(), 65535, 'int', 65535],
  [new arrow.Uint32(), 2 ** 32 - 1, 'bigint', 2 ** 32 - 1],
  [new arrow.Uint64(), 2n ** 64n - 1n, 'decimal(20,0)', '18446744073709551615'],
  [new arrow.Float16(), -1.5, 'float', -1.5],
  [new arrow.LargeUtf8(), 'text', 'string', 'text'],
  [new arrow.Utf8View(), 'short', 'string', 'short'],
  [new arrow.Utf8View(), 'longer than twelve bytes', 'string', 'longer than twelve bytes'],
  [new arrow.FixedSizeBinary(2), new Uint8Array([1, 2]), 'binary', new Uint8Array([1, 2])],
  [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), 'a', 'string', 'a'],
  [new arrow.Dictionary(new arrow.Float64(), new arrow.Int32()), 0.5, 'double', 0.5],
  [new arrow.DateMillisecond(), new Date('1969-12-31'), 'date', '1969-12-31'],
  [new arrow.TimestampSecond('Asia/Tokyo'), 2000, 'timestamp', new Date(2000)],
  [new arrow.TimestampNanosecond(), -1, 'timestamp_ntz', '1969-12-31 23:59:59.999'],
  [new arrow.DurationMillisecond(), 1500n, 'interval day to second', "INTERVAL '0 00:00:01.5' DAY TO SECOND"],
  [new arrow.FixedSizeList(2, item), [1, 2], 'array<int>', [1, 2]],
])('reads %s', async (type, value, sqlType, expected) => {
  const table = new arrow.Table({ v: arrow.vectorFromArray([value, null, value], type) });
  const frame = spark.createDataFrame(table.concat(table.slice(1)));
  expect(await frame.dtypes()).toEqual([['v', sqlType]]);
  expect(await values(frame)).toEqual([expected, null, expected, null, expected]);
});

test("reads a table of another copy of the library, and doesn't share its memory", async () => {
  const require = createRequire(import.meta.url);
  const builds: (typeof arrow)[] = [require('apache-arrow'), await import(require.resolve('apache-arrow').replace(/js$/, 'mjs'))];
  const other = builds.find((build) => build.Table !== arrow.Table)!;
  const numbers = new Float64Array([1.5]);
  const table = other.tableFromArrays({ numbers, text: ['7'] });
  const [frame, typed, renamed] = [undefined, 'a string, b int', ['a', 'b']].map((schema) =>
    spark.createDataFrame(table, schema),
  );
  numbers[0] = 0;
  expect(await rows(frame)).toEqual([[1.5, '7']]);
  expect([await typed.first(), await renamed.first()]).toEqual([
    { a: '1.5', b: 7 },
    { a: 1.5, b: '7' },
  ]);
});

test('refuses what it cannot hold', async () => {
  const times = new arrow.Table({ t: arrow.vectorFromArray([1], new arrow.TimeSecond()) });
  expect(await conditionOf(() => spark.createDataFrame(times))).toBe('UNSUPPORTED_ARROWTYPE');
  expect(await conditionOf(() => spark.sql('SELECT 1 AS a, 2 AS a').toArrow())).toBe('COLUMN_ALREADY_EXISTS');
});
