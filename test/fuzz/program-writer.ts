/** Random chains of DataFrame and RDD calls with JavaScript functions, each beside what it must give, worked out on plain arrays. */
import { col, functions as F, udf, Window, type DataFrame, type RDD, type SparkSession } from '../../src/index.js';
import type { Choices } from './choices.js';

/** Every step takes and gives such rows. The first three are keys, and `v` stays below `MODULUS`. */
export type Row = { k: number | null; s: string | null; d: number | null; v: number };
export const SCHEMA = 'k int, s string, d double, v int';
const COLUMNS = ['k', 's', 'd', 'v'] as const;
const MODULUS = 1009;

type Key = 'k' | 's' | 'd';
const KEY_LISTS: readonly (readonly Key[])[] = [['k'], ['k'], ['k'], ['s'], ['k', 's'], ['d'], ['s', 'd']];
const JOIN_KEY_LISTS: readonly (readonly Key[])[] = [['k'], ['k'], ['s'], ['k', 's']];
const MAX_JOINED_ROWS = 1500;

export interface Program {
  readonly text: string;
  /** The model's answer, in any order. */
  readonly rows: readonly Row[];
  build(spark: SparkSession): Promise<DataFrame>;
}

/** A table, and the rows that it holds. */
export type Tables = ReadonlyMap<string, readonly Row[]>;

type Step = readonly [
  text: string,
  apply: (df: DataFrame, spark: SparkSession) => DataFrame | Promise<DataFrame>,
  model?: (rows: readonly Row[]) => readonly Row[],
];

export function writeProgram(choose: Choices, tables: Tables, depth = 2): Program {
  let program = choose.part(() => source(choose, tables));
  const other = (): Program => choose.part(() => writeProgram(choose, tables, depth - 1));
  choose.list(0, 2 * depth + 1, () => {
    const before = program;
    const [text, apply, model] = choose.oneOf(
      () => layoutStep(choose),
      () => layoutStep(choose),
      () => groupStep(choose),
      () => rowStep(choose),
      () => relationalStep(choose),
      () => rddStep(choose),
      ...(depth > 0 ? [0, 1].map(() => () => twoInputStep(choose, before, choose.oneIn(5) ? before : other())) : []),
    );
    program = {
      text: `${before.text}.${text}`,
      rows: model?.(before.rows) ?? before.rows,
      build: async (spark) => apply(await before.build(spark), spark),
    };
  });
  return program;
}

function source(choose: Choices, tables: Tables): Program {
  const [name, rows] = choose.pick([...tables]);
  const slices = 1 + choose.below(4);
  const [text, open] = choose.pick<[string, (spark: SparkSession) => DataFrame]>([
    [name, (spark) => spark.table(name)],
    [name, (spark) => spark.table(name)],
    [`local(${name})`, (spark) => spark.createDataFrame(rows, SCHEMA)],
    [`parallelize(${name}, ${slices})`, (spark) => spark.sparkContext.parallelize(rows, slices).toDF(SCHEMA)],
  ]);
  return { text, rows, build: async (spark) => open(spark) };
}

/** -0 and 0 are one key, and so are all NaNs. */
const keyText = (row: Row, keys: readonly (keyof Row)[]): string => keys.map((key) => `${typeof row[key]} ${row[key]}`).join();
export const lineOf = (row: Row): string => keyText(row, COLUMNS);

function groupsOf(rows: readonly Row[], keys: readonly (keyof Row)[]): Row[][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyText(row, keys);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(row);
  }
  return [...groups.values()];
}

const totalOf = (rows: readonly Row[]): number => rows.reduce((sum, { v }) => sum + v + 1, 0) % MODULUS;
/** Each row's value then shows which rows shared its group. */
const withTotal = (group: readonly Row[]): Row[] => group.map((row) => ({ ...row, v: (row.v + totalOf(group)) % MODULUS }));
const withTotals = (keys: readonly Key[]) => (rows: readonly Row[]) => groupsOf(rows, keys).flatMap(withTotal);
const typed = (df: DataFrame): DataFrame<Row> => df as DataFrame<Row>;
const toFrame = (rdd: RDD<Row>): DataFrame => rdd.toDF(SCHEMA);

/** These move or store rows, and change none. */
function layoutStep(choose: Choices): Step {
  const [keys, count] = [choose.pick(KEY_LISTS), 1 + choose.below(4)];
  return choose.pick<Step>([
    [`repartition(${count})`, (df) => df.repartition(count)],
    [`repartition(${keys})`, (df) => df.repartition(...keys)],
    [`repartition(${count}, ${keys})`, (df) => df.repartition(count, ...keys)],
    [`repartitionByRange(${count}, ${keys})`, (df) => df.repartitionByRange(count, ...keys)],
    [`rebalance(${keys})`, (df) => df.hint('rebalance', ...keys)],
    [`coalesce(${count})`, (df) => df.coalesce(count)],
    [`orderBy(${keys})`, (df) => df.orderBy(...keys)],
    [`sortWithinPartitions(${keys})`, (df) => df.sortWithinPartitions(...keys)],
    ['cache()', (df) => df.cache()],
    ['filledCache()', async (df) => (await df.cache().count(), df)],
    ['localCheckpoint()', (df) => df.localCheckpoint()],
  ]);
}

function groupStep(choose: Choices): Step {
  const keys = choose.pick([...KEY_LISTS, []]);
  const flatMapGroups = choose.pick<(key: unknown, rows: Iterable<Row>) => Iterable<Row> | Promise<Row[]>>([
    (_, rows) => withTotal([...rows]),
    async (_, rows) => withTotal([...rows]),
    (_, rows) => inOneObject(withTotal([...rows])),
  ]);
  return [
    `flatMapGroups(${keys})`,
    (df) =>
      typed(df)
        .groupBy(...keys)
        .flatMapGroups(flatMapGroups, SCHEMA),
    withTotals(keys),
  ];
}

function* inOneObject(rows: Iterable<Row>): Generator<Row> {
  const reused = {};
  for (const row of rows) yield Object.assign(reused, row);
}

async function* afterWaits(rows: Iterable<Row>): AsyncGenerator<Row> {
  for (const row of inOneObject(rows)) yield await Promise.resolve(row);
}

const rekeyed = (row: Row): Row => ({ ...row, k: row.v % 3 });
const isKept = (v: number): boolean => v % 3 !== 0;
const draw = udf(() => Math.random(), 'double').asNondeterministic();

function rowStep(choose: Choices): Step {
  const withCopy = (df: DataFrame): DataFrame => df.withColumn('r', draw()).withColumn('copy', col('r'));
  return choose.pick<Step>([
    ['map(same)', (df) => df.map((row) => row, SCHEMA)],
    ['map(rekeyed)', (df) => typed(df).map(rekeyed, SCHEMA), (rows) => rows.map(rekeyed)],
    ['mapPartitions(inOneObject)', (df) => typed(df).mapPartitions(inOneObject, SCHEMA)],
    ['mapPartitions(afterWaits)', (df) => typed(df).mapPartitions(afterWaits, SCHEMA)],
    ['mapInArrow(same)', (df) => df.mapInArrow((batches) => batches, SCHEMA)],
    ['where(udf)', (df) => df.where(udf(isKept, 'boolean')('v')), (rows) => rows.filter(({ v }) => isKept(v))],
    ['withColumn(k, udf)', (df) => df.withColumn('k', udf((v: number) => v % 3, 'int')('v')), (rows) => rows.map(rekeyed)],
    ['where(draw = copy)', (df) => withCopy(df).where('r = copy').drop('r', 'copy')],
  ]);
}

function relationalStep(choose: Choices): Step {
  const [keys, k, count] = [choose.pick(KEY_LISTS), choose.below(3), 1 + choose.below(30)];
  const isKey = (name: string): boolean => (keys as readonly string[]).includes(name);
  const windowed = F.sum(col('v').plus(1))
    .over(Window.partitionBy(...keys))
    .plus(col('v'));
  const aggregated = (df: DataFrame): DataFrame =>
    df
      .groupBy(...keys)
      .agg(F.expr(`int(sum(v + 1) % ${MODULUS}) AS v`))
      .selectExpr(
        ...SCHEMA.split(', ')
          .map((each) => each.split(' '))
          .map(([name, type]) => (name === 'v' || isKey(name) ? name : `${type}(NULL) AS ${name}`)),
      );
  const summary = (group: readonly Row[]): Row => ({
    k: null,
    s: null,
    d: null,
    ...Object.fromEntries(keys.map((key) => [key, group[0][key]])),
    v: totalOf(group),
  });
  const least = (rows: readonly Row[]): Row[] =>
    rows
      .map(({ v }) => v)
      .sort((a, b) => a - b)
      .slice(0, count)
      .map((v) => ({ k: v % 3, s: 'a', d: 0, v }));
  return choose.pick<Step>([
    [`where(k = ${k})`, (df) => df.where(`k = ${k}`), (rows) => rows.filter((row) => row.k === k)],
    [`where(k <> ${k})`, (df) => df.where(`k <> ${k}`), (rows) => rows.filter((row) => row.k !== null && row.k !== k)],
    [`sumOver(${keys})`, (df) => df.withColumn('v', windowed.mod(MODULUS).cast('int')), withTotals(keys)],
    [`sumBy(${keys})`, aggregated, (rows) => groupsOf(rows, keys).map(summary)],
    ['distinct()', (df) => df.distinct(), (rows) => groupsOf(rows, COLUMNS).map(([first]) => first)],
    [`least(${count})`, (df) => df.orderBy('v').limit(count).selectExpr('v % 3 AS k', "'a' AS s", '0D AS d', 'v'), least],
  ]);
}

const byK = (df: DataFrame): RDD<[number | null, Row]> => typed(df).rdd.keyBy(({ k }) => k);

function rddStep(choose: Choices): Step {
  const count = 1 + choose.below(4);
  const totalRow = ([k, total]: [number | null, number]): Row => ({ k, s: null, d: null, v: total % MODULUS });
  const inPartition = (pairs: Iterable<[unknown, Row]>): Row[] => withTotals(['k'])(Array.from(pairs, ([, row]) => row));
  return choose.pick<Step>([
    ['rdd', (df) => toFrame(typed(df).rdd)],
    ['rdd.cache()', (df) => toFrame(typed(df).rdd.cache())],
    [
      `rdd.coalesce(${count}).mapPartitions(afterWaits)`,
      (df) => toFrame(typed(df).rdd.coalesce(count).mapPartitions(afterWaits)),
    ],
    [`rdd.sortBy(v)`, (df) => toFrame(typed(df).rdd.sortBy(({ v }) => v))],
    [
      `rdd.groupByKey(${count})`,
      (df) =>
        toFrame(
          byK(df)
            .groupByKey(count)
            .flatMap(([, rows]) => inOneObject(withTotal(rows))),
        ),
      withTotals(['k']),
    ],
    [
      `rdd.partitionBy(${count}).mapPartitions(totals)`,
      (df) => toFrame(byK(df).partitionBy(count).mapPartitions(inPartition)),
      withTotals(['k']),
    ],
    [
      `rdd.reduceByKey(${count})`,
      (df) =>
        toFrame(
          byK(df)
            .mapValues(({ v }) => v + 1)
            .reduceByKey((a, b) => a + b, count)
            .map(totalRow),
        ),
      (rows) => groupsOf(rows, ['k']).map((group) => totalRow([group[0].k, totalOf(group)])),
    ],
  ]);
}

const merged = (left: Row, right?: Row): Row => ({ ...left, v: (2 * left.v + (right?.v ?? 0)) % MODULUS });

function twoInputStep(choose: Choices, left: Program, right: Program): Step {
  const keys = choose.pick(JOIN_KEY_LISTS);
  const type = choose.pick(['inner', 'inner', 'left', 'right', 'full', 'semi', 'anti'] as const);
  const hint = choose.pick([undefined, undefined, undefined, 'broadcast', 'merge', 'shuffle_hash']);
  const matches = (row: Row, others: readonly Row[]): Row[] =>
    others.filter((other) => keys.every((key) => row[key] !== null && row[key] === other[key]));
  const sameK = (row: Row): Row[] => right.rows.filter(({ k }) => k === row.k);

  const joined = (rows: readonly Row[]): Row[] => {
    if (type === 'semi' || type === 'anti')
      return rows.filter((row) => matches(row, right.rows).length > 0 === (type === 'semi'));
    const pairs = rows.flatMap((row) => matches(row, right.rows).map((other) => merged(row, other)));
    const onlyLeft = rows.filter((row) => matches(row, right.rows).length === 0).map((row) => merged(row));
    const onlyRight = right.rows
      .filter((row) => matches(row, rows).length === 0)
      .map((row) => ({ k: null, s: null, d: null, ...Object.fromEntries(keys.map((key) => [key, row[key]])), v: row.v }));
    return [
      ...pairs,
      ...(type === 'left' || type === 'full' ? onlyLeft : []),
      ...(type === 'right' || type === 'full' ? onlyRight : []),
    ];
  };
  const join = async (df: DataFrame, spark: SparkSession): Promise<DataFrame> => {
    const other = (await right.build(spark)).select(...keys, col('v').alias('w'));
    const both = df.join(hint ? other.hint(hint) : other, [...keys], type);
    const value = type === 'semi' || type === 'anti' ? 'v' : `(2 * nvl(v, 0) + nvl(w, 0)) % ${MODULUS} AS v`;
    return both.selectExpr('k', 's', 'd', value);
  };
  const rddJoin = async (df: DataFrame, spark: SparkSession): Promise<DataFrame> =>
    toFrame(
      byK(df)
        .join(byK(await right.build(spark)))
        .map(([, [a, b]]) => merged(a, b)),
    );

  const union: Step = [
    `union(${right.text})`,
    async (df, spark) => df.union(await right.build(spark)),
    (rows) => [...rows, ...right.rows],
  ];
  const joinStep: Step = [`join(${right.text}, ${keys}, ${type}, ${hint ?? 'no hint'})`, join, joined];
  const step = choose.pick<Step>([
    union,
    joinStep,
    joinStep,
    joinStep,
    [`rdd.join(${right.text})`, rddJoin, (rows) => rows.flatMap((row) => sameK(row).map((other) => merged(row, other)))],
  ]);
  return step[2]!(left.rows).length > MAX_JOINED_ROWS ? union : step;
}
