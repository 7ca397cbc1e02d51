import { draw, generated } from './generate.mjs';

const SKEW_CONF = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '1m',
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': '4m',
};

export async function numberingWorkloads(options) {
  // Half of the pairs have one key, and each value comes about ten times.
  const pairs = await generated(options, 'pairs', 'parquet', 2.3e6, (rows) => [
    `CASE WHEN i % 2 = 0 THEN 'hot' ELSE 'key' || ${draw(1, 100)} END AS k`,
    `'value' || CASE WHEN i % 2 = 0 THEN ${draw(2, Math.ceil(rows / 20))} ELSE ${draw(2, Math.ceil(rows / 2000))} END AS v`,
  ]);
  const numbering = (name, values, order) => ({
    name: `number each key's values ${name}`,
    tables: { pairs },
    sql: `SELECT k, count(*) AS c, sum(CAST(n AS BIGINT) * length(v)) AS s, max(CASE WHEN n = 2 THEN v END)
      FROM (SELECT k, v, row_number() OVER (PARTITION BY k ORDER BY ${order}) AS n FROM (${values}) u) t GROUP BY k`,
  });
  return [
    numbering('alphabetically', 'SELECT DISTINCT k, v FROM pairs', 'v'),
    numbering('by frequency', 'SELECT k, v, CAST(count(*) AS BIGINT) AS uses FROM pairs GROUP BY k, v', '-uses, v'),
  ];
}

/** Work that one key dominates. */
export async function partitioning(options) {
  // Nine visits in ten are to page 0, and each page has twenty offers.
  const visits = await generated(options, 'visits', 'parquet', 4e6, () => [
    `CASE WHEN i % 10 = 0 THEN ${draw(1, 20_000)} ELSE 0 END AS page`,
    `${draw(2, 1000)} AS seconds`,
  ]);
  const offers = await generated(options, 'offers', 'parquet', 4e5, () => [
    '(i // 20)::INTEGER AS page',
    `${draw(1, 100)} AS price`,
  ]);
  const skewedJoin = (name, isHandled) => ({
    name: `skewed join, ${name}`,
    tables: { visits, offers },
    sql: 'SELECT count(*), sum(abs(seconds - price)) FROM visits JOIN offers USING (page)',
    // Polars sums 32-bit integers in 32 bits.
    polarsSql: 'SELECT count(*), sum(CAST(abs(seconds - price) AS BIGINT)) FROM visits JOIN offers USING (page)',
    conf: { ...SKEW_CONF, 'spark.sql.adaptive.skewJoin.enabled': String(isHandled) },
  });

  return [...(await numberingWorkloads(options)), skewedJoin('split', true), skewedJoin('not split', false)];
}
