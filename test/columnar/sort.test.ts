import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAP } from '../../src/columnar/allocator.js';
import { vectorOf } from '../../src/columnar/builder.js';
import { compareRows, keepEqual } from '../../src/columnar/compare.js';
import { gatherBatch } from '../../src/columnar/gather.js';
import { hashRows } from '../../src/columnar/hash.js';
import { valuesOf } from '../../src/columnar/read.js';
import { scatterBatch } from '../../src/columnar/scatter.js';
import { sortedRows } from '../../src/columnar/sort.js';
import { BIGINT, isOrderable, STRING, type DataType } from '../../src/columnar/types.js';
import { comparatorFor, type Value } from '../../src/columnar/value.js';
import { countBoundsBefore, searchable } from '../../src/columnar/search.js';
import { dataTypes, valuesOfType } from '../support/arbitraries.js';

const longTies = fc.tuple(fc.nat(120), fc.constantFrom('', 'a', 'b', '\0')).map(([length, end]) => 'x'.repeat(length) + end);
const pools = fc.oneof(
  dataTypes
    .filter(isOrderable)
    .chain((type) => fc.tuple(fc.constant(type), fc.array(valuesOfType(type), { minLength: 1, maxLength: 30 }))),
  fc.tuple(fc.constant(BIGINT), fc.array(fc.maxSafeInteger(), { minLength: 1, maxLength: 60 })),
  fc.tuple(fc.constant(STRING), fc.array(longTies, { minLength: 1, maxLength: 30 })),
) as fc.Arbitrary<[DataType, Value[]]>;

/** Columns that draw on a few values each, so that there are ties. */
const tables = fc.nat(300).chain((length) =>
  fc.array(
    pools.chain(([type, pool]) =>
      fc.record({
        type: fc.constant(type),
        values: fc.array(fc.constantFrom(...pool), { minLength: length, maxLength: length }),
        descending: fc.boolean(),
        nullsFirst: fc.boolean(),
      }),
    ),
    { minLength: 1, maxLength: 3 },
  ),
);

test('the radix sort gives the order of a stable comparison sort', () => {
  fc.assert(
    fc.property(tables, (keys) => {
      const expected = [...keys[0].values.keys()].sort(
        (a, b) =>
          keys
            .map(({ type, values, descending, nullsFirst }) => {
              const order = comparatorFor(type)(values[a], values[b]);
              return (values[a] === null || values[b] === null ? nullsFirst : !descending) ? order : -order;
            })
            .find(Boolean) ?? 0,
      );
      const rows = sortedRows(
        keys.map(({ type, values }) => vectorOf(type, values)),
        keys,
        expected.length,
        HEAP,
      );
      expect([...rows]).toEqual(expected);
    }),
    { numRuns: 300 },
  );
});

test('rows are equal when their values compare equal, and equal rows hash alike', () => {
  fc.assert(
    fc.property(tables, ([{ type, values }]) => {
      const vector = vectorOf(type, values);
      const left = Int32Array.from(values.keys());
      const right = left.slice().reverse();
      const expected = [...left].filter((row) => comparatorFor(type)(values[row], values[right[row]]) === 0);
      const kept = keepEqual(vector, vector, type, left, right, values.length);
      expect([...left.subarray(0, kept)]).toEqual(expected);

      const hashes = new Int32Array(values.length);
      hashRows([vector], [type], values.length, hashes, new Int32Array(values.length));
      for (let i = 0; i < kept; i++) expect(hashes[left[i]]).toBe(hashes[right[i]]);
    }),
    { numRuns: 200 },
  );
});

const batchOf = (keys) => ({ length: keys[0].values.length, columns: keys.map(({ type, values }) => vectorOf(type, values)) });

test("a row's range is the number of bounds that it comes after", () => {
  fc.assert(
    fc.property(tables, fc.integer({ min: 1, max: 100 }), (keys, step) => {
      const batch = batchOf(keys);
      const chosen = sortedRows(batch.columns, keys, batch.length, HEAP).filter((_, i) => i % step === step >> 1);
      const bounds = gatherBatch(batch, chosen, chosen.length, HEAP);
      const ranges = new Int32Array(batch.length);
      countBoundsBefore(
        batch,
        bounds.columns.map((column, i) => searchable(column, keys[i].type, HEAP)),
        keys,
        ranges,
      );
      const compare = compareRows(batch.columns, batch.columns, keys);
      expect(ranges).toEqual(ranges.map((_, row) => chosen.filter((bound) => compare(row, bound) > 0).length));
    }),
    { numRuns: 500 },
  );
});

test('a scatter puts each row at its target', () => {
  fc.assert(
    fc.property(tables, (keys) => {
      const batch = batchOf(keys);
      const targets = sortedRows(batch.columns, keys, batch.length, HEAP);
      const { columns } = scatterBatch(
        batch,
        keys.map(({ type }) => type),
        targets,
        HEAP,
        HEAP,
      );
      for (const [i, { type }] of keys.entries()) {
        const scattered = valuesOf(columns[i], type);
        expect([...targets].map((target) => scattered[target])).toEqual(valuesOf(batch.columns[i], type));
      }
    }),
    { numRuns: 300 },
  );
});
