import { draw, generated } from './generate.mjs';

/** A million plain objects of four fields, into an engine and out of it. */
export async function objects(options) {
  const orders = await generated(options, 'orders', 'parquet', 1e6, () => [
    'i::INTEGER AS id',
    `'C' || ${draw(1, 100_000)} AS customer`,
    `['laptop', 'phone', 'tablet', 'monitor', 'keyboard', 'cable'][1 + ${draw(2, 6)}] AS product`,
    `${draw(3, 50_000)} / 100 AS amount`,
  ]);
  return [
    {
      name: 'objects in',
      tables: {},
      objectsIn: Math.round(1e6 * Number(options.scale)),
      sql: 'SELECT product, count(*) AS n, sum(amount) AS a, max(id) AS i, sum(length(customer)) AS c FROM orders GROUP BY product',
    },
    { name: 'objects out', tables: { orders }, objectsOut: true, sql: 'SELECT * FROM orders' },
  ];
}
