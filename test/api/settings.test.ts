// The expected values are those of Spark 4.1.2.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { functions as F, StructType, TimestampType, type SparkSession } from '../../src/index.js';
import { resultText } from '../support/sql.js';
import { conditionOf, rows, scratchFolder, testSession, values } from './support.js';

const folder = scratchFolder();
const root = testSession(false, { 'spark.sql.warehouse.dir': join(folder, 'warehouse') });
afterEach(() => vi.restoreAllMocks());

/** The keys lack `spark.sql.`. */
function sessionWith(settings: Record<string, string | boolean>): SparkSession {
  const spark = root.newSession();
  for (const [key, value] of Object.entries(settings)) spark.conf.set(`spark.sql.${key}`, value);
  return spark;
}

function file(name: string, text: string): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

async function warningsOf(action: () => unknown): Promise<string[]> {
  const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  emit.mockClear();
  await action();
  return emit.mock.calls.map(([message]) => String(message));
}

const typesOf = async (frame: { dtypes(): Promise<string[][]> }): Promise<string[]> =>
  (await frame.dtypes()).map(([, type]) => type);

describe('mapKeyDedupPolicy', () => {
  const cases = {
    "map(1, 'a', 2, 'b', 1, 'c')": '{1 -> c, 2 -> b}',
    "map('a', id, 'a', id + 1)": '{a -> 1}',
    'map_concat(map(1, 2, 3, 4), map(3, 5, 1, NULL))': '{1 -> null, 3 -> 5}',
    'map_from_arrays(array(1, 1, 2), array(1, 2, 3))': '{1 -> 2, 2 -> 3}',
    'map_from_entries(array((1, 2), (1, 3)))': '{1 -> 3}',
    "str_to_map('a:1,b:2,a:3')": '{a -> 3, b -> 2}',
    'transform_keys(map(1, 2, 3, 4), (k, v) -> 0)': '{0 -> 4}',
  };
  test.each(Object.entries(cases))('%s', async (call, expected) => {
    const sql = `SELECT ${call} FROM range(1)`;
    expect(await resultText(sessionWith({ mapKeyDedupPolicy: 'last_win' }), sql)).toBe(expected);
    expect(await conditionOf(() => resultText(root, sql))).toBe('DUPLICATED_MAP_KEY');
  });

  test('each row has its own keys, and a NULL key is still refused', async () => {
    const spark = sessionWith({ mapKeyDedupPolicy: 'LAST_WIN' });
    expect(await resultText(spark, 'SELECT map(id, 1, 1, 2, id, 3) FROM range(3)')).toBe(
      '{0 -> 3, 1 -> 2}\n{1 -> 3}\n{2 -> 3, 1 -> 2}',
    );
    expect(await conditionOf(() => resultText(spark, 'SELECT map(NULL, 1, NULL, 2)'))).toBe('NULL_MAP_KEY');
  });
});

describe('jsonGenerator.ignoreNullFields', () => {
  const record = "named_struct('a', nullif(id, id), 'b', id)";

  test('is the default of to_json and of the writer', async () => {
    const spark = sessionWith({ 'jsonGenerator.ignoreNullFields': false });
    const sql = `SELECT to_json(${record}), to_json(${record}, map('ignoreNullFields', 'true')) FROM range(1)`;
    expect(await rows(spark.sql(sql))).toEqual([['{"a":null,"b":0}', '{"b":0}']]);
    const path = join(folder, 'nulls');
    await spark.sql('SELECT cast(NULL AS INT) AS a').write.json(path);
    const written = readdirSync(path).find((name) => name.endsWith('.json'))!;
    expect(readFileSync(join(path, written), 'utf8')).toBe('{"a":null}\n');
  });

  test('a cache that was filled under the other value is not read', async () => {
    const spark = sessionWith({});
    const frame = spark.sql(`SELECT to_json(${record}) FROM range(1)`).cache();
    expect(await values(frame)).toEqual(['{"b":0}']);
    await spark.sql('SET spark.sql.jsonGenerator.ignoreNullFields=false');
    expect(await values(frame)).toEqual(['{"a":null,"b":0}']);
  });
});

describe('ansi.doubleQuotedIdentifiers', () => {
  const quoting = (): SparkSession => sessionWith({ 'ansi.doubleQuotedIdentifiers': true });

  test('makes names in SQL, in types and in the text that DataFrames take', async () => {
    const spark = quoting();
    const frame = spark.sql('SELECT "t"."a""b" AS "x y" FROM (SELECT 7 AS `a"b`) "t"');
    expect(await frame.collect()).toEqual([{ 'x y': 7 }]);
    expect(await frame.filter('"x y" = 7').selectExpr('"x y" + 1 AS "z"').collect()).toEqual([{ z: 8 }]);
    expect(await values(frame.select(F.expr('"x y" * 2')))).toEqual([14]);
    expect(await spark.createDataFrame([[1]], '"a b" int').collect()).toEqual([{ 'a b': 1 }]);
  });

  test('needs ANSI mode, and a view keeps the meaning that it was made with', async () => {
    const spark = quoting();
    const query = 'SELECT "a" AS c FROM (SELECT 1 AS a)';
    await spark.sql(`CREATE VIEW named AS ${query}`);
    await spark.sql(`CREATE TEMP VIEW named_here AS ${query}`);
    await root.sql(`CREATE VIEW quoted AS ${query}`);
    expect(await values(spark.table('quoted'))).toEqual(['a']);
    spark.conf.set('spark.sql.ansi.enabled', false);
    expect(await values(spark.sql(query))).toEqual(['a']);
    expect(await values(spark.sql('TABLE named UNION ALL TABLE named_here'))).toEqual([1, 1]);
  });
});

describe('timestampType', () => {
  const zoneless = (): SparkSession => sessionWith({ timestampType: 'TIMESTAMP_NTZ', 'session.timeZone': 'America/New_York' });

  test.each([
    ["cast('2020-03-08 02:30:00+09' AS TIMESTAMP)", 'timestamp_ntz, 2020-03-08 02:30:00'],
    ["array('2020-03-08')::ARRAY<TIMESTAMP>", 'array<timestamp_ntz>, [2020-03-08 00:00:00]'],
    ["TIMESTAMP '2020-03-08 02:30:00'", 'timestamp_ntz, 2020-03-08 02:30:00'],
    ["TIMESTAMP '2020-01-01 00:00:00Z'", 'timestamp, 2019-12-31 19:00:00'],
    ["to_timestamp('2020 +05', 'yyyy X')", 'timestamp_ntz, 2020-01-01 00:00:00'],
    ["to_timestamp_ltz('2020 +05', 'yyyy X')", 'timestamp, 2019-12-31 14:00:00'],
    ["try_to_date('2020 +05', 'yyyy X')", 'date, 2019-12-31'],
    ["try_to_timestamp('2020-01-01')", 'timestamp_ntz, 2020-01-01 00:00:00'],
    ["make_timestamp(2020, 1, 1, 1, 1, 1, '+05')", 'timestamp_ntz, 2020-01-01 01:01:01'],
    ["make_timestamp_ltz(2020, 1, 1, 1, 1, 1, '+05')", 'timestamp, 2019-12-31 15:01:01'],
    ["timestamp('2020-01-01')", 'timestamp, 2020-01-01 00:00:00'],
    ["from_csv('2020-03-08T02:30:00', 'a TIMESTAMP').a", 'timestamp_ntz, 2020-03-08 02:30:00'],
  ])('%s', async (expression, expected) => {
    expect(await resultText(zoneless(), `SELECT typeof(${expression}), ${expression}`)).toBe(expected);
  });

  test('applies to the text of a type, and not to TimestampType', async () => {
    const spark = zoneless();
    const schema = new StructType().add('a', new TimestampType());
    const text = F.lit('2020-01-01');
    const columns = [
      text.cast('timestamp'),
      F.expr("'2020'::timestamp"),
      text.cast(new TimestampType()),
      F.from_json(F.lit('{}'), schema),
    ];
    expect(await typesOf(spark.range(1).select(columns))).toEqual([
      'timestamp_ntz',
      'timestamp_ntz',
      'timestamp',
      'struct<a:timestamp>',
    ]);
    expect(await typesOf(spark.createDataFrame([], 'a timestamp'))).toEqual(['timestamp_ntz']);
    expect(await typesOf(spark.read.schema('a timestamp').csv(file('typed.csv', '2020-01-01\n')))).toEqual(['timestamp_ntz']);
  });

  test('tables and views keep their types', async () => {
    const spark = zoneless();
    await spark.sql('CREATE TABLE times (a TIMESTAMP, b TIMESTAMP_LTZ)');
    await spark.sql("CREATE VIEW parsed AS SELECT typeof(to_timestamp('2020', 'yyyy')) AS a");
    for (const reader of [spark, root]) {
      expect(await typesOf(reader.table('times'))).toEqual(['timestamp_ntz', 'timestamp']);
      expect(await values(reader.table('parsed'))).toEqual(['timestamp_ntz']);
    }
  });

  test('inference gives it to times without a zone', async () => {
    const spark = zoneless();
    const time = '2020-01-01 01:02:03';
    const csv = file('times.csv', `a,b\n${`${time},${time}\n`.repeat(100)}${time},${time}Z\n`);
    expect(await typesOf(spark.read.options({ header: true, inferSchema: true }).csv(csv))).toEqual([
      'timestamp_ntz',
      'timestamp',
    ]);
    const json = file('times.json', `{"a":"${time}","b":"${time}"}\n{"a":"${time}","b":"${time}Z"}\n`);
    expect(await typesOf(spark.read.option('inferTimestamp', true).json(json))).toEqual(['timestamp_ntz', 'timestamp']);
    file('parts/t=2020-01-01 01%3A02%3A03/a.json', '{"a":1}');
    expect(await typesOf(spark.read.json(join(folder, 'parts')))).toEqual(['bigint', 'timestamp_ntz']);
  });
});

describe('storeAssignmentPolicy', () => {
  let tables = 0;
  async function stored(policy: string, value: string, type: string): Promise<string> {
    const [spark, table] = [sessionWith({ storeAssignmentPolicy: policy }), `stored_${tables++}`];
    await spark.sql(`CREATE TABLE ${table} (amount ${type})`);
    const condition = await conditionOf(() => spark.sql(`INSERT INTO ${table} SELECT ${value} FROM range(1)`));
    return condition === 'no error' ? resultText(spark, `TABLE ${table}`) : condition;
  }

  const [REFUSED, OVERFLOW] = ['INCOMPATIBLE_DATA_FOR_TABLE', 'CAST_OVERFLOW_IN_TABLE_INSERT'];
  test.each([
    ['19.99', 'INT', '19', '19', REFUSED],
    ['300 + id', 'TINYINT', OVERFLOW, '44', REFUSED],
    ["'12'", 'INT', REFUSED, '12', REFUSED],
    ["'x'", 'INT', REFUSED, 'NULL', REFUSED],
    ['12345', 'DECIMAL(4,1)', OVERFLOW, 'NULL', REFUSED],
    ['12BD', 'TINYINT', '12', '12', '12'],
    ['id', 'FLOAT', '0.0', '0.0', '0.0'],
    ['array(1.5)', 'STRING', REFUSED, '[1.5]', REFUSED],
    ['array(1.5)', 'ARRAY<INT>', '[1]', '[1]', REFUSED],
    ['1', 'DATE', REFUSED, 'DATATYPE_MISMATCH', REFUSED],
    ["TIMESTAMP '2020-01-02 03:04:05'", 'DATE', '2020-01-02', '2020-01-02', REFUSED],
  ])('%s into %s', async (value, type, ...expected) => {
    const results: string[] = [];
    await warningsOf(async () => {
      for (const policy of ['ANSI', 'LEGACY', 'STRICT']) results.push(await stored(policy, value, type));
    });
    expect(results).toEqual(expected);
  });

  test.each([
    ['19.99', 'INT', '19.99 is stored as 19.'],
    ['id + 19.99D', 'BIGINT', '19.99 is stored as 19.'],
    ['id + 1.25', 'DECIMAL(5,1)', '1.25 is stored as 1.3.'],
    ['id + 16777217', 'FLOAT', '16777217 is stored as 1.6777216E7.'],
    ["named_struct('a', array(id + 0.5))", 'STRUCT<a: ARRAY<INT>>', '0.5 is stored as 0.'],
    ['timestamp_seconds(id + 1)', 'DATE', '1970-01-01 00:00:01 is stored as 1970-01-01.'],
  ])('by default, %s into %s warns', async (value, type, change) => {
    const warnings = await warningsOf(() => stored('ANSI', value, type));
    expect(warnings).toEqual([expect.stringContaining(change)]);
    expect(warnings[0]).toContain('`amount`');
  });

  test('an append warns once for each column that loses something, and of no other', async () => {
    await root.sql('CREATE TABLE sales (whole INT, price INT, day DATE)');
    const sales = root
      .range(0, 200_000, 1, 4)
      .selectExpr(
        'nullif(id, 5) * 1D AS whole',
        'if(id % 70000 = 69999, 19.99D, 1D) AS price',
        'timestamp_seconds(86400 * id) AS day',
      );
    expect(await warningsOf(() => sales.write.mode('append').saveAsTable('sales'))).toEqual([expect.stringContaining('`price`')]);
    expect(await values(root.sql('SELECT sum(price) FROM sales'))).toEqual([200_000 + 2 * 18]);
    expect(await warningsOf(() => stored('LEGACY', '19.99', 'INT'))).toEqual([]);
  });

  test('LEGACY keeps NOT NULL', async () => {
    expect(await stored('LEGACY', "'x'", 'INT NOT NULL')).toBe('NOT_NULL_ASSERT_VIOLATION');
  });
});

describe('other settings', () => {
  const quotient = 'cast(1 AS DECIMAL(38,18)) / cast(3 AS DECIMAL(38,18))';
  test.each<[Record<string, string | boolean>, string, string]>([
    [{ 'decimalOperations.allowPrecisionLoss': false }, `SELECT ${quotient}`, '0.333333333333333333'],
    [{ groupByOrdinal: false }, 'SELECT count(*) FROM range(3) GROUP BY 1', '3'],
    [{ orderByOrdinal: false }, 'SELECT id FROM range(1) ORDER BY 7', '0'],
    [{ 'legacy.sizeOfNull': false, 'ansi.enabled': false }, 'SELECT size(NULL::ARRAY<INT>)', 'NULL'],
    [{ 'chunkBase64String.enabled': false }, "SELECT length(base64(repeat('x', 90)))", '120'],
    [{ columnNameOfCorruptRecord: 'bad' }, "SELECT from_json('{', 'a INT, bad STRING')", '{null, {}'],
    [{ 'parser.escapedStringLiterals': true }, String.raw`SELECT '1' RLIKE '\d', length('\t')`, 'true, 2'],
    [
      { 'legacy.csv.enableDateTimeParsingFallback': true },
      "SELECT from_csv('2020-1-2', 'a DATE', map('dateFormat', 'd/M'))",
      '{2020-01-02}',
    ],
  ])('%j', async (settings, sql, expected) => {
    expect(await resultText(sessionWith(settings), sql)).toBe(expected);
  });

  test('a statement has the values of settings in place of their keys', async () => {
    const spark = sessionWith({});
    spark.conf.set('next', '${n} + 1');
    spark.conf.set('loop', '${loop}');
    await spark.sql('SET hivevar:n=5');
    expect(await rows(spark.sql("SELECT ${next}, '${hivevar:n}', '${unset}', ?", ['${n}']))).toEqual([
      [6, '5', '${unset}', '${n}'],
    ]);
    expect(() => spark.sql('SELECT ${loop}')).toThrow(/refers to itself/);
    const ofEnvironment = async () => expect(await values(spark.sql("SELECT '${env:HOME}'"))).toEqual(['${env:HOME}']);
    expect(await warningsOf(ofEnvironment)).toEqual([expect.stringContaining('${env:')]);
    spark.conf.set('spark.sql.variable.substitute', false);
    expect(await values(spark.sql("SELECT '${n}'"))).toEqual(['${n}']);
  });

  test('the default format, and partition values as text', async () => {
    const spark = sessionWith({ 'sources.default': 'json', 'sources.partitionColumnTypeInference.enabled': false });
    const path = join(folder, 'by-default');
    await spark.sql('SELECT 1 AS a, 2 AS k').write.partitionBy('k').save(path);
    expect(await root.read.json(path).collect()).toEqual([{ a: 1, k: 2 }]);
    expect(await spark.read.load(path).collect()).toEqual([{ a: 1, k: '2' }]);
  });

  test('a value that would change answers and is not honoured warns of that', async () => {
    const spark = sessionWith({});
    const key = 'spark.sql.legacy.statisticalAggregate';
    expect(await warningsOf(() => spark.conf.set(key, true))).toEqual([
      expect.stringMatching(/statisticalAggregate=true, so answers may differ.*=false/),
    ]);
    expect(await warningsOf(() => spark.conf.set('spark.sql.legacy.parquet.int96RebaseModeInRead', 'LEGACY'))).toEqual([
      expect.stringContaining('now named'),
    ]);
    expect(() => spark.conf.set('spark.sql.timestampType', 'NTZ')).toThrow(/TIMESTAMP_LTZ, TIMESTAMP_NTZ/);
    expect(await warningsOf(() => spark.conf.set('spark.sql.retainGroupColumns', 'TRUE'))).toEqual([]);
    expect(await warningsOf(() => spark.conf.set('spark.sql.broadcastTimeout', 1))).toEqual([
      expect.stringContaining('no effect'),
    ]);
  });
});
