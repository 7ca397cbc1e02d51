import { checkOfOrder, draw, generated } from './generate.mjs';

const WORDS = "['amber', 'basalt', 'cedar', 'delta', 'ember', 'fjord', 'garnet', 'heron', 'indigo', 'juniper', 'kelp', 'lagoon']";
const word = (salt) => `${WORDS}[1 + ${draw(salt, 12)}]`;

/** One operator at a time over 10M rows. Each query ends in a small summary, so that moving the result costs nothing. */
export async function operators(options) {
  const facts = await generated(options, 'facts', 'parquet', 1e7, (rows) => [
    'i AS id',
    `${draw(1, 100)} AS few`,
    `${draw(2, Math.ceil(rows / 100))} AS many`,
    `(i * 2654435761) % 1000000000039 AS each_row`,
    `'key' || ${draw(3, 100)} AS few_text`,
    `'key' || ${draw(4, Math.ceil(rows / 100))} AS many_text`,
    `'key' || (i * 2654435761) % 1000000000039 AS each_row_text`,
    `${draw(5, rows)} AS other_id`,
    `${draw(6, 1_000_000)} / 100 AS amount`,
    `concat_ws(' ', ${word(7)}, ${word(8)}, ${draw(9, 10_000)}, ${word(10)}, ${word(11)}) AS note`,
  ]);
  const dimension = await generated(options, 'dimension', 'parquet', 1e5, () => [
    'i::INTEGER AS k',
    "'key' || i AS k_text",
    `${draw(1, 50)} AS region`,
  ]);
  const workload = (name, sql, duckdbSql, polarsSql) => ({
    name,
    tables: sql.includes('dimension') ? { facts, dimension } : { facts },
    sql,
    duckdbSql,
    polarsSql,
  });
  const groupBy = (name, key) =>
    workload(
      `group by ${name}`,
      `SELECT count(*) AS c, max(n), max(total) FROM (SELECT count(*) AS n, sum(amount) AS total FROM facts GROUP BY ${key}) g`,
    );
  const sort = (name, order) => ({
    ...workload(`sort by ${name}`, `SELECT id, amount, many_text FROM facts ORDER BY ${order}`),
    write: { format: 'parquet', check: checkOfOrder },
  });
  const window = (name, call) => workload(`window: ${name}`, `SELECT sum(w) FROM (SELECT ${call} AS w FROM facts) t`);
  return [
    groupBy('100 ints', 'few'),
    groupBy('100K ints', 'many'),
    groupBy('10M ints', 'each_row'),
    groupBy('100 strings', 'few_text'),
    groupBy('100K strings', 'many_text'),
    groupBy('10M strings', 'each_row_text'),
    workload(
      'join 100K ints',
      'SELECT region, sum(amount) FROM facts JOIN dimension ON facts.many = dimension.k GROUP BY region',
    ),
    workload(
      'join 100K strings',
      'SELECT region, sum(amount) FROM facts JOIN dimension ON facts.many_text = dimension.k_text GROUP BY region',
    ),
    workload('join 10M ints', 'SELECT sum(a.amount * b.few) FROM facts a JOIN facts b ON a.other_id = b.id'),
    sort('a double', 'amount, id'),
    sort('a string', 'many_text, id'),
    window('rank', 'rank() OVER (PARTITION BY many ORDER BY amount)'),
    window('moving sum', 'sum(amount) OVER (PARTITION BY few ORDER BY id ROWS BETWEEN 9 PRECEDING AND CURRENT ROW)'),
    workload('like', "SELECT count(*) FROM facts WHERE note LIKE '%cedar%kelp%'"),
    workload(
      'regular expression',
      "SELECT count(*) FROM facts WHERE note RLIKE '[0-9]{3}7 (fjord|heron)'",
      "SELECT count(*) FROM facts WHERE regexp_matches(note, '[0-9]{3}7 (fjord|heron)')",
      "SELECT count(*) FROM facts WHERE note ~ '[0-9]{3}7 (fjord|heron)'",
    ),
    workload('count distinct', 'SELECT few, count(DISTINCT other_id) FROM facts GROUP BY few'),
  ];
}
