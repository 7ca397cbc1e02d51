/** Whole columns of JSON and CSV, with bad and unusual rows among the plain ones, against JSON.parse and a plain model of CSV. */
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { textRows, useSession } from '../support/sql.js';

const spark = useSession();

const text = fc.string({ unit: fc.constantFrom(...'ab ,"\\\n\u0001é天'), maxLength: 40, size: 'max' });
const item = fc.record({ n: fc.integer(), s: fc.option(text) });
const orders = fc.sample(fc.record({ user: item, items: fc.array(item, { maxLength: 4 }), note: text }), 300);
type Order = (typeof orders)[number];

/** Ways of writing an order. The last is cut short. */
const SPELLINGS: readonly ((order: Order) => string)[] = [
  (order) => JSON.stringify(order),
  (order) => JSON.stringify(order, null, 2),
  (order) => JSON.stringify(order).replace('"user"', "'user'"),
  (order) => JSON.stringify(order).replace('"items"', '"\\u0069tems"'),
  (order) => `{"note":null,${JSON.stringify(order).slice(1)} and more`,
  (order) => JSON.stringify(order).slice(0, -1),
];
const isBad = (id: number): boolean => id % SPELLINGS.length === SPELLINGS.length - 1;

beforeAll(() => {
  const rows = orders.map((order, id) => [id, SPELLINGS[id % SPELLINGS.length](order), order.user.n, order.user.s, order.note]);
  spark().createDataFrame(rows, 'id int, json string, n int, s string, note string').createOrReplaceTempView('orders');
});

async function expectColumn(sql: string, model: (order: Order, id: number) => unknown): Promise<void> {
  const rows = await textRows(spark(), `SELECT v FROM (SELECT id, ${sql} FROM orders) t(id, v) ORDER BY id`);
  expect(rows.flat()).toEqual(orders.map((order, id) => String(model(order, id) ?? 'NULL')));
}

const SCHEMA = 'user STRUCT<n: INT, s: STRING>, items ARRAY<STRUCT<n: INT, s: STRING>>, note STRING';

const READ: Record<string, (order: Order, id: number) => unknown> = {
  "get_json_object(json, '$.user.s')": ({ user }) => user.s,
  "get_json_object(json, '$.items')": ({ items }) => JSON.stringify(items),
  "get_json_object(json, '$.items[1].n')": ({ items }) => items[1]?.n,
  "get_json_object(json, '$.items[*].n')": ({ items }) => (items.length > 1 ? `[${items.map(({ n }) => n)}]` : items[0]?.n),
  "get_json_object(json, concat('$.items[', id % 3, '].s'))": ({ items }, id) => items[id % 3]?.s,
  "json_tuple(json, 'note')": ({ note }) => note,
  "json_tuple(json, if(id % 2 = 0, 'user', 'absent'))": ({ user }, id) => (id % 2 ? null : JSON.stringify(user)),
  "json_array_length(get_json_object(json, '$.items'))": ({ items }) => items.length,
  "array_join(array_sort(array_distinct(json_object_keys(json))), ' ')": () => 'items note user',
  [`nullif(to_json(from_json(json, '${SCHEMA}'), map('ignoreNullFields', 'false')), '{"user":null,"items":null,"note":null}')`]: (
    order,
  ) => JSON.stringify(order),
};

test.each(Object.entries(READ))('%s', (sql, model) => expectColumn(sql, (order, id) => (isBad(id) ? null : model(order, id))));

test('the corrupt column has the text of just the bad rows', async () => {
  const sql = "from_json(json, 'note STRING, _corrupt_record STRING')._corrupt_record = json";
  await expectColumn(sql, (_, id) => (isBad(id) ? true : null));
});

test.each([
  ['[1.50, 1e3, -0, 1e999]', '[1.5,1000.0,0,"Infinity"]'],
  [`[0.1${'0'.repeat(60)}1, "1.50", 2.50]`, '[0.1,"1.50",2.5]'],
  ['["😀", "\\\\ud83d\\\\ude00 \\\\ud83d \\\\/"]', '["\\uD83D\\uDE00","\\uD83D\\uDE00 ? /"]'],
])('%s is written again as Spark would', async (json, expected) => {
  await expectColumn(`get_json_object(concat('${json}', space(id)), '$')`, () => expected);
});

test('of the values of a repeated key, from_json keeps the last that fits, and get_json_object the first', async () => {
  const json = `concat('{"a":', id, if(id % 2 = 0, ',"a":-1,"a":"x"}', '}'))`;
  await expectColumn(`from_json(${json}, 'a INT').a`, (_, id) => (id % 2 ? id : -1));
  await expectColumn(`get_json_object(${json}, '$.a')`, (_, id) => id);
});

const UNTRIMMED = "map('ignoreLeadingWhiteSpace', 'false', 'ignoreTrailingWhiteSpace', 'false')";

function csvField(value: string | null): string {
  if (value === null) return '';
  return /^$|[,"\n]|^[^!-\uffff]|[^!-\uffff]$/.test(value) ? `"${value.replace(/["\\]/g, '\\$&')}"` : value;
}

test('to_csv quotes what a reader would misread, and from_csv reads it back', async () => {
  const csv = `to_csv(struct(n, s, note), ${UNTRIMMED})`;
  await expectColumn(csv, ({ user, note }) => [user.n, csvField(user.s), csvField(note)].join());
  await expectColumn(`to_json(from_csv(${csv}, 'n INT, s STRING, note STRING'))`, ({ user, note }) =>
    JSON.stringify({ n: user.n, s: user.s || undefined, note: note || undefined }),
  );
});
