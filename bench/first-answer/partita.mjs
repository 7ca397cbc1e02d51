import { SparkSession } from '../../dist/index.js';

const { tables, statements, threads } = JSON.parse(process.argv[2]);
const spark = SparkSession.builder().master(`local[${threads}]`).getOrCreate();
for (const [name, { format, path }] of Object.entries(tables)) {
  const options = format === 'csv' ? { header: true, inferSchema: true } : {};
  spark.read.format(format).options(options).load(path).createOrReplaceTempView(name);
}
const answers = [];
for (const sql of statements) answers.push(await spark.sql(sql).collect({ rowMode: 'array' }));
console.log(
  JSON.stringify(answers.length > 1 ? answers.map((rows, i) => [i, rows.length]) : answers[0].map((row) => row.map(String))),
);
