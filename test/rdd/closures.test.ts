import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { moduleExport, PartitaError } from '../../src/index.js';
import { conditionOf, scratchFolder, testSession } from '../api/support.js';
import { triple } from './imported.js';

const spark = testSession();
const strict = spark.newSession();
strict.conf.set('partita.closure.fallback', 'error');
const sc = strict.sparkContext;
const numbers = sc.parallelize([1, 2, 3], 2);
const folder = scratchFolder();
const warnings: string[] = [];
const listen = (warning: Error): number => warnings.push(warning.message);
process.on('warning', listen);
afterAll(() => void process.off('warning', listen));

test('data, helpers, classes and imports travel as they are when the action starts', async () => {
  let offset = 0;
  const { max } = Math;
  const isEven = (n: number): boolean => n === 0 || isOdd(n - 1);
  const isOdd = (n: number): boolean => n !== 0 && isEven(n - 1);
  class Base {
    static unit = 10;
    constructor(readonly factor: number) {}
    scale(x: number): number {
      return x * this.factor;
    }
  }
  class Scaler extends Base {
    override scale(x: number): number {
      return super.scale(x) * Base.unit;
    }
  }
  const tools = {
    scalers: new Map([
      [true, new Scaler(2)],
      [false, new Base(1)],
    ]),
    get zero() {
      return 0;
    },
    twice(x: number) {
      return 2 * x;
    },
  };
  const result = numbers.map((x) => [
    tools.scalers.get(isEven(x))!.scale(x) + offset,
    max(tools.twice(x), tools.zero),
    triple(x),
  ]);
  offset = 100;
  const pending = result.collect();
  offset = 200;
  expect(await pending).toEqual([
    [101, 2, 3],
    [140, 4, 6],
    [103, 6, 9],
  ]);
});

test('a name that the function declares is not taken for a captured one', async () => {
  const [total, item, error] = [process.stdout, process.stdout, process.stdout];
  expect([total, item, error]).toHaveLength(3);
  expect(
    await numbers
      .map((x) => {
        let total = 0;
        for (const { item = x } of [{ item: undefined }, { item: 5 }]) total += item;
        try {
          throw total;
        } catch (error) {
          return { item: error }.item;
        }
      })
      .collect(),
  ).toEqual([6, 7, 8]);
});

test.each([{ keepNames: true }, { minify: true }, { target: 'es2016' }])('code from esbuild with %o', async (options) => {
  const source = `class A { static k = 2; v = 3; get w() { return this.v * A.k; } }
    const a = new A(); made(async (xs) => { const f = (x) => ({ ...{ y: x * a.w } }).y; return [...xs].map(f); });`;
  let made!: (xs: Iterable<number>) => Iterable<number>;
  new Function('made', transformSync(source, options).code)((fn: typeof made) => (made = fn));
  expect(await numbers.mapPartitions(made).collect()).toEqual([6, 12, 18]);
});

test('coverage counters stay behind', async () => {
  const counters = { s: [0], f: [0], b: [[0, 0]] };
  const cov_1a2b3c4d5e = (): typeof counters => counters;
  expect(await numbers.map((x) => (cov_1a2b3c4d5e().s[0]++, cov_1a2b3c4d5e().b[0][1]++, x)).collect()).toEqual([1, 2, 3]);
});

test('broadcasts, accumulators and exports', async () => {
  const names = sc.broadcast(
    new Map([
      [1, 'one'],
      [2, 'two'],
    ]),
  );
  const missing = sc.accumulator<number[]>([], { zero: () => [], addInPlace: (all, more) => [...all, ...more] });
  const named = numbers.map((x) => names.value.get(x) ?? missing.add([x]));
  expect([await named.collect(), missing.value]).toEqual([['one', 'two', undefined], [3]]);
  expect(await conditionOf(() => numbers.map(() => missing.value).collect())).toBe('UNSUPPORTED_CALL');
  names.destroy();
  expect(await conditionOf(() => named.collect())).toBe('UNSUPPORTED_CALL');

  const path = join(folder, 'where.mjs');
  writeFileSync(path, "import { isMainThread } from 'node:worker_threads'; export const where = (x) => [x, isMainThread];");
  const where = moduleExport(path, 'where');
  expect([await numbers.map(where).first(), await numbers.map((x) => where(-x)).first()]).toEqual([
    [1, false],
    [-1, false],
  ]);
});

test('a function that cannot travel runs on the calling thread, with one warning', async () => {
  let sum = 0;
  const calls = spark.sparkContext.accumulator(0);
  const adding = spark.sparkContext
    .parallelize([1, 2, 3], 2)
    .map((x) => (calls.add(1), (sum += x), [x % 2, x]))
    .groupByKey();
  expect([await adding.count(), await adding.count(), sum, calls.value]).toEqual([2, 2, 12, 6]);
  expect(await adding.toDebugString()).toContain('runs on the calling thread: it assigns to `sum`');
  expect(warnings.filter((message) => message.includes('`sum`'))).toEqual([expect.stringMatching(/accumulator.*moduleExport/)]);
  const nested = spark.sparkContext.parallelize([1], 1).mapPartitions(async () => [await adding.count()]);
  expect(await nested.collect()).toEqual([2]);
});

test('with partita.closure.fallback=error it is refused, by name', async () => {
  const secret = new (class Secret {
    #x = 1;
    get x(): number {
      return this.#x;
    }
  })();
  const output = process.stdout;
  const holder = {
    factor: 2,
    scaled() {
      return numbers.map((x) => x * this.factor);
    },
  };
  await expect(numbers.map((x) => createHash('md5').update(String(x)).digest('hex')).collect()).rejects.toThrow(
    /`createHash`.*library/,
  );
  await expect(numbers.map(() => secret.x).collect()).rejects.toThrow(/`secret`.*#private/);
  await expect(numbers.map(() => output.isTTY).collect()).rejects.toThrow(/CLOSURE_CANNOT_TRAVEL.*`output`/);
  await expect(holder.scaled().collect()).rejects.toThrow('uses `this`');
});

test('changing a captured value is an error that names it', async () => {
  const seen = new Set<number>();
  const stats = { deep: { count: 0 } };
  const count = (): number => stats.deep.count++;
  await expect(numbers.foreach((x) => x === 3 && seen.add(x))).rejects.toThrow(/CLOSURE_CHANGED_CAPTURE.*`seen`/);
  await expect(numbers.foreach(() => count())).rejects.toThrow('`stats`');
  const pattern = /\d/g;
  expect(await numbers.filter((x) => String(x).replace(pattern, '') === '').count()).toBe(3);
});

test("an exception keeps the user's message, fields and stack", async () => {
  function check(x: number): number {
    if (x === 2) throw Object.assign(new RangeError('two is too many'), { code: 'E_TWO' });
    return x;
  }
  const error = (await numbers
    .map((x) => check(x))
    .collect()
    .catch((caught: PartitaError) => caught)) as PartitaError;
  expect(error).toMatchObject({
    condition: 'FAILED_EXECUTE_UDF',
    cause: { name: 'RangeError', message: 'two is too many', code: 'E_TWO' },
  });
  expect(error.message).toContain('RangeError: two is too many');
  expect(error.stack).toMatch(/at check \(.*closures\.test\.ts:\d+/);
});

test('an element that would lose its methods is an error', async () => {
  class Point {
    norm(): number {
      return 0;
    }
  }
  expect(
    await numbers
      .map(() => new Point())
      .map((point) => point.norm())
      .count(),
  ).toBe(3);
  await expect(
    numbers
      .map((x) => [x, { at: new Point() }])
      .groupByKey()
      .count(),
  ).rejects.toThrow('would lose its methods');
  expect(await conditionOf(() => numbers.map(() => () => 1).collect())).toBe('INVALID_EXTERNAL_TYPE');
});
