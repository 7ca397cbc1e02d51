import { draw, generated } from './generate.mjs';

const salesColumns = () => [
  'i::INTEGER AS order_id',
  `'C' || ${draw(1, 100_000)} AS customer_id`,
  `['laptop', 'phone', 'tablet', 'monitor', 'keyboard', 'cable'][1 + ${draw(2, 6)}] AS product`,
  `${draw(3, 50_000)} / 100 AS amount`,
  `DATE '2024-01-01' + ${draw(4, 365)} AS order_date`,
];
const SALES_TYPES = { order_id: 'int', customer_id: 'string', product: 'string', amount: 'double', order_date: 'date' };

/** The job in the README, schema inference included. */
export async function sales(options) {
  const totals = (from) => `SELECT customer_id, sum(amount) AS total_sales FROM ${from} WHERE amount > 100 GROUP BY customer_id`;
  return [
    {
      name: 'sales job',
      tables: { sales: await generated(options, 'sales', 'csv', 5e6, salesColumns) },
      sql: totals('sales'),
      partitaSql: totals('(SELECT /*+ REPARTITION(100, customer_id) */ * FROM sales)'),
      write: { format: 'parquet', check: 'SELECT * FROM written' },
    },
  ];
}

/** Each text file is about 500 MB. */
export async function files(options) {
  const csv = await generated(options, 'sales', 'csv', 12.5e6, salesColumns);
  const json = await generated(options, 'sales', 'json', 5e6, salesColumns);
  const parquet = await generated(options, 'sales', 'parquet', 12.5e6, salesColumns);
  const summary = (from) =>
    `SELECT max(order_id), sum(length(customer_id)), sum(length(product)), sum(amount), count(order_date) FROM ${from}`;
  const read = (name, sales) => ({ name, tables: { sales }, sql: summary('sales') });
  const write = (name, format) => ({
    name,
    tables: { sales: parquet },
    sql: 'SELECT * FROM sales',
    write: { format, check: summary('written') },
  });
  return [
    read('read CSV', { ...csv, columns: SALES_TYPES }),
    read('read CSV, inferred', csv),
    read('read JSON Lines', { ...json, columns: SALES_TYPES }),
    read('read JSON Lines, inferred', json),
    read('read Parquet', parquet),
    write('write Parquet', 'parquet'),
    write('write CSV', 'csv'),
    write('write JSON Lines', 'json'),
  ];
}
