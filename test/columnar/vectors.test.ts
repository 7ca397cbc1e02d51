import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAP } from '../../src/columnar/allocator.js';
import { builderFor, vectorOf } from '../../src/columnar/builder.js';
import { decodeUtf8, encodeUtf8 } from '../../src/columnar/bytes.js';
import { gather, slice } from '../../src/columnar/gather.js';
import { valuesOf } from '../../src/columnar/read.js';
import { compareStrings } from '../../src/columnar/value.js';
import { columns } from '../support/arbitraries.js';

test('gathering, slicing and appending keep every value', () => {
  fc.assert(
    fc.property(columns, fc.array(fc.nat()), ({ type, values }, picks) => {
      const vector = vectorOf(type, values);
      expect(valuesOf(vector, type)).toEqual(values);

      const rows = Int32Array.from(values.length > 0 ? picks : [], (pick) => pick % values.length);
      const picked = Array.from(rows, (row) => values[row]);
      const gathered = gather(vector, rows, rows.length, HEAP);
      expect(valuesOf(gathered, type)).toEqual(picked);

      const half = values.length >> 1;
      const builder = builderFor(type);
      builder.appendVector(slice(vector, half, values.length));
      builder.appendVector(gathered);
      builder.appendVector(vector, rows, rows.length);
      expect(valuesOf(builder.finish(), type)).toEqual([...values.slice(half), ...picked, ...picked]);
    }),
    { numRuns: 300 },
  );
});

test('bytes that are not UTF-8 survive a trip through a string', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 100 }), (bytes) => {
      expect(encodeUtf8(decodeUtf8(bytes))).toEqual(bytes);
    }),
  );
});

test('strings are encoded as UTF-8 and ordered by those bytes', () => {
  const text = fc.string({ unit: 'binary' });
  fc.assert(
    fc.property(text, text, (a, b) => {
      expect(Buffer.from(encodeUtf8(a))).toEqual(Buffer.from(a));
      expect(Math.sign(compareStrings(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
    }),
  );
});
