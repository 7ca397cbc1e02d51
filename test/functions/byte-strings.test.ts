/** The string functions that work on bytes, over columns, against the same functions on JavaScript strings. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textRows, useSession } from '../support/sql.js';

const spark = useSession();

const text = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom('a', 'a', 'Z', '@', '{', ' ', ',', 'é', 'ß', '😀'), maxLength });
const rows = fc.sample(fc.tuple(fc.oneof(text(8), text(200)), text(2), fc.integer({ min: -4, max: 12 })), {
  numRuns: 400,
  seed: 1,
});
const table = `VALUES ${rows.map(([s, t, n], id) => `(${id}, '${s}', '${t}', ${n})`).join(', ')} AS data(id, s, t, n)`;

const take = (from: string, count: number): string => [...from].slice(0, Math.max(count, 0)).join('');
const padding = (s: string, t: string, n: number): string => take(t.repeat(12), n - [...s].length);

function locate(s: string, t: string, n: number): number {
  if (n < 1 || t === '') return Number(n >= 1);
  const at = s.indexOf(t, take(s, n - 1).length);
  return at < 0 ? 0 : [...s.slice(0, at)].length + 1;
}

test.each<[string, (s: string, t: string, n: number) => string | number]>([
  ['upper(s) || lower(s)', (s) => s.toUpperCase() + s.toLowerCase()],
  ['length(s)', (s) => [...s].length],
  ["concat(ltrim(s), '|', rtrim(s), '|', trim(s))", (s) => `${s.trimStart()}|${s.trimEnd()}|${s.trim()}`],
  [
    "concat_ws('é', if(n > 3, t, NULL), s, if(n > 0, NULL, t))",
    (s, t, n) => [...(n > 3 ? [t] : []), s, ...(n > 0 ? [] : [t])].join('é'),
  ],
  ["replace(s, t, '<😀>')", (s, t) => (t === '' ? s : s.split(t).join('<😀>'))],
  ['replace(s, t)', (s, t) => s.replaceAll(t, '')],
  ['split_part(s, t, if(n = 0, 1, n))', (s, t, n) => (t === '' ? [s] : s.split(t)).at(n > 0 ? n - 1 : n) ?? ''],
  ['locate(t, s, n)', locate],
  ['lpad(s, n, t)', (s, t, n) => padding(s, t, n) + take(s, n)],
  ['rpad(s, n, t)', (s, t, n) => take(s, n) + padding(s, t, n)],
  ['transform(array(s, t), x -> upper(x) || t)', (s, t) => `[${s.toUpperCase()}${t}, ${t.toUpperCase()}${t}]`],
])('%s', async (sql, model) => {
  expect(await textRows(spark(), `SELECT ${sql} FROM ${table} ORDER BY id`)).toEqual(rows.map((row) => [String(model(...row))]));
});
