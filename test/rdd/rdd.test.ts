import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HashPartitioner, Partitioner, RangePartitioner, StorageLevel, type RDD } from '../../src/index.js';
import { conditionOf, scratchFolder, testSession } from '../api/support.js';

const spark = testSession();
const sc = spark.sparkContext;
const folder = scratchFolder();
const upTo = (count: number): number[] => [...Array(count).keys()];
const digits = sc.parallelize(upTo(10), 3);
const pairs = sc.parallelize(
  [
    ['a', 1],
    ['b', 2],
    ['a', 3],
    ['c', 4],
    ['a', 5],
  ],
  2,
);
const others = sc.parallelize(
  [
    ['a', 'x'],
    ['b', 'y'],
    ['b', 'z'],
    ['d', 'w'],
  ],
  3,
);
const add = (a: number, b: number): number => a + b;
const sorted = async <T>(rdd: RDD<T>): Promise<string> =>
  (await rdd.collect())
    .map((each) => JSON.stringify(each))
    .sort()
    .join(' ');

describe('sources', () => {
  test('collections and ranges', async () => {
    expect([sc.defaultParallelism, sc.defaultMinPartitions, sc.master, sc.appName]).toEqual([2, 2, 'local[2]', 'partita']);
    expect(await digits.glom().collect()).toEqual([
      [0, 1, 2],
      [3, 4, 5],
      [6, 7, 8, 9],
    ]);
    expect(await digits.collectPartitions([2])).toEqual([[6, 7, 8, 9]]);
    expect(await sc.range(10, 0, -3, 2).collectPartitions()).toEqual([
      [10, 7],
      [4, 1],
    ]);
    expect([await sc.emptyRDD().getNumPartitions(), await sc.emptyRDD().isEmpty(), await digits.isEmpty()]).toEqual([
      0,
      true,
      false,
    ]);
    expect(await sc.union([digits, sc.range(2)]).count()).toBe(12);
  });

  test('text files, and their lineage', async () => {
    const path = join(folder, 'words.txt');
    writeFileSync(path, 'to be\nor not\r\n\nto bé\n');
    const counts = sc
      .textFile(path, 2)
      .setName('words')
      .flatMap((line) => line.split(' '))
      .map((word) => [word, 1])
      .reduceByKey(add);
    expect(counts.partitioner).toBeInstanceOf(HashPartitioner);
    const joined = counts.join(sc.parallelize([['to', true]], 2));
    expect(await joined.collect()).toEqual([['to', [2, true]]]);
    expect((await joined.toDebugString()).replace(/\[\d+\]|:\d+/g, '').replaceAll(' at rdd.test.ts []', '')).toBe(
      [
        '(2) MapPartitionsRDD at join',
        ' |  CoGroupedRDD at join',
        ' |  ShuffledRDD at reduceByKey',
        ' +-(2) MapPartitionsRDD at map',
        '    |  MapPartitionsRDD at flatMap',
        '    |  words HadoopRDD at textFile',
        ' +-(2) ParallelCollectionRDD at parallelize',
      ].join('\n'),
    );
    await sc.parallelize(['é', 1, ['a', 2n]], 2).saveAsTextFile(join(folder, 'out'));
    expect(readdirSync(join(folder, 'out')).sort()).toEqual(['_SUCCESS', 'part-00000', 'part-00001']);
    expect(readFileSync(join(folder, 'out/part-00001'), 'utf8')).toBe('1\n["a","2"]\n');
    await digits.saveAsTextFile(join(folder, 'zipped'), { compression: 'gzip' });
    expect(await sc.textFile(`${join(folder, 'out')},${join(folder, 'zipped')}`).count()).toBe(13);
    expect(await conditionOf(() => digits.saveAsTextFile(join(folder, 'out')))).toBe('PATH_ALREADY_EXISTS');
  });
});

describe('transformations', () => {
  test('element by element', async () => {
    expect(
      await digits
        .filter((x) => x < 3)
        .flatMap((x) => new Set([x, -x - 1]))
        .map(String)
        .collect(),
    ).toEqual(['0', '-1', '1', '-2', '2', '-3']);
    expect(
      await digits
        .keyBy((x) => x % 2)
        .keys()
        .take(3),
    ).toEqual([0, 1, 0]);
    expect(
      await pairs
        .mapValues((x) => 2 * x)
        .flatMapValues((x) => (x > 6 ? [x, x] : []))
        .values()
        .collect(),
    ).toEqual([8, 8, 10, 10]);
    expect(await pairs.keys().zipWithIndex().values().collect()).toEqual(upTo(5));
    expect(await digits.zipWithUniqueId().values().collect()).toEqual([0, 3, 6, 1, 4, 7, 2, 5, 8, 11]);
    expect(await digits.zip(digits.map((x) => x * x)).lookup(7)).toEqual([49]);
    expect(await conditionOf(() => digits.zip(digits.filter((x) => x > 0)).count())).toBe('INVALID_PARAMETER_VALUE');
  });

  test('partition functions may be generators or async, one after another and across a coalesce', async () => {
    const slow = sc.range(0, 6000, 1, 3).mapPartitions(async function* (numbers) {
      for (const x of numbers) {
        if (x % 1500 === 0) await new Promise((resolve) => setTimeout(resolve, 25));
        yield x;
      }
    });
    expect(await slow.mapPartitionsWithIndex((index, numbers) => [[index, [...numbers].length]]).collect()).toEqual([
      [0, 2000],
      [1, 2000],
      [2, 2000],
    ]);
    expect(
      await digits
        .union(slow)
        .coalesce(1)
        .mapPartitions(async (numbers) => [[...numbers].length])
        .collect(),
    ).toEqual([6010]);
    expect(await conditionOf(() => digits.filter(async () => false))).toBe('INVALID_PARAMETER_VALUE');
  });

  test('as sets', async () => {
    const some = sc.parallelize([8, 8, 9, 9, 11, 11], 2);
    expect(await sorted(some.distinct())).toBe('11 8 9');
    expect(await sorted(some.intersection(digits))).toBe('8 9');
    expect(await sorted(some.subtract(digits))).toBe('11 11');
    expect(await sorted(sc.range(2).cartesian(sc.parallelize(['a', 'b'])))).toBe('[0,"a"] [0,"b"] [1,"a"] [1,"b"]');
    expect(
      await sc
        .parallelize<unknown>([{ a: 1, b: [2] }, { b: [2], a: 1 }, 1, 1n, '1', NaN, NaN, 0, -0, null])
        .distinct()
        .count(),
    ).toBe(6);
  });

  test('samples repeat with their seed', async () => {
    const many = sc.range(4000);
    const sample = await many.sample(false, 0.25, 7).collect();
    expect(Math.abs(sample.length - 1000)).toBeLessThan(150);
    expect(await many.sample(false, 0.25, 7).collect()).toEqual(sample);
    expect(Math.abs((await many.sample(true, 2, 7).count()) - 8000)).toBeLessThan(500);
    expect(await sorted(pairs.sampleByKey(false, { a: 0, b: 1 }))).toBe('["b",2]');
    expect(await sorted(sc.union(digits.randomSplit([1, 3])))).toBe(upTo(10).join(' '));
    expect(new Set(await many.takeSample(false, 50, 1)).size).toBe(50);
    expect(await digits.takeSample(true, 30)).toHaveLength(30);
  });

  test('partitions and order', async () => {
    expect(await digits.coalesce(2).collectPartitions()).toEqual([
      [0, 1, 2],
      [3, 4, 5, 6, 7, 8, 9],
    ]);
    expect(await digits.coalesce(5, true).getNumPartitions()).toBe(5);
    expect(await sorted(digits.repartition(2001))).toBe(upTo(10).join(' '));
    expect(await digits.sortBy((x) => [x % 2, -x]).collect()).toEqual([8, 6, 4, 2, 0, 9, 7, 5, 3, 1]);
    const descending = pairs.sortByKey(false, 2);
    expect(descending.partitioner).toBeInstanceOf(RangePartitioner);
    const alike = others.partitionBy(descending.partitioner!);
    expect(await descending.values().collect()).toEqual([4, 2, 1, 3, 5]);
    expect((await descending.join(alike).toDebugString()).split('+-')).toHaveLength(3);
    expect(
      await digits
        .keyBy((x) => -x)
        .repartitionAndSortWithinPartitions(2, (key) => key)
        .values()
        .collectPartitions(),
    ).toEqual([
      [8, 6, 4, 2, 0],
      [9, 7, 5, 3, 1],
    ]);
  });

  test("a user's partitioner", async () => {
    class ByInitial extends Partitioner<string> {
      constructor(readonly initials: string[]) {
        super();
      }
      get numPartitions(): number {
        return this.initials.length + 1;
      }
      getPartition(key: string): number {
        return this.initials.indexOf(key[0]) + 1;
      }
      override equals(other: unknown): boolean {
        return other instanceof ByInitial && String(other.initials) === String(this.initials);
      }
    }
    const [left, right] = [pairs.partitionBy(new ByInitial(['b'])), others.partitionBy(new ByInitial(['b']))];
    expect(await left.values().collectPartitions()).toEqual([[1, 3, 4, 5], [2]]);
    expect((await left.join(right).toDebugString()).split('+-')).toHaveLength(3);
    const seen = sc.accumulator(0);
    expect(await left.filter(() => seen.add(1) ?? true).lookup('b')).toEqual([2]);
    expect(seen.value).toBe(1);
    const wild = { numPartitions: 2, getPartition: () => 2, equals: () => false };
    expect(await conditionOf(() => pairs.partitionBy(wild).count())).toBe('INVALID_PARAMETER_VALUE');
  });

  test('by key', async () => {
    expect(await sorted(pairs.reduceByKey(add, 3))).toBe('["a",9] ["b",2] ["c",4]');
    expect(await sorted(pairs.partitionBy(2).foldByKey(1, (a, b) => a * b))).toBe('["a",15] ["b",2] ["c",4]');
    expect(
      await sorted(
        pairs.aggregateByKey(
          { n: 0 },
          (total) => (total.n++, total),
          (a, b) => ({ n: a.n + b.n }),
        ),
      ),
    ).toBe('["a",{"n":3}] ["b",{"n":1}] ["c",{"n":1}]');
    expect(
      await sorted(
        pairs.combineByKey(
          String,
          (text, x) => `${text}+${x}`,
          (a, b) => `${a}|${b}`,
        ),
      ),
    ).toBe('["a","1|3+5"] ["b","2"] ["c","4"]');
    expect(await sorted(pairs.groupByKey())).toBe('["a",[1,3,5]] ["b",[2]] ["c",[4]]');
    expect(await sorted(digits.groupBy((x) => [x > 6]))).toBe('[[false],[0,1,2,3,4,5,6]] [[true],[7,8,9]]');
    expect(await conditionOf(() => (digits as unknown as typeof pairs).groupByKey().count())).toBe('INVALID_EXTERNAL_TYPE');
  });

  test('joins', async () => {
    const matched = '["a",[1,"x"]] ["a",[3,"x"]] ["a",[5,"x"]] ["b",[2,"y"]] ["b",[2,"z"]]';
    expect(await sorted(pairs.join(others))).toBe(matched);
    expect(await sorted(pairs.leftOuterJoin(others, 1))).toBe(`${matched} ["c",[4,null]]`);
    expect(await sorted(pairs.rightOuterJoin(others))).toBe(`${matched} ["d",[null,"w"]]`);
    expect(await sorted(pairs.fullOuterJoin(others))).toBe(`${matched} ["c",[4,null]] ["d",[null,"w"]]`);
    expect(await pairs.cogroup(others).lookup('b')).toEqual([[[2], ['y', 'z']]]);
    expect(await pairs.groupWith(others, pairs).lookup('c')).toEqual([[[4], [], [4]]]);
    expect(await sorted(pairs.subtractByKey(others))).toBe('["c",4]');
  });
});

describe('actions', () => {
  test('summaries', async () => {
    expect([await digits.first(), await digits.min(), await digits.max((x) => -x), await digits.reduce(add)]).toEqual([
      0, 0, 0, 45,
    ]);
    expect([await digits.top(2), await digits.takeOrdered(2, (x) => Math.abs(x - 5.1))]).toEqual([
      [9, 8],
      [5, 6],
    ]);
    expect([
      await digits.fold(1, add),
      await digits.aggregate(
        '',
        (text, x) => text + x,
        (a, b) => `${a}|${b}`,
      ),
    ]).toEqual([49, '|012|345|6789']);
    expect([await digits.sum(), await digits.mean(), await digits.variance(), await digits.stdev()]).toEqual(
      [45, 4.5, 8.25, Math.sqrt(8.25)].map((x) => expect.closeTo(x)),
    );
    expect(await digits.stats()).toMatchObject({ count: 10, min: 0, max: 9, sampleVariance: expect.closeTo(82.5 / 9) });
    expect(await pairs.countByKey()).toEqual(
      new Map([
        ['a', 3],
        ['b', 1],
        ['c', 1],
      ]),
    );
    expect(await digits.map((x) => [x > 6]).countByValue()).toEqual(
      new Map([
        [[false], 7],
        [[true], 3],
      ]),
    );
    expect(await pairs.collectAsMap()).toEqual(
      new Map([
        ['a', 5],
        ['b', 2],
        ['c', 4],
      ]),
    );
    expect(await conditionOf(() => sc.emptyRDD<number>().reduce(add))).toBe('UNSUPPORTED_CALL');
  });

  test('a signal ends a function that never returns, and the session goes on', async () => {
    const endless = digits.map(() => {
      for (;;);
    });
    expect(await conditionOf(() => endless.count({ signal: AbortSignal.timeout(500) }))).toBe('OPERATION_CANCELED');
    expect(await digits.map((x) => x + 1).sum()).toBe(55);
  });

  test('effects and streams', async () => {
    const total = sc.accumulator(0);
    await digits.foreach(async (x) => total.add(await Promise.resolve(x)));
    await digits.foreachPartition((numbers) => total.add(100 * [...numbers].length));
    expect(total.value).toBe(1045);
    const streamed = [];
    for await (const x of digits) if (streamed.push(x) === 4) break;
    expect(streamed).toEqual([0, 1, 2, 3]);
    expect(await sc.range(1e15).take(2)).toEqual([0, 1]);
    expect(await conditionOf(() => sc.range(1e15).count({ signal: AbortSignal.timeout(50) }))).toBe('OPERATION_CANCELED');
  });

  test.each([StorageLevel.MEMORY_ONLY, StorageLevel.DISK_ONLY])(
    'persisting as %s computes each partition once',
    async (level) => {
      const calls = sc.accumulator(0);
      const squares = digits.map((x) => (calls.add(1), x * x)).persist(level);
      expect([await squares.first(), calls.value, await squares.sum(), await squares.count(), calls.value]).toEqual([
        0, 3, 285, 10, 10,
      ]);
      expect(squares.getStorageLevel()).toBe(level);
      expect([await squares.unpersist().cache().count(), calls.value]).toEqual([10, 20]);
    },
  );
});
