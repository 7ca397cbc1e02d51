import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();

// Every length on either side of what a slot holds, with strings that differ only by trailing zero bytes or in the last byte.
const KEYS = `(SELECT concat(repeat(fill, int(id)), last) AS s FROM range(15), VALUES ('a'), (chr(0)), ('é') f(fill), VALUES ('b'), (chr(0)) l(last)
  UNION ALL VALUES (''), (NULL))`;
const DISTINCT_KEYS = 14 * 3 * 2 + 2 + 1;

test('strings of every short length group only with themselves, and NULL apart from the empty string', async () => {
  const sql = `SELECT count(*), count(s), sum(n) FROM (SELECT s, count(*) AS n FROM ${KEYS}, range(700) GROUP BY s)`;
  expect(await resultText(spark(), sql)).toBe(`${DISTINCT_KEYS + 1}, ${DISTINCT_KEYS}, ${92 * 700}`);
});

test('strings of every short length join only with themselves', async () => {
  const sql = `SELECT /*+ BROADCAST(b) */ count(*), count(b.s), bool_and(hex(a.s) = hex(b.s)) FROM ${KEYS} a LEFT JOIN ${KEYS} b ON a.s = b.s`;
  // The two strings of one byte come three times each.
  expect(await resultText(spark(), sql)).toBe(`${92 - 6 + 18}, ${91 - 6 + 18}, true`);
});

// 32-bit hashes of 400,000 strings of one length collide about 18 times.
const LONG = (from: number, to: number) => `(SELECT md5(string(id % 400000)) AS s FROM range(${from}, ${to}, 1, 1))`;

test('long strings whose hashes collide stay apart in a group-by', async () => {
  const sql = `SELECT count(*), max(n) FROM (SELECT count(*) AS n FROM ${LONG(0, 800_000)} GROUP BY s)`;
  expect(await resultText(spark(), sql)).toBe('400000, 2');
});

test.each([
  ['INNER', '200000'],
  ['ANTI', '200000'],
])('long strings whose hashes collide stay apart in an %s join', async (type, count) => {
  const sql = `SELECT /*+ BROADCAST(b) */ count(*) FROM ${LONG(0, 400_000)} a ${type} JOIN ${LONG(0, 200_000)} b USING (s)`;
  expect(await resultText(spark(), sql)).toBe(count);
});
