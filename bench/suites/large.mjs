import { checkOfOrder, draw, generated } from './generate.mjs';

/** 40M rows of 100 bytes: 4 GB once decoded. Run it with and without --memory to see what spilling costs. */
export async function large(options) {
  const events = await generated(options, 'events', 'parquet', 4e7, (rows) => [
    'i AS id',
    `(i * 2654435761) % ${rows} AS other_id`,
    `${draw(1, 1_000_000)} / 100 AS amount`,
    `CASE WHEN i % 2 = 0 THEN 0 ELSE ${draw(2, 100_000)} END AS account`,
    `'https://example.com/catalogue/items/' || lpad(${draw(3, rows)}::VARCHAR, 12, '0') || '?from=search&page=' || lpad(${draw(4, 2)}::VARCHAR, 2, '0') AS url`,
  ]);
  const workload = (name, sql) => ({ name, tables: { events }, sql });
  return [
    {
      ...workload('sort', 'SELECT * FROM events ORDER BY amount, id'),
      write: { format: 'parquet', check: checkOfOrder },
    },
    workload(
      'group by',
      `SELECT count(*), max(url), max(n), max(total), sum(latest)
      FROM (SELECT url, count(*) AS n, sum(amount) AS total, max(id) AS latest FROM events GROUP BY url)`,
    ),
    workload(
      'join',
      'SELECT count(*), sum(CASE WHEN a.url < b.url THEN a.amount ELSE b.amount END) FROM events a JOIN events b ON a.id = b.other_id',
    ),
    workload(
      'window with a hot key',
      `SELECT sum(n), max(url)
      FROM (SELECT url, row_number() OVER (PARTITION BY account ORDER BY amount, id) AS n FROM events) WHERE n % 3 = 0`,
    ),
  ];
}
