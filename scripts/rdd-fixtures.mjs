// Checks the rdd-* fixtures that were recorded from Spark, when ../shared is there. Run it after a build.
import { deepStrictEqual } from 'node:assert';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HashPartitioner, RangePartitioner, SparkSession } from '../dist/index.js';

const FIXTURES = '../shared/spark/partitioning.json';
if (!existsSync(FIXTURES)) {
  console.log(`${FIXTURES} is not there, so the RDD fixtures are not checked.`);
  process.exit(0);
}

const spark = SparkSession.builder().master('local[2]').getOrCreate();
const sc = spark.sparkContext;
const folder = mkdtempSync(join(tmpdir(), 'partita-fixtures-'));
const upTo = (count) => [...Array(count).keys()];
const f = (x) => x;
/** Past this size a file is sparse, and only the number of its partitions is compared. */
const MAX_WRITTEN_BYTES = 100_000;
const PROPERTY_ONLY = 'property only';

function keyOf({ type, value }) {
  const read = { Integer: Number, Double: Number, Long: BigInt, String, Boolean: (text) => text === 'true', null: () => null };
  return type === 'Tuple2' ? value.map(keyOf) : read[type](value);
}

/** JavaScript can't tell a small Long or a whole Double from an Integer. Inside a tuple, Scala doesn't either. */
function isAmbiguous(key) {
  const number = Number(key.value);
  return key.type === 'Long' ? number < 0 && (number | 0) === number : key.type === 'Double' && Number.isSafeInteger(number);
}

async function inputNamed(name) {
  const [, kind, count] = /^([a-z]+)(\d+)$/.exec(name);
  const pairs = sc.parallelize(
    upTo(60).map((i) => [i + 1, i]),
    Number(count),
  );
  if (kind === 'none') return pairs;
  return pairs.partitionBy(kind === 'hash' ? Number(count) : await RangePartitioner.create(Number(count), pairs));
}

const shufflesOf = async (rdd) => (await rdd.toDebugString()).split('+-').length - 1;

const CHECKS = {
  async 'rdd-parallelize'({ count, slices, expected }) {
    deepStrictEqual(await sc.parallelize(upTo(count), slices).glom().collect(), expected.partitions);
  },

  'rdd-hash'({ key, expected }) {
    const placed = (value) =>
      Object.keys(expected.partition).map((count) => new HashPartitioner(Number(count)).getPartition(value));
    if (isAmbiguous(key)) {
      deepStrictEqual(placed(keyOf(key)), placed(Number(key.value) | 0));
      return PROPERTY_ONLY;
    }
    deepStrictEqual(placed(keyOf(key)), Object.values(expected.partition));
    // A remainder by the largest count shows nearly all of the hash code.
    const most = 2 ** 31 - 1;
    deepStrictEqual(new HashPartitioner(most).getPartition(keyOf(key)), (((expected.hashCode ?? 0) % most) + most) % most);
  },

  async 'rdd-range'({ keys, slices, n, ascending, expected }) {
    const pairs = sc.parallelize(
      keys.map((key) => [key, 0]),
      slices,
    );
    const partitioner = await RangePartitioner.create(n, pairs, ascending);
    const sizes = (await pairs.partitionBy(partitioner).collectPartitions()).map((partition) => partition.length);
    deepStrictEqual({ numPartitions: partitioner.numPartitions, bounds: partitioner.bounds, sizes }, expected);
  },

  async 'rdd-coalesce'({ from, to, expected }) {
    deepStrictEqual(await sc.parallelize(upTo(from), from).coalesce(to).collectPartitions(), expected.groups);
  },

  async 'rdd-repartition'({ count, from, to, expected }) {
    deepStrictEqual(await sc.parallelize(upTo(count), from).repartition(to).collectPartitions(), expected.partitions);
  },

  async 'rdd-operation'({ operation, config = {}, expected }) {
    for (const [key, value] of Object.entries(config)) spark.conf.set(key, value);
    const [, method, text] = /^(\w+)(?:\((.*)\))?$/.exec(operation);
    const argumentOf = (word) => (/^[fgh]$/.test(word) ? f : word.startsWith('Hash') ? new HashPartitioner(3) : JSON.parse(word));
    try {
      for (const { inputs, ...wanted } of expected) {
        const [first, ...others] = await Promise.all(inputs.map(inputNamed));
        const result = first[method](...others, ...(text ? text.split(', ').map(argumentOf) : []));
        const numPartitions = await result.getNumPartitions();
        let shuffles = await shufflesOf(result);
        for (const input of [first, ...others]) shuffles -= await shufflesOf(input);
        deepStrictEqual(
          { inputs, partitioner: result.partitioner?.constructor.name.replace(/^_/, '') ?? null, numPartitions, shuffles },
          { inputs, ...wanted },
        );
      }
    } finally {
      for (const key of Object.keys(config)) spark.conf.unset(key);
    }
  },

  async 'rdd-text-file'({ fileSizes, minPartitions, expected }, number) {
    const own = join(folder, String(number));
    mkdirSync(own);
    fileSizes.forEach((size, file) => {
      writeFileSync(join(own, `${file}.txt`), '\n'.repeat(Math.min(size, MAX_WRITTEN_BYTES)));
      truncateSync(join(own, `${file}.txt`), size);
    });
    const lines = sc.textFile(own, minPartitions);
    deepStrictEqual(await lines.getNumPartitions(), expected.numPartitions);
    if (fileSizes.some((size) => size > MAX_WRITTEN_BYTES)) return PROPERTY_ONLY;
    // Each line is one byte, and one that starts right on a cut belongs to the split before it.
    const linesIn = ([[file, start, length]]) => length + Number(start === 0) - Number(start + length === fileSizes[file]);
    deepStrictEqual(
      (await lines.collectPartitions()).map((partition) => partition.length),
      expected.partitions.map(linesIn),
    );
  },
};

const fixtures = JSON.parse(readFileSync(FIXTURES, 'utf8')).fixtures.filter(({ kind }) => kind.startsWith('rdd-'));
let [failed, propertyOnly] = [0, 0];
for (const [number, fixture] of fixtures.entries()) {
  try {
    if ((await CHECKS[fixture.kind](fixture, number)) === PROPERTY_ONLY) propertyOnly++;
  } catch (error) {
    failed++;
    console.error(`${fixture.kind}: ${fixture.what} ${JSON.stringify(fixture.key ?? '')}\n${error.message}`);
  }
}
await spark.stop();
rmSync(folder, { recursive: true });
console.log(
  `RDD fixtures: ${fixtures.length - failed} of ${fixtures.length} hold. ${propertyOnly} of those are checked by a property only: ` +
    'JVM number types that JavaScript cannot tell apart, and the partition counts of large files.',
);
process.exitCode = failed > 0 ? 1 : 0;
