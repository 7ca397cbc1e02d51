import { describe, expect, test, vi } from 'vitest';
import { col, sum } from '../../src/index.js';
import { conditionOf, IS_REMOTE, localTest, testSession, values } from './support.js';

const spark = testSession();
const numbers = spark.range(0, 20_000, 1, 3);

test('counts and ends', async () => {
  // On a cluster, the first rows of an unsorted DataFrame may come from any partition.
  const numbers = IS_REMOTE ? spark.range(0, 20_000, 1, 3).sort('id') : spark.range(0, 20_000, 1, 3);
  expect([await numbers.count(), await numbers.isEmpty(), await numbers.limit(0).isEmpty()]).toEqual([20_000, false, true]);
  expect([await numbers.first(), await numbers.head(), await numbers.limit(0).first()]).toEqual([
    { id: 0 },
    { id: 0 },
    undefined,
  ]);
  expect([await numbers.take(2, { rowMode: 'array' }), await numbers.head(1)]).toEqual([[[0], [1]], [{ id: 0 }]]);
  expect([await numbers.tail(2), await numbers.tail(0)]).toEqual([[{ id: 19_998 }, { id: 19_999 }], []]);
  expect((await numbers.tail(9000))[0]).toEqual({ id: 11_000 });
  expect(await spark.range(2).select().collect()).toEqual([{}, {}]);
  expect([await numbers.columns(), numbers.sparkSession]).toEqual([['id'], spark]);
  expect(await conditionOf(() => numbers.collect({ rowmode: 'array' } as never))).toBe('INVALID_PARAMETER_VALUE');
});

describe('streaming', () => {
  test('gives every row in order', async () => {
    let next = 0;
    for await (const { id } of numbers) if (id === next) next++;
    expect(next).toBe(20_000);
  });

  localTest('does not run to the end of a result that nobody reads', async () => {
    const iterator = spark.range(1e13).toLocalIterator({ rowMode: 'array' });
    expect((await Promise.all([iterator.next(), iterator.next()])).map(({ value }) => value)).toEqual([[0], [1]]);
    await iterator.return!();
    expect([(await iterator.next()).done, await numbers.count()]).toEqual([true, 20_000]);
  });

  test('ends at the next row once its signal is aborted', async () => {
    const controller = new AbortController();
    const iterator = spark.range(0, 10, 1, 1).toLocalIterator({ signal: controller.signal });
    await iterator.next();
    controller.abort();
    expect(await conditionOf(() => iterator.next())).toBe('OPERATION_CANCELED');
  });

  test('throws what the query throws', async () => {
    expect(await conditionOf(() => numbers.select('nothing').toLocalIterator().next())).toBe('UNRESOLVED_COLUMN');
  });
});

test('a signal cancels an action, before or while it runs', async () => {
  expect(await conditionOf(() => numbers.collect({ signal: AbortSignal.abort() }))).toBe('OPERATION_CANCELED');
  const endless = spark.range(1e13).filter('id % 7 = 8 - id % 2');
  await expect(endless.count({ signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    condition: 'OPERATION_CANCELED',
    name: 'AbortError',
    cause: { name: 'TimeoutError' },
  });
  expect(await numbers.count()).toBe(20_000);
});

test('a result past spark.driver.maxResultSize is refused, and can still be streamed', async () => {
  const session = spark.newSession();
  session.conf.set('spark.driver.maxResultSize', '100k');
  const frame = session.range(20_000);
  await expect(frame.collect()).rejects.toThrow(/maxResultSize.*for await/);
  await expect(frame.toArrow()).rejects.toThrow(/maxResultSize/);
  expect((await frame.toLocalIterator().next()).value).toEqual({ id: 0 });
  session.conf.set('spark.driver.maxResultSize', 0);
  expect(await frame.collect()).toHaveLength(20_000);
});

test('the event loop gets turns while rows are made', async () => {
  const rowCount = 300_000;
  const frame = spark.createDataFrame(Array.from({ length: rowCount }, (_, id) => [id, String(id)]));
  let seen = 0;
  let seenAtTurn = 0;
  for await (const row of frame) if (row && seen++ === 0) setImmediate(() => (seenAtTurn = seen));
  expect(seenAtTurn).toSatisfy((count: number) => count > 0 && count < rowCount);
});

describe('show', () => {
  const people = spark.createDataFrame(
    [
      [1, 'Bo'],
      [2, '東京'],
      [3, 'a line\nthat runs past twenty'],
    ],
    'id int, name string',
  );
  const lines = (...text: string[]): string => text.join('\n');

  test('aligns right when it cuts cells, and counts wide characters twice', async () => {
    const rule = '+---+--------------------+';
    expect(await people.showString()).toBe(
      lines(
        rule,
        '| id|                name|',
        rule,
        '|  1|                  Bo|',
        '|  2|                東京|',
        '|  3|a line\\nthat runs...|',
        rule,
        '',
      ),
    );
    expect(await people.showString(1, false)).toBe(
      lines('+---+----+', '|id |name|', '+---+----+', '|1  |Bo  |', '+---+----+', 'only showing top 1 row'),
    );
    expect(await people.showString({ truncate: 2 })).toContain('|  3|  a |');
    expect(await people.showString(false)).toContain('past twenty|');
  });

  test('vertically', async () => {
    expect(await people.showString(2, { vertical: true })).toBe(
      lines(
        '-RECORD 0----',
        ' id   | 1    ',
        ' name | Bo   ',
        '-RECORD 1----',
        ' id   | 2    ',
        ' name | 東京 ',
        'only showing top 2 rows',
      ),
    );
    expect(await people.limit(0).showString(20, true, true)).toBe('(0 rows)');
  });

  test('nested values', async () => {
    const frame = spark.sql("SELECT array(2, NULL) a, map('k', X'0A1B') m, named_struct('x', 1e7, 'y', NULL) s");
    expect(await frame.showString()).toContain('|[2, NULL]|{k -> [0A 1B]}|{1.0E7, NULL}|');
  });

  test('the printing methods print their text', async () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    await people.show(1);
    await people.printSchema();
    await people.explain();
    const printed = log.mock.calls.flat();
    log.mockRestore();
    expect(printed).toEqual([
      await people.showString(1),
      (await people.schema()).treeString(),
      expect.stringMatching(/^== Physical Plan ==\n/),
    ]);
  });
});

describe('explain', () => {
  const totals = () => numbers.filter(col('id').gt(5)).groupBy(col('id').mod(3).as('k')).agg(sum('id').as('total'));
  const headings = (text: string) => text.match(/^== .* ==$/gm);

  localTest('has a section for each stage of planning', async () => {
    const text = await totals().explainString(true);
    expect(headings(text)).toEqual(
      ['Parsed Logical', 'Analyzed Logical', 'Optimized Logical', 'Physical'].map((name) => `== ${name} Plan ==`),
    );
    expect(text).toContain("'Aggregate [('id % 3) AS k], ['sum('id) AS total]\n+- 'Filter ('id > 5)");
    expect(text).toContain('k: bigint, total: bigint\n');
    expect(await totals().explainString('cost')).toMatch(/^== Optimized Logical Plan ==\n.*Statistics\(sizeInBytes=/);
    expect(await totals().explainString('formatted')).toMatch(/^\(1\) Range/m);
    expect(await conditionOf(() => totals().explainString('long' as never))).toBe('INVALID_PARAMETER_VALUE');
    expect(await values(spark.sql('EXPLAIN SELECT * FROM range(3)'))).toEqual([expect.stringContaining('Range (0, 3')]);
  });

  localTest('shows the plan that ran, after an action', async () => {
    const frame = totals();
    expect(await frame.explainString()).toContain('isFinalPlan=false');
    await frame.collect();
    expect(await frame.explainString()).toContain('isFinalPlan=true');
  });
});
