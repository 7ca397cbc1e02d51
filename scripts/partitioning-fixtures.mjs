// Checks DataFrames against the partitioning that was recorded from Spark, when ../shared is there. Run it after a build.
// An argument keeps the fixtures whose id it matches.
import { deepStrictEqual } from 'node:assert';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { functions, SparkSession } from '../dist/index.js';

const FIXTURES = '../shared/spark/partitioning.json';
if (!existsSync(FIXTURES)) {
  console.log(`${FIXTURES} is not there, so Spark's recorded partitioning is not checked.`);
  process.exit(0);
}
const { fixtures, defaultParallelism, timeZone } = JSON.parse(readFileSync(FIXTURES, 'utf8'));
const work = mkdtempSync(join(tmpdir(), 'partita-fixtures-'));

// Fixtures that give sizes and no data are checked against the rules themselves, which the package does not export.
const RULES = ['partitioning/coalesce-partitions', 'partitioning/file-splits', 'partitioning/skew', 'common/settings'];
const outfile = join(work, 'rules.mjs');
const contents = RULES.map((file) => `export * from './src/${file}.ts';`).join('\n');
await build({ stdin: { contents, resolveDir: '.' }, outfile, bundle: true, platform: 'node', format: 'esm' });
const rules = await import(pathToFileURL(outfile));

const spark = SparkSession.builder()
  .master('local[2]')
  .config({ 'spark.default.parallelism': defaultParallelism, 'spark.sql.session.timeZone': timeZone })
  .getOrCreate();

const settingsOf = ({ config = {} }) =>
  Object.entries(config).reduce((settings, [key, value]) => rules.withSetting(settings, key, value), rules.DEFAULT_SETTINGS);

function sessionFor({ config = {} }) {
  const session = spark.newSession();
  for (const [key, value] of Object.entries(config)) session.conf.set(key, value);
  return session;
}

function frameOf({ range, sql, steps = [] }, session) {
  const argumentOf = (method, arg) => {
    if (typeof arg === 'object') return frameOf(arg, session);
    if (typeof arg !== 'string' || method === 'selectExpr') return arg;
    return arg.endsWith(' desc') ? functions.expr(arg.slice(0, -' desc'.length)).desc() : functions.expr(arg);
  };
  const source = range ? session.range(...range) : session.sql(sql);
  return steps.reduce((frame, [method, ...args]) => frame[method](...args.map((arg) => argumentOf(method, arg))), source);
}

async function partitionsOf(frame) {
  const partitions = {};
  for (const [id, ...row] of await frame.selectExpr('spark_partition_id()', '*').collect({ rowMode: 'array' })) {
    (partitions[id] ??= []).push(row.length === 1 ? row[0] : row);
  }
  return partitions;
}

const unordered = (partitions) =>
  Object.entries(partitions).map(([id, rows]) => [id, rows.map((row) => JSON.stringify(row)).sort()]);

/** Each gives what partita does, in the form of `expected` unless it also gives what to compare that with. */
const CHECKS = {
  async hash({ args, expected }) {
    const hashes = `SELECT hash(${args}) AS hash, CAST(xxhash64(${args}) AS STRING) AS xxhash64`;
    const keys = spark.range(1).selectExpr(...args.map((arg, i) => `${arg} AS k${i}`));
    const partition = {};
    for (const count of Object.keys(expected.partition)) {
      const placed = keys.repartition(Number(count), ...args.map((_, i) => `k${i}`));
      partition[count] = (await placed.selectExpr('spark_partition_id() AS id').first()).id;
    }
    return [{ ...(await spark.sql(hashes).first()), partition }];
  },

  async dataframe(fixture) {
    const { expected, compare } = fixture;
    const frame = frameOf(fixture, sessionFor(fixture));
    if (expected.error)
      return [
        {
          error: await frame.collect().then(
            () => 'none',
            (error) => error.condition,
          ),
        },
      ];
    const [numPartitions, partitions] = [await frame.getNumPartitions(), await partitionsOf(frame)];
    if (compare === 'ordered') return [{ numPartitions, partitions }];
    if (compare === 'rows')
      return [
        [numPartitions, unordered(partitions)],
        [expected.numPartitions, unordered(expected.partitions)],
      ];
    const sizes = Array.from({ length: numPartitions }, (_, id) => partitions[id]?.length ?? 0);
    if (compare === 'sizes') return [{ numPartitions, sizes }];
    // Spark's placement follows its random sample or its compressed sizes. What holds for both: the count, and no row lost.
    return [
      [numPartitions, sizes.reduce((sum, size) => sum + size)],
      [expected.numPartitions, await frame.count()],
    ];
  },

  async write(fixture) {
    const folder = join(work, fixture.id);
    await frameOf(fixture, sessionFor(fixture))
      .write.partitionBy(fixture.partitionBy ?? [])
      .options(fixture.options ?? {})
      .csv(folder);
    const files = readdirSync(folder, { recursive: true })
      .filter((name) => /part-[^/]*\.csv$/.test(name))
      .map((name) => [
        name.replace(/-[0-9a-f]{8}-[0-9a-f-]{27}/, ''),
        readFileSync(join(folder, name), 'utf8').split('\n').length - 1,
      ]);
    return [{ files: Object.fromEntries(files) }];
  },

  async 'file-scan'(fixture) {
    // Whether such a file can be split is asked of a small real one.
    const folder = join(work, fixture.id);
    const options = fixture.extension.endsWith('.gz') ? { compression: 'gzip' } : {};
    await spark.range(0, 100, 1, 1).write.format(fixture.format).options(options).save(folder);
    const small = sessionFor({ config: { 'spark.sql.files.maxPartitionBytes': 50 } });
    const isSplittable =
      (await small.read
        .format(fixture.format)
        .options(fixture.options ?? {})
        .load(folder)
        .getNumPartitions()) > 1;
    const files = fixture.fileSizes.map((bytes, index) => ({ index, bytes }));
    const partitions = rules
      .packFiles(files, () => isSplittable, fixture.parallelism, settingsOf(fixture))
      .map((splits) => splits.map(({ file, start, length }) => [file.index, start, length]));
    return [{ numPartitions: partitions.length, partitions }];
  },

  'adaptive-coalesce'({ shuffles, advisorySize, minNumPartitions, minPartitionSize }) {
    const totals = shuffles[0].map((_, partition) => shuffles.reduce((sum, sizes) => sum + sizes[partition], 0));
    const target = { advisoryBytes: advisorySize, minBytes: minPartitionSize, minPartitions: minNumPartitions };
    const groups = rules.coalescePartitions(totals, target);
    return [{ groups: groups.length < totals.length ? groups : null }];
  },

  'adaptive-skew'(fixture) {
    const { medianBytes, thresholdBytes, targetBytes } = rules.measureSkew(
      fixture.sizes,
      rules.skewLimitsOf(settingsOf(fixture)),
    );
    const skewed = [...fixture.sizes.keys()].filter((partition) => fixture.sizes[partition] > thresholdBytes);
    return [{ median: medianBytes, threshold: thresholdBytes, skewed, targetSize: targetBytes }];
  },

  'adaptive-split': ({ mapSizes, targetSize }) => [{ starts: rules.splitBySize(mapSizes, targetSize) }],
};

const chosen = fixtures.filter(({ id, kind }) => !kind.startsWith('rdd-') && new RegExp(process.argv[2] ?? '').test(id));
let failures = 0;
for (const fixture of chosen) {
  try {
    const [actual, expected = fixture.expected] = await CHECKS[fixture.kind](fixture);
    deepStrictEqual(actual, expected);
  } catch (error) {
    failures++;
    const difference =
      error.actual && `\n  partita: ${JSON.stringify(error.actual)}\n  Spark:   ${JSON.stringify(error.expected)}`;
    console.error(`${fixture.id}: ${difference ?? error.message}`);
  }
}
await spark.stop();
rmSync(work, { recursive: true, force: true });
const loose = chosen.filter(({ compare }) => compare === 'count').length;
console.log(
  `${chosen.length - failures} of ${chosen.length} DataFrame partitioning fixtures hold (${loose} checked by count only).`,
);
process.exitCode = failures > 0 ? 1 : 0;
