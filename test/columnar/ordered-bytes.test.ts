import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAP } from '../../src/columnar/allocator.js';
import { vectorOf } from '../../src/columnar/builder.js';
import { slice } from '../../src/columnar/gather.js';
import { orderedBytes } from '../../src/columnar/ordered-bytes.js';
import { valuesOf } from '../../src/columnar/read.js';
import { arrayOf, BINARY, decimal, isOrderable, type DataType } from '../../src/columnar/types.js';
import { comparatorFor, toExact, type Value } from '../../src/columnar/value.js';
import { dataTypes, valuesOfType } from '../support/arbitraries.js';

function expectSameOrder(type: DataType, values: readonly Value[]): void {
  const vector = slice(vectorOf(type, [...values, ...values]), values.length, 2 * values.length);
  const keys = valuesOf(orderedBytes(vector, type, HEAP), BINARY);
  const ordersOf = (all: readonly Value[], of: DataType): number[] =>
    all.flatMap((a) => all.map((b) => Math.sign(comparatorFor(of)(a, b)) + 0));
  expect(ordersOf(keys, BINARY)).toEqual(ordersOf(values, type));
}

test('the bytes of nested values are ordered as the values are', () => {
  const columns = dataTypes
    .filter(isOrderable)
    .map((type) => arrayOf(type))
    .chain((type) => fc.tuple(fc.constant(type), fc.array(valuesOfType(type), { maxLength: 12 })));
  fc.assert(fc.property(columns, ([type, values]) => expectSameOrder(type, values)));
});

test('so they are on both sides of each length of an integer, and around the bytes that are escaped', () => {
  const edges = Array.from({ length: 16 }, (_, bytes) => 1n << BigInt(8 * bytes)).flatMap((edge) => [
    edge - 1n,
    edge,
    -edge,
    -edge - 1n,
  ]);
  expectSameOrder(
    arrayOf(decimal(38, 0)),
    edges.map((edge) => [toExact(edge), 1]),
  );
  const endings = [[], [0], [0, 0], [1], [1, 1], [1, 2], [2], [255]];
  const binaries = [0, 15, 16].flatMap((length) =>
    endings.map((ending) => Uint8Array.from([...new Array<number>(length).fill(7), ...ending])),
  );
  expectSameOrder(
    arrayOf(BINARY),
    binaries.flatMap((binary) => [[binary], [binary, null]]),
  );
});
