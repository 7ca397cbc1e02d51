import { SparkSession } from '../../dist/index.js';

const [format, path, sql, threads] = process.argv.slice(2);
const spark = SparkSession.builder().master(`local[${threads}]`).getOrCreate();
const options = format === 'csv' ? { header: true, inferSchema: true } : {};
spark.read.format(format).options(options).load(path).createOrReplaceTempView('sales');
const rows = await spark.sql(sql).collect({ rowMode: 'array' });
console.log(JSON.stringify(rows.map((row) => row.map(String))));
