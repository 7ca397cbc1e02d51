import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { useSession } from '../support/sql.js';

const spark = useSession({ 'partita.batchRows': 64 });

async function columnsOf(sql: string): Promise<unknown[][]> {
  return await spark().sql(sql).collect({ rowMode: 'array' });
}

async function valueOf(expression: string, from = 'range(1)'): Promise<unknown> {
  return (await columnsOf(`SELECT ${expression} FROM ${from}`))[0][0];
}

type Member = number | null;
type List = Member[];

const member = fc.option(fc.integer({ min: -6, max: 6 }), { freq: 9 });
const list = fc.option(
  fc.oneof(
    { arbitrary: fc.array(member, { maxLength: 6 }), weight: 12 },
    { arbitrary: fc.array(member, { minLength: 40, maxLength: 90 }), weight: 1 },
  ),
  { freq: 9 },
);
const ROWS = fc.sample(fc.tuple(list, list, member, fc.constantFrom(-8, -3, -1, 1, 2, 7)), { numRuns: 250, seed: 5 });

/** From a small integer to a value of each layout, in the same order, and back. */
const MEMBER_TYPES = {
  int: ['$', '$'],
  bigint: ['$ * 1000000000000000001', 'int($ div 1000000000000000001)'],
  decimal: ['$ * 100000000000000000000001', 'int($ div 100000000000000000000001)'],
  double: ['$ / 4', 'int($ * 4)'],
  string: ["concat(repeat('é', 9), chr(0), 20 + $)", 'int(right($, 2)) - 20'],
  array: ['if($ IS NULL, NULL, array(NULL, $ * 300))', 'int($[1] / 300)'],
  struct: ["if($ IS NULL, NULL, named_struct('a', '', 'b', $))", '$.b'],
};

const present = (members: List): number[] => members.filter((each) => each !== null);
const ascending = (members: List): number[] => present(members).sort((x, y) => x - y);
const nullsOf = (members: List): List => members.filter((each) => each === null);
const distinct = (members: List): List => [...new Set(members)];
const contains = (members: List, value: Member): boolean | null =>
  value === null ? null : members.includes(value) || (members.includes(null) ? null : false);
const NULLS = new Array<Member>(8).fill(null);

/** `a` and `b` are arrays, `v` is a value, and `n` a position. A NULL `a` gives NULL. */
type Model = (a: List, b: List | null, v: Member, n: number) => unknown;

const GIVING_ARRAYS: Record<string, Model> = {
  'concat(a, b, array(v, NULL))': (a, b, v) => b && [...a, ...b, v, null],
  'flatten(array(b, a))': (a, b) => b && [...b, ...a],
  'reverse(array_append(array_prepend(a, v), v))': (a, _b, v) => [v, ...a.toReversed(), v],
  'array_insert(a, n, v)'(a, _b, v, n) {
    const gap = NULLS.slice(0, Math.max(0, Math.abs(n) - 1 - a.length));
    return n > 0 ? [...a, ...gap].toSpliced(n - 1, 0, v) : [...gap, ...a].toSpliced(gap.length + a.length + n + 1, 0, v);
  },
  'slice(a, n, 3)': (a, _b, _v, n) => (-n > a.length ? [] : a.slice(n > 0 ? n - 1 : n).slice(0, 3)),
  'concat(array_compact(a), array_repeat(v, n))': (a, _b, v, n) => [...present(a), ...NULLS.slice(0, Math.max(n, 0)).fill(v)],
  'array_remove(a, v)': (a, _b, v) => (v === null ? null : a.filter((each) => each !== v)),
  'array_sort(shuffle(a))': (a) => [...ascending(a), ...nullsOf(a)],
  'sort_array(a, n > 0)': (a, _b, _v, n) =>
    n > 0 ? [...nullsOf(a), ...ascending(a)] : [...ascending(a).reverse(), ...nullsOf(a)],
  'array_sort(array_compact(a), (x, y) -> if(x < y, n, if(x > y, -n, 0)))': (a, _b, _v, n) =>
    n > 0 ? ascending(a).reverse() : ascending(a),
  'array_union(a, b)': (a, b) => b && distinct([...a, ...b]),
  'array_intersect(a, b)': (a, b) => b && distinct(a).filter((each) => b.includes(each)),
  'array_except(a, b)': (a, b) => b && distinct(a).filter((each) => !b.includes(each)),
  'filter(a, (x, i) -> x > v OR i = 1)': (a, _b, v) => a.filter((x, i) => (x !== null && v !== null && x > v) || i === 1),
  'filter(a, x -> array_contains(b, x))': (a, b) => a.filter((x) => b && contains(b, x)),
  'zip_with(a, b, (x, y) -> greatest(x, y))': (a, b) =>
    b && (a.length > b.length ? a : b).map((_, i) => ascending([a[i] ?? null, b[i] ?? null]).at(-1) ?? null),
  'aggregate(a, b, (state, x) -> array_prepend(state, x))': (a, b) => b && [...a.toReversed(), ...b],
  'transform(a, x -> least(x, array_max(b)))': (a, b) =>
    a.map((x) => ascending([x, ascending(b ?? []).at(-1) ?? null])[0] ?? null),
  'map_keys(map_zip_with(keyed(a), keyed(b), (k, x, y) -> x))': (a, b) => b && distinct(present([...a, ...b])),
  'map_values(map_filter(keyed(a), (k, x) -> k <> v))': (a, _b, v) =>
    distinct(present(a)).filter((each) => v !== null && each !== v),
};

const GIVING_MEMBERS: Record<string, Model> = {
  'try_element_at(a, n)': (a, _b, _v, n) => a.at(n > 0 ? n - 1 : n) ?? null,
  'get(a, n)': (a, _b, _v, n) => a[n] ?? null,
  'array_min(a)': (a) => ascending(a)[0] ?? null,
  'keyed(a)[v]': (a, _b, v) => (a.includes(v) ? v : null),
};

const GIVING_OTHERS: Record<string, Model> = {
  'array_contains(a, v)': (a, _b, v) => contains(a, v),
  'exists(a, x -> x = v)': (a, _b, v) => a.length > 0 && contains(a, v),
  'forall(a, x -> x IS NOT NULL)': (a) => !a.includes(null),
  'int(array_position(a, v))': (a, _b, v) => (v === null ? null : a.indexOf(v) + 1),
  'arrays_overlap(a, b)': (a, b) =>
    b &&
    (present(a).some((each) => b.includes(each)) || (a.length > 0 && b.length > 0 && [...a, ...b].includes(null) ? null : false)),
  'a < b'(a, b) {
    const at = a.findIndex((each, i) => each !== b?.[i]);
    return b && (at < 0 ? a.length < b.length : at < b.length && (a[at] ?? -99) < (b[at] ?? -99));
  },
  'aggregate(a, n, (total, x) -> total + if(x > v, 2, 1))': (a, _b, v, n) =>
    n + a.length + present(a).filter((x) => v !== null && x > v).length,
};

test.each(Object.entries(MEMBER_TYPES))(
  'functions on arrays and maps of %s agree with plain JavaScript',
  async (_name, [encode, decode]) => {
    const input = spark().createDataFrame(
      ROWS.map((row, id) => [id, ...row]),
      'id INT, a ARRAY<INT>, b ARRAY<INT>, v INT, n INT',
    );
    input.createOrReplaceTempView('ranks');
    const each = (template: string, array: string): string => `transform(${array}, m -> ${template.replaceAll('$', 'm')})`;
    const table = `(SELECT id, ${each(encode, 'a')} a, ${each(encode, 'b')} b, ${encode.replaceAll('$', 'v')} v, n FROM ranks)`;
    const cases = [
      ...Object.entries(GIVING_ARRAYS).map(([sql, model]) => [each(decode, sql), model] as const),
      ...Object.entries(GIVING_MEMBERS).map(([sql, model]) => [decode.replaceAll('$', sql), model] as const),
      ...Object.entries(GIVING_OTHERS),
    ];
    // A map from each distinct element to itself.
    const selected = cases.map(([sql]) =>
      sql.replace(/keyed\((.)\)/g, 'map_from_entries(transform(array_distinct(array_compact($1)), e -> struct(e AS k, e AS x)))'),
    );
    const results = await columnsOf(`SELECT id, ${selected.join(', ')} FROM ${table}`);
    results.sort((x, y) => (x[0] as number) - (y[0] as number));
    for (const [i, [sql, model]] of cases.entries())
      expect(
        results.map((row) => row[i + 1]),
        sql,
      ).toEqual(ROWS.map(([a, b, v, n]) => a && model(a, b, v, n)));
  },
);

describe('a lambda fails only where Spark evaluates it', () => {
  test.each([
    ['exists(array(5, 1, int(id)), x -> 6 / x > 2)', true],
    ['forall(array(1, 5, int(id)), x -> 6 / x > 2)', false],
    ['exists(sequence(500, id - 500), x -> 6 / x > 2)', true],
    ['aggregate(array(NULL, id), 0L, (total, x) -> total + 6 div x)', null],
    ['aggregate(if(id = 0, NULL, array(1)), id, (total, x) -> total, total -> 6 div total)', null],
    ['transform(array(1, 2), x -> if(x > 2, int(6 / id), x))', [1, 2]],
    ['zip_with(array(int(id)), if(id = 0, NULL, array(1)), (x, y) -> 6 / x)', null],
  ])('%s', async (expression, expected) => {
    expect(await valueOf(expression, '(SELECT * FROM range(0, 2, 1, 1))')).toEqual(expected);
  });

  test.each([
    ['exists(array(5, int(id), 1), x -> 6 / x > 2)', 'DIVIDE_BY_ZERO'],
    ['aggregate(array(1, -1), 2147483647 + int(id), (total, x) -> total + x)', 'ARITHMETIC_OVERFLOW'],
    ['array_sort(array(id, NULL), (x, y) -> int(x - y))', 'COMPARATOR_RETURNS_NULL'],
    ['transform_keys(map(1, 1, 2, 2), (k, v) -> id)', 'DUPLICATED_MAP_KEY'],
    ['map(nullif(id, 0), 1)', 'NULL_MAP_KEY'],
    ["cast(array(array(concat('x', id))) AS ARRAY<ARRAY<INT>>)", 'CAST_INVALID_INPUT'],
    ['sequence(id, 5, -1)', 'INVALID_PARAMETER_VALUE'],
  ])('%s raises %s', async (expression, condition) => {
    await expect(valueOf(expression)).rejects.toMatchObject({ condition });
  });
});

test('a comparator keeps the order of ties in a long array, although it never answers 0', async () => {
  const numbers = Array.from({ length: 3000 }, (_, i) => i);
  const sorted = await valueOf('array_sort(sequence(int(id), 2999), (x, y) -> if(x % 7 < y % 7, -1, 1))');
  expect(sorted).toEqual(numbers.toSorted((x, y) => (x % 7) - (y % 7)));
});

test('a long literal is searched, and filtered a slice of the rows at a time', async () => {
  const results = await columnsOf(
    `SELECT int(id), int(map_from_arrays(sequence(0L, 398L, 2L), sequence(0L, 199L))[id]), filter(sequence(0, 20000), x -> x = id) FROM range(0, 60, 1, 1)`,
  );
  expect(results).toEqual(results.map((_, id) => [id, id % 2 === 0 ? id / 2 : null, [id]]));
});

test('the rows that one row generates may span batches, beside those that generate none', async () => {
  const arrays = 'SELECT int(id) id, if(id % 3 = 0, NULL, array_repeat(id, 100 * int(id % 3 - 1))) a FROM range(0, 6, 1, 1)';
  const expected = [0, 1, 2, 3, 4, 5].flatMap((id) =>
    id % 3 < 2 ? [[id, null]] : Array.from({ length: 100 }, (_, position): Member[] => [id, position]),
  );
  expect(await columnsOf(`SELECT id, pos FROM (SELECT id, posexplode_outer(a) FROM (${arrays}))`)).toEqual(expected);
  expect(await columnsOf("SELECT stack(2, int(id), 'x', 7) FROM range(0, 2, 1, 1)")).toEqual([
    [0, 'x'],
    [7, null],
    [1, 'x'],
    [7, null],
  ]);
});

test.each([
  ["string(array(map(id, struct(NULL, 'x')), NULL))", '[{0 -> {null, x}}, null]'],
  ["string(try_cast(named_struct('a', array(string(id), 'x')) AS STRUCT<b: ARRAY<DOUBLE>>))", '{[0.0, null]}'],
  ["string(str_to_map(concat('a:b:', id, ',c,:')))", '{a -> b:0, c -> null,  -> }'],
  ["string(str_to_map('a=1;b', if(id = 0, ';', ','), '(?<=a)='))", '{a -> 1, b -> null}'],
  ["array_join(array(NULL, '', string(id)), ', ')", ', 0'],
  ['string(array_distinct(array(0d, -0d * (id + 1), 0d)))', '[0.0, -0.0]'],
  [
    'string(sequence(id - 9223372036854775807, 9223372036854775807, 9223372036854775807))',
    '[-9223372036854775807, 0, 9223372036854775807]',
  ],
])('%s', async (expression, expected) => {
  expect(await valueOf(expression)).toBe(expected);
});
