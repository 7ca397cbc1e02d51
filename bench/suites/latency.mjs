import { draw, generated } from './generate.mjs';

const KEYS = ['product', 'store', 'quantity', 'store % 3', 'upper(product)'];
const MEASURES = ['sum(amount)', 'max(quantity)', 'count(DISTINCT customer)', 'avg(amount * quantity)'];
const FILTERS = [
  'amount > 100',
  "product LIKE '%o%' OR quantity IN (1, 4)",
  'quantity BETWEEN 2 AND 6 AND length(customer) > 2',
  "day >= DATE '2024-06-01'",
  'coalesce(nullif(quantity, 3), 9) * amount < 900',
  "substr(customer, 2, 1) <> '1'",
  'month(day) < 7',
];
const FORMS = [
  (key, measure, filter) => `SELECT ${key}, ${measure} FROM sales WHERE ${filter} GROUP BY ${key}`,
  (key, measure, filter) =>
    `SELECT region, ${key}, ${measure} FROM sales JOIN stores USING (store) WHERE ${filter} GROUP BY region, ${key}`,
  (key, _, filter) => `SELECT id, ${key}, amount FROM sales WHERE ${filter} ORDER BY amount DESC, id LIMIT 10`,
  (key, _, filter) =>
    `SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY ${key} ORDER BY amount, id) AS n FROM sales WHERE ${filter}) WHERE n < 3`,
  (key, measure, filter) =>
    `SELECT ${key}, ${measure} FROM sales WHERE (${filter}) AND store IN (SELECT store FROM stores WHERE region < 2) GROUP BY ${key}`,
  (key, measure, filter) =>
    `WITH totals AS (SELECT ${key} AS k, ${measure} AS m FROM sales WHERE ${filter} GROUP BY ${key}) SELECT min(k), max(m) FROM totals`,
  (key, _, filter) => `SELECT ${key} FROM sales WHERE ${filter} UNION SELECT ${key} FROM sales WHERE id < 5`,
  (key, measure, filter) =>
    `SELECT CASE WHEN ${filter} THEN 'a' ELSE 'b' END, ${measure}, min(${key}) FROM sales GROUP BY 1 HAVING count(*) > 1`,
  (key, measure, filter) =>
    `SELECT ${measure}, count(region), max(${key}) FROM sales LEFT JOIN (SELECT * FROM stores WHERE region > 0) s USING (store) WHERE ${filter}`,
];

/** The lists' lengths share no factor, so no combination of form, key and filter comes twice. */
const smallQuery = (i) =>
  FORMS[i % FORMS.length](KEYS[i % KEYS.length], MEASURES[i % MEASURES.length], FILTERS[i % FILTERS.length]);

/** Work so small that the time is all overhead. */
export async function latency(options) {
  const unscaled = { ...options, scale: 1 };
  const columns = () => [
    'i::INTEGER AS id',
    `'C' || ${draw(1, 300)} AS customer`,
    `['laptop', 'phone', 'tablet', 'monitor', 'keyboard', 'cable'][1 + ${draw(2, 6)}] AS product`,
    `${draw(3, 20)} AS store`,
    `1 + ${draw(4, 8)} AS quantity`,
    `${draw(5, 50_000)} / 100 AS amount`,
    `DATE '2024-01-01' + ${draw(6, 365)} AS day`,
  ];
  const csv = await generated(unscaled, 'small-sales', 'csv', 1000, columns);
  const sales = await generated(unscaled, 'small-sales', 'parquet', 1000, columns);
  const stores = await generated(unscaled, 'stores', 'parquet', 20, () => ['i::INTEGER AS store', `${draw(1, 4)} AS region`]);
  const sql = 'SELECT product, count(*) AS n, sum(amount) AS total FROM sales GROUP BY product';
  return [
    { name: 'new process, CSV', tables: { sales: csv }, sql, inNewProcess: true },
    { name: 'new process, Parquet', tables: { sales }, sql, inNewProcess: true },
    { name: '200 small queries', tables: { sales, stores }, statements: Array.from({ length: 200 }, (_, i) => smallQuery(i)) },
    { name: 'group 1,000 rows', tables: { sales }, sql, conf: { 'spark.sql.shuffle.partitions': '200' }, runs: 500 },
  ];
}
