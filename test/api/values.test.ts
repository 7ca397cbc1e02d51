import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { col, lit, LongType, StructType, type SparkSession } from '../../src/index.js';
import { conditionOf, rows, testSession, values } from './support.js';

const spark = testSession();

function sessionWith(settings: Record<string, string>): SparkSession {
  const session = spark.newSession();
  for (const [key, value] of Object.entries(settings)) session.conf.set(key, value);
  return session;
}

/** SQL, and the value that it collects to. */
const VALUES: [string, unknown][] = [
  ['NULL', null],
  ['true', true],
  ['-128Y', -128],
  ['32767S', 32767],
  ['-2147483648', -2147483648],
  ['-9007199254740991L', -9007199254740991],
  ['9007199254740992L', 9007199254740992n],
  ['-9223372036854775808L', -(2n ** 63n)],
  ['0.1F', Math.fround(0.1)],
  ["double('NaN')", NaN],
  ['-1.50BD', '-1.50'],
  ['0.00000001BD', '0.00000001'],
  ['-1234567890123456789012345678.0123456789BD', '-1234567890123456789012345678.0123456789'],
  ["'a\\u0000é日😀'", 'a\0é日😀'],
  ["X'00FF'", new Uint8Array([0, 255])],
  ["DATE '0001-01-31'", '0001-01-31'],
  ["TIMESTAMP '2026-01-31 12:00:00.123456'", new Date('2026-01-31T12:00:00.123Z')],
  ["TIMESTAMP '1969-12-31 23:59:59.999999'", new Date('1969-12-31T23:59:59.999Z')],
  ["TIMESTAMP '9999-12-31 23:59:59.999999'", new Date('9999-12-31T23:59:59.999Z')],
  ["TIMESTAMP_NTZ '2026-01-31 12:00:00.123456'", '2026-01-31 12:00:00.123456'],
  ["INTERVAL '-1-2' YEAR TO MONTH", "INTERVAL '-1-2' YEAR TO MONTH"],
  ["INTERVAL '1 02:03:04.000005' DAY TO SECOND", "INTERVAL '1 02:03:04.000005' DAY TO SECOND"],
  ['make_interval(1, 2, 0, 3, 4)', '1 years 2 months 3 days 4 hours'],
  ['array(array(1L, NULL), NULL, array())', [[1, null], null, []]],
  ["named_struct('a', 1.5, 'b', array(DATE '2026-01-31'))", { a: '1.5', b: ['2026-01-31'] }],
  ["map('a', 1, '__proto__', NULL)", JSON.parse('{"a":1,"__proto__":null}')],
  [
    "map(1, 'a', 2, NULL)",
    new Map([
      [1, 'a'],
      [2, null],
    ]),
  ],
];

describe.each(VALUES)('%s', (sql, expected) => {
  const frame = () => spark.sql(`SELECT CASE WHEN id != 1 THEN ${sql} END AS v FROM range(0, 3, 1, 1)`);
  const asText = async (source: ReturnType<typeof frame>) => [await source.dtypes(), await source.showString(3, false)];

  test('collects', async () => {
    expect(await values(frame())).toStrictEqual([expected, null, expected]);
  });

  test('goes back in through createDataFrame, in every form of result', async () => {
    const forms: Record<string, string>[] = [
      {},
      { 'partita.result.bigint': 'bigint', 'partita.result.map': 'entries' },
      { 'partita.result.bigint': 'string', 'partita.result.timestamp': 'string' },
    ];
    for (const settings of forms) {
      const collected = await sessionWith(settings)
        .sql(`SELECT CASE WHEN id != 1 THEN ${sql} END AS v FROM range(0, 3, 1, 1)`)
        .collect();
      expect(await asText(spark.createDataFrame(collected, await frame().schema()))).toEqual(await asText(frame()));
    }
  });

  test('goes through Arrow and its IPC form, whole and sliced', async () => {
    const table = await frame().toArrow();
    expect(await asText(spark.createDataFrame(table))).toEqual(await asText(frame()));
    expect(await asText(spark.createDataFrame(arrow.tableFromIPC(arrow.tableToIPC(table))))).toEqual(await asText(frame()));
    expect(await values(spark.createDataFrame(table.slice(1)))).toStrictEqual([null, expected]);
  });
});

test('settings choose the forms of results', async () => {
  const sql = "SELECT 1L, 1.25BD, TIMESTAMP '2026-01-31 12:00:00.000001', map('a', 2L)";
  const chosen = { 'partita.result.decimal': 'number', 'partita.result.timestamp': 'string', 'partita.result.map': 'entries' };
  expect(await rows(sessionWith({ ...chosen, 'partita.result.bigint': 'bigint' }).sql(sql))).toEqual([
    [1n, 1.25, '2026-01-31 12:00:00.000001', [['a', 2n]]],
  ]);
  expect(await values(sessionWith({ 'partita.result.bigint': 'string' }).range(1))).toEqual(['0']);
});

test('timestamps as text stay apart when the clocks go back', async () => {
  const session = sessionWith({ 'partita.result.timestamp': 'string', 'spark.sql.session.timeZone': 'America/New_York' });
  const instants = [new Date('2025-11-02T05:30:00Z'), new Date('2025-11-02T06:30:00Z')];
  expect(await values(session.createDataFrame(instants))).toEqual(['2025-11-02 01:30:00', '2025-11-02 06:30:00Z']);
});

test('a Date keeps its microseconds until it is changed', async () => {
  const [date] = (await values(spark.sql("SELECT TIMESTAMP '2026-01-31 12:00:00.123456'"))) as Date[];
  const text = () => values(spark.range(1).select(lit(date).cast('string')));
  expect(await text()).toEqual(['2026-01-31 12:00:00.123456']);
  date.setUTCHours(13);
  expect(await text()).toEqual(['2026-01-31 13:00:00.123']);
});

test('the type of a literal follows its value', async () => {
  const literals = [
    1,
    -(2 ** 31),
    2 ** 31,
    2 ** 53,
    0.5,
    1n,
    10n ** 19n,
    new Date(0),
    undefined,
    'a',
    Buffer.from('a'),
    [1],
    new Map([[1, 'a']]),
    { a: 1 },
  ];
  const types = await spark
    .range(1)
    .select(literals.map((value) => lit(value)))
    .dtypes();
  expect(types.map(([, type]) => type)).toEqual([
    'int',
    'int',
    'bigint',
    'double',
    'double',
    'bigint',
    'decimal(20,0)',
    'timestamp',
    'void',
    'string',
    'binary',
    'array<int>',
    'map<int,string>',
    'struct<a:int>',
  ]);
  for (const value of [new Date(NaN), Symbol('a'), () => 1, new Set()]) {
    expect(await conditionOf(() => lit(value as never))).toBe('INVALID_PARAMETER_VALUE');
  }
});

describe('createDataFrame', () => {
  test('infers from every row', async () => {
    const frame = spark.createDataFrame([
      { whole: 1, part: 1, late: null, nested: { a: [] } },
      { part: 1.5, whole: 2n, late: 'x', nested: { a: [1], b: new Map([['k', true]]) }, extra: new Date(0), never: undefined },
    ]);
    expect((await frame.schema()).simpleString()).toBe(
      'struct<whole:bigint,part:double,late:string,nested:struct<a:array<bigint>,b:map<string,boolean>>,extra:timestamp,never:void>',
    );
    expect(await frame.first()).toEqual({ whole: 1, part: 1, late: null, nested: { a: [], b: null }, extra: null, never: null });
  });

  test('takes arrays, plain values, names and class instances', async () => {
    class Square {
      constructor(readonly side: number) {}
      get area(): number {
        return this.side ** 2;
      }
    }
    expect(await spark.createDataFrame([[1, 'a']]).collect()).toEqual([{ _1: 1, _2: 'a' }]);
    expect(await spark.createDataFrame([[1, 'a']], ['n', 's']).collect()).toEqual([{ n: 1, s: 'a' }]);
    expect(await rows(spark.createDataFrame([{ n: 1, s: 'a' }], ['s', 'n']))).toEqual([['a', 1]]);
    expect(await spark.createDataFrame(new Set([1]), new LongType()).collect()).toEqual([{ value: 1 }]);
    expect(await spark.createDataFrame([new Square(3)], 'side int, area int').collect()).toEqual([{ side: 3, area: 9 }]);
    expect(await spark.createDataFrame([], new StructType().add('a', 'int')).dtypes()).toEqual([['a', 'int']]);
  });

  test('reads a Date as the day that was meant', async () => {
    const session = sessionWith({ 'spark.sql.session.timeZone': 'America/New_York' });
    const days = [new Date('2026-01-31'), new Date('2026-01-31T00:00:00-05:00'), new Date('2026-01-31T23:00:00-05:00')];
    expect(await values(session.createDataFrame(days, 'date'))).toEqual(['2026-01-31', '2026-01-31', '2026-01-31']);
  });

  test('copies its input', async () => {
    const data = [{ bytes: new Uint8Array([1]) }];
    const frame = spark.createDataFrame(data);
    data[0].bytes[0] = 2;
    expect(await values(frame)).toEqual([new Uint8Array([1])]);
  });

  test.each([
    [[], undefined, 'UNABLE_TO_INFER_SCHEMA'],
    [[{ a: 1 }, { a: 'x' }], undefined, 'CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE'],
    [[[1], [1, 2]], undefined, 'INVALID_EXTERNAL_TYPE'],
    [[{ a: () => 1 }], undefined, 'INVALID_EXTERNAL_TYPE'],
    [[[1, 2]], 'a int', 'INVALID_EXTERNAL_TYPE'],
    [[[1.5]], 'a int', 'INVALID_EXTERNAL_TYPE'],
    [[[128]], 'a tinyint', 'INVALID_EXTERNAL_TYPE'],
    [[[2 ** 53]], 'a bigint', 'INVALID_EXTERNAL_TYPE'],
    [[['100']], 'a decimal(3,1)', 'INVALID_EXTERNAL_TYPE'],
    [[['2026-02-30']], 'a date', 'INVALID_EXTERNAL_TYPE'],
    [[[null]], 'a int not null', 'NOT_NULL_ASSERT_VIOLATION'],
    [
      [
        [
          [
            [1, 1],
            [1n, 2],
          ],
        ],
      ],
      'a map<int,int>',
      'DUPLICATED_MAP_KEY',
    ],
  ])('refuses case %#', async (data, schema, condition) => {
    expect(await conditionOf(() => spark.createDataFrame(data, schema))).toBe(condition);
  });

  test('names the column and row of a bad value', () => {
    expect(() => spark.createDataFrame([{ a: 1 }, { a: 'x' }], 'a int')).toThrow(/'x'.*INT.*`a`.*index 1/);
  });

  test('rows come back as they went in', async () => {
    const orNull = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { freq: 4 });
    const text = fc.oneof(fc.string({ maxLength: 70 }), fc.string({ unit: 'binary' }));
    const long = fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n), fc.bigInt(-(2n ** 63n), -(2n ** 53n)));
    const row = fc.record({
      l: orNull(long),
      d: orNull(fc.double()),
      s: orNull(text),
      b: orNull(fc.boolean()),
      a: orNull(fc.array(orNull(text))),
      t: orNull(fc.date({ noInvalidDate: true })),
      n: orNull(fc.record({ x: orNull(fc.array(long)) })),
    });
    const schema = 'l bigint, d double, s string, b boolean, a array<string>, t timestamp, n struct<x: array<bigint>>';
    await fc.assert(
      fc.asyncProperty(fc.array(row, { maxLength: 40 }), async (data) => {
        const frame = spark.createDataFrame(data, schema);
        expect(await frame.collect()).toEqual(data);
        expect(await spark.createDataFrame(await frame.toArrow()).collect()).toEqual(data);
      }),
      { numRuns: 30 },
    );
  });
});

describe('names are data', () => {
  const names = ['__proto__', 'constructor', 'a.b', 'it\'s "x"', 'back`tick', '', '7', '${x}\n\\'];
  const row = (id: number) => Object.fromEntries(names.map((name) => [name, { id }]));

  test.each([2, 5000])('over %i rows', async (count) => {
    const data = Array.from({ length: count }, (_, id) => row(id));
    const last = (await spark.createDataFrame(data).collect()).at(-1)!;
    expect(Object.entries(last)).toEqual(Object.entries(row(count - 1)));
    expect(Object.getPrototypeOf(last)).toBe(Object.prototype);
  });

  test('in references, and where a row lacks the key', async () => {
    const frame = spark
      .createDataFrame([row(1)])
      .withColumn('__proto__', lit(2))
      .withColumnRenamed('constructor', 'toString');
    expect(await rows(frame.select('`a.b`.id', col('`back``tick`').getField('id'), '__proto__', 'toString.id'))).toEqual([
      [1, 1, 2, 1],
    ]);
    expect(await rows(spark.createDataFrame([{}], 'constructor string, __proto__ string'))).toEqual([[null, null]]);
    expect(await conditionOf(() => col('a`b'))).toBe('INVALID_ATTRIBUTE_NAME_SYNTAX');
  });

  test('two columns of one name need array rows', async () => {
    const frame = spark.sql('SELECT 1 AS a, 2 AS a');
    await expect(frame.collect()).rejects.toThrow(/rowMode: 'array'/);
    expect(await rows(frame)).toEqual([[1, 2]]);
  });
});

test('bytes that are not UTF-8 come out as replacement characters', async () => {
  const frame = spark.sql("SELECT cast(col1 AS string) AS s FROM VALUES (X'61C3'), (X'A9')");
  expect(await values(frame)).toEqual(['a\ufffd', '\ufffd']);
  const chunks = (await frame.toArrow()).getChild('s')!.data;
  expect(chunks.flatMap((chunk) => [...chunk.values])).toEqual([0x61, 0xef, 0xbf, 0xbd, 0xef, 0xbf, 0xbd]);
});
