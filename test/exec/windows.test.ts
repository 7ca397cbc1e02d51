import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession({ 'partita.batchRows': 64 });

const ROWS = `(SELECT id, id % 7 AS part, id * 13 % 40 AS tie, if(id % 5 = 0 OR id % 7 = 3, NULL, id * 37 % 101 - 50) AS n FROM range(600))`;
const FRAMES = [
  'ORDER BY tie',
  'ORDER BY tie RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
  'ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 FOLLOWING',
  'ORDER BY id ROWS BETWEEN 9 PRECEDING AND 4 PRECEDING',
  'ORDER BY id ROWS BETWEEN 2 FOLLOWING AND 2147483647 FOLLOWING',
  '',
];

test.each([
  'int(n)',
  'n',
  'n / 7',
  'CAST(n / 8 AS DECIMAL(12, 3))',
  'n * 100000000000000',
  "if(n = 7, double('NaN'), if(n = 9, -0.0D, n))",
])('an aggregate of %s over a frame is what it is over a list of the frame', async (value) => {
  const checks = FRAMES.flatMap((frame) => {
    const over = `OVER (PARTITION BY part ${frame})`;
    const list = `collect_list(x) ${over}`;
    const total = `if(size(${list}) > 0, aggregate(${list}, 0D, (total, each) -> total + each), NULL)`;
    return [
      `min(x) ${over} <=> array_min(${list})`,
      `max(x) ${over} <=> array_max(${list})`,
      `(sum(x) ${over} <=> ${total} OR abs(sum(x) ${over} - ${total}) < 1e-9 * (1 + abs(${total})))`,
    ];
  });
  const sql = `SELECT count_if(same) FROM (SELECT ${checks.join(' AND ')} AS same FROM (SELECT *, ${value} AS x FROM ${ROWS}))`;
  expect(await resultText(spark(), sql)).toBe('600');
});

test('ranks and neighbours start again in each partition', async () => {
  const sql = `SELECT row_number() OVER w, rank() OVER w, dense_rank() OVER w, lag(x) OVER w, lead(x, 2) OVER w, lag(x, -1) OVER w
    FROM VALUES ('a', 'p'), ('a', 'p'), ('a', 'q'), (NULL, NULL), (NULL, 'r') t(k, x) WINDOW w AS (PARTITION BY k ORDER BY x)`;
  expect((await resultText(spark(), sql)).split('\n')).toEqual([
    '1, 1, 1, NULL, NULL, r',
    '2, 2, 2, NULL, NULL, NULL',
    '1, 1, 1, NULL, q, p',
    '2, 1, 1, p, NULL, q',
    '3, 3, 2, p, NULL, NULL',
  ]);
});
