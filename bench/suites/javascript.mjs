import { draw, generated } from './generate.mjs';
import { numberingWorkloads } from './partitioning.mjs';

/** RDDs and UDFs. Run the closure with `--threads 1` and `--threads 2` to see how it scales. */
export async function javascript(options) {
  const prices = await generated(options, 'prices', 'parquet', 1e7, () => [
    `${draw(1, 1_000_000)} / 100 AS amount`,
    `${draw(2, 100)} AS tier`,
  ]);
  // Ten words to a line, of which the low numbers are the common ones. Read as text, the header is one more word.
  const words = Array.from({ length: 10 }, (_, i) => `'w' || ${draw(i, 250)} * ${draw(10 + i, 250)}`);
  const lines = await generated(options, 'lines', 'csv', 1e6, () => [`concat_ws(' ', ${words.join(', ')}) AS line`]);
  const [alphabetically, byFrequency] = await numberingWorkloads(options);
  const withRdds = (workload, program) => ({ ...workload, name: `RDD: ${workload.name}`, program });
  const countWords = (split) =>
    `SELECT word, count(*) FROM (SELECT ${split} AS word FROM lines UNION ALL SELECT 'line') GROUP BY word`;
  return [
    {
      name: 'UDF over two columns',
      tables: { prices },
      sql: 'SELECT sum(discounted(amount, tier)) FROM prices',
      polarsSql: null,
      callsFunctions: true,
    },
    withRdds(
      {
        name: 'word count',
        tables: { lines: { ...lines, columns: { line: 'string' } } },
        sql: countWords("explode(split(line, ' '))"),
        duckdbSql: countWords("unnest(string_split(line, ' '))"),
      },
      'wordCount',
    ),
    withRdds(alphabetically, 'numberAlphabetically'),
    withRdds(byFrequency, 'numberByFrequency'),
    withRdds({ name: 'CPU-bound closure', tables: {}, count: Math.round(4e5 * Number(options.scale)) }, 'closure'),
  ];
}
