import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareDoubles } from '../../src/columnar/value.js';
import { ValueTally } from '../../src/functions/aggregate/value-tally.js';

const value = fc.constantFrom(-Infinity, -1.5, 0, 1, 2, 7, Infinity, NaN);

function listed(tally: ValueTally): number[] {
  const { total, at } = tally.sorted();
  return Array.from({ length: total }, (_, position) => at(position));
}

test('single and counted values come out in one order, also after saving and merging', () => {
  fc.assert(
    fc.property(fc.array(value), fc.array(fc.tuple(value, fc.nat(3))), (singles, counted) => {
      const first = singles.reduce((tally, each) => tally.add(each), new ValueTally());
      const second = counted.reduce((tally, [each, count]) => tally.addMany(each, count), new ValueTally());
      const expected = [...singles, ...counted.flatMap(([each, count]) => Array<number>(count).fill(each))].sort(compareDoubles);
      expect(listed(ValueTally.load(first.merge(second).save()))).toEqual(expected);
    }),
  );
});

test('repeats are counted and not kept, until there are many distinct values', () => {
  const tally = new ValueTally();
  for (let i = 0; i < 10_000; i++) tally.add(i % 10);
  expect(tally.save()[0]).toHaveLength(0);
  for (let i = 10; i < 10_010; i++) tally.add(i);
  const { total, at } = tally.sorted();
  expect([total, at(999), at(1000), at(9999), at(10_000), at(19_999)]).toEqual([20_000, 0, 1, 9, 10, 10_009]);
});
