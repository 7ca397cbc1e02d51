import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();
const ENDLESS = 1e15;

test('a query finishes while an endless one holds every thread, and an abort ends that one', async () => {
  const controller = new AbortController();
  const endless = spark().range(ENDLESS).selectExpr('sum(id % 7)').collect({ signal: controller.signal });
  for (let i = 0; i < 3; i++)
    expect(await resultText(spark(), 'SELECT count(DISTINCT id % 1000) FROM range(500000)')).toBe('1000');
  controller.abort();
  await expect(endless).rejects.toMatchObject({ condition: 'OPERATION_CANCELED' });
});

test('an endless result streams, a query inside the loop runs, and leaving the loop stops it', async () => {
  const seen = [];
  for await (const { id } of spark().range(ENDLESS)) {
    seen.push(await resultText(spark(), `SELECT count(*) + ${id} FROM range(500000) WHERE id % 2 = 0`));
    if (seen.length === 3) break;
  }
  expect(seen).toEqual(['250000', '250001', '250002']);
});

test('a limit stops an endless scan', async () => {
  expect(await resultText(spark(), `SELECT id FROM range(0, ${ENDLESS}, 1, 1000) WHERE id % 5 = 4 LIMIT 2`)).toBe('4\n9');
});

test('an error in one task ends the others, and is the one reported', async () => {
  const failing = spark().range(ENDLESS).selectExpr('sum(1 div (id - 100000))').collect();
  await expect(failing).rejects.toMatchObject({ condition: 'DIVIDE_BY_ZERO' });
});

test('many queries at once each get their own answer', async () => {
  const sizes = Array.from({ length: 40 }, (_, i) => 1000 + i * 5000);
  const answers = await Promise.all(
    sizes.map((size) => resultText(spark(), `SELECT count(*) FROM (SELECT DISTINCT id div 2 FROM range(${size}))`)),
  );
  expect(answers).toEqual(sizes.map((size) => String(size / 2)));
});

test('a chain of 30 CTEs that each join the one before with itself runs each once', async () => {
  const steps = Array.from({ length: 30 }, (_, i) => `t${i + 1} AS (SELECT a.id FROM t${i} a JOIN t${i} b ON a.id = b.id)`);
  expect(await resultText(spark(), `WITH t0 AS (SELECT id FROM range(3)), ${steps.join(', ')} SELECT count(*) FROM t30`)).toBe(
    '3',
  );
});
