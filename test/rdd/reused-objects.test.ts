/** An element is what it was when the user's code gave it, even if that code goes on to change the object. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { moduleExport, udf, type DataFrame } from '../../src/index.js';
import { useFolder } from '../physical/support.js';
import { useSession } from '../support/sql.js';

const spark = useSession();

// More than one chunk of elements.
const COUNT = 1500;
const IDS = Array.from({ length: COUNT }, (_, id) => id);
const SCHEMA = 'id int, list array<int>, bytes binary, at timestamp, inner struct<id int>, byKey map<int, int>';

const rowFor = (id: number) => ({
  id,
  list: [id],
  bytes: Uint8Array.of(id % 256),
  at: new Date(id),
  inner: { id },
  byKey: new Map([[7, id]]),
});
type Row = ReturnType<typeof rowFor>;

function refill(row: Row, id: number): Row {
  row.id = row.list[0] = row.inner.id = id;
  row.bytes[0] = id % 256;
  row.at.setTime(id);
  row.byKey.set(7, id);
  return row;
}

function* oneObject(ids: Iterable<number>): Generator<Row> {
  const row = rowFor(0);
  for (const id of ids) yield refill(row, id);
}

function* sharedParts(ids: Iterable<number>): Generator<Row> {
  for (const row of oneObject(ids)) yield { ...row };
}

function* lateAndInTurns(ids: Iterable<number>): Generator<Row> {
  const pool = [rowFor(0), rowFor(0), rowFor(0)];
  for (const id of ids) yield id < 1200 ? rowFor(id) : refill(pool[id % 3], id);
}

async function* slowly(ids: Iterable<number>): AsyncGenerator<Row> {
  for (const row of oneObject(ids)) yield await Promise.resolve(row);
}

/** Every part of a row, as numbers. */
const partsOf = ({ id, list, bytes, at, inner, byKey }: Row): string =>
  [id, list[0], bytes[0], at.getTime(), inner.id, byKey.get(7)].join();
const EXPECTED = IDS.map((id) => partsOf(rowFor(id)));
const partsIn = async (df: DataFrame): Promise<string[]> => ((await df.collect()) as Row[]).map(partsOf);

const ids = () => spark().sparkContext.range(0, COUNT, 1, 1);
const idRows = () => spark().range(0, COUNT, 1, 1);

test.each(Object.entries({ oneObject, sharedParts, lateAndInTurns, slowly }))('a partition function: %s', async (_, make) => {
  expect((await ids().mapPartitions(make).collect()).map(partsOf)).toEqual(EXPECTED);
  expect(await ids().mapPartitions(make).repartition(1).map(partsOf).collect()).toEqual(EXPECTED);
  expect(await partsIn(ids().mapPartitions(make).toDF(SCHEMA))).toEqual(EXPECTED);
  const ofRows = (rows: Iterable<Record<string, unknown>>) => make(Array.from(rows, ({ id }) => id as number));
  expect(await partsIn(idRows().mapPartitions(ofRows, SCHEMA))).toEqual(EXPECTED);
  const groups = idRows().selectExpr('id', 'id DIV 10 AS k').groupBy('k');
  expect(await partsIn(groups.flatMapGroups((_, rows) => ofRows(rows), SCHEMA))).toEqual(EXPECTED);
});

test('a generator in flatMap, flatMapValues, parallelize and createDataFrame', async () => {
  const sc = spark().sparkContext;
  const lists = sc.parallelize([IDS.slice(0, 3), IDS.slice(3)], 1);
  expect((await lists.flatMap(oneObject).collect()).map(partsOf)).toEqual(EXPECTED);
  const keyed = lists.keyBy(() => 0).flatMapValues(oneObject);
  expect((await keyed.values().collect()).map(partsOf)).toEqual(EXPECTED);
  expect((await sc.parallelize(oneObject(IDS)).collect()).map(partsOf)).toEqual(EXPECTED);
  expect(await partsIn(spark().createDataFrame(oneObject(IDS), SCHEMA))).toEqual(EXPECTED);
  expect(await partsIn(spark().createDataFrame(oneObject(IDS)))).toEqual(EXPECTED);
});

test('parallelize takes its elements as they are at the call', async () => {
  const row = rowFor(1);
  const rdd = spark().sparkContext.parallelize([row]);
  refill(row, 2);
  expect((await rdd.collect()).map(partsOf)).toEqual([EXPECTED[1]]);
});

const MODULE = join(useFolder(), 'reuse.mjs');
writeFileSync(
  MODULE,
  `const out = { id: 0 }, list = [out], bytes = Buffer.alloc(2);
  export const object = (item) => Object.assign(out, { id: item.id ?? item });
  export const array = (item) => (object(item), list);
  export const buffer = (id) => (bytes.writeUInt16BE(id), bytes);
  export const buffers = (id) => [buffer(id)];
  class Cursor { #id = 0; get id() { return this.#id; } moveTo(id) { this.#id = id; return this; } }
  export function* cursor(items) { const at = new Cursor(); for (const item of items) yield at.moveTo(item.id ?? item); }`,
);

test("a module's function that returns its own object, array, Buffer or instance", async () => {
  const [object, array, cursor] = ['object', 'array', 'cursor'].map((name) => moduleExport(MODULE, name));
  const expected = IDS.map((id) => ({ id }));
  const results = [
    ids().map(object),
    ids().flatMap(array),
    ids().keyBy(object).keys(),
    ids()
      .keyBy((id) => id)
      .mapValues(object)
      .values(),
    ids()
      .mapPartitions<{ id: number }>(cursor)
      .map(({ id }) => ({ id })),
    idRows().map(object, 'id int'),
    idRows().mapPartitions(cursor, 'id int'),
    idRows().groupBy('id').flatMapGroups(array, 'id int'),
  ];
  for (const result of results) expect(await result.collect()).toEqual(expected);

  const [buffer, buffers] = [
    udf(moduleExport(MODULE, 'buffer'), 'binary'),
    udf(moduleExport(MODULE, 'buffers'), 'array<binary>'),
  ];
  const columns = idRows().select(buffer('id').alias('a'), buffers('id').alias('b'));
  const numbers = columns.selectExpr('int(conv(hex(a), 16, 10))', 'int(conv(hex(b[0]), 16, 10))');
  expect(await numbers.collect({ rowMode: 'array' })).toEqual(IDS.map((id) => [id, id]));
});

test('a function that changes an object which several of its elements hold', async () => {
  const sc = spark().sparkContext;
  const orders = sc.parallelize([{ id: 1, tag: '' }], 1);
  const tags = sc.parallelize(['a', 'b'], 1);
  const pairs = [
    orders.cartesian(tags),
    orders
      .keyBy(() => 0)
      .join(tags.keyBy(() => 0))
      .values(),
    orders.flatMap((order) => ['a', 'b'].map((tag) => [order, tag] as const)).coalesce(1),
  ];
  for (const each of pairs) {
    const tagged = each.map(([order, tag]) => Object.assign(order, { tag }));
    expect(await tagged.collect()).toEqual([
      { id: 1, tag: 'a' },
      { id: 1, tag: 'b' },
    ]);
  }
  const counts = sc
    .parallelize([{ n: 1 }, { n: 10 }], 1)
    .flatMap((count) => ['a', 'b'].map((key): [string, { n: number }] => [key, count]));
  const totals = counts.reduceByKey((total, { n }) => Object.assign(total, { n: total.n + n }));
  expect(await totals.values().collect()).toEqual([{ n: 11 }, { n: 11 }]);
});

test('a copy keeps the groups of a match, and a value that holds itself', async () => {
  const lines = spark().sparkContext.parallelize(['a=1 b=2'], 1);
  const matches = lines.flatMap((line) => line.matchAll(/(?<name>\w)=\d/g));
  expect(await matches.map((match) => `${match.groups!.name}@${match.index}`).collect()).toEqual(['a@0', 'b@4']);
  const rings = lines.flatMap(function* () {
    const ring = { n: 0, links: [] as unknown[] };
    ring.links.push(ring, ring);
    for (ring.n of [1, 2]) yield ring;
  });
  expect(await rings.map((ring) => ring.links[1] === ring && ring.n).collect()).toEqual([1, 2]);
});

test('a captured object that ends as it began', async () => {
  const out = { odd: 0 };
  const rdd = spark()
    .sparkContext.range(0, 3, 1, 1)
    .map((id) => Object.assign(out, { odd: id % 2 }));
  expect(await rdd.collect()).toEqual([{ odd: 0 }, { odd: 1 }, { odd: 0 }]);
});

test('a reused instance that would have to be held is an error', async () => {
  const cursors = ids().mapPartitions(async function* (all) {
    const cursor = new (class Cursor {
      id = 0;
    })();
    for (cursor.id of all) yield cursor;
  });
  await expect(cursors.mapPartitions((all) => Array.from(all, ({ id }) => id)).count()).rejects.toThrow(
    'changed and given again',
  );
});
