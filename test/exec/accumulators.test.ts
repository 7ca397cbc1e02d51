/** Every kind of accumulator against a plain model: over groups, over frames in memory, and over frames on disk. */
import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession({ 'partita.batchRows': 64, 'spark.driver.memory': '32m' });

interface Row {
  readonly id: number;
  readonly x: number | null;
  /** Rises with `id`, with ties and gaps. */
  readonly key: number;
}

const ROWS: Row[] = Array.from({ length: 900 }, (_, id) => ({
  id,
  x: id % 5 === 0 || (id >= 300 && id < 450) ? null : (id * id * 37 + (id >> 3)) % 23,
  key: Math.floor(id / 3) + 20 * Math.floor(id / 200),
}));
const tableOf = (padBytes: number): string => `(SELECT id, repeat(string(id % 10), ${padBytes}) AS pad,
  if(id % 5 = 0 OR id >= 300 AND id < 450, NULL, int((id * id * 37 + id div 8) % 23)) AS x, id div 3 + 20 * (id div 200) AS key
  FROM range(0, ${ROWS.length}, 1, 3))`;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const sorted = (values: readonly number[]): number[] => values.toSorted((a, b) => a - b);
const distinct = (values: readonly number[]): number[] => [...new Set(values)];
const countOf = (values: readonly number[], value: number): number => values.filter((each) => each === value).length;

function centralMoment(values: readonly number[], power: number): number {
  const mean = total(values) / values.length;
  return total(values.map((value) => (value - mean) ** power)) / values.length;
}

function percentileOf(values: readonly number[], fraction: number): number | null {
  const [order, position] = [sorted(values), (values.length - 1) * fraction];
  const lower = order[Math.floor(position)];
  return values.length === 0 ? null : lower + (position % 1) * (order[Math.ceil(position)] - lower);
}

type Model = (values: number[], rows: Row[]) => unknown;

const unlessEmpty =
  (model: Model): Model =>
  (values, rows) =>
    values.length === 0 ? null : model(values, rows);
const present = (rows: readonly Row[]): Row[] => rows.filter(({ x }) => x !== null);

/** `§` is where OVER goes. A model gets the values of `x` that are not NULL, and the rows. */
const MODELS: Record<string, Model> = {
  'count(x) §': (values) => values.length,
  'sum(x) FILTER (WHERE id % 2 = 0) §': (_, rows) => {
    const kept = present(rows).filter(({ id }) => id % 2 === 0);
    return kept.length === 0 ? null : total(kept.map(({ x }) => x!));
  },
  'string(sum(x * 1000000000000000000001BD) §)': unlessEmpty((values) => String(BigInt(total(values)) * (10n ** 21n + 1n))),
  'avg(x / 4) §': unlessEmpty((values) => total(values) / values.length / 4),
  'min(x) §': unlessEmpty((values) => Math.min(...values)),
  'max(string(x)) §': unlessEmpty((values) => values.map(String).sort().at(-1)),
  'min(array(x % 3, x)) §': (_, rows) => {
    if (rows.length === 0) return null;
    const [least] = rows.toSorted((a, b) => ((a.x ?? -1) % 3) - ((b.x ?? -1) % 3) || a.x! - b.x!);
    return least.x === null ? [null, null] : [least.x % 3, least.x];
  },
  'max_by(id, x / 2) §': unlessEmpty((values, rows) => rows.findLast(({ x }) => x === Math.max(...values))!.id),
  'first(x) §': (_, rows) => rows[0]?.x ?? null,
  'last(string(x), true) §': unlessEmpty((values) => String(values.at(-1))),
  'bool_and(x > 0) §': unlessEmpty((values) => values.every((value) => value > 0)),
  'bit_and(x | 12) §': unlessEmpty((values) => values.reduce((bits, value) => bits & (value | 12), -1)),
  'bit_xor(x) §': unlessEmpty((values) => values.reduce((bits, value) => bits ^ value)),
  'product(1 + (x - 11) / 100) §': unlessEmpty((values) => values.reduce((all, value) => all * (1 + (value - 11) / 100), 1)),
  'var_pop(x) §': unlessEmpty((values) => centralMoment(values, 2)),
  'kurtosis(x) §': (values) =>
    distinct(values).length < 2 ? null : centralMoment(values, 4) / centralMoment(values, 2) ** 2 - 3,
  'covar_pop(x, id) §': unlessEmpty(
    (values, rows) => total(present(rows).map(({ x, id }) => (x! - total(values) / values.length) * id)) / values.length,
  ),
  "array_join(collect_list(x) §, ' ')": (values) => values.join(' '),
  'collect_set(x) §': distinct,
  "listagg(x, '/') §": unlessEmpty((values) => values.join('/')),
  'mode(x) §': unlessEmpty((values) => distinct(values).sort((a, b) => countOf(values, b) - countOf(values, a) || a - b)[0]),
  'percentile(x, 0.3) §': (values) => percentileOf(values, 0.3),
  'percentile(x, 0.6, id % 3) §': (_, rows) =>
    percentileOf(
      present(rows).flatMap(({ x, id }) => Array<number>(id % 3).fill(x!)),
      0.6,
    ),
  'percentile_approx(x, 0.7) §': unlessEmpty((values) => sorted(values)[Math.ceil(0.7 * values.length) - 1]),
  'aggregate(histogram_numeric(x / 2, 5) §, 0D, (sum, bin) -> sum + bin.x * bin.y)': unlessEmpty((values) => total(values) / 2),
  // With far more registers than values, this is exact.
  'approx_count_distinct(x, 0.01) §': (values) => distinct(values).length,
  'bitmap_count(bitmap_construct_agg(x * 1000) §)': (values) => distinct(values).length,
  "bitmap_count(bitmap_and_agg(if(x > 0, x'0703', if(x = 0, x'06', NULL))) §)": (values) =>
    values.length === 0 ? 32_768 : values.includes(0) ? 2 : 5,
};

function mismatches(found: readonly unknown[], expected: readonly unknown[]): unknown[] {
  const isSame = (a: unknown, b: unknown): boolean =>
    typeof a === 'number' && typeof b === 'number' ? Math.abs(a - b) < 1e-8 : JSON.stringify(a) === JSON.stringify(b);
  return expected.flatMap((value, row) => (isSame(found[row], value) ? [] : [{ row, found: found[row], value }])).slice(0, 3);
}

async function check(calls: Record<string, Model>, over: string, rest: string, sets: readonly Row[][]): Promise<void> {
  const columns = Object.keys(calls).map((call) => call.replace('§', over));
  const rows = await spark().sql(`SELECT ${columns.join()} ${rest}`).collect({ rowMode: 'array' });
  expect(rows).toHaveLength(sets.length);
  // The models are slow on long frames, so those are checked at every seventh row.
  const sampled = [...sets.keys()].filter((n) => sets[n].length < 50 || n % 7 === 0);
  const values = sets.map((set) => present(set).map(({ x }) => x!));
  for (const [i, [call, model]] of Object.entries(calls).entries()) {
    const [found, expected] = [sampled.map((n) => rows[n][i]), sampled.map((n) => model(values[n], sets[n]))];
    expect(mismatches(found, expected), call).toEqual([]);
  }
}

test.each([1, 7, 400])('with %i groups', (count) => {
  const groups = Array.from({ length: count }, (_, group) => ROWS.filter(({ id }) => id % count === group));
  return check(MODELS, '', `FROM ${tableOf(0)} GROUP BY id % ${count} ORDER BY id % ${count}`, groups);
});

test('no groups, and no rows', async () => {
  await check(MODELS, '', `FROM ${tableOf(0)}`, [ROWS]);
  await check(MODELS, '', `FROM ${tableOf(0)} WHERE x > 99`, [[]]);
});

const FRAMES: Record<string, (other: Row, row: Row) => boolean> = {
  'id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING': () => true,
  'id ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING': (other, row) => other.id <= row.id - 2,
  'id ROWS BETWEEN 3 PRECEDING AND 2 FOLLOWING': (other, row) => other.id >= row.id - 3 && other.id <= row.id + 2,
  'id ROWS BETWEEN 2 FOLLOWING AND 2147483647 FOLLOWING': (other, row) => other.id >= row.id + 2,
  'key, id RANGE BETWEEN CURRENT ROW AND CURRENT ROW': (other, row) => other === row,
  'id RANGE BETWEEN 260 PRECEDING AND 30 FOLLOWING': (other, row) => other.id >= row.id - 260 && other.id <= row.id + 30,
};

const OFFSETS: Record<string, Model> = {
  'nth_value(x, 3) §': (_, rows) => rows[2]?.x ?? null,
  'nth_value(x, 70) IGNORE NULLS §': (values) => values[69] ?? null,
};

/** Rows this wide don't fit in memory. */
const PLACES = { 'in memory': 0, 'on disk': 12_000 };
const PARTITIONS = [ROWS.slice(0, 40), ROWS.slice(40)];
const partitionOf = ({ id }: Row): Row[] => PARTITIONS[id < 40 ? 0 : 1];

for (const [place, padBytes] of Object.entries(PLACES)) {
  const rest = (order: string): string =>
    `, length(pad) FROM ${tableOf(padBytes)} WINDOW w AS (PARTITION BY id < 40 ORDER BY ${order}) ORDER BY id`;

  test.each(Object.entries(FRAMES))(`${place}, ORDER BY %s`, (order, isInFrame) => {
    const frames = ROWS.map((row) => partitionOf(row).filter((other) => isInFrame(other, row)));
    return check({ ...MODELS, ...OFFSETS }, 'OVER w', rest(order), frames);
  });

  test(`${place}, frames that end among ties`, async () => {
    const calls = { 'count(x) §': MODELS['count(x) §'], 'min(x) §': MODELS['min(x) §'] };
    const within = (low: number, high: number): Row[][] =>
      ROWS.map((row) => partitionOf(row).filter(({ key }) => key >= row.key + low && key <= row.key + high));
    await check(calls, 'OVER w', rest('key'), within(-Infinity, 0));
    await check(calls, 'OVER w', rest('key DESC RANGE BETWEEN 90 PRECEDING AND 10 PRECEDING'), within(10, 90));
  });

  test(`${place}, ranks and neighbours`, async () => {
    const calls = `rank() OVER k, dense_rank() OVER k, cume_dist() OVER k, percent_rank() OVER k, row_number() OVER w, ntile(7) OVER w,
      lag(x, 100, -id) OVER w, lead(x, 2) IGNORE NULLS OVER w, length(pad)`;
    const windows = 'k AS (PARTITION BY id < 40 ORDER BY key div 50), w AS (PARTITION BY id < 40 ORDER BY id)';
    const frame = spark().sql(`SELECT ${calls} FROM ${tableOf(padBytes)} WINDOW ${windows} ORDER BY id`);
    const tier = ({ key }: Row): number => Math.floor(key / 50);
    const expected = ROWS.map((row) => {
      const rows = partitionOf(row);
      const [at, before] = [rows.indexOf(row), rows.filter((other) => tier(other) < tier(row))];
      return [
        before.length + 1,
        new Set(before.map(tier)).size + 1,
        rows.filter((other) => tier(other) <= tier(row)).length / rows.length,
        before.length / (rows.length - 1),
        at + 1,
        sorted(rows.map((_, i) => (i % 7) + 1))[at],
        at < 100 ? 0 - row.id : rows[at - 100].x,
        present(rows.slice(at + 1))[1]?.x ?? null,
        padBytes,
      ];
    });
    expect(await frame.collect({ rowMode: 'array' })).toEqual(expected);
    expect(/Window .*\n.*spill: /.test(await frame.explainString('analyze'))).toBe(padBytes > 0);
  });

  test(`${place}, sessions run on through batches`, async () => {
    const sessions = `SELECT unix_seconds(session_window.start), unix_seconds(session_window.end), count(pad) FROM
      (SELECT timestamp_seconds(key) AS at, pad FROM ${tableOf(padBytes)}) GROUP BY session_window(at, '5 seconds') ORDER BY 1`;
    const expected = [0, 200, 400, 600, 800].map((first) => {
      const rows = ROWS.slice(first, first + 200);
      return `${rows[0].key}, ${rows.at(-1)!.key + 5}, ${rows.length}`;
    });
    expect(await resultText(spark(), sessions)).toBe(expected.join('\n'));
  });
}

test('the edge of a RANGE frame never goes back, although a month before a later time may be earlier', async () => {
  const times = ['02-28 01:30', '03-30 02:00', '03-31 01:00'].map((time) => `(TIMESTAMP'2023-${time}:00')`);
  const count = "count(*) OVER (ORDER BY at RANGE BETWEEN INTERVAL '1' MONTH PRECEDING AND CURRENT ROW)";
  expect(await resultText(spark(), `SELECT ${count} FROM VALUES ${times.join()} t(at) ORDER BY at`)).toBe('1\n1\n2');
});
