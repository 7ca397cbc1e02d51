import { statSync } from 'node:fs';
import { join } from 'node:path';
import { DOUBLE, DuckDBInstance, DuckDBScalarFunction, INTEGER } from '@duckdb/node-api';
import { rowsOfEach } from '../answers.mjs';
import { makeOrders } from '../orders.mjs';
import { FUNCTIONS } from '../programs.mjs';

export const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/** DuckDB quotes names its own way, and reserves `at`, which TPC-DS uses as an alias. */
const inDialect = (sql) => sql.replaceAll('`', '"').replace(/\) at\b/, ') "at"');

function readOf({ format, path, columns }) {
  const files = quoted(statSync(path).isDirectory() ? join(path, `**/*.${format}`) : path);
  const types =
    columns &&
    Object.entries(columns)
      .map(([name, type]) => `${quoted(name)}: ${quoted(type)}`)
      .join(', ');
  return `read_${format}(${files}${format === 'csv' ? ', header = true' : ''}${types ? `, columns = {${types}}` : ''})`;
}

function registerFunctions(connection) {
  connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name: 'discounted',
      parameterTypes: [DOUBLE, INTEGER],
      returnType: DOUBLE,
      mainFunction(_info, input, output) {
        const [amounts, tiers] = [input.getColumnVector(0), input.getColumnVector(1)];
        for (let row = 0; row < input.rowCount; row++)
          output.setItem(row, FUNCTIONS.discounted(amounts.getItem(row), tiers.getItem(row)));
        output.flush();
      },
    }),
  );
}

async function appendOrders(connection, orders) {
  await connection.run('CREATE OR REPLACE TEMP TABLE orders (id INTEGER, customer VARCHAR, product VARCHAR, amount DOUBLE)');
  const appender = await connection.createAppender('orders');
  for (const { id, customer, product, amount } of orders) {
    appender.appendInteger(id);
    appender.appendVarchar(customer);
    appender.appendVarchar(product);
    appender.appendDouble(amount);
    appender.endRow();
  }
  appender.closeSync();
}

export async function start({ threads, memory, work }) {
  const limit = memory ? { memory_limit: memory.replace(/([kmg])b?$/i, '$1iB') } : {};
  const settings = {
    threads,
    temp_directory: join(work, 'duckdb-spill'),
    default_null_order: 'nulls_first_on_asc_last_on_desc',
    ...limit,
  };
  const connection = await (await DuckDBInstance.create(':memory:', settings)).connect();
  await connection.run("SET TimeZone = 'UTC'");
  // partita keeps footers between queries too.
  await connection.run('SET parquet_metadata_cache = true');
  registerFunctions(connection);
  const rowsOf = async (sql) => (await connection.runAndReadAll(sql)).getRows();
  const register = async (tables) => {
    for (const [name, table] of Object.entries(tables))
      await connection.run(`CREATE OR REPLACE VIEW ${name} AS FROM ${readOf(table)}`);
  };

  return {
    async prepare({ tables, sql, duckdbSql = sql && inDialect(sql), write, statements, objectsIn, objectsOut }) {
      if (!duckdbSql && !statements) return null;
      await register(tables);
      if (statements) return { run: () => rowsOfEach(statements, rowsOf) };
      if (objectsOut) return { run: async () => (await connection.runAndReadAll(duckdbSql)).getRowObjects() };
      if (objectsIn) {
        const orders = makeOrders(objectsIn);
        return {
          async run() {
            await appendOrders(connection, orders);
            const rows = await rowsOf(duckdbSql);
            await connection.run('DROP TABLE orders');
            return rows;
          },
        };
      }
      if (!write) return { run: () => rowsOf(duckdbSql) };
      const path = join(work, `duckdb-output.${write.format}`);
      return { run: () => connection.run(`COPY (${duckdbSql}) TO ${quoted(path)} (FORMAT ${write.format})`), written: path };
    },
  };
}
