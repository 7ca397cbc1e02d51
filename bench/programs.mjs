// Workloads that are JavaScript, not SQL. Each gives the same rows as its workload's `sql` does on a peer.

const add = (a, b) => a + b;
const byText = (a, b) => (a < b ? -1 : Number(a > b));

/** Scalar functions, which each engine registers in its own way. */
export const FUNCTIONS = {
  discounted: (amount, tier) => amount * (tier > 50 ? 0.9 : 1),
};

export function registerWithPartita(spark) {
  spark.udf.register('discounted', FUNCTIONS.discounted, 'double');
}

/** `[key, [value, uses]]` for each distinct pair. The pairs are combined first, so the hot key is spread over every partition. */
function usesOfValues(spark) {
  return spark
    .table('pairs')
    .rdd.map(({ k, v }) => [[k, v], 1])
    .reduceByKey(add)
    .map(([[k, v], uses]) => [k, [v, uses]]);
}

function numbered(uses, compare) {
  const summary = (total, [value, n]) => [total[0] + 1, total[1] + n * value.length, n === 2 ? value : total[2]];
  return uses
    .groupByKey()
    .flatMapValues((values) => values.sort(compare).map(([value], i) => [value, i + 1]))
    .aggregateByKey([0, 0, null], summary, (a, b) => [a[0] + b[0], a[1] + b[1], a[2] ?? b[2]])
    .map(([key, totals]) => [key, ...totals])
    .collect();
}

export const PROGRAMS = {
  wordCount: (spark, { lines }) =>
    spark.sparkContext
      .textFile(lines.path)
      .flatMap((line) => line.split(' '))
      .map((word) => [word, 1])
      .reduceByKey(add)
      .collect(),

  numberAlphabetically: (spark) => numbered(usesOfValues(spark), (a, b) => byText(a[0], b[0])),
  numberByFrequency: (spark) => numbered(usesOfValues(spark), (a, b) => b[1] - a[1] || byText(a[0], b[0])),

  async closure(spark, _tables, { count }) {
    const weights = new Map(Array.from({ length: 1000 }, (_, i) => [i, i % 7]));
    const scramble = (seed) => {
      let state = seed;
      for (let round = 0; round < 500; round++) state = (state * 48271) % 2147483647;
      return state;
    };
    return [
      [
        await spark.sparkContext
          .range(1, count + 1, 1, 16)
          .map((n) => weights.get(scramble(n) % 1000))
          .reduce(add),
      ],
    ];
  },
};
