import { DuckDBInstance } from '@duckdb/node-api';

const { tables, statements, threads } = JSON.parse(process.argv[2]);
const connection = await (await DuckDBInstance.create(':memory:', { threads })).connect();
const views = Object.entries(tables).map(([name, { format, path }]) => {
  const files = format === 'parquet' && !path.endsWith('.parquet') ? `${path}/*.parquet` : path;
  return `${name} AS NOT MATERIALIZED (FROM read_${format}('${files.replaceAll("'", "''")}'))`;
});
if (statements.length > 1) await connection.run('SET parquet_metadata_cache = true');
const answers = [];
// Creating a view would read its file once more than the query needs.
for (const sql of statements)
  answers.push((await connection.runAndReadAll(`WITH ${views.join(', ')} FROM (${sql.replace(/;\s*$/, '')}\n)`)).getRows());
console.log(
  JSON.stringify(answers.length > 1 ? answers.map((rows, i) => [i, rows.length]) : answers[0].map((row) => row.map(String))),
);
