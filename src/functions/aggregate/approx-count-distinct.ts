import { BIGINT, BINARY, DOUBLE } from '../../columnar/types.js';
import type { Exact, Value } from '../../columnar/value.js';
import { defineAggregate, type CallInfo, type Reducer } from '../definition.js';
import { feederFor } from '../hash/feed.js';
import { XxHash64 } from '../hash/xxhash64.js';
import { valueOutOfRange } from '../signature.js';

const DEFAULT_DEVIATION = 0.05;
const [LEAST_INDEX_BITS, MOST_INDEX_BITS] = [4, 24];

/** By index bits from 4, the count up to which HyperLogLog++ counts empty registers instead. */
const LINEAR_COUNTING_LIMITS = [10, 20, 40, 80, 220, 400, 900, 1800, 3100, 6500, 15500, 20000, 50000, 120000, 350000];

function indexBitsOf({ name, argTypes, constants }: CallInfo): number {
  const deviation = argTypes.length > 1 ? Number(constants[1] as Exact | null) : DEFAULT_DEVIATION;
  const bits = Math.ceil(2 * Math.log2(1.106 / deviation));
  if (bits >= LEAST_INDEX_BITS && bits <= MOST_INDEX_BITS) return bits;
  throw valueOutOfRange(name, 'relativeSD', 'from 0.0003 to 0.39', constants[1]);
}

function estimate(registers: Uint8Array): number {
  const size = registers.length;
  const alpha = { 16: 0.673, 32: 0.697, 64: 0.709 }[size] ?? 0.7213 / (1 + 1.079 / size);
  let empty = 0;
  let weight = 0;
  for (const rank of registers) {
    weight += 2 ** -rank;
    if (rank === 0) empty++;
  }
  const raw = (alpha * size * size) / weight;
  const linear = size * Math.log(size / empty);
  const linearLimit = LINEAR_COUNTING_LIMITS[Math.log2(size) - LEAST_INDEX_BITS];
  if (empty > 0 && (linear <= linearLimit || raw <= 2.5 * size)) return linear;
  if (raw >= 5 * size || linearLimit === undefined) return raw;
  // Here the raw estimate runs high. Spark looks the bias up in measured tables; Ertl's series (2017) removes it by formula.
  let emptyWeight = empty / size;
  for (let k = 1; k < 16; k++) emptyWeight += (empty / size) ** (2 ** k) * 2 ** (k - 1);
  return (alpha * size * size) / (weight - empty + size * emptyWeight);
}

export const approxCountDistinct = defineAggregate({
  name: 'approx_count_distinct',
  doc:
    'An estimate of the number of distinct values by HyperLogLog++, with a relative standard deviation of 0.05 by default. ' +
    "It is Spark's estimate, except between about 1,200 and 2,600 values at that default, where the two can differ by a percent.",
  params: [
    { name: 'value', type: 'any' },
    { name: 'relativeSD', type: DOUBLE, optional: true, constant: 'required' },
  ],
  returns(call) {
    indexBitsOf(call);
    return BIGINT;
  },
  nullable: false,
  ignoresDuplicates: true,
  bind(call): Reducer<Uint8Array> {
    const indexBits = indexBitsOf(call);
    const feed = feederFor(call.argTypes[0]);
    const hasher = new XxHash64();
    return {
      stateType: BINARY,
      initial: () => new Uint8Array(2 ** indexBits),
      update(registers, value: Value) {
        feed(hasher.reset(), value);
        const index = hasher.hash.high >>> (32 - indexBits);
        const rank = Math.min(hasher.hash.shiftLeft(indexBits).leadingZeros(), 64 - indexBits) + 1;
        if (rank > registers[index]) registers[index] = rank;
        return registers;
      },
      merge: (registers, other) => registers.map((rank, i) => Math.max(rank, other[i])),
      finish: (registers) => Math.round(estimate(registers)),
    };
  },
  examples: { "SELECT approx_count_distinct(x) FROM VALUES ('a'), ('b'), ('a'), (NULL) AS t(x)": '2' },
});
