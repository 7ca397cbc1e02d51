import { DuckDBInstance } from '@duckdb/node-api';

const [format, path, sql, threads] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create(':memory:', { threads })).connect();
const result = await connection.runAndReadAll(`WITH sales AS (FROM read_${format}('${path.replaceAll("'", "''")}')) ${sql}`);
console.log(JSON.stringify(result.getRows().map((row) => row.map(String))));
