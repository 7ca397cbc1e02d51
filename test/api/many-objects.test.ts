import { expect, test } from 'vitest';
import { useSession } from '../support/sql.js';

const spark = useSession();
const COUNT = 6000;

test('many objects keep their values, whatever is missing and however many strings differ', async () => {
  const full = Array.from({ length: COUNT }, (_, i) => ({
    whole: i % 7 === 0 ? null : i,
    lateFraction: i === COUNT - 2 ? 0.5 : i,
    few: i % 5 === 0 ? null : `é${i % 3}`,
    lateMany: i % 11 === 3 ? null : i < 3000 ? 'same' : `😀${i}`,
    flag: i < 10 ? null : i % 2 === 0,
    time: i % 3 === 0 ? null : new Date(i),
    nothing: null,
    early: i < 400 ? `text ${i}` : null,
  }));
  const sparse = full.map((row, i) =>
    i % 2 === 0
      ? row
      : Object.fromEntries(
          Object.entries(row)
            .filter(([, value]) => value !== null)
            .reverse(),
        ),
  );
  const df = spark().createDataFrame(sparse);
  expect((await df.schema()).fields.map(({ dataType }) => dataType.simpleString()).join()).toBe(
    'bigint,double,string,string,boolean,timestamp,void,string',
  );
  expect(await df.collect()).toEqual(full);
});

test('a late value of another kind is merged or reported', async () => {
  const ending = (last: unknown): object[] => Array.from({ length: COUNT }, (_, i) => ({ n: i === COUNT - 1 ? last : -0 }));
  const rows = await spark()
    .createDataFrame(ending(2n ** 60n))
    .collect();
  expect([rows[0], rows.at(-1)]).toEqual([{ n: 0 }, { n: 2n ** 60n }]);
  expect(await spark().createDataFrame(ending(1)).first()).toEqual({ n: 0 });
  expect(() => spark().createDataFrame(ending('x'))).toThrow('CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE');
});
