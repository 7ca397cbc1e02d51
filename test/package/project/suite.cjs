// What Jest and Vitest each run. Jest's sandbox has classes of its own, which values from Node and from workers do not share.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

module.exports = ({ SparkSession, PartitaError }, { test, expect, afterAll }) => {
  const folder = mkdtempSync(join(tmpdir(), 'suite-'));
  const spark = SparkSession.builder()
    .master('local[2]')
    .config('spark.sql.warehouse.dir', join(folder, 'warehouse'))
    .getOrCreate();
  afterAll(() => spark.stop().then(() => rmSync(folder, { recursive: true })));

  test('rows are made of the classes that the test sees', async () => {
    const rows = [{ at: new Date(5), bytes: Uint8Array.of(1), list: [1, 2], inner: { a: 'x' } }];
    expect(await spark.createDataFrame(rows).collect()).toStrictEqual(rows);
  });

  test.each(['parquet', 'csv', 'json', 'arrow'])('workers write and read %s', async (format) => {
    const options = { parquet: { compression: 'zstd' }, csv: { header: true } }[format] ?? {};
    await spark
      .range(400_000)
      .selectExpr('id', "concat('k', id % 2) AS key")
      .write.format(format)
      .save(join(folder, format), options);
    const counts = spark.read
      .format(format)
      .options(format === 'csv' ? options : {})
      .load(join(folder, format))
      .groupBy('key')
      .count();
    expect(await counts.orderBy('key').collect()).toStrictEqual([
      { key: 'k0', count: 200_000 },
      { key: 'k1', count: 200_000 },
    ]);
  });

  test('tables, caches and Arrow work', async () => {
    await spark.sql('CREATE TABLE numbers AS SELECT * FROM range(3)');
    spark.table('numbers').cache();
    expect(await spark.table('numbers').isCached()).toBe(true);
    expect(await spark.createDataFrame(await spark.table('numbers').toArrow()).count()).toBe(3);
  });

  test('closures reach the workers with what they capture', async () => {
    const strict = SparkSession.builder().master('local[2]').config('partita.closure.fallback', 'error').create();
    const [weights, start] = [
      new Map([
        [0, 10],
        [1, 100],
      ]),
      { at: new Date(1) },
    ];
    const weigh = (n) => n * weights.get(n % 2) + start.at.getTime();
    const sums = strict.sparkContext
      .parallelize([1, 2, 3, 4], 2)
      .map((n) => [n % 2, weigh(n)])
      .reduceByKey((a, b) => a + b);
    expect(await sums.sortByKey().collect()).toStrictEqual([
      [0, 62],
      [1, 402],
    ]);
    await strict.stop();
  });

  test('errors keep their class and condition', async () => {
    await expect(spark.read.csv(join(folder, 'nothing')).count()).rejects.toMatchObject({ condition: 'PATH_NOT_FOUND' });
    await expect(spark.range(5e6).selectExpr('sum(1 / (id - 4000000))').collect()).rejects.toBeInstanceOf(PartitaError);
  });
};
