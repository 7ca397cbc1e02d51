import fc from 'fast-check';
import * as types from '../../src/columnar/types.js';
import type { DataType } from '../../src/columnar/types.js';
import { toExact, type Value } from '../../src/columnar/value.js';

const whole = (min: bigint, max: bigint) => fc.oneof(fc.bigInt({ min, max }), fc.bigInt({ min: -3n, max: 3n })).map(toExact);

function nonNullValues(type: DataType): fc.Arbitrary<Value> {
  switch (type.kind) {
    case 'boolean':
      return fc.boolean();
    case 'tinyint':
      return whole(-128n, 127n);
    case 'smallint':
      return whole(-32768n, 32767n);
    case 'int':
      return whole(-(2n ** 31n), 2n ** 31n - 1n);
    case 'bigint':
      return whole(-(2n ** 63n), 2n ** 63n - 1n);
    case 'decimal':
      return whole(1n - 10n ** BigInt(type.precision), 10n ** BigInt(type.precision) - 1n);
    case 'float':
      return fc.float();
    case 'double':
      return fc.oneof(fc.double(), fc.constantFrom(NaN, -0, 0, 1.5));
    case 'date':
      return whole(-100_000n, 100_000n);
    case 'timestamp':
    case 'timestamp_ntz':
      return whole(-(10n ** 16n), 10n ** 17n);
    case 'string':
      return fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('', 'a', 'ab'));
    case 'binary':
      return fc.uint8Array();
    case 'array':
      return fc.array(valuesOfType(type.element), { maxLength: 4 });
    case 'struct':
      return fc.tuple(...type.fields.map((field) => valuesOfType(field.type)));
    case 'map': {
      const entries = fc.tuple(nonNullValues(type.key), valuesOfType(type.value));
      return fc.uniqueArray(entries, { maxLength: 3, selector: ([key]) => key });
    }
    default:
      throw new Error(`No generator for ${type.kind}`);
  }
}

/** Engine values that favour NULL, NaN, -0, repeats and numbers past 2^53. */
export const valuesOfType = (type: DataType): fc.Arbitrary<Value> => fc.option(nonNullValues(type), { freq: 5 });

export const flatTypes = fc.constantFrom<DataType>(
  types.BOOLEAN,
  types.TINYINT,
  types.SMALLINT,
  types.INT,
  types.BIGINT,
  types.FLOAT,
  types.DOUBLE,
  types.STRING,
  types.BINARY,
  types.DATE,
  types.TIMESTAMP,
  types.TIMESTAMP_NTZ,
  types.decimal(7, 2),
  types.decimal(18, 0),
  types.decimal(38, 6),
);

const nestedOver = (inner: fc.Arbitrary<DataType>) =>
  fc.oneof(
    inner.map((element) => types.arrayOf(element)),
    inner.map((value) => types.mapOf(types.STRING, value)),
    fc.tuple(inner, inner).map(([a, b]) => types.structOf([types.field('a', a), types.field('b', b)])),
  );

export const dataTypes: fc.Arbitrary<DataType> = fc.oneof(
  flatTypes,
  flatTypes,
  nestedOver(flatTypes),
  nestedOver(nestedOver(flatTypes)),
);

export const columns = dataTypes.chain((type) =>
  fc.record({ type: fc.constant(type), values: fc.array(valuesOfType(type), { maxLength: 40 }) }),
);
