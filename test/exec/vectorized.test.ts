import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useSession } from '../support/sql.js';

const spark = useSession();

const WORDS = ['a', 'b', 'ab', 'Ab', 'kelp', '7', ' ', ', ', ',', 'é', 'É', '\u212a', '😀', '\n', 'x'.repeat(45)];
const SCALARS = ['0', '-0', '007', '12.5', '-1e3', ' 4', '3000000000', '99999999999999999999', '1.', 'true', 'FALSE', '', 'f'];
const TIMES = ['2024-02-29', '2023-02-29', '2024-03-10 02:30:00', '2024-03-10T12:30:00.25Z', '0001-01-01 00:00:00', '2024-1-5'];
const SPELT_TIMES = [
  '29/02/2024 23:59',
  '30/02/2024 10:00',
  '10/03/2024 02:30',
  '01/01/2024 24:00',
  '1/1/2024 10:00',
  '01/01/0000 00:00',
];

const sentence = fc.string({ unit: fc.constantFrom(...WORDS), maxLength: 8 });
const rows = fc.array(
  fc.record({
    s: fc.option(fc.oneof(sentence, sentence, fc.constantFrom(...SCALARS, ...TIMES, ...SPELT_TIMES))),
    list: fc.option(fc.array(fc.option(fc.record({ n: fc.option(fc.integer()), t: fc.option(sentence) })), { maxLength: 3 })),
  }),
  { minLength: 300, maxLength: 400 },
);

const OF_TEXT = [
  ...["'%ab%'", "'%a%kelp%7%'", "'a%b_a%'", "'%é%'", `'%${'x'.repeat(45)}a%'`, "'%k%'"].flatMap((pattern) => [
    `$ LIKE ${pattern}`,
    `$ ILIKE ${pattern}`,
  ]),
  "contains($, ', ')",
  "$ RLIKE '(a|b)+7'",
  "$ RLIKE 'kelp.*é$'",
  "split($, ' ')",
  "split($, ',', 2)",
  "split($, ', ?|é+')",
  "split($, '^a')",
  "size(split($, 'x'))",
  "try_element_at(split($, ','), -2)",
  "upper(get(split($, ' '), 1))",
  'reverse($)',
  ...['int', 'bigint', 'tinyint', 'float', 'double', 'decimal(5, 1)', 'boolean', 'date', 'timestamp', 'timestamp_ntz'].map(
    (type) => `try_cast($ AS ${type})`,
  ),
  "try_to_timestamp($, 'dd/MM/yyyy HH:mm')",
  "CASE WHEN $ = '007' THEN cast($ AS int) END",
];
const OF_LISTS = ['size($)', 'try_element_at($, 1).t', 'try_element_at($, -1).n', 'CASE WHEN size($) > 1 THEN $[1] END'];

/** The same value, but not as a bare column, so that it is evaluated row by row. */
const hidden = (column: string): string => `IF(rand() < 2, ${column}, NULL)`;

function register(sample: readonly object[]): void {
  spark().createDataFrame(sample, 's string, list array<struct<n int, t string>>').createOrReplaceTempView('sample');
}

test.each([true, false])('a whole vector gives what its rows give, with ANSI mode %s', async (isAnsi) => {
  spark().conf.set('spark.sql.ansi.enabled', String(isAnsi));
  spark().conf.set('spark.sql.session.timeZone', isAnsi ? 'UTC' : 'America/New_York');
  const query = (text: string, list: string): Promise<unknown> => {
    const columns = [
      ...OF_TEXT.map((each) => each.replaceAll(/\$(?!')/g, text)),
      ...OF_LISTS.map((each) => each.replaceAll('$', list)),
    ];
    return spark()
      .sql(`SELECT ${columns.join(', ')} FROM sample`)
      .collect({ rowMode: 'array' });
  };
  for (const sample of fc.sample(rows, 4)) {
    register(sample);
    expect(await query('s', 'list')).toEqual(await query(hidden('s'), hidden('list')));
  }
});

test('an error is still raised for a row that reaches it', async () => {
  spark().conf.set('spark.sql.ansi.enabled', 'true');
  register(fc.sample(rows, 1)[0]);
  await expect(spark().sql('SELECT cast(s AS double) FROM sample').collect()).rejects.toThrow('CAST_INVALID_INPUT');
  await expect(spark().sql('SELECT list[2] FROM sample').collect()).rejects.toThrow('INVALID_ARRAY_INDEX');
});

test.each([7, 8192])('posexplode numbers the members across batches of %i rows', async (batchRows) => {
  const session = spark().newSession();
  session.conf.set('partita.batchRows', String(batchRows));
  const [sample] = fc.sample(rows, 1);
  const df = session.createDataFrame(sample, 's string, list array<struct<n int, t string>>');
  const members = ({ s, list }: (typeof sample)[number]): unknown[][] =>
    (list ?? []).map((member, position) => [s, position, member]);
  expect(await df.selectExpr('s', 'posexplode(list)').collect({ rowMode: 'array' })).toEqual(sample.flatMap(members));
  expect(await df.selectExpr('s', 'posexplode_outer(list)').collect({ rowMode: 'array' })).toEqual(
    sample.flatMap((row) => (row.list?.length ? members(row) : [[row.s, null, null]])),
  );
});

test.each(['int', 'double', 'boolean', 'decimal(30, 0)'])(
  'a CASE between columns of %s takes each row from its own',
  async (type) => {
    const cell = { boolean: (n) => n % 3 === 0, 'decimal(30, 0)': (n) => `${10n ** BigInt(n % 25)}` }[type] ?? ((n) => n);
    const rows = Array.from({ length: 203 }, (_, i) => ({
      c: i % 7 === 0 ? null : i % 3 === 1,
      a: i % 5 === 0 ? null : cell(i),
      b: i % 4 === 0 ? null : cell(2 * i + 1),
    }));
    const df = spark().createDataFrame(rows, `c boolean, a ${type}, b ${type}`);
    expect(await df.selectExpr('IF(c, a, b)', 'CASE WHEN c THEN a END').collect({ rowMode: 'array' })).toEqual(
      rows.map(({ c, a, b }) => [c ? a : b, c ? a : null]),
    );
  },
);
